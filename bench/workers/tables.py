"""psbc beside LightGBM and CatBoost on tables, by cross-validation."""

import gzip
import json
import sys
import time
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from catboost import CatBoostClassifier
from lightgbm import LGBMClassifier, early_stopping
from sklearn import datasets
from sklearn.model_selection import StratifiedKFold

import psbc

from ..table_sets import table_files
from ..tables import LINEAR_PEERS, PEERS
from .common import scores, timed
from .linear import linear_peer

BUNDLED = ("iris", "wine", "breast_cancer", "digits")
PATIENCE = 50
ONE_HOT_CATEGORIES = 16
COLUMNS_A_SPLIT = 32
# Tables with fewer rows are cross-validated more than once, since one row is worth much there.
FEW_ROWS = 1500
MANY_ROWS = 28_000


class EarlyStopped:
    """Boosting as an expert runs it. Each candidate stops early on a fifth of the training rows,
    and the best there is fitted again to all of them, with as many trees."""

    def __init__(self, *candidates: Any) -> None:
        self.candidates = candidates

    def fit(self, X: pd.DataFrame, y: Any) -> None:
        kept, held = next(StratifiedKFold(5, shuffle=True, random_state=0).split(X, y))
        held = held[np.isin(y[held], y[kept])]
        split = X.iloc[kept], y[kept], (X.iloc[held], y[held])
        tried = [(*stop_early(model, *split), model) for model in self.candidates]
        _, trees, best = min(tried, key=lambda trial: trial[0])
        self.model = type(best)(**best.get_params() | {"n_estimators": trees}).fit(X, y)
        self.classes_, self.predict_proba = self.model.classes_, self.model.predict_proba


def stop_early(model: Any, X: pd.DataFrame, y: Any, held: tuple[Any, Any]) -> tuple[float, int]:
    """The least log loss on the held rows, and the number of trees that gave it."""
    if isinstance(model, LGBMClassifier):
        model.fit(X, y, eval_set=[held], callbacks=[early_stopping(PATIENCE, verbose=False)])
        return min(model.best_score_["valid_0"].values()), model.best_iteration_
    model.fit(X, y, eval_set=held, early_stopping_rounds=PATIENCE)
    return min(model.best_score_["validation"].values()), model.tree_count_


def prepare(name: str, X: pd.DataFrame, threads: int) -> tuple[Any, pd.DataFrame]:
    """A new classifier, and the table in the form that lets it know the categories."""
    categorical = [column for column in X if X[column].dtype == "category"]
    if name == "LightGBM tuned":
        # Without a penalty, the leaves of very rare classes diverge.
        trees = partial(LGBMClassifier, n_estimators=2000, learning_rate=0.05, reg_lambda=1)
        return EarlyStopped(
            *(trees(num_leaves=n, n_jobs=threads, verbose=-1) for n in (15, 127))
        ), X
    if name == "LightGBM":
        return LGBMClassifier(n_jobs=threads, verbose=-1), X
    if name == "CatBoost":
        # Its defaults for few categories, and for many columns, take minutes on many classes.
        model = CatBoostClassifier(
            n_estimators=1000,
            learning_rate=0.1,
            rsm=min(1, COLUMNS_A_SPLIT / X.shape[1]),
            one_hot_max_size=ONE_HOT_CATEGORIES,
            cat_features=categorical,
            thread_count=threads,
            verbose=0,
            allow_writing_files=False,
        )
        codes = X.assign(**{column: X[column].cat.codes for column in categorical})
        return EarlyStopped(model), codes
    if name in LINEAR_PEERS:
        return linear_peer(name, on_frame=True), X
    settings: dict[str, dict[str, Any]] = {
        "psbc": {},
        "psbc low": {"effort": "low"},
        "psbc high": {"effort": "high"},
        "psbc Adam": {"optimizer": "adam"},
        "psbc straight": {"thresholds": 2},
        "psbc decay 1": {"weight_decay": 1},
    }
    return psbc.PSBCClassifier(n_jobs=threads, **settings[name]), X


def read_tables(folders: list[str], bundled: bool) -> Iterator[tuple[str, Any, Any]]:
    """The label is a column named `species`, or else the last."""
    for name in BUNDLED if bundled else ():
        X, y = getattr(datasets, f"load_{name}")(return_X_y=True, as_frame=True)
        yield name, X, y
    for name, path in table_files(folders).items():
        with (gzip.open if path.suffix == ".gz" else open)(path, "rb") as file:
            target = "species" if b"species" in file.readline().strip().split(b",") else None
        yield name, *psbc.read(path, as_frame=True, target=target)


def cross_validate(
    name: str, X: pd.DataFrame, y: Any, folds: int, seed: int, threads: int
) -> dict[str, float]:
    """The folds' held-out probabilities are scored together. The time is that of one fit."""
    probabilities = np.zeros((len(y), y.max() + 1))
    times = []
    for kept, held in StratifiedKFold(folds, shuffle=True, random_state=seed).split(X, y):
        model, table = prepare(name, X, threads)
        rows = table.iloc[kept]
        times.append(timed(partial(model.fit, rows, y[kept]))[0])
        probabilities[np.ix_(held, model.classes_)] = model.predict_proba(table.iloc[held])
    return scores(probabilities, y) | {"seconds": float(np.median(times))}


def compare(
    folders: list[str],
    names: list[str],
    folds: int,
    repeats: int,
    cores: int,
    bundled: bool,
    without: list[str],
    kept: str,
) -> dict[str, Any]:
    """Each result goes to the file `kept` at once. The boosted trees take long, so their
    results come from it if it has them."""
    warnings.simplefilter("ignore")
    file = Path(kept)
    known: dict[str, dict[str, Any]] = json.loads(file.read_text()) if file.exists() else {}
    tables = {}
    for table, X, labels in read_tables(folders, bundled):
        if table in without:
            continue
        y = np.unique(labels, return_inverse=True)[1]
        X.columns = [f"x{place}" for place in range(X.shape[1])]  # LightGBM refuses some names
        seeds = range(repeats if len(y) < FEW_ROWS else 1)
        own = tables[table] = known.setdefault(table, {})
        for name in (name for name in names if name not in own or name not in PEERS):
            runs = pd.DataFrame(cross_validate(name, X, y, folds, seed, cores) for seed in seeds)
            own[name] = runs.mean().to_dict() | {"threads": cores}
            file.write_text(json.dumps(known))
            print(f"{table}, {name}: {own[name]['accuracy']:.2%}", file=sys.stderr, flush=True)
    return {"tables": tables}


def race_on_large(folders: list[str], repeats: int, cores: int) -> dict[str, Any]:
    """The CPU time of a fit to four fifths of the rows, and the accuracy on the rest."""
    warnings.simplefilter("ignore")

    def run(name: str, X: pd.DataFrame, y: Any, seed: int) -> dict[str, float]:
        kept, held = next(StratifiedKFold(5, shuffle=True, random_state=seed).split(X, y))
        model, rows, began = prepare(name, X, cores)[0], X.iloc[kept], time.process_time()
        model.fit(rows, y[kept])
        spent = time.process_time() - began
        return {"cpu_seconds": spent, "accuracy": model.score(X.iloc[held], y[held])}

    tables: dict[str, Any] = {}
    for table, X, y in read_tables(folders, bundled=False):
        if len(y) >= MANY_ROWS:
            X.columns = [f"x{place}" for place in range(X.shape[1])]
            for name in ("psbc", "psbc low", "LightGBM"):
                runs = pd.DataFrame(run(name, X, y, seed) for seed in range(repeats))
                tables.setdefault(table, {})[name] = runs.mean().to_dict()
    return {"tables": tables}
