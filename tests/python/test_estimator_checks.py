"""scikit-learn's own checks, and its tools that take an estimator."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone
from sklearn.calibration import CalibratedClassifierCV
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

from psbc import PSBCClassifier

MINIBATCHES = "repeating a row changes the minibatches and the scaling; weighting it does not"


def exemptions(estimator):
    reasons = {
        "check_sample_weight_equivalence_on_dense_data": MINIBATCHES,
        "check_sample_weight_equivalence_on_sparse_data": MINIBATCHES,
    }
    if estimator.model == "paper":
        reasons["check_class_weight_classifiers"] = (
            "with no free intercept, it cannot give one class nearly every row of pure noise"
        )
    return reasons


ESTIMATORS = [PSBCClassifier(kind, n_jobs=1) for kind in ("paper", "additive", "mixture")]
ESTIMATORS.append(PSBCClassifier("series", species=256, n_jobs=1))


@estimator_checks.parametrize_with_checks(ESTIMATORS, expected_failed_checks=exemptions)
def test_estimator_check(estimator, check):
    check(estimator)


def test_column_names_are_checked():
    estimator_checks.check_dataframe_column_names_consistency("psbc", PSBCClassifier(epochs=1))


def test_pipeline_in_a_grid_search(blobs):
    pipeline = make_pipeline(StandardScaler(), PSBCClassifier(epochs=10))
    search = GridSearchCV(pipeline, {"psbcclassifier__lr": [1e-9, 0.03]}, cv=2).fit(*blobs)
    assert search.best_params_ == {"psbcclassifier__lr": 0.03}
    assert search.score(*blobs) > 0.95


def test_cross_validation_of_images_and_frames(images, orders):
    for X, y in (images, orders):
        assert cross_val_score(PSBCClassifier("additive", epochs=30), X, y, cv=2).min() > 0.9


def test_paper_has_no_probabilities_until_calibrated(blobs):
    classifier = PSBCClassifier("paper")
    assert not hasattr(classifier, "predict_proba")
    assert not hasattr(clone(classifier).fit(*blobs).set_params(model=None), "predict_proba")
    calibrated = CalibratedClassifierCV(classifier, cv=2).fit(*blobs)
    assert calibrated.predict_proba(blobs[0]).shape == (240, 3)


def test_pickle_keeps_everything(kind, orders):
    X, y = orders
    fitted = PSBCClassifier(kind, epochs=3).fit(X, y)
    copy = pickle.loads(pickle.dumps(fitted))
    np.testing.assert_array_equal(copy.decision_function(X), fitted.decision_function(X))
    np.testing.assert_array_equal(copy.feature_importances_, fitted.feature_importances_)
    assert copy.history_ == fitted.history_
    assert copy.describe() == fitted.describe()


@pytest.mark.parametrize("classes", [[-1, 7], [0.0, 1.0], [False, True], ["a=1,b", "é"]])
def test_labels_keep_their_type(images, classes):
    X, y = images
    labels = np.array(classes)[y]
    predicted = PSBCClassifier("additive", epochs=5).fit(X, labels).predict(X)
    np.testing.assert_array_equal(predicted, labels, strict=True)
