"""Models of every format version still open, whole, and give the scores that they gave then.

A version's folder in tests/models is written once, by the release that brought the version.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

MODELS = Path(__file__).parents[1] / "models"
ROWS = {
    "images": "images.csv",
    "messages": "messages.csv",
    "table": "table.csv",
    "series": "series.ts",
    "log": "log.csv",
    "sounds": "sounds.csv",
}


def holds(now, then):
    """Later releases may add keys, and computed tensors after the others."""
    if isinstance(then, dict):
        if "tensors" in then:
            now = now | {"tensors": now["tensors"][: len(then["tensors"])]}
        return all(holds(now[key], value) for key, value in then.items() if key != "format_version")
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == pytest.approx(then)


@pytest.mark.parametrize(
    "model", sorted(MODELS.glob("*/*.psbc")), ids=lambda p: f"{p.parent.name}/{p.stem}"
)
def test_a_stored_model_is_unchanged(model, run_psbc, tmp_path):
    rows = model.with_name(ROWS[model.stem.split("-")[-1]])
    run_psbc("predict", model, rows, "--scores", "-o", tmp_path / "now.csv")
    now, then = pd.read_csv(tmp_path / "now.csv"), pd.read_csv(model.with_suffix(".scores.csv"))
    assert list(now["label"]) == list(then["label"])
    numbers = then.columns[1:].drop("file", errors="ignore")
    np.testing.assert_allclose(now[numbers], then[numbers], rtol=1e-4, atol=2e-5)
    described = json.loads(run_psbc("inspect", model, "--json").stdout)
    assert f"version-{described['format_version']}" == model.parent.name
    assert holds(described, json.loads(model.with_suffix(".json").read_text()))
    run_psbc("train", rows, "--from", model, "--epochs", 1, "-o", tmp_path / "continued")


def test_the_current_version_has_samples(run_psbc, tmp_path):
    run_psbc("train", MODELS / "version-1" / "table.csv", "--epochs", 1, "-o", tmp_path / "model")
    version = json.loads(run_psbc("inspect", tmp_path / "model", "--json").stdout)["format_version"]
    assert list((MODELS / f"version-{version}").glob("*.psbc"))
