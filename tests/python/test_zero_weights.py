"""A class of zero weight is a class left out."""

import json

import numpy as np
import pandas as pd
import pytest
from sklearn.ensemble import BaggingClassifier

from psbc import PSBCClassifier

pytestmark = pytest.mark.filterwarnings("ignore::psbc.PSBCWarning")


def new(kind="additive", **parameters):
    size = {"species": 256} if kind == "series" else {"epochs": 5}
    return PSBCClassifier(kind, n_jobs=1, **size, **parameters)


@pytest.mark.parametrize("by_rows", [True, False])
@pytest.mark.parametrize("kind", ["paper", "additive", "mixture", "series"])
def test_the_fit_is_the_one_without_those_rows(kind, by_rows, blobs):
    X, y = blobs
    y = np.array(["a", "b=1,c", "d"])[y]
    kept = y != "b=1,c"
    without = new(kind, class_weight={"d": 2}).fit(X[kept], y[kept])
    weights = {"b=1,c": 5 if by_rows else 0, "d": 2}
    fitted = new(kind, class_weight=weights).fit(X, y, kept if by_rows else None)
    assert fitted.classes_.tolist() == ["a", "b=1,c", "d"]
    assert fitted.describe() == without.describe()
    np.testing.assert_array_equal(fitted.predict(X), without.predict(X))
    np.testing.assert_array_equal(
        fitted.predict(X, threshold=0.3), without.predict(X, threshold=0.3)
    )
    scores = fitted.decision_function(X)
    np.testing.assert_array_equal(fitted.classes_[scores.argmax(axis=1)], without.predict(X))
    assert fitted.explain(X[2])[:2] == without.explain(X[2])[:2]
    if kind != "paper":
        expected = np.insert(without.predict_proba(X), 1, 0, axis=1)
        np.testing.assert_array_equal(fitted.predict_proba(X), expected)


def test_training_continues_with_or_without_the_class(blobs):
    X, y = blobs
    fitted = new(warm_start=True).fit(X, y, y != 0).fit(X, y, y != 0)
    assert set(fitted.predict(X)) == {1, 2}
    with pytest.raises(ValueError, match="label '0', which is not one of the model's classes"):
        fitted.fit(X, y)
    whole = new(warm_start=True).fit(X, y).set_params(class_weight={1: 0}).fit(X, y)
    assert whole.describe()["classes"] == ["0", "1", "2"]
    assert whole.describe()["rows"] == 160


def test_two_classes_must_be_left(blobs):
    with pytest.raises(ValueError, match="only one class to learn from, '2'"):
        new(class_weight={0: 0}).fit(*blobs, blobs[1] != 1)
    with pytest.raises(ValueError, match="weight of zero"):
        new().fit(*blobs, 0)


def test_bagging_with_a_rare_class(blobs):
    X, y = blobs[0], np.where(np.arange(240) == 0, -1, blobs[1])
    bag = BaggingClassifier(new(), 6, random_state=0).fit(X, y)
    assert {len(member.describe()["classes"]) for member in bag.estimators_} == {3, 4}
    assert bag.score(X, y) > 0.95
    assert np.mean(bag.classes_[bag.decision_function(X).argmax(axis=1)] == y) > 0.95


@pytest.mark.parametrize(
    "flags", [("--weight-column", "w"), ("--ignore", "w", "--class-weight", "1=0")], ids=str
)
def test_the_command_trains_and_validates_without_it(flags, blobs, run_psbc, tmp_path):
    X, y = blobs
    table = pd.DataFrame(X[:, 1:], columns=list("abcd")).assign(w=1 * (y != 1), y=y)
    table["a"] += 4 * X[:, 2]
    table.to_csv(tmp_path / "all.csv", index=False)
    table[y != 1].drop(columns="w").to_csv(tmp_path / "some.csv", index=False)

    def results(name, *flags):
        words = tmp_path / name, "--model", "additive", "--epochs", 3, *flags
        run_psbc("train", *words, "-o", tmp_path / "model")
        fitted = PSBCClassifier.load(tmp_path / "model")
        figures = json.loads(run_psbc("cv", *words, "--json").stdout)
        return fitted.classes_.tolist(), fitted.predict_proba(table).tolist(), figures["folds"]

    assert results("all.csv", *flags) == results("some.csv")
