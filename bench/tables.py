"""Tables beside gradient boosting, and sparse rows beside LIBLINEAR."""

import json
import math
import re
import statistics
from collections.abc import Sequence
from pathlib import Path

from .harness import Bench, Result, show, show_figure, spread

Tables = dict[str, dict[str, Result]]

LIGHTGBM = "LightGBM tuned"
PEERS = (LIGHTGBM, "CatBoost")
LINEAR_PEERS = ("ridge", "logistic")
# Left out: their classes follow exact rules, and the wide gaps on them would hide the rest.
CHESS = ("jungle-chess", "kropt")


def measure(
    bench: Bench,
    names: Sequence[str],
    folds: int,
    *,
    bundled: bool = True,
    reused: Sequence[str] = (),
) -> Tables:
    """Shows each table's figures and their means. Results that are `reused` may be an earlier
    run's."""
    tables: Tables = bench.call(
        "tables.compare",
        bench.threads,
        folders=bench.tables,
        names=names,
        folds=folds,
        repeats=bench.repeats,
        cores=bench.threads,
        bundled=bundled,
        without=CHESS,
        kept=bench.output / f"tables-{folds}-folds-{bench.repeats}-repeats.json",
        reused=reused,
    )["tables"]
    keys = ("accuracy", "log_loss", "calibration_error", "seconds")
    means = {
        name: {key: statistics.mean(own[name][key] for own in tables.values()) for key in keys}
        for name in names
    }

    def cell(own: Result) -> str:
        return f"{100 * own['accuracy']:.2f} / {own['log_loss']:.3f} / {own['seconds']:.2f}"

    print("\nAccuracy, % / log loss / seconds a fit")
    lines = (tables | {"mean": means}).items()
    show([{"table": table} | {name: cell(own[name]) for name in names} for table, own in lines])
    errors = (f"{name} {means[name]['calibration_error']:.3f}" for name in names)
    print("- mean calibration error:", ", ".join(errors))
    return tables


def show_lead(tables: Tables, name: str, peer: str) -> None:
    leads = [100 * (own[name]["accuracy"] - own[peer]["accuracy"]) for own in tables.values()]
    error = statistics.stdev(leads) / len(leads) ** 0.5 if len(leads) > 1 else math.nan
    title = f"points of {name} above {peer} on {len(leads)} tables, standard error {error:.2f}"
    show_figure(title, statistics.mean(leads))
    print(f"  (from {min(leads):.2f} to {max(leads):.2f}; behind on {sum(x < 0 for x in leads)})")


def show_time(tables: Tables, name: str, peer: str) -> None:
    ours, theirs = ([own[key]["seconds"] for own in tables.values()] for key in (name, peer))
    show_figure(f"time of {name} over {peer}'s, in all", sum(ours) / sum(theirs))
    ratios = [one / other for one, other in zip(ours, theirs, strict=True)]
    print(f"  (table by table: {spread(ratios, '.2f')})")


def beside_lightgbm(bench: Bench) -> None:
    tables = measure(bench, ["psbc", "psbc low", LIGHTGBM, *LINEAR_PEERS], folds=5)
    for name in ("psbc", "psbc low"):
        show_lead(tables, name, LIGHTGBM)
        show_time(tables, name, LIGHTGBM)
    for peer in LINEAR_PEERS:
        show_lead(tables, "psbc", peer)


def beside_untuned_lightgbm(bench: Bench) -> None:
    work: Result = {"folders": bench.tables, "repeats": bench.repeats, "cores": bench.threads}
    tables = bench.call("tables.race_on_large", bench.threads, **work)["tables"]
    rows = []
    for table, fits in tables.items():
        ratio = fits["psbc"]["cpu_seconds"] / fits["LightGBM"]["cpu_seconds"]
        cells = {
            name: f"{100 * own['accuracy']:.1f} / {own['cpu_seconds']:.2f}"
            for name, own in fits.items()
        }
        rows.append({"table": table} | cells | {"psbc's time over LightGBM's": f"{ratio:.1f}"})
    if rows:
        show(rows)


def slow_peers(bench: Bench) -> None:
    """With three folds, since CatBoost takes minutes for a table of many classes."""
    measure(bench, PEERS, folds=3)


def high_effort(bench: Bench) -> None:
    tables = measure(bench, ["psbc high", *PEERS], folds=3, reused=PEERS)
    for peer in PEERS:
        show_lead(tables, "psbc high", peer)


def settings_study(bench: Bench) -> None:
    """The defaults and their neighbours, on the tables that tuning_tables.py writes."""
    if not bench.tables:
        print("- skipped: run 'python -m bench.tuning_tables DIR', and give --tables DIR")
        return
    names = ["psbc", "psbc Adam", "psbc straight", "psbc decay 1", LIGHTGBM]
    measure(bench, names, folds=3, bundled=False, reused=[LIGHTGBM])


def accuracy_in(result: Result) -> float:
    return float(re.findall(r"Accuracy = ([\d.]+)", result["output"])[0]) / 100


def liblinear_row(bench: Bench, train: Path, test: Path, searches: bool) -> Result:
    """Logistic regression by the dual solver, which suits rows that are fewer than features."""
    model, cost, seconds = bench.output / "liblinear.model", 1, 0.0
    command = ["liblinear-train", "-q", "-s", "7"]
    if searches:
        trials = {c: bench.run([*command, "-c", c, "-v", 3, train], 1) for c in (1, 4, 16, 64)}
        cost = max(trials, key=lambda c: accuracy_in(trials[c]))
        seconds = sum(trial["seconds"] for trial in trials.values())
    words = [*command, "-c", cost, train, model]
    result = bench.run(words, bench.threads)
    tested = bench.run(["liblinear-predict", test, model, bench.output / "labels"], 1)
    return result | {"accuracy": accuracy_in(tested), "seconds": seconds + result["seconds"]}


def psbc_row(bench: Bench, train: Path, test: Path, *flags: str) -> Result:
    psbc, model = bench.build / "psbc", bench.output / "model.psbc"
    result = bench.run([psbc, "train", train, "-o", model, "--quiet", *flags], bench.threads)
    tested = bench.run([psbc, "eval", model, test, "--json", "--quiet"], bench.threads)
    return result | {"accuracy": json.loads(tested["output"])["accuracy"]}


def beside_liblinear(bench: Bench) -> None:
    train, test = bench.output / "words-train.svm", bench.output / "words-test.svm"
    bench.call("words.write", 1, train=train, test=test)
    results = {
        "psbc": psbc_row(bench, train, test),
        "psbc --effort low": psbc_row(bench, train, test, "--effort", "low"),
        "LIBLINEAR, C = 1": liblinear_row(bench, train, test, searches=False),
        "LIBLINEAR, with C by cross-validation": liblinear_row(bench, train, test, searches=True),
    }
    show(
        [
            {
                "from file to model": name,
                "accuracy, %": f"{100 * result['accuracy']:.2f}",
                "seconds": f"{result['seconds']:.1f}",
                "peak MB": f"{result['megabytes']:.0f}",
            }
            for name, result in results.items()
        ]
    )
