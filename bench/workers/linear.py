"""Ridge and logistic regression with searched penalties, and the wide tables that suit them."""

import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegressionCV, RidgeClassifierCV
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler

import psbc

from ..photos import images_in
from ..tables import LINEAR_PEERS
from .common import timed

Array = NDArray[Any]
TEST_ROWS = 4000


class Ridge(RidgeClassifierCV):
    def predict_proba(self, X: Any) -> Any:
        """Uncalibrated, so only its accuracy means anything."""
        scores = self.decision_function(X)
        return softmax(np.column_stack([-scores, scores]) if scores.ndim == 1 else scores, axis=1)


def linear_peer(name: str, on_frame: bool = False) -> Any:
    scaler = StandardScaler()
    if on_frame:
        numbers = make_pipeline(SimpleImputer(add_indicator=True), StandardScaler())
        categories = make_column_selector(dtype_include="category")
        scaler = make_column_transformer(
            (OneHotEncoder(handle_unknown="ignore", sparse_output=False), categories),
            remainder=numbers,
        )
    if name == "ridge":
        return make_pipeline(scaler, Ridge(np.logspace(-3, 6, 19)))
    # The log loss is steadier, but has no value on a fold that lacks one of a table's rare classes.
    scoring = "accuracy" if on_frame else "neg_log_loss"
    folds = StratifiedKFold(3, shuffle=True, random_state=0)
    search = LogisticRegressionCV(Cs=np.logspace(-4, 3, 8), cv=folds, scoring=scoring, max_iter=300)
    return make_pipeline(scaler, search)


def by_linear_rule(random: np.random.Generator, X: Array, classes: int, noise: float) -> Array:
    scores = X @ random.normal(size=(X.shape[1], classes))
    return np.asarray((scores / scores.std() + noise * random.gumbel(size=scores.shape)).argmax(1))


def made_up_tables(seed: int) -> Iterator[tuple[str, Array, Array]]:
    """Each has TEST_ROWS more rows than it trains on."""
    random = np.random.default_rng(seed)

    def gaussian(rows: int, columns: int) -> Array:
        return random.standard_normal((rows + TEST_ROWS, columns), np.float32)

    X = gaussian(2000, 300)
    yield "a sharp rule, 2,000 x 300", X, by_linear_rule(random, X, 2, 0)
    X = gaussian(5000, 200)
    yield "a noisy rule of 5 classes, 5,000 x 200", X, by_linear_rule(random, X, 5, 0.3)

    X = gaussian(400, 2000)
    y = random.integers(5, size=len(X))
    yield "5 clouds, 400 x 2,000", X + 0.08 * random.normal(size=(5, 2000))[y], y

    # Mixtures of overlapping bands. The class is the amount of a faint one.
    axis = np.linspace(0, 1, 600)
    bands = np.exp(-(((axis - random.random((30, 1))) / random.uniform(0.01, 0.06, (30, 1))) ** 2))
    amounts = np.exp(0.3 * gaussian(300, 30)) * np.r_[0.2, np.ones(29)]
    y = np.digitize(amounts[:, 0], np.quantile(amounts[:, 0], [1 / 3, 2 / 3]))
    yield "spectra, 300 x 600", amounts @ bands + 0.003 * gaussian(300, 600), y

    # Genes that vary together, at a depth that differs by sample.
    y = random.integers(4, size=300 + TEST_ROWS)
    levels = random.normal(1, 1.5, 3000) + 0.07 * random.normal(size=(4, 3000))[y]
    levels += gaussian(300, 10) @ random.normal(0, 0.15, (10, 3000)) + 0.3 * gaussian(300, 1)
    counts = random.poisson(np.exp(levels + 0.4 * gaussian(300, 3000)))
    yield "gene counts, 300 x 3,000", counts.astype(np.float32), y
    yield "their logarithms", np.log1p(counts).astype(np.float32), y

    X = gaussian(1000, 500)
    yield "4 columns of 500 matter, 1,000 rows", X, by_linear_rule(random, X[:, :4], 2, 0.2)


def photo_features(folder: str) -> tuple[Array, Array]:
    files = images_in(Path(folder))
    labels = np.unique([file.parent.name for file in files], return_inverse=True)[1]
    return psbc.ImageEncoder().transform(files), labels


def judge(X: Array, y: Array, splits: list[Any], cores: int) -> dict[str, dict[str, float]]:
    makers = {
        "psbc": partial(psbc.PSBCClassifier, n_jobs=cores),
        "psbc, no linear path": partial(psbc.PSBCClassifier, n_jobs=cores, linear=0),
    } | {name: partial(linear_peer, name) for name in LINEAR_PEERS}
    results = {}
    for name, make in makers.items():
        fits = [timed(partial(make().fit, X[kept], y[kept])) for kept, _ in splits]
        scores = [
            np.mean(model.predict(X[held]) == y[held])
            for (_, model), (_, held) in zip(fits, splits, strict=True)
        ]
        results[name] = {"accuracy": np.mean(scores), "seconds": np.mean([fit[0] for fit in fits])}
    return results


def compare(photos: list[str], cores: int) -> dict[str, Any]:
    warnings.simplefilter("ignore")
    tables = {}
    for name, X, y in made_up_tables(seed=0):
        tables[name] = judge(X, y, [np.split(np.arange(len(y)), [-TEST_ROWS])], cores)
    folds = StratifiedKFold(5, shuffle=True, random_state=0)
    for folder in photos:
        X, y = photo_features(folder)
        tables[f"{Path(folder).name}, encoded"] = judge(X, y, list(folds.split(X, y)), cores)
    return {"tables": tables}
