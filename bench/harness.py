"""Runs each measurement in a process of its own, on a fixed set of cores.

A child's peak memory starts from its parent's, so GNU time, which is small, starts each one.
"""

import json
import os
import re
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
from .results import FOLDER

FASHION = Path("/usr/share/datasets/fashion-mnist")

Result = dict[str, Any]

# Of the part that is running.
RECORD: Result = {"tables": [], "figures": {}, "measurements": []}


def record(words: Sequence[Any], result: Result) -> Result:
    """Paths keep only their last name, and long outputs are left out."""
    names = [Path(str(word)).name for word in words]
    kept = {key: value for key, value in result.items() if key not in ("output", "labels")}
    RECORD["measurements"].append({"of": " ".join(names)} | kept)
    return result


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
        return record(command, self._measure(command, threads, isa))

    def _measure(self, command: Sequence[Any], threads: int, isa: str = "") -> Result:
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
        result = self._measure(words, threads, isa)
        named = [value for value in arguments.values() if not isinstance(value, list | dict)]
        return record([function, *named], result | json.loads(result["output"].splitlines()[-1]))

    def train(self, folder: Path, flags: str, threads: int, seed: int) -> Result:
        """From the file to the model file by the command line, and then the test result."""
        psbc, model = self.build / "psbc", self.output / "model.psbc"

        def data(split: str) -> list[Any]:
            images, labels = image_source(folder, split)
            return [images, "--quiet", *(("--labels", labels) if labels else ())]

        words = [psbc, "train", *data("train"), "-o", model]
        words += ["--seed", seed, *flags.split()]
        result = self._measure(words, threads)
        tested = self._measure([psbc, "eval", model, *data("test"), "--json"], threads)
        described = json.loads(self._measure([psbc, "inspect", model, "--json"], 1)["output"])
        scores = json.loads(tested["output"])
        for key in ("rows", "accuracy", "log_loss", "calibration_error"):
            result[key] = scores[key]
        record(words, result)
        return (
            result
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
    RECORD["tables"].append(rows)
    print(f"\n{markdown_table(rows)}", end="", flush=True)


def show_figure(name: str, value: float) -> None:
    RECORD["figures"][name] = value
    print(f"- {name}: {value:.4g}", flush=True)


def keep_record(bench: Bench, part: str) -> None:
    """Writes what the part measured, if anything, and starts afresh."""
    if RECORD["measurements"]:
        processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        machine = {
            "processor": processor and processor[1],
            "threads": bench.threads,
            "psbc": subprocess.check_output([bench.build / "psbc", "--version"], text=True).strip(),
        }
        FOLDER.mkdir(exist_ok=True)
        (FOLDER / f"{part}.json").write_text(f"{json.dumps(machine | RECORD)}\n")
    for kept in RECORD.values():
        kept.clear()
