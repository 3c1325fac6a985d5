"""fit(unlabelled=...) and review()."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from made_up_labels import moons, notes
from made_up_recordings import waves
from psbc import PSBCClassifier, PSBCWarning

FORMS = {
    "pandas": lambda frame: frame,
    "polars": pl.from_pandas,
    "arrow": lambda frame: pa.Table.from_pandas(frame, preserve_index=False),
    "array": np.asarray,
    "lists": lambda frame: frame.to_numpy().tolist(),
    "sparse": lambda frame: sparse.csr_array(frame.to_numpy()),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_every_form_of_a_table(form):
    X, test = moons(400), moons(100, 1)
    y, truth = X.pop("band"), test.pop("band")
    model = PSBCClassifier().fit(form(X[:2]), y[:2], unlabelled=form(X[2:]))
    assert list(model.classes_) == ["lower", "upper"]
    assert model.score(form(test), truth) > 0.9


def test_the_command_makes_the_same_model(run_psbc, tmp_path):
    frame = moons(200).round(4)
    frame[:8].to_csv(tmp_path / "few.csv", index=False)
    y = frame.pop("band")
    frame[8:].to_csv(tmp_path / "many.csv", index=False)
    run_psbc("train", "few.csv", "--unlabelled", "many.csv", "-o", "m", cwd=tmp_path)
    ours = PSBCClassifier().fit(frame[:8], y[:8], unlabelled=frame[8:][["x2", "x1"]])
    theirs = PSBCClassifier.load(tmp_path / "m")
    np.testing.assert_array_equal(ours.predict_proba(frame), theirs.predict_proba(frame))


@pytest.mark.parametrize("form", [list, pd.Series, np.array])
def test_texts(form):
    frame, test = notes(300), notes(100, 1)
    texts = list(frame["note"])
    model = PSBCClassifier().fit(form(texts[:2]), frame["topic"][:2], unlabelled=form(texts[2:]))
    assert model.score(list(test["note"]), test["topic"]) > 0.97


def test_recordings_in_a_list_and_in_a_long_frame():
    series, labels = waves(40)
    model = PSBCClassifier("series").fit(series[:2], labels[:2], unlabelled=series[2:30])
    assert model.score(series[30:], labels[30:]) == 1

    def lines(places):
        return pd.concat(pd.DataFrame(series[i], columns=["a", "b"]).assign(id=i) for i in places)

    model = PSBCClassifier(series_id="id").fit(
        lines([0, 1]), labels[:2], unlabelled=lines(range(2, 30))
    )
    assert model.describe()["unlabelled_rows"] == 28
    assert list(model.predict(lines(range(30, 40)))) == labels[30:]
    with pytest.raises(ValueError, match="both have a recording 1"):
        model.fit(lines([0, 1]), labels[:2], unlabelled=lines([1, 2]))


def test_a_label_without_weight_does_not_spread():
    X, test = moons(400), moons(100, 1)
    y, truth = X.pop("band"), test.pop("band")
    lies = y[:30].map({"upper": "lower", "lower": "upper"}).mask(np.arange(30) < 2, y[:30])
    model = PSBCClassifier().fit(X[:30], lies, np.arange(30) < 2, unlabelled=X[30:])
    assert model.score(test, truth) > 0.9


def test_refusals_leave_the_estimator_as_it_was():
    X = moons(60)
    y = X.pop("band")
    model = PSBCClassifier(graph_steps=2)
    for labels, unlabelled, words in [
        (y[:4], X[["x1"]], "lacks X's column 'x2'"),
        (y[:4], X.to_numpy(), "same sort of frame"),
        (y[:5], X, "X has 4 rows, but y has 5 labels"),
    ]:
        with pytest.raises(ValueError, match=words):
            model.fit(X[:4], labels, unlabelled=unlabelled)
    assert not hasattr(model, "classes_")
    with pytest.warns(PSBCWarning, match="`graph_steps` has no effect without unlabelled rows"):
        model.fit(X, y)
    with pytest.raises(ValueError, match="cannot continue"):
        model.set_params(warm_start=True).fit(X, y, unlabelled=X)


def test_review():
    X = moons(260)
    X = X.assign(x3=X["x1"] + X["x2"])
    y = (X.pop("band") == "upper").astype(int) * 7
    y[40] = 7 - y[40]
    model = PSBCClassifier(effort="low")
    found = model.review(X[:200], y[:200], unlabelled=pd.concat([X[200:], X[9:10]]))
    assert (found.rows[0], found.suggested[0]) == (40, 7 - y[40])
    assert found.doubt[0] > 0.9 and found.nearest.shape == (200, 3)
    assert [9, 260] in found.copies
    assert len(set(found.label_next)) == 50 and set(found.label_next) < set(range(60))
    assert not hasattr(model, "classes_")
