"""Tables beside gradient boosting, and sparse rows beside LIBLINEAR."""

import json
import re
import statistics
from collections.abc import Sequence
from pathlib import Path

from .harness import Bench, Result, show, show_figure, spread
from .leads import lead_over_sets

Tables = dict[str, dict[str, Result]]

LIGHTGBM = "LightGBM tuned"
PEERS = (LIGHTGBM, "CatBoost")
LINEAR_PEERS = ("ridge", "logistic")
# Left out: their classes follow exact rules, and the wide gaps on them would hide the rest.
CHESS = ("jungle-chess", "kropt")


def measure(bench: Bench, names: Sequence[str], folds: int, *, bundled: bool = True) -> Tables:
    """Shows each table's figures and their means."""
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
    )["tables"]
    keys = ("accuracy", "log_loss", "calibration_error", "seconds")
    means = {
        name: {key: statistics.mean(own[name][key] for own in tables.values()) for key in keys}
        for name in names
    }

    def cell(name: str, own: Result) -> str:
        more = f" / {own['log_loss']:.3f} / {own['seconds']:.2f}"
        return f"{100 * own['accuracy']:.1f}{'' if name in LINEAR_PEERS else more}"

    lines = (tables | {"mean": means}).items()
    show(
        [{"table": title} | {name: cell(name, own[name]) for name in names} for title, own in lines]
    )
    for name in names:
        show_figure(f"mean calibration error of {name}", means[name]["calibration_error"])
    return tables


def show_leads(tables: Tables, rivals: Sequence[tuple[str, str]]) -> None:
    def row(name: str, peer: str) -> Result:
        ratios = [own[name]["seconds"] / own[peer]["seconds"] for own in tables.values()]
        times = {"time over the peer's": spread(ratios, ".2f")}
        return lead_over_sets(name, peer, list(tables.values())) | times

    show([row(name, peer) for name, peer in rivals])


def beside_lightgbm(bench: Bench) -> None:
    tables = measure(bench, ["psbc", LIGHTGBM, "psbc low", *LINEAR_PEERS], folds=5)
    show_leads(tables, [("psbc low", LIGHTGBM), *(("psbc", p) for p in (LIGHTGBM, *LINEAR_PEERS))])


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


def high_effort(bench: Bench) -> None:
    """With three folds, since CatBoost takes minutes for a table of many classes."""
    tables = measure(bench, ["psbc high", *PEERS], folds=3)
    show_leads(tables, [("psbc high", peer) for peer in PEERS])


def settings_study(bench: Bench) -> None:
    """The defaults and their neighbours, on the tables that tuning_tables.py writes."""
    if not bench.tables:
        print("- skipped: run 'python -m bench.tuning_tables DIR', and give --tables DIR")
        return
    names = ["psbc", "psbc Adam", "psbc straight", "psbc decay 1", LIGHTGBM]
    measure(bench, names, folds=3, bundled=False)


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
        "psbc `--effort low`": psbc_row(bench, train, test, "--effort", "low"),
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
