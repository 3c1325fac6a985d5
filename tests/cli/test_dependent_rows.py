"""Copies and logs do not flatter a held-out figure, and clean data gets no notice."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from made_up_labels import scene, write_scenes_with_copies


def held_out(result):
    return float(re.search(r"Held-out accuracy: ([\d.]+)%", result.stderr)[1]) / 100


def repeated_noise(tmp_path, shape):
    """Four copies of each of 300 rows, shuffled, whose labels cannot be learned."""
    random = np.random.default_rng(0)
    order = random.permutation(np.arange(1200) % 300)
    np.save(tmp_path / "x.npy", random.normal(size=(300, *shape))[order])
    np.save(tmp_path / "y.npy", order % 2)
    return tmp_path / "x.npy", "--labels", tmp_path / "y.npy", "--effort", "low"


@pytest.mark.parametrize("shape, noun", [((20,), "rows"), ((1, 40), "series")])
def test_copies_stay_together_in_training(run_psbc, tmp_path, shape, noun):
    result = run_psbc("train", *repeated_noise(tmp_path, shape), "-o", tmp_path / "model")
    assert f"900 of the 1200 {noun} are copies of an earlier one;" in result.stderr
    assert held_out(result) < 0.7
    rows, groups = re.search(r"With (\d+) such rows in about (\d+) groups", result.stderr).groups()
    assert int(rows) == 4 * int(groups)


@pytest.mark.parametrize("way", [(), ("--in-order",)])
def test_copies_stay_together_in_cross_validation(run_psbc, tmp_path, way):
    result = run_psbc("cv", *repeated_noise(tmp_path, (1, 40)), "--json", "--folds", 3, *way)
    assert json.loads(result.stdout)["mean"]["accuracy"] < 0.7
    assert result.stderr.count("copies of") == 1


@pytest.mark.parametrize("command", ["train", "cv"])
def test_near_copies_of_photographs_stay_together(run_psbc, small_encoder, tmp_path, command):
    data = write_scenes_with_copies(tmp_path / "scenes", 40), "--encoder", small_encoder
    result = run_psbc(command, *data, *(("--json",) if command == "cv" else ("-o", tmp_path / "m")))
    assert "120 of the 160 images are near copies of an earlier one;" in result.stderr
    figure = json.loads(result.stdout)["mean"]["accuracy"] if command == "cv" else held_out(result)
    assert figure < 0.72


@pytest.mark.parametrize("originals, expected", [(2400, None), (1800, 600)])
def test_near_copies_are_found_among_many_images(run_psbc, tmp_path, originals, expected):
    scenes = np.array([scene(seed).resize((12, 12)) for seed in range(originals)], np.float32)
    np.save(tmp_path / "x.npy", np.r_[scenes, 0.8 * scenes[: 2400 - originals]])
    np.save(tmp_path / "y.npy", np.arange(2400) % 2)
    flags = "--labels", "y.npy", "--model", "additive", "--validation", 0.2, "--epochs", 1
    said = run_psbc("train", "x.npy", *flags, "-o", "m", cwd=tmp_path).stderr
    found = re.search(r"(\d+) of the 2400 images are near copies", said)
    assert (found and int(found[1])) == expected


@pytest.mark.parametrize("shape, noun", [((20,), "rows"), ((1, 40), "series")])
def test_jittered_rows_stay_together(run_psbc, tmp_path, shape, noun):
    data = repeated_noise(tmp_path, shape)
    np.save(data[0], np.load(data[0]) + np.random.default_rng(1).normal(0, 0.01, (1200, *shape)))
    result = run_psbc("train", *data, "-o", tmp_path / "model")
    assert f"900 of the 1200 {noun} are near copies of an earlier one;" in result.stderr
    assert held_out(result) < 0.7


def test_copies_join_the_groups_that_are_given(run_psbc, tmp_path):
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(90, 30))).add_prefix("x")
    frame = pd.concat([frame.assign(label=np.arange(90) % 2)] * 2)
    frame.insert(0, "patient", [f"p{row}" for row in range(180)])
    frame.to_csv(tmp_path / "visits.csv", index=False)
    flags = "--group", "patient", "--model", "series", "--json"
    assert (
        json.loads(run_psbc("cv", tmp_path / "visits.csv", *flags).stdout)["mean"]["accuracy"] < 0.7
    )


def test_copies_under_another_label_are_counted(run_psbc, tmp_path):
    X = np.random.default_rng(0).normal(size=(20, 1, 30))
    np.save(tmp_path / "x.npy", np.concatenate([X, X[:3]]))
    np.save(tmp_path / "y.npy", [0, 1] * 10 + [0, 0, 0])
    result = run_psbc("train", "x.npy", "--labels", "y.npy", "-o", "model", cwd=tmp_path)
    assert "3 of the 23 series are copies of an earlier one, 1 with another label" in result.stderr


def titles_on_platforms(tmp_path, titles, shared):
    """Four platforms have each of the first `shared` titles, whose words say nothing of a label."""
    random = np.random.default_rng(0)
    words = ["".join(random.choice(list("abcdefghijklmnop"), 6)) for _ in range(2000)]
    frame = pd.DataFrame({"title": [" ".join(random.choice(words, 6)) for _ in range(titles)]})
    frame = pd.concat([frame, *[frame[:shared]] * 3]).sample(frac=1, random_state=0)
    frame = frame.assign(price=random.normal(size=len(frame)), label=frame.index % 2)
    frame.to_csv(tmp_path / "games.csv", index=False)
    return tmp_path / "games.csv", "--effort", "low", "--epochs", 5


def test_rows_with_the_same_text_stay_together(run_psbc, tmp_path):
    """Parted, more than half of the rows would be recognised, for an accuracy near 80%."""
    games = titles_on_platforms(tmp_path, 450, 120)
    result = run_psbc("train", *games, "-o", tmp_path / "model")
    assert "360 of the 810 rows have the same text as an earlier one;" in result.stderr
    assert held_out(result) < 0.65
    result = run_psbc("cv", *games, "--json", "--folds", 3)
    assert json.loads(result.stdout)["mean"]["accuracy"] < 0.65
    assert result.stderr.count("the same text") == 1


def test_where_most_texts_recur_new_rows_will_have_them_too(run_psbc, tmp_path):
    result = run_psbc("train", *titles_on_platforms(tmp_path, 150, 150), "-o", tmp_path / "model")
    assert "the same text" not in result.stderr
    assert held_out(result) > 0.8


@pytest.mark.parametrize(("phrase", "rows"), [("", 6), ("no title was given for this", 60)])
def test_empty_cells_and_stock_phrases_join_no_rows(run_psbc, tmp_path, phrase, rows):
    path, *flags = titles_on_platforms(tmp_path, 200, 0)
    frame = pd.read_csv(path)
    frame.loc[: rows - 1, "title"] = phrase
    frame.to_csv(path, index=False)
    assert "the same text" not in run_psbc("train", path, *flags, "-o", tmp_path / "m").stderr


def sensor_log(runs=24):
    """Each run has a level of its own, which says nothing of its label."""
    random = np.random.default_rng(1)
    rows = 40 * runs
    frame = pd.DataFrame(np.repeat(random.normal(size=(runs, 3)), 40, axis=0), columns=list("xyz"))
    frame += random.normal(0, 0.02, frame.shape)
    frame.insert(0, "when", pd.date_range("2024-01-01", periods=rows, freq="s"))
    return frame.assign(activity=np.repeat(np.resize(["sit", "walk", "run"], runs), 40))


CLOCKS = {
    "dates": (lambda log: log, "column 'when'"),
    "shuffled": (lambda log: log.sample(frac=1, random_state=0), "column 'when'"),
    "newest first": (lambda log: log[::-1], "column 'when'"),
    "seconds": (lambda log: log.assign(when=np.arange(len(log)) / 50), "column 'when'"),
    "none": (lambda log: log.drop(columns="when"), "the rows"),
}


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_log_is_held_out_by_time(run_psbc, tmp_path, clock):
    change, name = CLOCKS[clock]
    change(sensor_log()).to_csv(tmp_path / "log.csv", index=False)
    result = run_psbc("train", "log.csv", "--effort", "low", "-o", "model", cwd=tmp_path)
    assert f"the labels come in 24 runs along {name}" in result.stderr
    assert held_out(result) < 0.6


def test_a_log_is_cross_validated_by_time(run_psbc, tmp_path):
    sensor_log().to_csv(tmp_path / "log.csv", index=False)
    result = run_psbc("cv", tmp_path / "log.csv", "--effort", "low", "--folds", 3, "--json")
    assert json.loads(result.stdout)["mean"]["accuracy"] < 0.6


def test_one_run_for_each_class_is_learned_with_a_warning(run_psbc, tmp_path):
    sensor_log(runs=3).to_csv(tmp_path / "log.csv", index=False)
    result = run_psbc("train", "log.csv", "--effort", "low", "-o", "model", cwd=tmp_path)
    assert "may still flatter" in result.stderr
    figures = json.loads(run_psbc("eval", "model", "log.csv", "--json", cwd=tmp_path).stdout)
    assert figures["accuracy"] == 1


@pytest.mark.parametrize("order", ["label", "size", "day"])
def test_sorted_tables_and_rows_that_recur_by_chance_are_independent(run_psbc, tmp_path, order):
    random = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"size": random.integers(0, 30, 600), "kind": random.choice(list("ab"), 600)}
    )
    frame["day"] = np.datetime64("2024-01-01") + random.integers(0, 5, 600)
    frame["label"] = frame["size"] + random.normal(0, 2, 600) > 15
    frame.sort_values(order, kind="stable").to_csv(tmp_path / "table.csv", index=False)
    result = run_psbc("train", "table.csv", "--epochs", 2, "-o", "model", cwd=tmp_path)
    assert "note:" not in result.stderr
    assert json.loads(run_psbc("inspect", tmp_path / "model", "--json").stdout)["groups"] == 600
