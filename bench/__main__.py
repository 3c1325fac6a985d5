"""Measures psbc beside its peers, one process at a time. Run nothing else meanwhile."""

import argparse
import os
import sys
from pathlib import Path

from . import (
    accuracy,
    inputs,
    labels,
    machine_use,
    photos,
    race,
    recordings,
    series,
    speed,
    tables,
    text,
)
from .harness import FASHION, Bench, keep_record

PARTS = {
    "kernels": speed.kernels,
    "paper": speed.paper,
    "protocol": speed.protocol,
    "additive": speed.additive,
    "mixture": speed.mixture,
    "inputs": inputs.run,
    "defaults": accuracy.defaults,
    "race": race.run,
    "peak": machine_use.peak,
    "serial": machine_use.serial_part,
    "image-settings": accuracy.settings_study,
    "photos": photos.beside_a_probe,
    "photos-growth": photos.growth,
    "peers": accuracy.peers,
    "tables": tables.beside_lightgbm,
    "large-tables": tables.beside_untuned_lightgbm,
    "catboost": tables.slow_peers,
    "tables-high": tables.high_effort,
    "table-settings": tables.settings_study,
    "text": text.beside_an_svm,
    "text-growth": text.growth,
    "labels": labels.beside_peers,
    "labels-growth": labels.growth,
    "linear": text.beside_linear_models,
    "sparse": tables.beside_liblinear,
    "series": series.beside_minirocket,
    "series-growth": series.growth,
    "series-settings": series.settings_study,
    "recordings": recordings.beside_peers,
    "recordings-growth": recordings.growth,
    "lightgbm": accuracy.lightgbm,
    "svc": accuracy.svc,
    "high": accuracy.high_effort,
    "cnn": accuracy.cnn,
    "plot": accuracy.plot,
}
SLOW = (
    "photos",
    "photos-growth",
    "text",
    "text-growth",
    "labels",
    "labels-growth",
    "linear",
    "catboost",
    "tables-high",
    "series-settings",
    "recordings",
    "recordings-growth",
    "lightgbm",
    "svc",
    "high",
    "cnn",
    "race",
    "serial",
    "image-settings",
    "table-settings",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        help=f"all, or any of {', '.join(PARTS)}; by default all but {', '.join(SLOW)}",
    )
    parser.add_argument(
        "--mnist", type=Path, help="folder of MNIST; without it, Fashion-MNIST serves"
    )
    parser.add_argument(
        "--images",
        type=Path,
        action="append",
        default=[],
        help="folder of another image set, as bench/image_sets.py describes; may be repeated",
    )
    parser.add_argument("--only", help="the one image set to use, by its name or its folder's")
    parser.add_argument(
        "--tables",
        type=Path,
        action="append",
        default=[],
        help="folder of CSV files, gzipped or not, to add to the tables; may be repeated",
    )
    parser.add_argument(
        "--series", type=Path, help="folder of time series, as NAME_TRAIN and NAME_TEST .tsv or .ts"
    )
    parser.add_argument(
        "--photos",
        type=Path,
        action="append",
        default=[],
        help="folder of photographs, each in a folder named for its class; may be repeated",
    )
    parser.add_argument("--text", type=Path, help="folder of CSV files that have free text")
    parser.add_argument("--recordings", type=Path, help="folder with barbell, digits and occupancy")
    parser.add_argument("--goal", type=float, help="accuracy in percent that part race aims for")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, with their own seeds")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {"all", *PARTS}:
        parser.error(f"there is no part {min(unknown)!r}; there are {', '.join(PARTS)}")
    names = arguments.parts or [name for name in PARTS if name not in SLOW]
    images = {"MNIST": arguments.mnist} if arguments.mnist else {}
    images |= {"Fashion-MNIST": FASHION} | {folder.name: folder for folder in arguments.images}
    if arguments.only and arguments.only not in images:
        parser.error(f"there is no image set {arguments.only!r}; there are {', '.join(images)}")
    bench = Bench(
        {arguments.only: images[arguments.only]} if arguments.only else images,
        arguments.tables,
        arguments.series,
        arguments.photos,
        arguments.text,
        arguments.recordings,
        arguments.build.resolve(),
        arguments.repeats,
        arguments.threads,
        arguments.goal,
    )
    for name in PARTS if "all" in names else names:
        print(f"\n## {name}", flush=True)
        try:
            PARTS[name](bench)
        except ChildProcessError as error:
            sys.exit(f"bench: {error}")
        keep_record(bench, name)


main()
