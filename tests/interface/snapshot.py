"""Describes everything that a program can depend on. After a release, record it with

    PYTHONPATH=python PSBC_LIBRARY=build/libpsbc.so python tests/interface/snapshot.py . \\
        > tests/interface/VERSION.json
"""

import inspect
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import psbc
from psbc._options import CATALOG

MODELS = Path(__file__).resolve().parents[1] / "models"
TABLE, IMAGES = MODELS / "version-1/table.csv", MODELS / "version-1/images.csv"
SERIES = MODELS / "version-4/series.ts"


def c_declarations(header):
    """Functions and types without their parameters' names, and constants with their values."""
    text = " ".join(re.sub(r"/\*.*?\*/|#.*?\n", " ", header, flags=re.S).split())
    found = re.findall(r"PSBC_API [^;]*|typedef [^;{]*(?=;)|PSBC_\w+ = \d+", text)
    return [re.sub(r"(?<=[ *])(?!void)\w+(?=,|\)$)", "", item).replace(" ", "") for item in found]


def flags_of(run):
    overview = run("--help")
    listing = overview.split("Commands:\n")[1].split("\n\n")[0]
    help_flag = "--help-all" if "--help-all" in overview else "--help"
    for command in (line.split()[0] for line in listing.splitlines()):
        pattern = r"^  (?:(-\w), )?(--[\w-]+)( \S+)?"
        for letter, name, value in re.findall(pattern, run(command, help_flag), re.M):
            for choice in value.strip().split("|"):
                kind = choice if "|" in value else "VALUE" if choice else ""
                yield from (f"{command} {flag} {kind}".strip() for flag in (letter, name) if flag)


def options():
    for name, option in CATALOG.items():
        yield from (f"{name} {option['type']} for {model}" for model in option["defaults"])


def python_names():
    members = {name: getattr(psbc, name) for name in psbc.__all__}
    for name, member in vars(psbc.PSBCClassifier).items():
        if not name.startswith("_"):
            members[f"PSBCClassifier.{name}"] = getattr(
                member, "fn", getattr(member, "__func__", member)
            )
    for name, member in members.items():
        yield name
        if callable(member) and name != "PSBCWarning":
            for place, each in enumerate(inspect.signature(member).parameters.values()):
                place = "keyword" if each.kind >= each.KEYWORD_ONLY else place
                yield f"{name}({place}: {each.name})"


def keys_in(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys_in(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from keys_in(item, path)


def outputs(run, folder):
    yield from keys_in(list(CATALOG.values()), "catalog")
    model, history = folder / "model", folder / "history.json"
    for kind in ("paper", "additive", "mixture", "series"):
        data, grid = (SERIES, "eps=0.2,0.4") if kind == "series" else (TABLE, "lr=0.01,0.02")
        effort = ["--model", kind, "--epochs", 1, "--folds", 2]
        run(
            "train", data, "-o", model, "--history", history, "--grid", grid, "--snapshots", *effort
        )
        yield from keys_in(json.loads(history.read_text()), f"{kind} history")
        for command in (
            ["inspect", model],
            ["eval", model, data],
            ["explain", model, data],
            ["cv", data, *effort],
        ):
            yield from keys_in(json.loads(run(*command, "--json")), f"{kind} {command[0]}")
        columns = run("predict", model, data, "--scores", *["--proba"] * (kind != "paper"))
        yield f"{kind} predict {columns.splitlines()[0]}"
    run("train", IMAGES, "-o", model, "--model", "paper", "--epochs", 1)
    classes = json.loads(run("inspect", model, "--json"))["classes"]
    yield from keys_in(json.loads(run("export", model, "--pair", ",".join(classes[:2]))), "export")


def snapshot(header, binary):
    def run(*words):
        line = [binary, *map(str, words)]
        return subprocess.run(line, check=True, capture_output=True, text=True).stdout

    library = binary.with_name("libpsbc.so")
    symbols = subprocess.check_output(["nm", "--dynamic", "--defined-only", library], text=True)
    with tempfile.TemporaryDirectory() as folder:
        parts = {
            "declarations": c_declarations(header.read_text()),
            "symbols": re.findall(r" (psbc_\w+)", symbols),
            "flags": flags_of(run),
            "options": options(),
            "python": python_names(),
            "outputs": outputs(run, Path(folder)),
        }
        return {name: sorted(set(items)) for name, items in parts.items()}


if __name__ == "__main__":
    root = Path(sys.argv[1])
    binary = Path(sys.argv[2]) if sys.argv[2:] else root / "build/psbc"
    print(json.dumps(snapshot(root / "include/psbc.h", binary), indent=1))
