"""Columns of a frame or an array, encoded by the library as a file's would be."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import narwhals as nw
import numpy as np
from numpy.typing import NDArray

from ._binding import lib
from ._data import Data
from ._labels import name_of
from ._library import Handle, c_text, c_texts, check
from ._model import Model
from ._options import Options

Column = NDArray[Any] | nw.Series[Any]

# From here up, a double no longer holds every whole number.
_WHOLE_LIMIT = 2**53


def is_encoded(column: Mapping[str, Any]) -> bool:
    """Whether a schema's column has features that differ from its cells."""
    return column["kind"] != "numeric" or "offset" in column


def dtype_kind(column: Column) -> str:
    """NumPy's letter for the column's type, or "O" where it has none."""
    native = column if isinstance(column, np.ndarray) else column.to_native()
    if kind := getattr(getattr(native, "dtype", None), "kind", None):
        return str(kind)
    dtype: Any = column.dtype
    if dtype == nw.Duration:
        return "m"
    return "i" if dtype.is_integer() else "f" if dtype.is_numeric() else "O"


def _cells(column: Column) -> list[Any]:
    """Python's own values, with None for each kind of null."""
    if isinstance(column, np.ndarray):
        return list((column.astype(str) if column.dtype.kind == "M" else column).tolist())
    nulls = column.is_null().to_list()
    return [None if null else cell for cell, null in zip(column.to_list(), nulls, strict=True)]


def _numbers(column: Column) -> NDArray[np.float64]:
    if isinstance(column, np.ndarray):
        return np.ascontiguousarray(column, np.float64)
    if not column.dtype.is_numeric() or column.dtype == nw.Decimal:
        return np.array(_cells(column), np.float64)
    return np.ascontiguousarray(column.to_numpy(), np.float64)


def _add_durations(table: Handle, name: bytes, column: Column) -> None:
    lengths = column if isinstance(column, np.ndarray) else column.to_numpy()
    if lengths.dtype.kind != "m":
        lengths = np.array(_cells(column), "timedelta64[us]")
    second = np.timedelta64(1, "s")
    # Arrow writes a duration to CSV as a bare count of its unit. The others write what it is.
    is_arrow = not isinstance(column, np.ndarray) and column.implementation.is_pyarrow()
    tick = np.ones(1, lengths.dtype)[0] / second if is_arrow else 1
    seconds = np.ascontiguousarray(lengths / second, np.float64)
    check(lib.psbc_table_add_durations(table, name, seconds.ctypes, float(tick)))


def _text_of(cell: Any) -> str:
    return cell.decode("utf-8", "surrogateescape") if isinstance(cell, bytes) else name_of(cell)


def _add_cells(table: Handle, name: bytes, cells: list[Any]) -> None:
    """Dates, times and booleans go as text too, so that the model can read them from a file."""
    places: dict[Any, int] = {None: -1}
    try:
        codes = np.array([places.setdefault(cell, len(places) - 1) for cell in cells], np.int32)
    except TypeError:
        raise ValueError(
            f"column {name.decode()!r} holds lists or records; give each value a column"
        ) from None
    distinct = list(places)[1:]
    reals = [cell for cell in distinct if isinstance(cell, float | np.floating | Decimal)]
    if len(reals) + sum(type(cell) is int for cell in distinct) == len(distinct) and (
        reals or not distinct
    ):
        check(lib.psbc_table_add_numbers(table, name, np.array(cells, np.float64).ctypes))
        return
    texts = c_texts([_text_of(cell) for cell in distinct])
    check(lib.psbc_table_add_categories(table, name, codes.ctypes, texts, len(texts)))


def _add_column(table: Handle, name: str, column: Column) -> None:
    kind = dtype_kind(column)
    if kind == "c":
        raise ValueError(f"Complex data not supported: column {name!r}")
    if kind == "m":
        _add_durations(table, c_text(name), column)
        return
    if kind in "iuf":
        numbers = _numbers(column)
        if kind == "f" or not (abs(numbers) >= _WHOLE_LIMIT).any():
            check(lib.psbc_table_add_numbers(table, c_text(name), numbers.ctypes))
            return
    _add_cells(table, c_text(name), _cells(column))


def encode_columns(
    columns: Iterable[tuple[Any, Column]],
    rows: int,
    settings: Mapping[str, Any],
    model: Model | None,
) -> Data:
    table = Handle(lib.psbc_table_free, lib.psbc_table_new, rows)
    for name, column in columns:
        _add_column(table, name_of(name), column)
    options = Options(settings)
    with options.watched():
        return Data(lib.psbc_table_encode, table, options, model)
