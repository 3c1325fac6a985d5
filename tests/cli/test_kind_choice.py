"""Which flags keep the model `series` on a file of series."""

import json
from pathlib import Path

import pytest

MODELS = Path(__file__).parents[1] / "models"


def train(run_psbc, tmp_path, flags):
    rows = MODELS / "version-4" / "series.ts"
    notes = run_psbc("train", rows, *flags.split(), "-o", tmp_path / "model").stderr
    return json.loads(run_psbc("inspect", tmp_path / "model", "--json").stdout), notes


@pytest.mark.parametrize(
    "flags",
    [
        "--validation 0 --flip=false --shift 0 --calibration 0 --stages none",
        "--epochs auto --schedule linear",
        "--species 768",
        "--grid eps=0.2,0.5;species=256,512 --folds 2",
    ],
)
def test_flags_that_series_can_honour_keep_it(run_psbc, tmp_path, flags):
    described, notes = train(run_psbc, tmp_path, flags)
    assert described["model"] == "series"
    assert "note:" not in notes


@pytest.mark.parametrize(
    "flags",
    ["--epochs 2", "--species 48", "--grid epochs=1,2 --folds 2", "--grid species=16 --folds 2"],
)
def test_any_other_switch_is_told(run_psbc, tmp_path, flags):
    described, notes = train(run_psbc, tmp_path, flags)
    assert described["model"] == "mixture"
    assert f"cannot take this value of {flags.split()[0]}, so they get --model mixture" in notes
    assert "note:" not in train(run_psbc, tmp_path, flags + " --model mixture")[1]
