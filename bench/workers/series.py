"""psbc and aeon's MiniRocket classifier on time series, both with their defaults."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.model_selection import StratifiedKFold, cross_val_predict

import psbc

from .common import scores, timed

Series = tuple[NDArray[np.float32], NDArray[Any]]
FOLDS = 3


def read(path: Path) -> Series:
    """N×C×T, with NaN after the end of a shorter series."""
    X, y = psbc.read(path)
    assert y is not None
    values = X.reshape(len(X), X.shape[2], -1).astype(np.float32)
    return np.ascontiguousarray(values.transpose(0, 2, 1)), y


def training_files(folder: str) -> Iterator[tuple[str, Path]]:
    for path in sorted(Path(folder).glob("*_TRAIN.ts*")):
        yield path.name.split("_TRAIN")[0], path


def zero_padded(X: NDArray[np.float32], steps: int) -> NDArray[np.float32]:
    """aeon's MiniRocket takes only equal lengths, and this is what its Padder does by default."""
    return np.pad(np.nan_to_num(X), ((0, 0), (0, 0), (0, steps - X.shape[2])))


def measure(model: Any, train: Series, test: Series) -> dict[str, float]:
    training, _ = timed(lambda: model.fit(*train))
    predicting, labels = timed(lambda: model.predict(test[0]))
    result = {
        "accuracy": (labels == test[1]).mean(),
        "training": training,
        "predicting": predicting,
    }
    if isinstance(model, psbc.PSBCClassifier):
        truth = np.searchsorted(model.classes_, test[1])
        result |= scores(model.predict_proba(test[0]), truth)
    return result


def classifier(name: str, threads: int, effort: str) -> Callable[[int], Any]:
    if name == "psbc":
        return lambda seed: psbc.PSBCClassifier(
            "series", effort=effort, n_jobs=threads, random_state=seed
        )
    from aeon.classification.convolution_based import MiniRocketClassifier

    return lambda seed: MiniRocketClassifier(n_jobs=threads, random_state=seed)


def race(name: str, folder: str, jobs: int, repeats: int, effort: str = "medium") -> dict[str, Any]:
    """Each set's official split, from arrays in memory. Untimed fits first compile the peer."""
    make = classifier(name, jobs, effort)
    for channels in (1, 2):
        warm = np.random.default_rng(0).random((8, channels, 40), np.float32), np.arange(8) % 2
        measure(make(0), warm, warm)
    sets = {}
    for title, path in training_files(folder):
        train, test = read(path), read(path.with_name(path.name.replace("_TRAIN", "_TEST")))
        if name != "psbc":
            steps = max(train[0].shape[2], test[0].shape[2])
            train, test = ((zero_padded(X, steps), y) for X, y in (train, test))
        runs = [measure(make(seed), train, test) for seed in range(repeats)]
        sets[title] = {"channels": train[0].shape[1], "runs": runs}
    return {"sets": sets}


def cross_validate(folder: str, settings: dict[str, Any], repeats: int) -> dict[str, Any]:
    """Accuracy on the training rows alone, by which settings are chosen."""
    sets = {}
    for title, path in training_files(folder):
        X, y = read(path)
        folds = min(FOLDS, np.unique(y, return_counts=True)[1].min())
        accuracies = []
        for seed in range(repeats):
            model = psbc.PSBCClassifier("series", random_state=seed, **settings)
            splits = StratifiedKFold(folds, shuffle=True, random_state=seed)
            accuracies.append((cross_val_predict(model, X, y, cv=splits) == y).mean())
        sets[title] = {"channels": X.shape[1], "accuracy": np.mean(accuracies)}
    return {"sets": sets}


def synthetic(rows: int, steps: int) -> dict[str, float]:
    """Random walks, of which half have a slightly rougher second half."""
    generator = np.random.default_rng(0)
    y = np.arange(rows) % 2
    X = generator.standard_normal((rows, 1, steps), np.float32)
    X[1::2, :, steps // 2 :] *= 1.2
    np.cumsum(X, axis=2, out=X)
    return {"seconds": timed(lambda: psbc.PSBCClassifier().fit(X, y))[0], "rows_mb": X.nbytes / 1e6}
