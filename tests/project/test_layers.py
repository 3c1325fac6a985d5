"""The layout that docs/architecture.md describes is the one that the code has."""

import re
import subprocess
from graphlib import TopologicalSorter

import pytest

SOURCES = (".c", ".inc")


@pytest.fixture(scope="module")
def layers(repository):
    """The page's folders of the library, from the lowest up."""
    page = (repository / "docs/architecture.md").read_text()
    return re.findall(r"^\| `src/([\w/]+)/` \|", page, re.M)[::-1]


def included_folders(path):
    return set(re.findall(r'#include "([\w/]+)/', path.read_text()))


def test_the_library_includes_only_downward(repository, layers):
    root = repository / "src"
    files = [path for path in root.rglob("*") if path.is_file()]
    assert {str(path.parent.relative_to(root)) for path in files} == set(layers)
    for path in files:
        height = layers.index(str(path.parent.relative_to(root)))
        assert included_folders(path) <= set(layers[: height + 1]), path


def test_no_folder_is_a_heap(repository):
    for folder in [*(repository / "src").glob("**/"), *(repository / "tests/unit").glob("**/")]:
        assert sum(path.suffix in SOURCES for path in folder.iterdir()) <= 15, folder


def test_no_files_call_each_other_in_a_circle(repository, psbc_binary):
    objects = psbc_binary.parent / "CMakeFiles/psbc_objects.dir"
    homes, needs = {}, {}
    for source in (repository / "src").rglob("*.c"):
        name = str(source.relative_to(repository))
        listing = subprocess.check_output(["nm", "--extern-only", objects / f"{name}.o"], text=True)
        symbols = [line.split()[-2:] for line in listing.splitlines()]
        homes |= {symbol: name for kind, symbol in symbols if kind != "U"}
        needs[name] = {symbol for kind, symbol in symbols if kind == "U"}
    calls = {name: {homes[s] for s in symbols if s in homes} for name, symbols in needs.items()}
    assert any(calls.values())
    TopologicalSorter(calls).prepare()  # raises CycleError, which names the files


def test_only_a_kinds_own_folder_names_it(repository):
    listed = (repository / "src/base/options/model_kinds.def").read_text()
    descriptors = "|".join(
        f"{name}_kind" for name in re.findall(r"^MODEL_KIND\((\w+)", listed, re.M)
    )
    for path in (repository / "src/learn").rglob("*.[ch]"):
        assert not re.search(rf"\b({descriptors})\b|settings(\.|->)model\b", path.read_text()), path


def test_the_command_sees_only_the_public_header(repository, layers):
    sources = list((repository / "cli").rglob("*.[ch]"))
    assert sources
    for path in sources:
        assert not included_folders(path) & set(layers), path


def test_the_command_names_no_kind(repository):
    """It asks the model's description. A type of data may have the name of a kind."""
    listed = (repository / "src/base/options/model_kinds.def").read_text()
    names = "|".join(re.findall(r"^MODEL_KIND\((\w+)", listed, re.M))
    for path in [*(repository / "cli").rglob("*.[ch]"), *(repository / "cli").rglob("*.js")]:
        for line in path.read_text().splitlines():
            assert not re.search(rf"""["']({names})["']""", line) or "type" in line, (path, line)
