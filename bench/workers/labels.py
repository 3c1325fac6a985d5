"""Few labels and wrong ones: psbc, and the peers on the same features."""

from collections.abc import Callable
from typing import Any

import graphlearning
import numpy as np
from cleanlab.rank import get_label_quality_scores
from numpy.typing import NDArray
from sklearn.calibration import CalibratedClassifierCV
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score
from sklearn.model_selection import cross_val_predict
from sklearn.neighbors import KNeighborsClassifier, kneighbors_graph
from sklearn.semi_supervised import LabelSpreading
from sklearn.svm import SVC

from ..labels import DRAWS, LABELS_A_CLASS
from .label_sets import Labels, LabelSet, draw_labelled, read, spoil

# From the pool's labels, of which most are -1, to a guess at each.
Spreader = Callable[[Labels], Labels]
# The peers' settings are chosen on these draws, by the pool's true labels.
TUNING_DRAWS = (100, 101)


def poisson_learning(features: NDArray[Any], neighbours: int) -> Spreader:
    found = kneighbors_graph(features, neighbours + 1, mode="distance", include_self=True)
    places, distances = (part.reshape(len(features), -1) for part in (found.indices, found.data))
    weights = graphlearning.weightmatrix.knn(None, neighbours, knn_data=(places, distances + 1e-6))
    model = graphlearning.ssl.poisson(weights, solver="gradient_descent", max_iter=200)

    def spread(labels: Labels) -> Labels:
        known = np.flatnonzero(labels >= 0)
        return np.asarray(model.fit_predict(known, labels[known]))

    return spread


def label_spreading(features: NDArray[Any], alpha: float) -> Spreader:
    """On a symmetric graph of neighbours, which its own is not."""
    edges = kneighbors_graph(features, 10)
    model = LabelSpreading(lambda *_: (edges + edges.T) / 2, alpha=alpha, max_iter=100)
    return lambda labels: np.asarray(model.fit(features, labels).transduction_)


def peer_accuracies(found: LabelSet, each: int, spreaders: list[Spreader]) -> list[float]:
    """New rows are classified by logistic regression on the guesses."""
    pool, test = slice(found.pool), slice(found.pool, None)

    def guesses(spread: Spreader, draw: int) -> Labels:
        return spread(found.hiding(draw_labelled(found, each, draw)))

    def merit(spread: Spreader) -> float:
        return float(np.mean([guesses(spread, draw) == found.y[pool] for draw in TUNING_DRAWS]))

    def accuracy(guessed: Labels, cost: float, rows: slice) -> float:
        model = LogisticRegression(C=cost).fit(found.features[pool], guessed)
        return float(model.score(found.features[rows], found.y[rows]))

    best = max(spreaders, key=merit)
    tuning = guesses(best, TUNING_DRAWS[0])
    cost = max((1, 10, 100), key=lambda cost: accuracy(tuning, cost, pool))
    return [accuracy(guesses(best, draw), cost, test) for draw in range(DRAWS)]


def few_labels(found: LabelSet, each: int, settings: dict[str, Any]) -> dict[str, Any]:
    draws = [found.hiding(draw_labelled(found, each, draw)) for draw in range(DRAWS)]
    fits = [found.fit(labels, **settings) for labels in draws]
    alone = [found.fit(labels, uses_pool=False, **settings) for labels in draws]
    diffused = [found.fit(labels, graph_steps=0, **settings) for labels in draws]
    features = found.features[: found.pool]
    poisson = [poisson_learning(features, neighbours) for neighbours in (10, 20)]
    spreading = [label_spreading(features, alpha) for alpha in (0.5, 0.9, 0.99)]
    return {
        "psbc": [fit["accuracy"] for fit in fits],
        "no pool": [fit["accuracy"] for fit in alone],
        "no reaction": [fit["accuracy"] for fit in diffused],
        "Poisson": peer_accuracies(found, each, poisson),
        "LabelSpreading": peer_accuracies(found, each, spreading),
        "figure": [fit["figure"] for fit in fits],
        "calibration error": [fit["calibration_error"] for fit in fits],
    }


def cleanlab_precisions(found: LabelSet, kind: str, draws: list[Labels]) -> list[float]:
    """The classifier and the score are those that do best on another draw."""
    features, truth = found.features[: found.pool], found.y[: found.pool]
    models = [LogisticRegression(C=cost) for cost in (1, 10)] + [
        KNeighborsClassifier(20, weights="distance")
    ]
    if kind in ("images", "table"):
        models.append(CalibratedClassifierCV(SVC(C=3), cv=3, ensemble=False))
    if kind == "table":
        models.append(HistGradientBoostingClassifier(max_iter=50, max_leaf_nodes=15))

    def precisions(model: Any, labels: Labels) -> dict[str, float]:
        chances = cross_val_predict(model, features, labels, method="predict_proba")
        return {
            method: average_precision_score(
                labels != truth, -get_label_quality_scores(labels, chances, method=method)
            )
            for method in ("self_confidence", "normalized_margin")
        }

    tuning = spoil(found, TUNING_DRAWS[0])
    trials = [
        (own, model, name) for model in models for name, own in precisions(model, tuning).items()
    ]
    _, best, method = max(trials, key=lambda trial: trial[0])
    return [precisions(best, labels)[method] for labels in draws]


def review_precision(found: LabelSet, labels: Labels, settings: dict[str, Any]) -> float:
    order = found.review(labels, **settings)["labels"]["row"]
    return float(
        average_precision_score((labels != found.y[: found.pool])[order], -np.arange(len(order)))
    )


def wrong_labels(found: LabelSet, kind: str, settings: dict[str, Any]) -> dict[str, Any]:
    draws = [spoil(found, draw) for draw in range(DRAWS)]
    return {
        "psbc": [review_precision(found, labels, settings) for labels in draws],
        "cleanlab": cleanlab_precisions(found, kind, draws),
    }


def next_labels(found: LabelSet, settings: dict[str, Any]) -> dict[str, Any]:
    """One label of each class, and then twice as many again."""
    results: dict[str, list[float]] = {"psbc": [], "at random": []}
    for draw in range(DRAWS):
        known = draw_labelled(found, 1, draw)
        others = np.random.default_rng(draw).permutation(np.setdiff1d(range(found.pool), known))
        suggested = found.review(found.hiding(known), **settings)["label_next"]["row"]
        for name, rows in (("psbc", suggested), ("at random", others)):
            labels = found.hiding(np.r_[known, rows[: 2 * found.classes]])
            results[name].append(found.fit(labels, **settings)["accuracy"])
    return results


def measure(kind: str, path: str) -> dict[str, Any]:
    """A network for pixels takes ten times as long as the others, and so gets low effort."""
    found, settings = read(kind, path), {"effort": "low"} if kind == "images" else {}
    results = {f"{each} a class": few_labels(found, each, settings) for each in LABELS_A_CLASS}
    return results | {
        "wrong": wrong_labels(found, kind, settings),
        "next": next_labels(found, settings),
    }


def write_clusters(rows: int, room: str) -> dict[str, Any]:
    """384 values near a space of 24 dimensions, as an encoder's are; and 50 labelled rows."""
    random = np.random.default_rng(0)
    y = np.arange(rows + 50) % 10
    hidden = random.normal(size=(10, 24))[y] + random.normal(size=(len(y), 24))
    X = hidden.astype(np.float32) @ random.normal(size=(24, 384)).astype(np.float32)
    X += random.standard_normal(X.shape, np.float32)
    arrays: dict[str, NDArray[Any]] = {"few": X[:50], "few-labels": y[:50], "many": X[50:]}
    for name, values in arrays.items():
        np.save(f"{room}/{name}.npy", values)
    return {}
