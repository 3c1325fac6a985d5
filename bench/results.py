"""The latest run of each part is kept in bench/results, and the benchmarks' page is made from it.

python -m bench.results    rewrites each table that follows a line such as <!-- labels 0 -->
"""

import json
import re
from pathlib import Path

from experiments.tables import markdown_table

FOLDER = Path(__file__).parent / "results"
PAGE = FOLDER.parents[1] / "docs" / "benchmarks.md"


def with_latest_tables(page: str) -> str:
    def table(marked: re.Match[str]) -> str:
        run = json.loads((FOLDER / f"{marked['part']}.json").read_text())
        return marked["mark"] + markdown_table(run["tables"][int(marked["place"])])

    return re.sub(r"(?P<mark><!-- (?P<part>[\w-]+) (?P<place>\d+) -->\n)(\|.*\n)*", table, page)


if __name__ == "__main__":
    PAGE.write_text(with_latest_tables(PAGE.read_text()))
