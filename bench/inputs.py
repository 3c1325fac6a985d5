"""The readers: CSV beside pandas, and how time and memory grow with ten times the rows."""

import tempfile
from pathlib import Path

from .harness import Bench, Result, show


def csv(bench: Bench, scratch: Path) -> None:
    result = bench.call(
        "inputs.load_csv", bench.threads, images=bench.first_images[1], folder=scratch
    )
    show(
        [
            {
                "loading a CSV file": name,
                "psbc": f"{ours[0]:.3f} s",
                "pandas": f"{theirs[0]:.3f} s",
                "ratio by the clock": f"{ours[0] / theirs[0]:.2f}",
                "ratio of CPU time": f"{ours[1] / theirs[1]:.2f}",
            }
            for name, (ours, theirs) in result["tables"].items()
        ]
    )


def growth(name: str, results: list[Result], key: str) -> Result:
    small, large = (result[key] for result in results)
    return {"": name, "1x": f"{small:.1f}", "10x": f"{large:.1f}", "ratio": f"{large / small:.2f}"}


def scaling(bench: Bench, scratch: Path) -> None:
    psbc, model, table = bench.build / "psbc", scratch / "model", scratch / "table.csv"
    additive = ["-o", model, "--model", "additive", "--quiet"]
    trained, predicted = [], []
    for copies in (1, 10):
        images = bench.first_images[1]
        bench.call("inputs.write_images", 1, images=images, folder=scratch, copies=copies)
        line = [psbc, "train", scratch / "x-images-idx3-ubyte", *additive]
        trained.append(bench.run(line, bench.threads))
    bench.call("inputs.write_reals", 1, path=table, copies=1)
    bench.run([psbc, "train", table, *additive, "--epochs", 1], bench.threads)
    for copies in (20, 200):
        bench.call("inputs.write_reals", 1, path=table, copies=copies)
        line = [psbc, "predict", model, table, "-o", scratch / "predictions.csv"]
        predicted.append(bench.run(line, bench.threads))
    show(
        [
            growth("predict on 100,000 CSV rows, peak MB", predicted, "megabytes"),
            growth("train --model additive on 60,000 images, seconds", trained, "seconds"),
            growth("the same, peak MB", trained, "megabytes"),
        ]
    )


def run(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        csv(bench, Path(scratch))
        scaling(bench, Path(scratch))
