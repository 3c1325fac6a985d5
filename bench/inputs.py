"""The readers: CSV beside pandas and polars, and growth with ten times the rows."""

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from .harness import Bench, Result, show, show_figure

OWN_MEGABYTES = 100


def csv(bench: Bench, scratch: Path) -> None:
    """aeon holds pandas back at a version that parses on one thread, so a newer one lies apart."""
    newer = {"PYTHONPATH": f"{sys.prefix}/newest-pandas{os.pathsep}{os.getenv('PYTHONPATH', '')}"}
    work: Result = {"images": bench.first_images[1], "folder": scratch}
    result = replace(bench, environment=newer).call("inputs.load_csv", bench.threads, **work)
    show(
        [
            {"loading a CSV file": name}
            | {reader: f"{clock:.3f} s ({cpu:.2f} of CPU)" for reader, (clock, cpu) in own.items()}
            for name, own in result["tables"].items()
        ]
    )
    print("-", result["versions"])
    for name, own in result["tables"].items():
        show_figure(f"{name}: time over pandas'", own["psbc"][0] / own["pandas"][0])


def growth(name: str, results: list[Result], key: str) -> Result:
    small, large = (result[key] for result in results)
    return {
        "work": name,
        "1x": f"{small:.1f}",
        "10x": f"{large:.1f}",
        "ratio": f"{large / small:.2f}",
    }


def scaling(bench: Bench, scratch: Path) -> None:
    psbc, model, table = bench.build / "psbc", scratch / "model", scratch / "table.csv"
    additive = ["-o", model, "--model", "additive", "--quiet"]
    trained, predicted = [], []
    for copies in (1, 10):
        images = bench.first_images[1]
        bench.call("inputs.write_images", 1, images=images, folder=scratch, copies=copies)
        line = [psbc, "train", scratch / "x-images-idx3-ubyte", *additive]
        # This limit counts all of a process's own memory, and no mapped file.
        trained.append(
            bench.run(["prlimit", f"--data={OWN_MEGABYTES * 10**6}", *line], bench.threads)
        )
    bench.call("inputs.write_reals", 1, path=table, copies=1)
    bench.run([psbc, "train", table, *additive, "--epochs", 1], bench.threads)
    for copies in (20, 200):
        bench.call("inputs.write_reals", 1, path=table, copies=copies)
        line = [psbc, "predict", model, table, "-o", scratch / "predictions.csv"]
        predicted.append(bench.run(line, bench.threads))
    show(
        [
            growth("predict on 100,000 CSV rows, peak MB", predicted, "megabytes"),
            growth(
                f"train on 60,000 images within {OWN_MEGABYTES} MB, seconds", trained, "seconds"
            ),
        ]
    )


def run(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        csv(bench, Path(scratch))
        scaling(bench, Path(scratch))
