"""Missing values, outliers and heavy tails, in every model."""

import numpy as np
import pandas as pd
import pytest

from psbc import PSBCClassifier


@pytest.mark.parametrize("form", ["tick", "one", "number", "category", "array", "signal"])
def test_that_a_cell_is_missing_is_learned(kind, form):
    random = np.random.default_rng(0)
    y, noise = random.random(600) < 0.4, random.normal(size=(600, 4))
    values = {"tick": "x", "one": 1.0, "category": random.choice(["p", "q"], 600)}
    X = pd.DataFrame(noise[:, 1:]).add_prefix("n").assign(cell=values.get(form, noise[:, 0]))
    X["cell"] = X["cell"].mask(y)
    X = X.to_numpy() if form in ("array", "signal") else X
    fitted = PSBCClassifier(kind, shape=4 if form == "signal" else None).fit(X[:400], y[:400])
    assert fitted.score(X[400:], y[400:]) > 0.97


def test_a_blank_is_explained_as_a_value_is(kind):
    y = np.arange(200) % 2
    X = pd.DataFrame(
        {"noise": np.random.default_rng(0).random(200), "tick": np.where(y, "x", None)}
    )
    fitted = PSBCClassifier(kind).fit(X, y)
    for row in (0, 1):
        noise, tick = fitted.explain(X.iloc[[row]]).effects
        assert tick > abs(noise)


@pytest.mark.parametrize("spoil", ["sentinel", "huge", "lognormal", "rare tail", "mostly zero"])
def test_additive_outlasts_outliers_and_tails(spoil):
    random = np.random.default_rng(1)
    x, noise = random.normal(size=(2, 1500))
    y = x > {"rare tail": 1.6, "mostly zero": 1.2}.get(spoil, 0)
    if spoil in ("sentinel", "huge"):
        x[7] = -999 if spoil == "sentinel" else 1e30
    else:
        x = np.exp(3 * x) * (x > 0.8 if spoil == "mostly zero" else 1)
    X = np.column_stack([x, noise])
    predicted = PSBCClassifier("additive").fit(X[:1000], y[:1000]).predict(X[1000:])
    assert min(np.mean(predicted[y[1000:] == label] == label) for label in (False, True)) > 0.85


def test_paper_keeps_its_scaling():
    X = np.append(np.random.default_rng(0).random(99), -999)[:, None]
    assert PSBCClassifier("paper").fit(X, np.arange(100) % 2).tensor("min")[0] == -999
