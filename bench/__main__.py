"""Measures psbc beside its peers, one process at a time. Run nothing else meanwhile."""

import argparse
import os
import sys
from pathlib import Path

from . import (
    images,
    inputs,
    labels,
    machine_use,
    photos,
    recordings,
    series,
    speed,
    tables,
    text,
)
from .harness import FASHION, Bench, keep_record

QUICK_PARTS = {
    "kernels": speed.kernels,
    "paper": speed.paper,
    "mixture": speed.mixture,
    "protocol": speed.protocol,
    "additive": speed.additive,
    "peak": machine_use.peak,
    "inputs": inputs.run,
    "large-tables": tables.beside_untuned_lightgbm,
    "sparse": tables.beside_liblinear,
    "series": series.beside_minirocket,
    "series-growth": series.growth,
}
PARTS = QUICK_PARTS | {
    "images": images.beside_a_cnn,
    "images-high": images.high_effort,
    "image-settings": images.settings_study,
    "photos": photos.beside_a_probe,
    "photos-growth": photos.growth,
    "tables": tables.beside_lightgbm,
    "tables-high": tables.high_effort,
    "table-settings": tables.settings_study,
    "linear": text.beside_linear_models,
    "text": text.beside_an_svm,
    "text-growth": text.growth,
    "recordings": recordings.beside_peers,
    "recordings-growth": recordings.growth,
    "series-settings": series.settings_study,
    "labels": labels.beside_peers,
    "labels-growth": labels.growth,
    "serial": machine_use.serial_part,
}


def flags_for(data: Path) -> list[str]:
    """Those that name the sets which bench.datasets has fetched into the folder."""
    places = {name: [data / name] for name in ("mnist", "tables", "series", "text", "recordings")}
    places |= {
        "images": [data / "cifar10", data / "eurosat"],
        "photos": sorted(data.glob("photos/*")),
    }
    return [f"--{flag}={path}" for flag, own in places.items() for path in own if path.is_dir()]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument(
        "parts",
        nargs="*",
        help=f"all, or any of {', '.join(PARTS)}; by default those up to series-growth",
    )
    parser.add_argument("--data", type=Path, help="folder that bench.datasets has filled")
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
    parser.add_argument("--goal", type=float, help="accuracy in percent that part images races to")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, with their own seeds")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    arguments = parser.parse_args()
    if arguments.data:
        if not (found := flags_for(arguments.data)):
            parser.error(f"{arguments.data} has no data set; 'make bench-data' fetches them")
        arguments = parser.parse_args(found + sys.argv[1:])
    if unknown := set(arguments.parts) - {"all", *PARTS}:
        parser.error(f"there is no part {min(unknown)!r}; there are {', '.join(PARTS)}")
    names = arguments.parts or list(QUICK_PARTS)
    image_sets = {"MNIST": arguments.mnist} if arguments.mnist else {}
    image_sets |= {"Fashion-MNIST": FASHION} | {folder.name: folder for folder in arguments.images}
    if arguments.only and arguments.only not in image_sets:
        parser.error(f"there is no image set {arguments.only!r}; there are {', '.join(image_sets)}")
    bench = Bench(
        {arguments.only: image_sets[arguments.only]} if arguments.only else image_sets,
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
