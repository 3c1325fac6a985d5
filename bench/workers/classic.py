"""LIBLINEAR on images, timed from the file to the fitted model."""

import warnings
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import LinearSVC

from .common import Rows, read, timed


def liblinear(folder: str, seed: int) -> dict[str, Any]:
    def scaled(split: str) -> Rows:
        X, y = read(folder, split)
        return X.reshape(len(X), -1) / np.float32(255), y

    warnings.simplefilter("ignore", ConvergenceWarning)
    model = LinearSVC(C=0.01, dual=True, random_state=seed)
    seconds, _ = timed(lambda: model.fit(*scaled("train")))
    return {
        "seconds": seconds,
        "accuracy": model.score(*scaled("test")),
        "weights": model.coef_.size + model.intercept_.size,
    }
