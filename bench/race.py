"""psbc and a CNN race from the file to a given test accuracy, and their models then predict."""

import statistics
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .accuracy import QUICK
from .harness import Bench, Result, median, show, spread

GOALS = {"MNIST": 99.0, "Fashion-MNIST": 90.0}
OTHER_GOAL = 80.0
# As the CNN's width was, this size was chosen for fits of that length on held-out training images.
OUR_FLAGS = [QUICK, *(f"{QUICK} --species 128 --layers 5 --epochs {n}" for n in (4, 5, 6, 8)), ""]
BUDGET_RATIO, MOST_BUDGETS = 1.5, 7
# With fewer CPU seconds than this, widths from 8 to 24 did alike on held-out training images.
WIDE_FROM_SECONDS = 30


@dataclass
class Attempt:
    name: str
    results: list[Result]

    @property
    def accuracy(self) -> float:
        return 100 * statistics.mean(float(result["accuracy"]) for result in self.results)

    @property
    def seconds(self) -> float:
        return median(self.results, "seconds")

    def told(self) -> "Attempt":
        print(f"{self.name}: {self.accuracy:.2f}% in {self.seconds:.1f} s", file=sys.stderr)
        return self

    def row(self) -> Result:
        return {
            "classifier": self.name,
            "weights": f"{self.results[0]['weights']:,}",
            "from the file, s": spread([result["seconds"] for result in self.results], ".1f"),
            "mean accuracy, %": f"{self.accuracy:.2f}",
            "each": " ".join(f"{100 * result['accuracy']:.2f}" for result in self.results),
        }


def our_attempts(bench: Bench, data: str, goal: float) -> Iterator[Attempt]:
    for flags in OUR_FLAGS:
        seeds = range(bench.repeats)
        results = [bench.train(bench.images[data], flags, bench.threads, seed) for seed in seeds]
        yield (attempt := Attempt(f"psbc {flags}", results).told())
        if attempt.accuracy >= goal:
            return


def cnn_attempt(bench: Bench, data: str, like: Result, budget: float) -> Attempt:
    """Reading counts, but starting Python and importing PyTorch do not."""
    width = 24 if budget >= WIDE_FROM_SECONDS else 16
    work: Result = {
        "folder": bench.images[data],
        "like": like,
        "cpu_seconds": budget,
        "width": width,
    }
    export = bench.output / f"cnn-{budget:.0f}.onnx"
    results = [
        bench.call("cnn.race", bench.threads, seed=seed, compiled=False, export=export, **work)
        for seed in range(bench.repeats)
    ]
    timed = [r | {"seconds": r["seconds"] + r["reading"], "model": export} for r in results]
    return Attempt(f"CNN of width {width}", timed).told()


def bracket(attempt_with: Callable[[float], Attempt], budget: float, goal: float) -> list[Attempt]:
    """Moves the budget up or down until the goal lies between two attempts."""
    attempts = [attempt_with(budget)]
    starts_above = attempts[0].accuracy >= goal
    while len(attempts) < MOST_BUDGETS and (attempts[-1].accuracy >= goal) == starts_above:
        budget *= 1 / BUDGET_RATIO if starts_above else BUDGET_RATIO
        attempts.append(attempt_with(budget))
    return attempts[::-1] if starts_above else attempts


def compare_prediction(bench: Bench, data: str, cnn: Attempt) -> None:
    models = {"psbc": bench.output / "model.psbc", "CNN": cnn.results[0]["model"]}
    ways = sorted({(1, 1), (256, 1), (1, bench.threads), (256, bench.threads)})
    work: Result = {"folder": bench.images[data], "models": models, "ways": ways}
    times = bench.call("prediction.compare", bench.threads, **work)["microseconds"]
    for (batch, threads), own in zip(ways, times, strict=True):
        way = f"{batch} at a time, threads {threads}"
        print(f"- {way}: psbc {own['psbc']:.0f} µs an image, ONNX Runtime {own['CNN']:.0f} µs")


def race_on(bench: Bench, data: str) -> None:
    goal = bench.goal or GOALS.get(data, OTHER_GOAL)
    ours = list(our_attempts(bench, data, goal))
    like, budget = ours[-1].results[0]["settings"], 2 * median(ours[-1].results, "cpu_seconds")
    theirs = bracket(lambda seconds: cnn_attempt(bench, data, like, seconds), budget, goal)
    print(f"\n{data}, to {goal:g}%")
    show([attempt.row() for attempt in ours + theirs])
    above = [attempt for attempt in theirs if attempt.accuracy >= goal]
    if ours[-1].accuracy < goal or not above:
        print("- psbc or the CNN did not reach the goal")
        return
    compare_prediction(bench, data, above[0])


def run(bench: Bench) -> None:
    for data in bench.images:
        race_on(bench, data)
