"""psbc's efforts on images, and its race with a CNN from the file to a given test accuracy."""

import math
import shutil
import sys
from pathlib import Path

from .fits import Fits, our_fits
from .harness import Bench, Result, show
from .leads import lead_row, standard_error

QUICK = "--effort low"
GOALS = {"MNIST": 99.0, "cifar10": 85.0}
BUDGET_RATIO, MOST_BUDGETS = 1.5, 4
NARROW, WIDE, WIDE_FROM_SECONDS = (8, 16, 24), (24, 32, 48), 30
VARIATIONS: list[Result] = [
    {},
    *({"optimizer": "adam", "lr": rate} for rate in (0.01, 0.03, 0.1)),
    *({"lr": rate} for rate in (0.015, 0.06)),
    {"skip_below": 0},
    {"label_smoothing": 0},
]


def cnn_fits(bench: Bench, ours: Fits, seconds: float) -> Fits:
    """The first seed tries each width, and the most accurate takes the other seeds."""

    def fit(width: int, seed: int) -> Result:
        export = bench.output / f"cnn-{width}-{seconds:.0f}.onnx"
        work: Result = {"folder": bench.images[ours.data], "width": width, "seconds": seconds}
        work |= {"seed": seed, "like": ours.results[0]["settings"], "export": export}
        result = bench.call("cnn.race", bench.threads, **work)
        print(f"CNN of width {width}, {seconds:.1f} s: {result['accuracy']:.2%}", file=sys.stderr)
        return result | {"model": export}

    tried = {width: fit(width, 0) for width in (WIDE if seconds >= WIDE_FROM_SECONDS else NARROW)}
    best = max(tried, key=lambda width: tried[width]["accuracy"])
    others = [fit(best, seed) for seed in range(1, bench.repeats)]
    return Fits(ours.data, f"CNN of width {best}", [tried[best], *others])


def race(bench: Bench, ours: Fits, goal: float) -> list[Fits]:
    """The CNN starts with psbc's time, which grows or shrinks until the goal is crossed."""
    budget = ours.seconds
    attempts = [cnn_fits(bench, ours, budget)]
    starts_above = attempts[0].accuracy >= goal
    while len(attempts) < MOST_BUDGETS and (attempts[-1].accuracy >= goal) == starts_above:
        budget *= 1 / BUDGET_RATIO if starts_above else BUDGET_RATIO
        attempts.append(cnn_fits(bench, ours, budget))
    return attempts


def outcome_row(ours: Fits, attempts: list[Fits], goal: float) -> Result:
    error = math.hypot(standard_error(ours.accuracies), standard_error(attempts[0].accuracies))
    lead = lead_row("", "", ours.accuracy - attempts[0].accuracy, error)
    ratios = {fits.seconds / ours.seconds: fits.accuracy >= goal for fits in attempts}
    too_little = [f"over {ratio:.1f}" for ratio in sorted(ratios) if not ratios[ratio]]
    enough = [f"at most {ratio:.1f}" for ratio in sorted(ratios) if ratios[ratio]]
    return {
        "data": ours.data,
        "psbc's lead in the same time": f"{lead['lead']}: {lead['result']}",
        "goal, %": f"{goal:g}",
        "the CNN's time to it, over psbc's": ", ".join(too_little[-1:] + enough[:1]),
    }


def prediction_rows(bench: Bench, model: Path, cnn: Fits) -> list[Result]:
    ways = [(1, 1), (256, bench.threads)]
    models = {"psbc": model, "CNN": cnn.results[0]["model"]}
    work: Result = {"folder": bench.images[cnn.data], "models": models, "ways": ways}
    times = bench.call("prediction.compare", bench.threads, **work)["microseconds"]
    return [
        {"data": cnn.data, "images at a time": batch, "threads": threads}
        | {f"{name}, µs": f"{own[name]:.0f}" for name in models}
        for (batch, threads), own in zip(ways, times, strict=True)
    ]


def beside_a_cnn(bench: Bench) -> None:
    fitted, outcomes, predictions = [], [], []
    model = bench.output / "raced.psbc"
    for data in bench.images:
        goal, raced = bench.goal or GOALS.get(data, math.inf), None
        for flags in (QUICK, ""):
            fitted.append(ours := our_fits(bench, data, flags))
            print(ours.row(), file=sys.stderr)
            if not raced and ours.accuracy >= goal:
                raced = ours
                shutil.copy(bench.output / "model.psbc", model)
        if raced:
            fitted += (attempts := race(bench, raced, goal))
            outcomes.append(outcome_row(raced, attempts, goal))
            nearest = min(
                attempts, key=lambda fits: (fits.accuracy < goal, abs(fits.accuracy - goal))
            )
            predictions += prediction_rows(bench, model, nearest)
    for rows in filter(None, ([fits.row() for fits in fitted], outcomes, predictions)):
        show(rows)


def high_effort(bench: Bench) -> None:
    show([our_fits(bench, data, "--effort high", 1).row() for data in bench.images])


def settings_study(bench: Bench) -> None:
    """Low effort and its neighbours, scored on a fifth of the training images."""
    flags = (" ".join(f"--{k} {v}" for k, v in own.items()) or QUICK for own in VARIATIONS)
    rows = [{"settings": f"`{own.replace('_', '-')}`"} for own in flags]
    for data, folder in bench.images.items():
        work: Result = {"folder": folder, "variations": VARIATIONS, "repeats": bench.repeats}
        accuracies = bench.call("ours.held_out", bench.threads, **work)["accuracies"]
        for row, accuracy in zip(rows, accuracies, strict=True):
            row[f"{data}, %"] = f"{100 * accuracy:.2f}"
    show(rows)
