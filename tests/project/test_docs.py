"""Runs each page's examples in order, and follows its links.

`console` blocks install or take minutes; the packaging tests and the benchmarks cover those.
"""

import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *ROOT.glob("examples/*/README.md")]


def examples_in(page):
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.M | re.S)


def name_of(page):
    return str(page.relative_to(ROOT))


@pytest.mark.parametrize("page", [page for page in PAGES if examples_in(page)], ids=name_of)
def test_examples_run(page, tmp_path, user_environment, fashion_mnist):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for language, blocks in groupby(examples_in(page), key=lambda block: block[0]):
        shell = ["bash", "-euo", "pipefail"] if language == "sh" else [sys.executable]
        code = "\n".join(text for _, text in blocks)
        result = subprocess.run(
            [*shell, "-c", code], cwd=tmp_path, env=user_environment, capture_output=True, text=True
        )
        assert result.returncode == 0, result.stderr


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https:)([^)]+)\)", page.read_text()):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors_of(target), link


def test_the_benchmarks_tables_are_those_of_the_kept_runs(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from bench.results import PAGE, with_latest_tables

    page = PAGE.read_text()
    assert with_latest_tables(re.sub(r"(?<=-->\n)(\|.*\n)+", "| stale |\n", page)) == page
    assert "-->\n|" in page


def test_the_headers_example_runs(psbc_binary, sanitized, tmp_path):
    if sanitized:
        pytest.skip("a plain program cannot load a sanitized library")
    comment = (ROOT / "include/psbc.h").read_text().split("*/")[0]
    body = "".join(re.findall(r"^ \*(     .*\n)", comment.split("* Errors")[0], re.M))
    headers = "".join(f"#include <{name}.h>\n" for name in ("psbc", "stdio", "stdlib"))
    (tmp_path / "main.c").write_text(f"{headers}int main(void) {{\n{body}}}\n")
    rows = [f"{row % 2 * 9 + row % 5},{['early', 'late'][row % 2]}" for row in range(1, 60)]
    (tmp_path / "orders.csv").write_text("\n".join(["kg,status", *rows]))
    folder = psbc_binary.parent
    flags = ["-std=c11", "-Wall", "-Wextra", "-Werror", f"-I{ROOT}/include", f"-Wl,-rpath,{folder}"]
    subprocess.run(["cc", "main.c", *flags, f"-L{folder}", "-lpsbc"], cwd=tmp_path, check=True)
    assert subprocess.check_output(["./a.out"], cwd=tmp_path, text=True) == "late\n"
    assert (tmp_path / "orders.psbc").exists()
