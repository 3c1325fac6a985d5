"""Labelled and unlabelled rows as one X, so that the columns are learned from both."""

from collections.abc import Mapping
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._frames import as_eager, column_names, is_frame, is_pandas

NO_LABEL = -1


def _as_one_frame(X: Any, unlabelled: Any) -> Any:
    names = column_names(X)
    if not is_frame(unlabelled) or is_pandas(X) != is_pandas(unlabelled):
        raise ValueError("`unlabelled` must be the same sort of frame as X")
    if lacking := [name for name in names if name not in column_names(unlabelled)]:
        raise ValueError(f"`unlabelled` lacks X's column {lacking[0]!r}")
    if is_pandas(X):
        import pandas as pd

        both = pd.concat([X, unlabelled[names]])
        declared = [name for name in names if isinstance(X[name].dtype, pd.CategoricalDtype)]
        return both.astype(dict.fromkeys(declared, "category"))
    parts = [nw.from_native(part, eager_only=True).select(names) for part in (X, unlabelled)]
    first, second = (part.schema for part in parts)
    common = [
        nw.col(name).cast(
            nw.Float64 if first[name].is_numeric() and second[name].is_numeric() else nw.String
        )
        for name in names
        if first[name] != second[name]
    ]
    return nw.concat([part.with_columns(common) if common else part for part in parts]).to_native()


def _joined(X: Any, unlabelled: Any) -> Any:
    if is_frame(X):
        return _as_one_frame(X, unlabelled)
    if is_pandas(X, "Series"):
        import pandas as pd

        return pd.concat([X, pd.Series(list(unlabelled))], ignore_index=True).rename(X.name)
    if not (sparse.issparse(X) or isinstance(X, np.ndarray)) or X.ndim == 1:
        return [*X, *unlabelled]
    others = unlabelled if sparse.issparse(unlabelled) else np.asanyarray(unlabelled)
    if others.shape[1:] != X.shape[1:]:
        raise ValueError(
            f"X has rows of the shape {X.shape[1:]}, and `unlabelled` of {others.shape[1:]}"
        )
    if sparse.issparse(X) or sparse.issparse(others):
        return sparse.vstack([sparse.csr_array(X), sparse.csr_array(others)], "csr")
    is_masked = np.ma.isMaskedArray(X) or np.ma.isMaskedArray(others)
    return (np.ma if is_masked else np).concatenate([X, others])


def _length(X: Any) -> int:
    return int(X.shape[0] if hasattr(X, "shape") else len(X))


def _recordings(frame: Any, settings: Mapping[str, Any]) -> set[Any]:
    """The IDs in a frame with a line for each step; none in any other X."""
    if is_frame(frame) and settings.get("series_id") in column_names(frame):
        return set(nw.from_native(frame, eager_only=True)[settings["series_id"]].to_list())
    is_indexed = is_pandas(frame) and frame.index.nlevels == 2
    return set(frame.index.get_level_values(0)) if is_indexed else set()


def with_unlabelled(
    X: Any, codes: NDArray[Any], unlabelled: Any, settings: Mapping[str, Any]
) -> tuple[Any, NDArray[Any]]:
    """`codes` number the labels from 0, for each row of X or for each recording in its lines."""
    X, unlabelled = as_eager(X), as_eager(unlabelled)
    known, new = _recordings(X, settings), _recordings(unlabelled, settings)
    if shared := known & new:
        raise ValueError(f"X and `unlabelled` both have a recording {min(shared, key=str)!r}")
    if len(codes) not in (_length(X), len(known)):
        raise ValueError(f"X has {_length(X)} rows, but y has {len(codes)} labels")
    count = _length(unlabelled) if len(codes) == _length(X) else len(new)
    return _joined(X, unlabelled) if count else X, np.r_[codes, np.full(count, NO_LABEL)]
