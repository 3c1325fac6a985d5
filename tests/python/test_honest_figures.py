"""The figures of evaluate() against scikit-learn's, and the warning of a leak."""

import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn import metrics

from psbc import PSBCClassifier, PSBCWarning


def coarse_rows(classes):
    """Few different rows, so that many scores tie."""
    random = np.random.default_rng(0)
    y = random.choice(classes, 600, p=np.arange(1, classes + 1) / sum(range(classes + 1)))
    return (y[:, None] + random.normal(0, 1.5, (600, 2))).round(), y


@pytest.mark.parametrize("classes", [2, 4])
def test_figures_agree_with_scikit_learn(kind, classes):
    X, y = coarse_rows(classes)
    fitted = PSBCClassifier(kind, epochs=5).fit(X[:300], y[:300])
    result = fitted.evaluate(X, y)
    by_probability = classes > 2 and kind != "paper"
    scores = fitted.predict_proba(X) if by_probability else fitted.decision_function(X)
    truth = y if classes == 2 else np.eye(classes)[y]
    assert result["roc_auc"] == pytest.approx(metrics.roc_auc_score(truth, scores))
    assert result["average_precision"] == pytest.approx(
        metrics.average_precision_score(truth, scores)
    )
    balanced = metrics.balanced_accuracy_score(y, fitted.predict(X))
    assert result["balanced_accuracy"] == pytest.approx(balanced)
    curve = np.array(result["roc_curves"][-1]["points"])
    assert metrics.auc(*curve.T) == pytest.approx(result["per_class"][-1]["roc_auc"], abs=0.01)
    assert sum(one["rows"] for one in result["calibration_curve"]) == (kind != "paper") * 600


def test_a_threshold_chooses_the_second_class():
    X, y = coarse_rows(2)
    fitted = PSBCClassifier(epochs=5).fit(X, y)
    np.testing.assert_array_equal(
        fitted.predict(X, threshold=0.8), fitted.predict_proba(X)[:, 1] >= 0.8
    )
    with pytest.raises(ValueError, match="from 0 to 1"):
        fitted.predict(X, threshold=80)


@pytest.mark.parametrize("form", ["number", "category", "missing", "strong", "noise"])
def test_a_column_that_gives_the_label_away(form):
    random = np.random.default_rng(0)
    y = (random.random(3000) < 0.1).astype(int)
    columns = {
        "number": y + random.random(3000) * 0.9,
        "category": np.where(y, random.choice(["a", "b"], 3000), random.choice(["c", "d"], 3000)),
        "missing": np.where(y, np.nan, random.random(3000)),
        "strong": y * 3 + random.normal(size=3000),
        "noise": random.random(3000),
    }
    X = pd.DataFrame({"other": random.random(3000), "suspect": columns[form]})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PSBCWarning)
        PSBCClassifier(epochs=1).fit(X, y)
    warned = any("column 'suspect' by itself" in str(one.message) for one in caught)
    assert warned == (form not in ("strong", "noise"))
