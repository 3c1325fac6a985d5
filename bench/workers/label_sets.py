"""Data sets whose labels are hidden or spoiled in many draws.

An encoder takes far longer than a fit, so the rows are handed to the library once, below the
estimator. The test rows are among them with a weight of 0.
"""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.decomposition import PCA
from sklearn.preprocessing import StandardScaler, normalize

from psbc._binding import lib
from psbc._data import Data
from psbc._inputs import Rows
from psbc._library import fetch_array, fetch_json
from psbc._model import Model, Predictor
from psbc._options import Options

from ..photos import images_in
from . import common, text

POOL_ROWS, TEST_ROWS = 2000, 1000
ROWS_FOR_A_CLASS = 50
MEANING_WIDTH = 384
COMPONENTS = 128

Labels = NDArray[np.int_]


@dataclass
class LabelSet:
    """The first `pool` rows may be learned from. `features` are the same rows, for the peers."""

    data: Data
    y: Labels
    pool: int
    features: NDArray[Any]

    @property
    def classes(self) -> int:
        return int(self.y.max()) + 1

    def _pose(self, labels: Labels, weights: NDArray[Any]) -> None:
        rest = len(self.y) - self.pool
        self.data.set_codes(np.r_[labels, np.full(rest, -1)], np.arange(self.classes))
        self.data.set_weights(np.r_[weights, np.zeros(rest)])

    def hiding(self, labelled: Labels) -> Labels:
        labels = np.full(self.pool, -1)
        labels[labelled] = self.y[labelled]
        return labels

    def fit(self, labels: Labels, *, uses_pool: bool = True, **settings: Any) -> dict[str, Any]:
        """The scores on the test rows, and the model's own figure for its accuracy."""
        self._pose(labels, (labels >= 0) | uses_pool)
        model = Model(lib.psbc_train, self.data, Options(settings), None)
        probabilities = Predictor(model, 0).predict(self.data, "probabilities")[self.pool :]
        figure = model.describe()["committees"][0]["members"][0]["validation_accuracy"]
        return common.scores(probabilities, self.y[self.pool :]) | {"figure": figure}

    def review(self, labels: Labels, **settings: Any) -> Any:
        self._pose(labels, np.ones(self.pool))
        return fetch_json(lib.psbc_review, self.data, Options(settings))


def directions(features: NDArray[Any], pool: int) -> NDArray[Any]:
    """As psbc prepares them for its own graph."""
    components = PCA(min(COMPONENTS, pool), random_state=0).fit(features[:pool])
    return np.asarray(normalize(components.transform(features)))


def label_set(X: Any, labels: Any, pool: int, **settings: Any) -> LabelSet:
    data = Rows.check(X, settings, None).data()
    return LabelSet(data, np.unique(labels, return_inverse=True)[1], pool, np.empty(0))


def of_photos(folder: Path, **settings: Any) -> LabelSet:
    train, test = images_in(folder / "train"), images_in(folder / "test")
    labels = [path.parent.name for path in train + test]
    found = label_set(train + test, labels, len(train), pretrained=True, **settings)
    tokens = fetch_array(lib.psbc_data_tokens, found.data)
    found.features = directions(tokens.reshape(len(labels), -1), found.pool)
    return found


def sampled(table: pd.DataFrame, labels: pd.Series, seed: int) -> tuple[pd.DataFrame, Any, int]:
    """Rows in a random order, and how many of them are the pool."""
    count = max(POOL_ROWS, ROWS_FOR_A_CLASS * labels.nunique()) + TEST_ROWS
    table = table.drop_duplicates()
    table = table.sample(min(count, len(table)), random_state=seed)
    pool = max(len(table) - TEST_ROWS, 2 * len(table) // 3)
    return table, labels[table.index].astype(str), pool


def of_text(path: Path, seed: int = 0) -> LabelSet:
    table, labels, column = text.read(str(path))
    table, labels, pool = sampled(table[[column]], labels, seed)
    found = label_set(table, labels, pool, pretrained=True)
    meanings = found.data.sparse_copy()[:, -MEANING_WIDTH:].toarray()
    found.features = directions(meanings, pool)
    return found


def of_images(folder: Path) -> LabelSet:
    (X, y), (test_X, test_y) = (common.read(str(folder), split) for split in ("train", "test"))
    X, y = np.r_[X[:POOL_ROWS], test_X[:TEST_ROWS]], np.r_[y[:POOL_ROWS], test_y[:TEST_ROWS]]
    found = label_set(X, y, POOL_ROWS)
    found.features = directions(X.reshape(len(X), -1) / 255, POOL_ROWS)
    return found


def of_table(path: Path, seed: int = 0) -> LabelSet:
    table = pd.read_csv(path)
    table, labels, pool = sampled(table.iloc[:, :-1], table.iloc[:, -1], seed)
    found = label_set(table, labels, pool)
    numbers = table.select_dtypes("number").columns
    encoded = pd.get_dummies(table, dtype=float).astype(float)
    if len(numbers):
        scaler = StandardScaler().fit(table[numbers][:pool])
        encoded[numbers] = scaler.transform(table[numbers]).clip(-4, 4)
    found.features = encoded.fillna(0).to_numpy()
    return found


def read(kind: str, path: str) -> LabelSet:
    warnings.simplefilter("ignore")
    readers = {"photos": of_photos, "text": of_text, "images": of_images, "table": of_table}
    found: LabelSet = readers[kind](Path(path))  # type: ignore[operator]
    return found


def draw_labelled(found: LabelSet, each: int, seed: int) -> Labels:
    random, y = np.random.default_rng(seed), found.y[: found.pool]
    places = (random.permutation(np.flatnonzero(y == k))[:each] for k in range(found.classes))
    return np.concatenate(list(places))


def spoil(found: LabelSet, seed: int) -> Labels:
    """A tenth of the labels become another class, at random."""
    random, labels = np.random.default_rng(seed), found.y[: found.pool].copy()
    wrong = random.permutation(found.pool)[: found.pool // 10]
    labels[wrong] = (labels[wrong] + random.integers(1, found.classes, len(wrong))) % found.classes
    return labels
