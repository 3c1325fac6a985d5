"""Accuracy and speed on time series, beside aeon's MiniRocket classifier."""

import statistics

from .harness import Bench, Result, median, show, show_figure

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


def set_row(title: str, ours: Result, theirs: Result) -> Result:
    both = (("psbc", ours), ("MiniRocket", theirs))
    return (
        {"set": title}
        | {f"{name}, %": f"{100 * own['accuracy']:.1f}" for name, own in both}
        | {f"{name} {stage}, s": f"{own[stage]:.3f}" for stage in STAGES for name, own in both}
    )


def beside_minirocket(bench: Bench) -> None:
    if not has_sets(bench):
        return
    ours, theirs = race(bench, "psbc"), race(bench, "minirocket")
    show([set_row(name, ours[name], theirs[name]) for name in ours])
    for title, names in by_channels(ours).items():
        accuracy, peer = mean_percent(ours, names), mean_percent(theirs, names)
        leads = [round(ours[name]["accuracy"] - theirs[name]["accuracy"], 9) for name in names]
        print(
            f"- {title}: psbc {accuracy:.2f}%, MiniRocket {peer:.2f}%; ahead on "
            f"{sum(lead > 0 for lead in leads)} sets, behind on {sum(lead < 0 for lead in leads)}"
        )
        for key in ("log_loss", "calibration_error"):
            print(f"- psbc's mean {key}: {statistics.mean(ours[name][key] for name in names):.3f}")
        show_figure(f"{title}: points above MiniRocket", accuracy - peer)
        for stage in STAGES:
            totals = [sum(own[name][stage] for name in names) for own in (ours, theirs)]
            ratios = [theirs[name][stage] / ours[name][stage] for name in names]
            print(
                f"- {stage}: psbc {totals[0]:.2f} s, MiniRocket {totals[1]:.2f} s; a set's ratio "
                f"is {statistics.median(ratios):.1f} ({min(ratios):.1f}–{max(ratios):.1f})"
            )
            show_figure(f"{title}: {stage} speed over MiniRocket's", totals[1] / totals[0])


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
            {"settings": " ".join(f"--{k} {v}" for k, v in settings.items()) or "the defaults"}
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
