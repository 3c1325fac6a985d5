"""Runs each measurement in a process of its own, on a fixed set of cores.

A child's peak memory starts from its parent's, so GNU time, which is small, starts each one.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from experiments.tables import markdown_table

from .image_sets import image_source

FASHION = Path("/usr/share/datasets/fashion-mnist")

Result = dict[str, Any]


@dataclass
class Bench:
    images: dict[str, Path]
    tables: list[Path]
    series: Path | None
    photos: list[Path]
    text: Path | None
    recordings: Path | None
    build: Path
    repeats: int
    threads: int
    goal: float | None
    environment: dict[str, str] = field(default_factory=dict)

    @property
    def first_images(self) -> tuple[str, Path]:
        return next(iter(self.images.items()))

    @property
    def output(self) -> Path:
        folder = self.build / "bench-results"
        folder.mkdir(exist_ok=True)
        return folder

    def run(self, command: Sequence[Any], threads: int, isa: str = "") -> Result:
        """The command's output, wall time, CPU time and peak memory."""
        cores = sorted(os.sched_getaffinity(0))[-threads:]
        limits = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
        library = {"PSBC_ISA": isa, "PSBC_LIBRARY": str(self.build / "libpsbc.so")}
        began = time.perf_counter()
        usage = self.output / "peak-memory"
        with subprocess.Popen(
            [str(word) for word in ("time", "-f", "%M %U %S", "-o", usage, *command)],
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | limits | library | self.environment,
            preexec_fn=lambda: os.sched_setaffinity(0, cores),
        ) as child:
            output = child.stdout.read() if child.stdout else ""
        if child.returncode != 0:
            raise ChildProcessError(f"this failed: {' '.join(map(str, command))}")
        seconds = time.perf_counter() - began
        kilobytes, user, system = map(float, usage.read_text().split())
        return {
            "output": output,
            "seconds": seconds,
            "cpu_seconds": user + system,
            "megabytes": kilobytes * 1024 / 1e6,
        }

    def call(self, function: str, threads: int, isa: str = "", **arguments: Any) -> Result:
        """Calls `module.function` of bench/workers. Its own `seconds` replace the process's."""
        words = [
            sys.executable,
            "-m",
            "bench.workers",
            function,
            json.dumps(arguments, default=str),
        ]
        result = self.run(words, threads, isa)
        return result | json.loads(result["output"].splitlines()[-1])

    def train(self, folder: Path, flags: str, threads: int, seed: int) -> Result:
        """From the file to the model file by the command line, and then the test result."""
        psbc, model = self.build / "psbc", self.output / "model.psbc"

        def data(split: str) -> list[Any]:
            images, labels = image_source(folder, split)
            return [images, "--quiet", *(("--labels", labels) if labels else ())]

        words = [psbc, "train", *data("train"), "-o", model]
        result = self.run([*words, "--seed", seed, *flags.split()], threads)
        tested = self.run([psbc, "eval", model, *data("test"), "--json"], threads)
        described = json.loads(self.run([psbc, "inspect", model, "--json"], 1)["output"])
        return (
            result
            | json.loads(tested["output"])
            | {key: described[key] for key in ("weights", "settings", "schema")}
            | {"training_rows": described["rows"]}
        )


def median(results: Sequence[Result], key: str) -> float:
    return float(statistics.median(result[key] for result in results))


def spread(values: Sequence[float], form: str) -> str:
    """The median, with the least and the greatest."""
    middle = format(statistics.median(values), form)
    return f"{middle} ({min(values):{form}}–{max(values):{form}})" if len(values) > 1 else middle


def show(rows: list[Result]) -> None:
    print(f"\n{markdown_table(rows)}", end="", flush=True)


def show_target(name: str, value: float, target: float, *, at_most: bool = False) -> None:
    met = value <= target if at_most else value >= target
    bound = "at most" if at_most else "at least"
    print(
        f"- {name}: {value:.4g}; target {bound} {target:g}: {'met' if met else 'MISSED'}",
        flush=True,
    )
