"""Glitches in training, and new rows that are unlike the training rows."""

import json

import numpy as np
import pandas as pd
import pytest


def waves(rows, seed):
    """Only the first of four channels tells the class."""
    random, y = np.random.default_rng(seed), np.arange(rows) % 3
    X = random.normal(size=(rows, 4, 80))
    phases = random.uniform(0, 7, (rows, 1))
    X[:, 0] = np.sin(np.arange(80) * (0.3 + 0.15 * y[:, None]) + phases) + 0.5 * X[:, 0]
    return X, y


@pytest.fixture
def command(run_psbc, tmp_path):
    def run(name, X, y, *flags):
        np.save(tmp_path / "x.npy", X)
        np.save(tmp_path / "y.npy", y)
        words = ["x.npy", "-o", "model"] if name == "train" else ["model", "x.npy"]
        labels = [] if name == "predict" else ["--labels", "y.npy"]
        return run_psbc(name, *words, *labels, *flags, cwd=tmp_path)

    return run


SERIES = "--model", "series", "--effort", "low"


@pytest.mark.parametrize(
    "where, value",
    [
        ((3, 0, 50), -9999),
        ((3, 0, 50), 9.97e36),
        ((7, 0), 1e4 + np.arange(80)),
        ((..., 0, 9), -999),
    ],
    ids=["one", "huge", "a row's offset", "a marker in every row"],
)
def test_a_glitch_does_not_spoil_a_fit(command, where, value):
    X, y = waves(36, 0)
    X[where] = value
    assert "in channel 1 of the series, lies far from" in command("train", X, y, *SERIES).stderr
    assert json.loads(command("eval", *waves(90, 1), "--json").stdout)["accuracy"] > 0.9


def test_spikes_that_mark_a_class_are_no_glitches(command):
    X, y = waves(36, 0)
    X[y == 1, 2, 40] = 500
    assert "note:" not in command("train", X, y, *SERIES).stderr


def test_a_glitch_leaves_the_range_of_images(command, run_psbc, tmp_path):
    X, y = np.random.default_rng(0).random((60, 8, 8)), np.arange(60) % 2
    X[5, 3, 3] = -9999
    assert "-9999, in these images" in command("train", X, y, "--epochs", 1).stderr
    assert "note:" not in command("predict", X[10:], y).stderr


def test_an_offset_that_rounds_a_channel_away_is_named(command):
    X, y = waves(12, 0)
    X = X.astype(np.float32)
    X[:, 1] += 1e9
    assert "channel 2 of the series vary too little" in command("train", X, y, *SERIES).stderr


@pytest.mark.parametrize(
    "factor, offset, rows", [(9.8, 0, 30), (1e-3, 0, 30), (1, 50, 30), (1e3, 0, 1), (1e-3, 0, 1)]
)
def test_a_channel_on_another_scale_is_named(command, factor, offset, rows):
    command("train", *waves(12, 0), *SERIES)
    X, y = waves(rows, 1)
    assert "note:" not in command("predict", X, y).stderr
    X[:, 2] = X[:, 2] * factor + offset
    assert "channel 3 of the series has values from" in command("predict", X, y).stderr


def test_empty_and_flat_rows_are_counted_once_over_a_long_file(command):
    command("train", *waves(12, 0), *SERIES)
    X, y = waves(5000, 1)
    X[4500], X[4700] = np.nan, 0.5
    notes = command("predict", X, y).stderr
    assert "2 of the 5000 series hold no information (the first is number 4501)" in notes
    assert notes.count("note:") == 1


def patients(seed):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "mass": random.normal(70, 10, 200),
            "income": random.lognormal(8, 2, 200) * (random.random(200) < 0.2),
            "seen": np.datetime64("2020-01-01") + random.integers(0, 30, 200) + 900 * seed,
            "ward": random.choice(["east", "west"], 200),
            "ill": random.choice(["no", "yes"], 200),
        }
    )


def test_a_table_in_other_units_or_without_values(run_psbc, tmp_path):
    def notes(frame):
        frame.to_csv(tmp_path / "new.csv", index=False)
        return run_psbc("predict", "model", "new.csv", cwd=tmp_path).stderr

    patients(0).to_csv(tmp_path / "table.csv", index=False)
    run_psbc("train", "table.csv", "--epochs", 1, "-o", "model", cwd=tmp_path)
    new = patients(1)
    assert notes(new) == ""
    for factor in (1000, 0.001, 2.2):
        assert "column 'mass' has values from" in notes(new.assign(mass=new["mass"] * factor))
    new.loc[6, ["mass", "income", "seen", "ward"]] = None
    assert "1 of the 200 rows holds no information (the first is number 7)" in notes(new)
