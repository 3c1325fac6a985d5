"""Accuracy and speed on time series, beside aeon's MiniRocket classifier."""

import statistics

from .harness import Bench, Result, median, show, show_figure
from .leads import lead_over_sets

STAGES = ("training", "predicting")
VARIATIONS: tuple[Result, ...] = (
    {},
    {"eps": 0},
    {"eps": 0.7},
    {"effort": "low"},
    {"effort": "high"},
)
SIZES = ((12_500, 100), (25_000, 100), (100_000, 100), (100, 12_500), (100, 25_000), (100, 100_000))


def has_sets(bench: Bench) -> bool:
    if not bench.series:
        print("- skipped: --series names a folder of NAME_TRAIN and NAME_TEST files")
    return bool(bench.series)


def by_channels(sets: Result) -> dict[str, list[str]]:
    groups = {
        title: [name for name, own in sets.items() if (own["channels"] > 1) == several]
        for title, several in (("one channel", False), ("several channels", True))
    }
    return {title: names for title, names in groups.items() if names}


def summarise(runs: list[Result]) -> Result:
    """The mean of each score over the seeds, and the median of each time."""
    means = {key: statistics.mean(run[key] for run in runs) for key in runs[0]}
    return means | {stage: median(runs, stage) for stage in STAGES}


def race(bench: Bench, name: str, effort: str = "medium") -> Result:
    work: Result = {"folder": bench.series, "jobs": bench.threads, "repeats": bench.repeats}
    sets = bench.call("series.race", bench.threads, name=name, effort=effort, **work)["sets"]
    return {title: own | summarise(own["runs"]) for title, own in sets.items()}


def mean_percent(sets: Result, names: list[str]) -> float:
    return float(100 * statistics.mean(sets[name]["accuracy"] for name in names))


def summary_row(title: str, name: str, sets: list[Result]) -> Result:
    mean = {key: statistics.mean(own[name][key] for own in sets) for key in ("accuracy", *STAGES)}
    return {"sets": title, "classifier": name, "accuracy, %": f"{100 * mean['accuracy']:.2f}"} | {
        f"{stage}, s": f"{len(sets) * mean[stage]:.2f}" for stage in STAGES
    }


def beside_minirocket(bench: Bench) -> None:
    if not has_sets(bench):
        return
    ours, theirs = race(bench, "psbc"), race(bench, "minirocket")
    groups = {
        f"{len(names)} of {title}": [{"psbc": ours[n], "MiniRocket": theirs[n]} for n in names]
        for title, names in by_channels(ours).items()
    }
    show([summary_row(title, name, sets) for title, sets in groups.items() for name in sets[0]])
    show([{"sets": t} | lead_over_sets("psbc", "MiniRocket", sets) for t, sets in groups.items()])
    for key in ("log_loss", "calibration_error"):
        show_figure(f"psbc's mean {key}", statistics.mean(own[key] for own in ours.values()))


def settings_study(bench: Bench) -> None:
    """By cross-validation on the training rows."""
    if not has_sets(bench):
        return
    rows = []
    for settings in VARIATIONS:
        work: Result = {"folder": bench.series, "settings": settings, "repeats": bench.repeats}
        result = bench.call("series.cross_validate", bench.threads, **work)
        groups = by_channels(result["sets"]).items()
        rows.append(
            {"settings": " ".join(f"`--{k} {v}`" for k, v in settings.items()) or "the defaults"}
            | {
                f"{title}, %": f"{mean_percent(result['sets'], names):.2f}"
                for title, names in groups
            }
            | {"seconds": f"{result['seconds']:.0f}"}
        )
    show(rows)


def growth(bench: Bench) -> None:
    results = [bench.call("series.synthetic", bench.threads, rows=n, steps=t) for n, t in SIZES]
    show(
        [
            {"rows": f"{rows:,}", "steps": f"{steps:,}", "training, s": f"{result['seconds']:.1f}"}
            | {"peak MB": f"{result['megabytes']:.0f}", "the rows' MB": f"{result['rows_mb']:.0f}"}
            for (rows, steps), result in zip(SIZES, results, strict=True)
        ]
    )
