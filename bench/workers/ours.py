"""psbc itself, through its Python package."""

from typing import Any

import numpy as np
from sklearn.model_selection import train_test_split

from psbc import PSBCClassifier

from .common import HARD_PAIR, Rows, read, timed
from .equations import PAPER_EPOCHS


def race(
    model: PSBCClassifier, train: Rows, test: Rows, epochs: int, repeats: int
) -> dict[str, Any]:
    model.set_params(epochs=epochs).fit(*train)
    seconds = [timed(lambda: model.fit(*train))[0] for _ in range(repeats)]
    return {"speeds": [epochs * len(train[1]) / s for s in seconds], "accuracy": model.score(*test)}


def paper(folder: str, repeats: int, **diffusion: Any) -> dict[str, Any]:
    model = PSBCClassifier("paper", lr=0.01, patience=PAPER_EPOCHS, **diffusion)
    train, test = (read(folder, split, HARD_PAIR) for split in ("train", "test"))
    return race(model, train, test, PAPER_EPOCHS, repeats)


def mixture(folder: str, repeats: int, rows: int) -> dict[str, Any]:
    train, test = ((X[:rows], y[:rows]) for X, y in (read(folder, s) for s in ("train", "test")))
    return race(PSBCClassifier(stages="none"), train, test, 1, repeats)


def held_out(folder: str, variations: list[dict[str, Any]], repeats: int) -> dict[str, Any]:
    X, y = read(folder, "train")
    X, held_X, y, held_y = train_test_split(X, y, test_size=0.2, stratify=y, random_state=0)

    def accuracy(settings: dict[str, Any], seed: int) -> float:
        model = PSBCClassifier(effort="low", random_state=seed, **settings)
        return float(model.fit(X, y).score(held_X, held_y))

    seeds = range(repeats)
    return {"accuracies": [np.mean([accuracy(own, s) for s in seeds]) for own in variations]}
