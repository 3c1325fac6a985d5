"""Accuracy against training time, on images."""

import json
import statistics

from .harness import Bench, Result, median, show, show_figure, spread

QUICK = "--effort low"
VARIATIONS: list[Result] = [
    {},
    *({"optimizer": "adam", "lr": rate} for rate in (0.01, 0.03, 0.1)),
    *({"lr": rate} for rate in (0.015, 0.06)),
    {"skip_below": 0},
    {"label_smoothing": 0},
]


def classifier_row(
    bench: Bench, data: str, name: str, threads: int, results: list[Result]
) -> Result:
    """Also keeps the figures for the plot, since slow parts run by themselves."""
    accuracies = [100 * result["accuracy"] for result in results]
    point = {
        "data": data,
        "name": name,
        "threads": threads,
        "accuracy": statistics.mean(accuracies),
    }
    record = bench.output / f"{data}, {name}, {threads}.json"
    record.write_text(
        json.dumps(
            point
            | {key: median(results, key) for key in ("seconds", "cpu_seconds")}
            | {"settings": results[0].get("settings")}
        )
    )
    losses = {
        title: "" if results[0][key] is None else f"{median(results, key):.3f}"
        for key, title in (("log_loss", "log loss"), ("calibration_error", "calibration error"))
    }
    return {
        "data": data,
        "classifier": name,
        "threads": threads,
        "weights": f"{results[0]['weights']:,}",
        "training, s": spread([result["seconds"] for result in results], ".1f"),
        "CPU, s": f"{median(results, 'cpu_seconds'):.0f}",
        "peak MB": f"{median(results, 'megabytes'):.0f}",
        "mean accuracy, %": f"{point['accuracy']:.2f}",
        "each": " ".join(f"{accuracy:.2f}" for accuracy in accuracies),
    } | losses


def ours_on(bench: Bench, data: str, flags: str, runs: int) -> Result:
    results = [bench.train(bench.images[data], flags, bench.threads, seed) for seed in range(runs)]
    row = classifier_row(bench, data, f"psbc mixture {flags}".strip(), bench.threads, results)
    keys = ("stages", "patch", "epochs", "shift", "flip", "rotate")
    chosen = dict.fromkeys(" ".join(f"{k}={r['settings'][k]}" for k in keys) for r in results)
    return row | {"chosen": "; ".join(chosen)}


def defaults(bench: Bench) -> None:
    for data in bench.images:
        show([ours_on(bench, data, "", bench.repeats)])


def high_effort(bench: Bench) -> None:
    for data in bench.images:
        show([ours_on(bench, data, "--effort high", 1)])


def settings_study(bench: Bench) -> None:
    """Low effort and its neighbours, scored on a fifth of the training images."""
    rows = [
        {"settings": " ".join(f"--{k} {v}" for k, v in own.items()).replace("_", "-") or QUICK}
        for own in VARIATIONS
    ]
    for data, folder in bench.images.items():
        work: Result = {"folder": folder, "variations": VARIATIONS, "repeats": bench.repeats}
        accuracies = bench.call("ours.held_out", bench.threads, **work)["accuracies"]
        for row, accuracy in zip(rows, accuracies, strict=True):
            row[f"{data}, %"] = f"{100 * accuracy:.2f}"
    show(rows)


def cnn(bench: Bench) -> None:
    """It gets the CPU time and the augmentation that psbc's defaults took in part `defaults`."""
    for data, folder in bench.images.items():
        record = bench.output / f"{data}, psbc mixture, {bench.threads}.json"
        if not record.exists():
            show([ours_on(bench, data, "", bench.repeats)])
        ours = json.loads(record.read_text())
        work: Result = {
            "folder": folder,
            "cpu_seconds": ours["cpu_seconds"],
            "like": ours["settings"],
        }
        for name, compiled in (("CNN", False), ("CNN, compiled", True)):
            results = [
                bench.call("cnn.race", bench.threads, seed=seed, compiled=compiled, **work)
                for seed in range(bench.repeats)
            ]
            row = classifier_row(bench, data, name, bench.threads, results)
            extras = {key: f"{median(results, key):.1f}" for key in ("epochs", "compiling")}
            show([row | extras])
            lead = ours["accuracy"] - float(row["mean accuracy, %"])
            show_figure(f"points above the {name} in the same CPU time", lead)


def peer_row(bench: Bench, data: str, peer: str, name: str, runs: int) -> Result:
    results = [
        bench.call("classic.images", bench.threads, peer=peer, folder=bench.images[data], seed=seed)
        for seed in range(runs)
    ]
    return classifier_row(bench, data, name, bench.threads, results)


def peers(bench: Bench) -> None:
    show([peer_row(bench, data, "mlp", "MLP", bench.repeats) for data in bench.images])


def lightgbm(bench: Bench) -> None:
    """With its defaults it draws nothing at random, so it runs once."""
    show([peer_row(bench, bench.first_images[0], "lightgbm", "LightGBM", 1)])


def svc(bench: Bench) -> None:
    """The SVC has one thread and no randomness, so it runs once, and psbc gets one thread too."""
    data, folder = bench.first_images
    theirs = bench.call("classic.images", 1, peer="svc", folder=folder, seed=0)
    ours = [bench.train(folder, QUICK, 1, seed) for seed in range(bench.repeats)]
    row = classifier_row(bench, data, f"psbc mixture {QUICK}", 1, ours)
    show([row, classifier_row(bench, data, "RBF SVC", 1, [theirs])])
    show_figure("training speed over the SVC's", theirs["seconds"] / median(ours, "seconds"))
    models = {"psbc": bench.output / "model.psbc"}
    timed = bench.call("prediction.compare", 1, folder=folder, models=models, ways=[(256, 1)])
    seconds = timed["microseconds"][0]["psbc"] * ours[0]["rows"] / 1e6
    print(f"- predicting the test rows: psbc {seconds:.2f} s, the SVC {theirs['predicting']:.0f} s")
    show_figure("prediction speed over the SVC's", theirs["predicting"] / seconds)


def plot(bench: Bench) -> None:
    print(bench.call("plot.draw", 1, folder=bench.output, data=bench.first_images[0])["path"])
