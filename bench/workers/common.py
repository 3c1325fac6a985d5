"""Data, clocks and scores that psbc and its peers share."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import psbc

from ..image_sets import image_source

Rows = tuple[NDArray[Any], NDArray[Any]]
HARD_PAIR = [4, 9]


def read(folder: str, split: str, classes: list[int] | None = None) -> Rows:
    """The images, and their classes numbered from 0."""
    images, labels = image_source(Path(folder), split)
    X, y = psbc.read(images, labels=labels, classes=classes)
    assert y is not None
    return X, np.unique(y, return_inverse=True)[1]


def timed(action: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = action()
    return time.perf_counter() - began, result


def scores(probabilities: NDArray[Any], y: NDArray[Any]) -> dict[str, float]:
    """As `psbc eval` defines them: the calibration error is over 15 bins of confidence."""
    confidence, right = probabilities.max(axis=1), probabilities.argmax(axis=1) == y
    gaps = np.bincount(np.minimum(15 * confidence, 14).astype(int), confidence - right)
    return {
        "accuracy": right.mean(),
        "log_loss": -np.log(np.maximum(probabilities[np.arange(len(y)), y], 1e-15)).mean(),
        "calibration_error": abs(gaps).sum() / len(y),
    }
