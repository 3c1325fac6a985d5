"""Measures psbc beside its peers, one process at a time. Run nothing else meanwhile."""

import argparse
import os
import sys
from pathlib import Path

from . import accuracy, inputs, speed
from .harness import FASHION, Bench

PARTS = {
    "kernels": speed.kernels,
    "paper": speed.paper,
    "protocol": speed.protocol,
    "additive": speed.additive,
    "mixture": speed.mixture,
    "wide": speed.wide_tables,
    "inputs": inputs.run,
    "defaults": accuracy.defaults,
    "peers": accuracy.peers,
    "tables": accuracy.tables,
    "lightgbm": accuracy.lightgbm,
    "svc": accuracy.svc,
    "large": accuracy.large,
    "plot": accuracy.plot,
}
SLOW = ("lightgbm", "svc", "large")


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
    parser.add_argument("--tables", type=Path, help="folder of CSV files to add to the tables")
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--repeats", type=int, default=3, help="runs of each, with their own seeds")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - {"all", *PARTS}:
        parser.error(f"there is no part {min(unknown)!r}; there are {', '.join(PARTS)}")
    names = arguments.parts or [name for name in PARTS if name not in SLOW]
    images = {"MNIST": arguments.mnist} if arguments.mnist else {}
    bench = Bench(
        images | {"Fashion-MNIST": FASHION},
        arguments.tables,
        arguments.build.resolve(),
        arguments.repeats,
        arguments.threads,
    )
    for name in PARTS if "all" in names else names:
        print(f"\n## {name}", flush=True)
        try:
            PARTS[name](bench)
        except ChildProcessError as error:
            sys.exit(f"bench: {error}")


main()
