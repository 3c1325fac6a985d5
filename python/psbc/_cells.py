"""A column of any library and type as Python's or NumPy's own values."""

import sys
from decimal import Decimal
from numbers import Real
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

Column = NDArray[Any] | nw.Series[Any]


def dtype_kind(column: Column) -> str:
    """NumPy's letter for the column's type, or "O" where it has none."""
    native = column if isinstance(column, np.ndarray) else column.to_native()
    if kind := getattr(getattr(native, "dtype", None), "kind", None):
        return str(kind)
    dtype: Any = column.dtype
    if dtype == nw.Duration:
        return "m"
    if dtype in (nw.Int128, nw.UInt128):
        return "O"
    return "i" if dtype.is_integer() else "f" if dtype.is_float() else "O"


def is_number(kind: type) -> bool:
    return issubclass(kind, Real | Decimal) and not issubclass(kind, bool | np.timedelta64)


def cells_of(column: Column) -> list[Any]:
    """With None for each kind of null."""
    if isinstance(column, np.ndarray):
        cells = list((column.astype(str) if column.dtype.kind == "M" else column).tolist())
    else:
        # Beside a null, pandas would turn the interval (0, 1] into (0.0, 1.0].
        nulls = column.is_null()
        values = iter((column.filter(~nulls) if nulls.any() else column).to_list())
        cells = [None if null else next(values) for null in nulls.to_list()]
    pandas = sys.modules.get("pandas")
    null_kinds = {type(pandas.NA), type(pandas.NaT)} if pandas else set()
    kinds = set(map(type, cells))
    may_be_nan = {
        k
        for k in kinds
        if issubclass(k, float | Decimal | np.floating | np.datetime64 | np.timedelta64)
    }
    if not may_be_nan and not kinds & null_kinds:
        return cells
    return [
        None if type(cell) in null_kinds or (type(cell) in may_be_nan and cell != cell) else cell
        for cell in cells
    ]
