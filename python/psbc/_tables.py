"""Columns of a frame or an array, encoded by the library as a file's would be."""

from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from numbers import Complex, Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._binding import lib
from ._cells import Column, cells_of, dtype_kind, is_number
from ._data import Data
from ._labels import name_of, text_of
from ._library import Handle, c_text, check, fetch_json
from ._model import Model
from ._options import Options

# From here up, a double no longer holds every whole number.
_WHOLE_LIMIT = 2**53


def is_encoded(column: Mapping[str, Any]) -> bool:
    """Whether a schema's column has features that differ from its cells."""
    return column["kind"] != "numeric" or "offset" in column


def _numbers(column: Column) -> NDArray[np.float64]:
    if isinstance(column, np.ndarray):
        return np.ascontiguousarray(column, np.float64)
    if not column.dtype.is_numeric():
        return np.array(cells_of(column), np.float64)
    return np.ascontiguousarray(column.to_numpy(), np.float64)


def _add_durations(table: Handle, name: bytes, column: Column) -> None:
    lengths = column if isinstance(column, np.ndarray) else column.to_numpy()
    if lengths.dtype.kind != "m":
        lengths = np.array(cells_of(column), "timedelta64[us]")
    second = np.timedelta64(1, "s")
    # Arrow writes a duration to CSV as a bare count of its unit. The others write what it is.
    is_arrow = not isinstance(column, np.ndarray) and column.implementation.is_pyarrow()
    tick = np.ones(1, lengths.dtype)[0] / second if is_arrow else 1
    seconds = np.ascontiguousarray(lengths / second, np.float64)
    check(lib.psbc_table_add_durations(table, name, seconds.ctypes, float(tick)))


def _check_readable(kind: type) -> None:
    if issubclass(kind, Complex) and not issubclass(kind, Real):
        raise ValueError("it holds complex numbers. Complex data not supported")
    if issubclass(kind, Collection) and not issubclass(kind, Hashable | bytearray):
        raise ValueError("it holds lists or records; give each value a column")
    text_method = kind.__repr__ if kind.__str__ is object.__str__ else kind.__str__
    if text_method is object.__repr__ or issubclass(kind, Callable):  # type: ignore[arg-type]
        raise ValueError(f"it holds objects of type {kind.__name__}, which have no text")


def _as_c_strings(texts: list[str]) -> tuple[bytes, Exception | None]:
    """All the texts, each with a NUL after it. Any of their own becomes a space, and half a
    surrogate pair becomes U+FFFD; the second result then tells of that."""
    joined, flaw = "\0".join([*texts, ""]), None
    if joined.count("\0") > len(texts):
        joined = "\0".join([*(text.replace("\0", " ") for text in texts), ""])
        flaw = ValueError("it holds a null character")
    try:
        return joined.encode(), flaw
    except UnicodeEncodeError:
        whole = joined.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
        return whole.encode(), ValueError("it holds a surrogate, which UTF-8 cannot")


def _add_cells(table: Handle, name: bytes, cells: list[Any]) -> Exception | None:
    """Dates, times and booleans go as text too, so that the model can read them from a file."""
    kinds = set(map(type, cells)) - {type(None)}
    for kind in kinds:
        _check_readable(kind)
    if all(map(is_number, kinds)):
        are_whole = all(issubclass(kind, Integral) for kind in kinds)
        if not (are_whole and any(abs(int(cell or 0)) >= _WHOLE_LIMIT for cell in cells)):
            check(lib.psbc_table_add_numbers(table, name, np.array(cells, np.float64).ctypes))
            return None
    if bytearray in kinds:
        cells = [bytes(cell) if type(cell) is bytearray else cell for cell in cells]
    places: dict[Any, int] = {None: -1}
    codes = np.array([places.setdefault(cell, len(places) - 1) for cell in cells], np.int32)
    content, flaw = _as_c_strings([text_of(cell) for cell in list(places)[1:]])
    characters = np.frombuffer(content, np.uint8)
    starts = np.append(0, np.flatnonzero(characters == 0)[:-1] + 1)
    texts = starts.astype(np.uintp) + characters.ctypes.data
    check(lib.psbc_table_add_categories(table, name, codes.ctypes, texts.ctypes, len(texts)))
    return flaw


def _add_column(table: Handle, name: bytes, column: Column) -> Exception | None:
    """Returns what is wrong with the column, if only free text can bear that."""
    kind = dtype_kind(column)
    if kind == "m":
        _add_durations(table, name, column)
        return None
    if kind in "iuf":
        numbers = _numbers(column)
        if kind == "f" or not (abs(numbers) >= _WHOLE_LIMIT).any():
            check(lib.psbc_table_add_numbers(table, name, numbers.ctypes))
            return None
    return _add_cells(table, name, cells_of(column))


def _refuse_if_used(
    faults: Mapping[str, Exception], flaws: Mapping[str, Exception], data: Data
) -> None:
    schema = fetch_json(lib.psbc_data_describe, data)
    kinds = {column["name"]: column["kind"] for column in schema["columns"] or []}
    for name, fault in {**faults, **flaws}.items():
        if name in flaws and "text" in kinds.values() and not schema["named"]:
            continue
        kind = kinds.get(name.strip())
        if not schema["named"] or (kind and not (kind == "text" and name in flaws)):
            raise ValueError(f"cannot read column {name!r}: {fault}") from fault


def encode_columns(
    columns: Iterable[tuple[Any, Column]],
    rows: int,
    settings: Mapping[str, Any],
    model: Model | None,
) -> Data:
    """A column that cannot be read goes in empty, since it may be one that is ignored."""
    table = Handle(lib.psbc_table_free, lib.psbc_table_new, rows)
    faults: dict[str, Exception] = {}
    flaws: dict[str, Exception] = {}
    for name, column in columns:
        text = c_text(name_of(name))
        try:
            if flaw := _add_column(table, text, column):
                flaws[name_of(name)] = flaw
        except (ArithmeticError, NotImplementedError, TypeError, ValueError) as fault:
            faults[name_of(name)] = fault
            check(lib.psbc_table_add_numbers(table, text, np.full(rows, np.nan).ctypes))
    options = Options(settings)
    with options.watched():
        data = Data(lib.psbc_table_encode, table, options, model)
        if faults or flaws:
            _refuse_if_used(faults, flaws, data)
    return data
