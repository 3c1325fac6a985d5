"""Evaluation takes memory in proportion to the rows and the classes, not to their product."""

import collections
import json
import resource

import numpy as np
import pytest
from sklearn import metrics

SMALL = ["--many-classes", "--epochs", 1, "--effort", "low", "--calibration", 0]
SMALL += ["--weight-decay", 0.1, "--species", 16, "--layers", 1, "--threads", 1]


@pytest.fixture
def model_of(run_psbc, write_csv, tmp_path):
    def train(classes, rows):
        cells = [[n * 7 % 23 + 0.5, f"c{n % classes}"] for n in range(rows)]
        data = write_csv(tmp_path / "d.csv", ["x", "y"], cells)
        run_psbc("train", data, "-o", tmp_path / "m", *SMALL)
        return tmp_path / "m", data, [label for _, label in cells]

    return train


def test_thousands_of_classes_in_little_memory(run_psbc, run_csv, sanitized, model_of, tmp_path):
    def limit():
        if not sanitized:
            resource.setrlimit(resource.RLIMIT_AS, (100 << 20, 100 << 20))

    model, data, truth = model_of(4200, 4200)
    data.write_text("".join(data.read_text().splitlines(keepends=True)[:1501]))
    line = [model, data, "--threads", 1]
    result = json.loads(run_psbc("eval", *line, "--json", preexec_fn=limit).stdout)
    guesses = [row["label"] for row in run_csv("predict", *line)]
    names = result["classes"]
    cells = {(names[y], names[x]): rows for y, x, rows in result["confusion_cells"]}
    assert cells == collections.Counter(zip(truth[:1500], guesses, strict=True))
    assert result["confusion"] is None and 0 < result["roc_auc"] < 1
    run_psbc("report", *line, "-o", tmp_path / "r.html", preexec_fn=limit)
    assert (tmp_path / "r.html").stat().st_size < 5e6


@pytest.mark.parametrize("copies", [1, 90])
def test_figures_are_scikit_learns(run_psbc, run_csv, model_of, copies):
    """Many scores are tied. With the copies they are too many to keep, and are computed twice."""
    model, data, truth = model_of(120, 400)
    rows = run_csv("predict", model, data, "--proba")
    header, *lines = data.read_text().splitlines(keepends=True)
    result = json.loads(
        run_psbc("eval", model, "-", "--json", input=header + "".join(lines) * copies).stdout
    )
    matrix = metrics.confusion_matrix(truth, [r["label"] for r in rows], labels=result["classes"])
    assert result["confusion"] == (copies * matrix).tolist()
    for entry in result["per_class"][::7]:
        own = np.equal(truth, entry["class"]), [float(r[f"p_{entry['class']}"]) for r in rows]
        assert entry["roc_auc"] == pytest.approx(metrics.roc_auc_score(*own))
        assert entry["average_precision"] == pytest.approx(metrics.average_precision_score(*own))
    for curve, entry in zip(result["roc_curves"], result["per_class"], strict=False):
        assert curve["points"][0] == [0, 0] and curve["points"][-1] == [1, 1]
        area = metrics.auc(*np.transpose(curve["points"]))
        assert area == pytest.approx(entry["roc_auc"], abs=0.01)
