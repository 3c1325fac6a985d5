"""Fetches the benchmark's data sets into DIR, and skips those that are there."""

import argparse
import sys
import tempfile
from pathlib import Path

from .job import Job
from .sources import SOURCES, Source


def fetch(source: Source, folder: Path) -> bool:
    """A set is made in a scratch folder, and moved into its place only when it is whole."""
    final = folder / source.path
    if final.exists():
        print(f"{final}: already there")
        return True
    job = Job(source.address, source.size, final, folder / "downloads" / source.name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
            job.target = Path(scratch, final.name)
            source.convert(job)
            final.parent.mkdir(exist_ok=True)
            # The target marks the set as done, so it goes last.
            for path in sorted(Path(scratch).iterdir(), key=lambda path: path == job.target):
                path.replace(final.with_name(path.name))
    except Exception as error:  # The network, the archives and the parsers each have their own.
        cause = f"{source.name}: {source.address}: {type(error).__name__}: {error}"
        print(f"{cause}\n  {job.advice}".rstrip(), file=sys.stderr)
        return False
    print(f"{final}: fetched", flush=True)
    return True


def main(words: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.datasets", description=__doc__)
    parser.add_argument("folder", metavar="DIR", type=Path, nargs="?")
    parser.add_argument(
        "names", metavar="NAME", nargs="*", help="a set, or a folder such as tables (default: all)"
    )
    parser.add_argument("--list", action="store_true", help="print names, credits and addresses")
    arguments = parser.parse_args(words)
    if arguments.list:
        for source in SOURCES:
            print(f"{source.name:29} {source.credit:52} {source.address}")
        return
    if arguments.folder is None:
        parser.error("give DIR or --list")
    names, known = set(arguments.names), {s: {s.name, s.path.split("/")[0]} for s in SOURCES}
    if unknown := names.difference(*known.values()):
        parser.error(f"no set is named {', '.join(sorted(unknown))}; --list shows the names")
    chosen = [source for source in SOURCES if not names or names & known[source]]
    if failed := [source.name for source in chosen if not fetch(source, arguments.folder)]:
        sys.exit(f"Not fetched: {' '.join(failed)}")


if __name__ == "__main__":
    main()
