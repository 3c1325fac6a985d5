"""psbc itself, through its Python package."""

import ctypes
import os
import resource
from typing import Any

import numpy as np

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


def prediction(folder: str, model: str) -> dict[str, Any]:
    X, _ = read(folder, "test")
    classifier = PSBCClassifier.load(model)
    whole = [timed(lambda: classifier.predict(X))[0] for _ in range(3)]

    library = ctypes.CDLL(os.environ["PSBC_LIBRARY"])
    handle, predictor, label, one = (
        ctypes.c_void_p(),
        ctypes.c_void_p(),
        ctypes.c_int32(),
        ctypes.c_size_t(1),
    )
    status = library.psbc_model_load(model.encode(), ctypes.byref(handle))
    assert status == 0 and library.psbc_predictor_new(handle, one, ctypes.byref(predictor)) == 0

    def microseconds(row: Any) -> float:
        words = predictor, ctypes.c_void_p(row.ctypes.data), 0, one, ctypes.byref(label), None, None
        seconds, failed = timed(lambda: library.psbc_predict_rows(*words))
        assert not failed
        return 1e6 * seconds

    middle, worst = np.percentile([microseconds(row) for row in X], [50, 99])
    return {"all": whole, "median": middle, "worst": worst}


def wide_table(features: int) -> dict[str, Any]:
    X = np.random.default_rng(0).random((500, features), np.float32)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    seconds, _ = timed(
        lambda: PSBCClassifier(epochs=4, committee=1, thresholds=2).fit(X, X[:, 0] > 0.5)
    )
    added = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return {"seconds": seconds, "added_megabytes": added * 1024 / 1e6}
