"""Tables with free text beside a linear SVM and fastText, and wide tables beside linear models."""

import csv
import io
from pathlib import Path

import numpy as np

from .harness import Bench, Result, show
from .leads import lead_row
from .table_sets import table_files

RIVALS = (
    ("psbc", "SVM, C searched"),
    ("psbc", "fastText"),
    ("psbc --pretrained", "SVM with the encoder, C searched"),
)


def train(bench: Bench, data: Path, *flags: str) -> Result:
    words = ["train", data, "-o", bench.output / "model.psbc", "--quiet", *flags]
    return bench.run([bench.build / "psbc", *words], bench.threads)


def measure(bench: Bench, source: Path) -> dict[str, Result]:
    """Each classifier's seconds, and which test rows it got `right`."""
    files = {"train": bench.output / "text-train.csv", "test": bench.output / "text-test.csv"}
    truth = np.array(bench.call("text.split", 1, "", source=source, **files)["labels"])
    results = {}
    for flags in ([], ["--effort", "low"], ["--pretrained"]):
        run = train(bench, files["train"], *flags)
        words = ["predict", bench.output / "model.psbc", files["test"], "--quiet"]
        output = bench.run([bench.build / "psbc", *words], bench.threads)["output"]
        labels = [row["label"] for row in csv.DictReader(io.StringIO(output))]
        results[" ".join(["psbc", *flags])] = run | {"labels": labels}
    common = files | {"cores": bench.threads}
    for name, pretrained in (("SVM", False), ("SVM with the encoder", True)):
        run = bench.call("text.svm", bench.threads, "", pretrained=pretrained, **common)
        results |= {f"{name}, {cost}": run[cost] for cost in ("C = 1", "C searched")}
    results["fastText"] = bench.call(
        "text.fasttext", bench.threads, "", room=bench.output, **common
    )
    return {name: own | {"right": truth == own["labels"]} for name, own in results.items()}


def lead_over_rows(name: str, peer: str, sets: list[dict[str, Result]]) -> Result:
    leads = [100.0 * own[name]["right"] - 100.0 * own[peer]["right"] for own in sets]
    error = np.sqrt(sum(own.var() / len(own) for own in leads)) / len(leads)
    return lead_row(name, peer, float(np.mean([own.mean() for own in leads])), error)


def beside_an_svm(bench: Bench) -> None:
    if not bench.text:
        print("- skipped: --text names a folder of tables with free text")
        return
    sets = {name: measure(bench, path) for name, path in table_files([bench.text]).items()}
    rows = []
    for name in next(iter(sets.values())):
        pairs = {
            title: (100 * own[name]["right"].mean(), own[name]["seconds"])
            for title, own in sets.items()
        }
        pairs["mean"] = tuple(np.mean(list(pairs.values()), axis=0))
        rows.append({"classifier": name} | {t: f"{a:.2f} / {s:.1f}" for t, (a, s) in pairs.items()})
    show(rows)
    show([lead_over_rows(name, peer, list(sets.values())) for name, peer in RIVALS])


def growth(bench: Bench) -> None:
    """On messages that are made from the first table's."""
    if not bench.text:
        print("- skipped: --text names a folder of tables with free text")
        return
    source, data = next(iter(table_files([bench.text]).values())), bench.output / "messages.csv"
    rows = []
    for count in (100_000, 300_000, 1_000_000):
        made = bench.call("text.write_messages", 1, source=source, path=data, count=count)
        run = train(bench, data)
        rows.append(
            {
                "rows": f"{count:,}",
                "characters a row": f"{made['characters']:.0f}",
                "seconds": f"{run['seconds']:.0f}",
                "peak MB": f"{run['megabytes']:.0f}",
            }
        )
    show(rows)


def beside_linear_models(bench: Bench) -> None:
    run = bench.call("linear.compare", bench.threads, photos=bench.photos, cores=bench.threads)
    show(
        [
            {"table": table}
            | {name: f"{100 * r['accuracy']:.1f} / {r['seconds']:.1f}" for name, r in own.items()}
            for table, own in run["tables"].items()
        ]
    )
