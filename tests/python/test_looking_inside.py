import pickle

import numpy as np
import pytest
from sklearn import metrics
from sklearn.exceptions import NotFittedError

from psbc import PSBCClassifier


def test_evaluate_agrees_with_scikit_learn(blobs):
    X, y = blobs
    fitted = PSBCClassifier("additive", epochs=2).fit(X, y)
    # Labels that are often wrong, and lack a class.
    truth = np.maximum(y, 1)
    result, predicted = fitted.evaluate(X, truth), fitted.predict(X)
    assert result["confusion"] == metrics.confusion_matrix(truth, predicted).tolist()
    assert result["macro_f1"] == pytest.approx(metrics.f1_score(truth, predicted, average="macro"))
    loss = metrics.log_loss(truth, fitted.predict_proba(X), labels=fitted.classes_)
    assert result["log_loss"] == pytest.approx(loss)
    with pytest.raises(ValueError, match="the label '3', which is not one of the model's"):
        fitted.evaluate(X, y + 1)


def test_history_and_tensors(kind, blobs):
    fitted = PSBCClassifier(kind, epochs=3, committee=2, patience=0).fit(*blobs)
    committees = fitted.describe()["committees"]
    last = len(committees) - 1
    assert len(fitted.history_) == len(committees) * 2 * 3
    assert fitted.history_[-1].items() >= {"committee": last, "member": 1, "epoch": 3}.items()
    tensors = committees[last]["tensors"]
    for tensor in tensors:
        assert list(fitted.tensor(tensor["name"], last, 1).shape) == tensor["shape"]
    names = [tensor["name"] for tensor in tensors]
    assert any((fitted.tensor(n, last, 1) != fitted.tensor(n, last, 0)).any() for n in names)


def test_fields_start_from_the_scaled_image(images):
    X, y = images
    fitted = PSBCClassifier("paper", layers=3, epochs=2).fit(X, y)
    fields = fitted.fields(X[5])
    assert fields.shape == (4, 8, 6, 1)
    scaled = (X - X.min(axis=0)) / np.ptp(X, axis=0)
    np.testing.assert_allclose(fields[0, ..., 0], (1 + scaled[5] - scaled.mean(0)) / 2, atol=1e-5)
    for same in (X[5:6], X[5].ravel(), X[5, ..., None], X[5].ravel().tolist()):
        np.testing.assert_array_equal(fitted.fields(same), fields)


def test_an_effect_is_the_lead_lost_without_a_column(kind, orders):
    """Where training had no missing cells, a missing one is the same as a hidden one."""
    X, y = (part[4:] for part in orders)
    fitted = PSBCClassifier(kind, epochs=10).fit(X, y)
    row = X.iloc[[9]]
    lost = [
        (fitted.decision_function(row) - fitted.decision_function(row.assign(**{name: None})))[0]
        for name in X.columns
    ]
    np.testing.assert_allclose(fitted.explain(row, "on time").effects, lost, atol=1e-6)
    label, rival, effects = fitted.explain(X.iloc[9])
    assert rival != label == fitted.predict(row)[0]
    np.testing.assert_allclose(fitted.explain(row, rival, label).effects, -effects)


def test_importances_find_the_columns_that_matter(blobs, orders):
    fitted = PSBCClassifier(epochs=30).fit(*blobs)
    assert set(np.argsort(fitted.feature_importances_)[-2:]) == {0, 1}
    np.testing.assert_array_equal(fitted.feature_importances_, fitted.importances(blobs[0]))
    importances = fitted.fit(*orders).feature_importances_
    assert orders[0].columns[importances.argmax()] == "colour"
    assert importances.sum() == pytest.approx(1)


def test_few_training_rows_are_kept_and_only_until_they_are_used():
    X = np.random.default_rng(0).integers(0, 256, (2000, 28, 28), dtype=np.uint8)
    fitted = PSBCClassifier("paper", epochs=1).fit(X, np.arange(2000) % 2)
    assert len(pickle.dumps(fitted)) < X.nbytes / 10
    assert X[0].tobytes() in pickle.dumps(fitted)
    before = pickle.loads(pickle.dumps(fitted))
    first_row = X[0].tobytes()
    X[:] = 0
    np.testing.assert_array_equal(fitted.feature_importances_, before.feature_importances_)
    assert first_row not in pickle.dumps(fitted)


def test_bad_requests(blobs):
    X, y = blobs
    with pytest.raises(NotFittedError):
        PSBCClassifier().describe()
    assert not hasattr(PSBCClassifier(), "history_")
    fitted = PSBCClassifier(epochs=1, committee=1).fit(X, y)
    attempts = {
        "no tensor 'nothing'": lambda: fitted.tensor("nothing"),
        "no member 1": lambda: fitted.fields(X[0], member=1),
        "committee takes a whole number": lambda: fitted.fields(X[0], committee=-1),
        "one row, not 2": lambda: fitted.explain(X[:2]),
        "9 is not one of the classes": lambda: fitted.explain(X[0], label=9),
        "two different classes": lambda: fitted.explain(X[0], label=1, rival=1),
        "max_rows must be at least 1": lambda: fitted.importances(X, max_rows=0),
    }
    for message, attempt in attempts.items():
        with pytest.raises(ValueError, match=message):
            attempt()
