"""The estimator warns once of new rows that are unlike its training rows."""

import warnings

import numpy as np
import pandas as pd
import pytest

from psbc import PSBCClassifier


def warnings_of(call, *arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(*arguments)
    return [str(warning.message) for warning in caught]


@pytest.fixture(scope="module")
def waves():
    y = np.arange(30) % 2
    phases = np.random.default_rng(0).uniform(0, 7, (30, 1, 1))
    X = np.sin(np.arange(40) * (0.3 + 0.4 * y[:, None, None]) + phases).astype(np.float32)
    return PSBCClassifier(effort="low").fit(X, y), X, y


def test_series_in_other_units(waves):
    fitted, X, y = waves
    assert warnings_of(fitted.predict, X) == []
    for rows in (X, X[:, :, :25], list(X[:, 0])):
        (said,) = warnings_of(fitted.predict, np.multiply(rows, 1000))
        assert "scale" in said
    assert len(warnings_of(fitted.evaluate, X * 1000, y)) == 1


def test_a_column_in_other_units():
    X = pd.DataFrame(np.random.default_rng(0).normal(10, 1, (100, 2)), columns=["mass", "span"])
    fitted = PSBCClassifier(epochs=1).fit(X, X["span"] > 10)
    assert warnings_of(fitted.predict, X) == []
    (said,) = warnings_of(fitted.predict, X.assign(mass=X["mass"] * 1000))
    assert "mass" in said


def test_an_empty_row_is_found_in_a_later_piece(waves, monkeypatch):
    fitted, X, _ = waves
    monkeypatch.setattr("psbc._inputs._CHUNK_CELLS", 200)
    X = X.copy()
    X[22] = np.nan
    (said,) = warnings_of(fitted.predict, X)
    assert "number 23" in said
