"""Few labels beside LabelSpreading and Poisson learning, and wrong labels beside cleanlab."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from .harness import Bench, Result, show
from .table_sets import table_files

DRAWS = 10
LABELS_A_CLASS = (1, 5)
TABLES = ("kr-vs-kp", "magic", "pendigits", "segment", "splice")
ENCODED = ("photos", "text")


def sets_of(bench: Bench) -> dict[str, tuple[str, Path]]:
    name, folder = bench.first_images
    texts, tables = table_files([bench.text] if bench.text else []), table_files(bench.tables)
    return (
        {folder.name: ("photos", folder) for folder in bench.photos}
        | {name: ("text", path) for name, path in texts.items()}
        | {name: ("images", folder)}
        | {name: ("table", tables[name]) for name in TABLES if name in tables}
    )


def lead(sets: Iterable[Result], other: str) -> str:
    """In points, with the standard error over the draws."""
    leads = [100 * np.subtract(own["psbc"], own[other]) for own in sets]
    error = np.sqrt(sum(own.var(ddof=1) / len(own) for own in leads)) / len(leads)
    return f"{round(np.mean(leads), 1) + 0:+.1f} ± {error:.1f}"


def show_part(results: dict[str, Result], part: str, others: list[str]) -> None:
    """Each set's means in percent, and then psbc's leads."""
    groups = {
        "lead on photographs and text": [own for own in results.values() if own["kind"] in ENCODED],
        "lead on all": list(results.values()),
    }
    means = [
        {part: name} | {key: f"{100 * np.mean(own[part][key]):.1f}" for key in ("psbc", *others)}
        for name, own in results.items()
    ]
    leads = [
        {part: title, "psbc": ""}
        | {other: lead((own[part] for own in group), other) for other in others}
        for title, group in groups.items()
        if group
    ]
    show(means + leads)


def beside_peers(bench: Bench) -> None:
    results = {
        name: bench.call("labels.measure", bench.threads, kind=kind, path=path) | {"kind": kind}
        for name, (kind, path) in sets_of(bench).items()
    }
    for each in LABELS_A_CLASS:
        show_part(
            results, f"{each} a class", ["no pool", "no reaction", "Poisson", "LabelSpreading"]
        )
    show_part(results, "wrong", ["cleanlab"])
    show_part(results, "next", ["at random"])


def growth(bench: Bench) -> None:
    room, rows = bench.output, []
    data = [
        room / "few.npy",
        "--labels",
        room / "few-labels.npy",
        "--unlabelled",
        room / "many.npy",
    ]
    for count in (30_000, 100_000, 300_000):
        bench.call("labels.write_clusters", 1, rows=count, room=room)
        row: Result = {"rows": count}
        for command in ("review", "train"):
            words = [command, *data, "--quiet", "-o", room / f"{command}-output"]
            run = bench.run([bench.build / "psbc", *words], bench.threads)
            row[command] = f"{run['seconds']:.0f} s, {run['megabytes']:.0f} MB"
        rows.append(row)
    show(rows)
