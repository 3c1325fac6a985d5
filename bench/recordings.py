"""Sensors' files, a log and sound, each beside the peers that an expert would try."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from .harness import Bench, Result, show
from .leads import lead_row

# What gives the person in a file's name.
PEOPLE = {"barbell": "^([^_]+)_", "digits": "_([^_]+)_"}
# The 23 files of barbell's person E repeat the readings of others, under later times.
COPIES = "barbell/*/E_*"
WINDOWS = ("5min", "10min", "30min")


def folder_of(bench: Bench) -> Path | None:
    if not bench.recordings:
        print("- skipped: --recordings names a folder with barbell, digits and occupancy")
    return bench.recordings


def psbc(bench: Bench, *words: Any) -> Result:
    return bench.run([bench.build / "psbc", *words, "--quiet"], bench.threads)


def by_unseen_people(bench: Bench, folder: Path) -> tuple[Result, list[list[str]]]:
    """Each person's files are predicted by a model of the others', which the command reads from a
    list. Also returns each file with its label and its person."""
    files = [
        [str(file), file.parent.name, re.findall(PEOPLE[folder.name], file.name)[0]]
        for file in sorted(folder.resolve().glob("*/*"))
        if not file.match(COPIES)
    ]
    listed, model = bench.output / "recordings.csv", bench.output / "model.psbc"
    right = np.zeros((bench.repeats, len(files)))
    seconds = []
    for person in sorted({own for *_, own in files}):
        listed.write_text(
            "file,label,person\n" + "".join(",".join(f) + "\n" for f in files if f[2] != person)
        )
        held = [place for place, file in enumerate(files) if file[2] == person]
        for seed in range(bench.repeats):
            flags = "--target", "label", "--group", "person", "--seed", seed
            seconds.append(psbc(bench, "train", listed, "-o", model, *flags)["seconds"])
            output = psbc(bench, "predict", model, *(files[i][0] for i in held))["output"]
            lines = output.split()[1:]
            right[seed, held] = [
                line.split(",")[0] == files[i][1] for i, line in zip(held, lines, strict=True)
            ]
    return {"right": right.mean(axis=0), "seconds": float(np.median(seconds))}, files


def show_by_people(results: dict[str, Result], files: list[list[str]]) -> None:
    people = np.array([person for *_, person in files])
    rows = []
    for name, own in results.items():
        leads = 100 * (results["psbc"]["right"] - own["right"])
        by_person = [leads[people == person].sum() for person in np.unique(people)]
        error = np.std(by_person, ddof=1) * len(by_person) ** 0.5 / len(files)
        lead = lead_row("psbc", name, leads.mean(), error)
        rows.append(
            {
                "classifier": name,
                "accuracy, %": f"{100 * np.mean(own['right']):.1f}",
                "seconds": f"{own['seconds']:.1f}",
                "psbc's lead": "" if name == "psbc" else f"{lead['lead']}: {lead['result']}",
            }
        )
    show(rows)


def sensors_and_sound(bench: Bench, top: Path) -> None:
    ours, files = by_unseen_people(bench, top / "barbell")
    work: Result = {"files": files, "cores": bench.threads, "repeats": bench.repeats}
    show_by_people(
        {
            "psbc": ours,
            "MiniRocket": bench.call("recordings.minirocket", bench.threads, "", **work),
        },
        files,
    )
    ours, work["files"] = by_unseen_people(bench, top / "digits")
    results = {
        "psbc": ours,
        "MFCCs with an SVC": bench.call("recordings.svc", bench.threads, "", **work),
    }
    for factor in (10, 30):
        budget = {"seconds": factor * ours["seconds"], "repeats": 1}
        run = bench.call("recordings.cnn", bench.threads, "", **work | budget)
        results[f"CNN, with {factor} times psbc's time"] = run
    show_by_people(results, work["files"])


def logs(bench: Bench, folder: Path) -> None:
    model, rows = bench.output / "model.psbc", []
    ways = {f"windows of {length}": ["--window", length] for length in WINDOWS}
    for name, flags in (ways | {"a table, without its date": ["--ignore", "date"]}).items():
        psbc(bench, "train", folder / "datatraining.txt", "-o", model, *flags)
        row = {"read as": name}
        for log in sorted(folder.glob("datatest*")):
            figures = json.loads(psbc(bench, "eval", model, log, "--json")["output"])
            row[f"{log.stem}, %"] = f"{100 * figures['accuracy']:.1f}"
        rows.append(row)
    show(rows)


def beside_peers(bench: Bench) -> None:
    if top := folder_of(bench):
        sensors_and_sound(bench, top)
        logs(bench, top / "occupancy")


def growth(bench: Bench) -> None:
    """Predicts made-up noise at 44.1 kHz, and a log of three channels in windows of 100 lines."""
    if not (top := folder_of(bench)):
        return
    model, sound, log = (bench.output / name for name in ("model.psbc", "long.wav", "long.csv"))
    runs = {}
    psbc(bench, "train", top / "digits", "-o", model)
    for minutes in (15, 60):
        bench.call("recordings.write_sound", 1, path=sound, minutes=minutes)
        runs[f"{minutes} minutes of sound"] = psbc(bench, "predict", model, sound)
    bench.call("recordings.write_log", 1, path=log, lines=50_000)
    psbc(bench, "train", log, "--window", 100, "-o", model)
    for lines in (1_000_000, 10_000_000):
        bench.call("recordings.write_log", 1, path=log, lines=lines)
        runs[f"{lines:,} lines"] = psbc(bench, "predict", model, log)
    sound.unlink()
    log.unlink()
    show(
        [
            {
                "predicting": name,
                "seconds": f"{run['seconds']:.1f}",
                "peak MB": f"{run['megabytes']:.0f}",
            }
            for name, run in runs.items()
        ]
    )
