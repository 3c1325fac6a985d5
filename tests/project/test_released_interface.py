"""Programs keep working: whatever a release offered is still there."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[1] / "interface"


@pytest.fixture(scope="module")
def current(repository, psbc_binary, user_environment):
    line = [sys.executable, FOLDER / "snapshot.py", repository, psbc_binary]
    return json.loads(subprocess.check_output(line, env=user_environment))


@pytest.mark.parametrize("release", sorted(FOLDER.glob("*.json")), ids=lambda path: path.stem)
def test_nothing_is_lost(release, current):
    for part, items in json.loads(release.read_text()).items():
        assert items
        assert set(items) - set(current[part]) == set(), part
