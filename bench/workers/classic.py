"""The usual classifiers on images, timed from the file to the fitted model."""

import warnings
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from sklearn.svm import SVC, LinearSVC

from .common import Rows, read, scores, timed


def make(peer: str, seed: int) -> Any:
    if peer == "lightgbm":
        from lightgbm import LGBMClassifier

        return LGBMClassifier(random_state=seed, force_col_wise=True, verbose=-1)
    return {
        "liblinear": LinearSVC(C=0.01, dual=True, random_state=seed),
        "svc": SVC(C=10, cache_size=2000),
        "mlp": MLPClassifier((256,), max_iter=20, random_state=seed),
    }[peer]


def size_of(model: Any) -> int:
    """Its weights, the values of its support vectors, or its leaves."""
    if isinstance(model, SVC):
        return int(model.support_vectors_.size)
    if isinstance(model, MLPClassifier):
        return sum(layer.size for layer in model.coefs_ + model.intercepts_)
    if isinstance(model, LinearSVC):
        return int(model.coef_.size + model.intercept_.size)
    return sum(tree["num_leaves"] for tree in model.booster_.dump_model()["tree_info"])


def images(peer: str, folder: str, seed: int) -> dict[str, Any]:
    def scaled(split: str) -> Rows:
        X, y = read(folder, split)
        return X.reshape(len(X), -1) / np.float32(255), y

    warnings.simplefilter("ignore", ConvergenceWarning)
    model = make(peer, seed)
    seconds, _ = timed(lambda: model.fit(*scaled("train")))
    X, y = scaled("test")
    predicting, labels = timed(lambda: model.predict(X))
    result: dict[str, Any] = {
        "accuracy": np.mean(labels == y),
        "log_loss": None,
        "calibration_error": None,
    }
    if hasattr(model, "predict_proba"):
        result = scores(model.predict_proba(X), y)
    return result | {"seconds": seconds, "predicting": predicting, "weights": size_of(model)}
