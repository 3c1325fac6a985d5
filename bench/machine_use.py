"""How much of one core's arithmetic a fit uses, and how much of it no other core can share."""

import json
import math
import statistics
from pathlib import Path

from .harness import Bench, Result, show
from .image_sets import image_source
from .speed import kernel_rates
from .table_sets import table_files

# Operations on each value, forward and back, as bench/kernels.c counts them.
STEP, STENCIL = 8 + 12, 9 + 19


def operations_in_row(model: Result) -> float:
    """Of a forward and a backward pass. Muon, the sums and what is computed twice do not count."""
    settings, (height, width, channels) = model["settings"], model["schema"]["shape"]
    side, total = settings["patch"], 0.0
    for index, stage in enumerate(settings["stages"].split("+")):
        species, layers = map(int, stage.split("x"))
        values = math.ceil(height / (side << index)) * math.ceil(width / (side << index)) * species
        total += values * layers * (6 * species + STEP + STENCIL)
        if index == 0:
            cells = max(count for count in range(1, 5) if side % count == 0)
            total += values * (4 * (cells + 1) ** 2 * channels + STEP)
    return total


def peak_of(bench: Bench) -> float:
    return next(iter(kernel_rates(bench, "peak").values()))["peak"]


def peak(bench: Bench) -> None:
    """One epoch of the default network, from the file, with no row's backward pass skipped."""
    flags = "--epochs 1 --batch-size 256 --skip-below 0 --calibration 0"
    flags += " --shift 1 --flip=false --rotate=false"
    rows = []
    for name, folder in bench.images.items():
        peaks, rates = [peak_of(bench)], []
        for seed in range(bench.repeats):
            result = bench.train(folder, flags, bench.threads, seed)
            rates.append(operations_in_row(result) * result["training_rows"] / result["seconds"])
            peaks.append(peak_of(bench))
        rate, most = statistics.median(rates), bench.threads * statistics.median(peaks)
        figures = {"GFLOP/s": f"{rate / 1e9:.0f}", "the peak": f"{most / 1e9:.0f}"}
        rows.append({"data": name} | figures | {"share": f"{rate / most:.0%}"})
    show(rows)


def serial_row(bench: Bench, name: str, data: Path, labels: Path | None) -> Result:
    program = bench.build / "bench" / "bench_serial_part"
    words = [program, data, *([f"labels={labels}"] if labels else [])]
    times = json.loads(bench.run(words, 1)["output"])
    return {
        "default fit": name,
        "one core, s": f"{times['work']:.1f}",
        "serial part": f"{times['serial'] / times['work']:.1%}",
    }


def serial_part(bench: Bench) -> None:
    """The serial part is what no thread of the same network's fit can help with."""
    images = {name: image_source(folder, "train") for name, folder in bench.images.items()}
    tables = {name: (path, None) for name, path in table_files(bench.tables).items()}
    show([serial_row(bench, name, *files) for name, files in (images | tables).items()])
