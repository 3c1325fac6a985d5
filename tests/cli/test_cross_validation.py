"""psbc cv, and what the other commands say of how good a model is."""

import json
import re

import numpy as np
import pytest
from scipy.stats import binomtest

QUICK = ["--epochs", 30, "--committee", 1]


@pytest.fixture
def cv(run_psbc):
    return lambda *words: json.loads(run_psbc("cv", *words, *QUICK, "--json").stdout)


def test_it_gives_the_mean_and_spread(cv, run_psbc, table, kind):
    result = cv(table, "--model", kind, "--folds", 4)
    accuracies = [fold["accuracy"] for fold in result["folds"]]
    assert [fold["rows"] for fold in result["folds"]] == [60] * 4
    assert result["mean"]["accuracy"] == pytest.approx(np.mean(accuracies))
    assert result["deviation"]["accuracy"] == pytest.approx(np.std(accuracies, ddof=1))
    assert result["mean"]["commonest_class_fraction"] == pytest.approx(1 / 3)
    assert (result["mean"]["log_loss"] is None) == (kind == "paper")
    printed = run_psbc("cv", table, "--model", kind, "--folds", 4, *QUICK)
    assert (
        f"{100 * np.mean(accuracies):.2f}%" in printed.stdout and "no effect" not in printed.stderr
    )


def test_groups_stay_together(cv, run_psbc, write_csv, tmp_path):
    """A person's rows are alike and share a random label, so only a leak can predict it."""
    random = np.random.default_rng(0)
    people = list(enumerate(random.normal(size=(60, 12))))
    rows = [[*random.normal(own, 0.25).round(3), f"p{n}", n % 2] for n, own in people * 5]
    data = write_csv(tmp_path / "t.csv", [*"abcdefghijkl", 'who, "really"', "y"], rows)
    assert cv(data)["mean"]["accuracy"] > 0.9
    grouped = cv(data, "--group", 'who, "really"')
    assert grouped["mean"]["accuracy"] < 0.7 and {f["rows"] for f in grouped["folds"]} == {60}
    said = run_psbc("cv", data, "--group", 13, "--folds", 61, status=1).stderr
    assert "60 groups, fewer than the 61 folds" in said


def test_in_order_never_sees_the_future(cv, write_csv, tmp_path):
    """The rule turns round halfway, and a third class comes only at the end."""
    x = np.random.default_rng(0).normal(size=(400, 2)).round(3)
    labels = [int((a > 0) == (row < 200)) if row < 390 else 2 for row, (a, _) in enumerate(x)]
    rows = [[*values, label] for values, label in zip(x, labels, strict=True)]
    result = cv(write_csv(tmp_path / "t.csv", ["a", "b", "y"], rows), "--in-order", "--folds", 3)
    first, second, third = result["folds"]
    assert first["accuracy"] > 0.9 and second["accuracy"] < 0.1 and third["rows"] == 100


def test_train_ends_with_a_held_out_figure_if_it_has_one(run_psbc, table, tmp_path):
    def last_line(*flags):
        return run_psbc("train", table, "-o", tmp_path / "m", *flags).stderr.splitlines()[-1]

    assert "'psbc cv' measures one" in last_line(*QUICK, "--calibration", 0)
    searched = ["--grid", "lr=0.01,0.02", "--folds", 2]
    for flags in ([], ["--validation", 0.3], ["--calibration", 0.3], searched):
        line = last_line(*QUICK, *flags)
        figure = re.fullmatch(
            r"Held-out accuracy: (.*?)%, .* With (\d+) .* is (.*)% to (.*?)%.* has 33.3% .*",
            line,
        )
        accuracy, rows, *interval = map(float, figure.groups())
        wilson = binomtest(round(accuracy * rows / 100), int(rows)).proportion_ci(method="wilson")
        assert 85 < accuracy <= 100
        assert interval == pytest.approx([100 * wilson.low, 100 * wilson.high], abs=0.15)


def test_eval_tells_training_rows_from_new_ones(run_psbc, write_csv, tmp_path):
    rows = [[*np.random.default_rng(n).normal(size=2).round(4), n % 2] for n in range(4000)]
    header, model = ["a", "b", "y"], tmp_path / "m"
    run_psbc(
        "train", write_csv(tmp_path / "t.csv", header, rows[:2000]), "-o", model, "--epochs", 1
    )
    for part, fraction in ((rows[1000:0:-1], 1), (rows[1000:3000], 0.5), (rows[2000:], 0)):
        result = run_psbc("eval", model, write_csv(tmp_path / "e.csv", header, part), "--json")
        assert json.loads(result.stdout)["training_fraction"] == pytest.approx(fraction, rel=0.2)
        assert ("the model was trained on" in result.stderr) == (fraction > 0)


def test_a_threshold_moves_the_labels(run_psbc, run_csv, trained, table, kind):
    model = trained(table, kind, "--classes", "ant,bee")
    flag, column = ("--scores", "score") if kind == "paper" else ("--proba", "p_bee")
    values = [float(line[column]) for line in run_csv("predict", model, table, flag)]
    threshold = np.mean(sorted(values)[39:41])
    labels = [line["label"] for line in run_csv("predict", model, table, "--threshold", threshold)]
    assert labels == ["bee" if value >= threshold else "ant" for value in values]
    said = run_psbc("predict", trained(table, kind), table, "--threshold", 0.5, status=2).stderr
    assert "is for two classes" in said
