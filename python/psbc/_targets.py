"""Whatever the user gives as y or as sample_weight, checked."""

import datetime
import math
import sys
from contextlib import suppress
from numbers import Integral
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils import assert_all_finite, check_array, column_or_1d

from ._cells import cells_of, dtype_kind, is_number
from ._frames import as_eager, columns_of, is_arrow, is_frame, is_pandas
from ._labels import text_of


def _as_array(y: Any) -> Any:
    """NumPy would make floats of integers beside a null, and text of a NaN among words."""
    shape: tuple[int, ...] = (-1,)
    if is_arrow(y, "Array", "ChunkedArray"):
        y = sys.modules["pyarrow"].table([y], ["y"])
    elif is_pandas(y, "Series") or nw.dependencies.is_polars_series(y):
        y = y.to_frame()
    elif isinstance(y, list | tuple):
        has_gaps = any(isinstance(label, float) and math.isnan(label) for label in y)
        return np.array(y, object) if has_gaps else y
    else:
        shape = (-1, 1)
    y = as_eager(y)
    if not is_frame(y) or y.shape[1] != 1:
        return y
    _, column = next(columns_of(y))
    if dtype_kind(column) in "iuf" and column.dtype.is_numeric() and not column.null_count():
        return column.to_numpy().reshape(shape)
    return np.fromiter(cells_of(column), object).reshape(shape)


def _of_one_type(labels: NDArray[Any]) -> NDArray[Any]:
    cells = cells_of(labels)
    kinds = set(map(type, cells))
    if type(None) in kinds:
        row = next(place for place, cell in enumerate(cells, 1) if cell is None)
        raise ValueError(
            f"y has no label in row {row}; leave such rows out, so that it has none missing"
        )
    if all(issubclass(kind, str) for kind in kinds):
        return labels
    if all(issubclass(kind, bytes) for kind in kinds):
        return np.array(list(map(text_of, cells)))
    if all(issubclass(kind, bool | np.bool_) for kind in kinds):
        return labels.astype(bool)
    if all(map(is_number, kinds)):
        are_whole = all(issubclass(kind, Integral) for kind in kinds)
        with suppress(OverflowError):
            return np.array(cells, np.int64 if are_whole else np.float64)
    if all(issubclass(kind, datetime.date) for kind in kinds) and not any(
        getattr(cell, "tzinfo", None) for cell in cells
    ):
        return np.array(cells, "datetime64")
    if all(issubclass(kind, datetime.timedelta) for kind in kinds):
        return np.array(cells, "timedelta64")
    names = " and ".join(sorted(kind.__name__ for kind in kinds))
    raise ValueError(f"Unknown label type: y holds {names}; give the labels as text")


def checked_labels(y: Any) -> NDArray[Any]:
    if y is None:
        raise ValueError("PSBCClassifier requires y to be passed, but the target y is None")
    if np.ma.is_masked(y):
        raise ValueError("y has masked labels; leave those rows out")
    try:
        values = _as_array(y)
    except (ArithmeticError, NotImplementedError) as fault:
        raise ValueError(f"cannot read y: {fault}") from fault
    labels: NDArray[Any] = column_or_1d(values, warn=True)
    if labels.dtype.kind in "Mm" and np.isnat(labels).any():
        labels = labels.astype(object)
    if labels.dtype.kind in "OS":
        labels = _of_one_type(labels)
    assert_all_finite(labels, input_name="y")
    return labels


def checked_weights(sample_weight: ArrayLike, rows: int) -> NDArray[Any]:
    weights = np.full(rows, sample_weight) if np.isscalar(sample_weight) else sample_weight
    return np.asarray(check_array(weights, ensure_2d=False, input_name="sample_weight"))
