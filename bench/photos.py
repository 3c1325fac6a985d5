"""Small folders of photographs, beside a linear probe of the same encoder."""

import csv
import json
import statistics
from pathlib import Path

import numpy as np
from sklearn.model_selection import StratifiedKFold

from .harness import Bench, Result, show
from .leads import lead_over_sets

FOLDS = 5
EFFORTS = {"psbc `--effort low`": "low", "psbc": "medium"}
PROBES = ("probe of the class token", "probe with the mean tokens")
RUNTIMES = ("PyTorch", "ONNX Runtime")


def images_in(folder: Path) -> list[Path]:
    """Those of its training and test parts together."""
    return sorted(path for path in folder.resolve().rglob("*.*") if path.is_file())


def list_with_folds(bench: Bench, folder: Path) -> Path:
    files = images_in(folder)
    labels, folds = [image.parent.name for image in files], np.zeros(len(files), int)
    for fold, (_, held) in enumerate(
        StratifiedKFold(FOLDS, shuffle=True, random_state=0).split(files, labels)
    ):
        folds[held] = fold
    with (bench.output / "photos.csv").open("w", newline="") as file:
        csv.writer(file).writerows(
            [("file", "label", "fold"), *zip(files, labels, folds, strict=True)]
        )
    return Path(file.name)


def measure(bench: Bench, folder: Path) -> Result:
    """Every classifier has the same folds, since each fold is one of psbc's groups."""
    listed = list_with_folds(bench, folder)
    results = bench.call(
        "photos.probe", bench.threads, listed=listed, jobs=bench.threads, room=bench.output
    )
    for name, effort in EFFORTS.items():
        words = ["cv", listed, "--group", "fold", "--pretrained", "--effort", effort, "--json"]
        run = bench.run([bench.build / "psbc", *words, "--quiet"], bench.threads)
        results[name] = run | json.loads(run["output"])["mean"]
    return results


def mean_of(sets: dict[str, Result], name: str, key: str) -> float:
    return float(statistics.mean(own[name][key] for own in sets.values()))


def beside_a_probe(bench: Bench) -> None:
    if not bench.photos:
        print("- skipped: --photos names a folder of photographs")
        return
    sets = {folder.name: measure(bench, folder) for folder in bench.photos}
    show(
        [
            {"classifier": name}
            | {title: f"{100 * own[name]['accuracy']:.1f}" for title, own in sets.items()}
            | {
                "mean": f"{100 * mean_of(sets, name, 'accuracy'):.2f}",
                "log loss": f"{mean_of(sets, name, 'log_loss'):.3f}",
            }
            for name in (*EFFORTS, *PROBES)
        ]
    )
    show(
        [
            {"seconds": name}
            | {title: f"{own[name]['seconds']:.0f}" for title, own in sets.items()}
            | {"all": f"{len(sets) * mean_of(sets, name, 'seconds'):.0f}"}
            | {
                "peak MB": f"{max(own[name]['megabytes'] for own in sets.values()):.0f}"
                if name in EFFORTS
                else ""
            }
            for name in (*EFFORTS, *RUNTIMES)
        ]
    )
    best = max(PROBES, key=lambda name: mean_of(sets, name, "accuracy"))
    show([lead_over_sets(name, best, list(sets.values())) for name in EFFORTS])


def growth(bench: Bench) -> None:
    """The first folder's images recur as often as is needed, each time cropped a little more."""
    if not bench.photos:
        print("- skipped: --photos names a folder of photographs")
        return
    rows = []
    for count in (1_000, 10_000):
        folder = bench.output / f"photos-{count}"
        bench.call("photos.write_crops", 1, source=bench.photos[0], folder=folder, count=count)
        words = ["train", folder, "--pretrained", "--quiet", "-o", bench.output / "model.psbc"]
        run = bench.run([bench.build / "psbc", *words], bench.threads)
        rows.append(
            {
                "images": count,
                "seconds": f"{run['seconds']:.0f}",
                "peak MB": f"{run['megabytes']:.0f}",
            }
        )
    show(rows)
