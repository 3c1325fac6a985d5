"""Arrow has several layouts for the same values, and most of its functions take only one."""

import re
from typing import Any

import pyarrow as pa

_PLAIN = {
    "string_view": pa.large_string(),
    "binary_view": pa.large_binary(),
    "halffloat": pa.float32(),
}


def _plain_type(kind: Any) -> Any:
    if isinstance(kind, pa.BaseExtensionType):
        storage = _plain_type(kind.storage_type)
        return kind if storage == kind.storage_type else storage
    if pa.types.is_run_end_encoded(kind):
        return _plain_type(kind.value_type)
    if pa.types.is_dictionary(kind):
        return pa.dictionary(kind.index_type, _plain_type(kind.value_type), kind.ordered)
    if pa.types.is_nested(kind) and re.search("(string|binary)_view|run_end_encoded", str(kind)):
        return pa.list_(pa.null())
    return _PLAIN.get(str(kind), kind)


def plain_column(column: Any) -> Any:
    """A chunked array in the usual layout. Nested text is never read, so it is emptied."""
    kind = _plain_type(column.type)
    if kind == column.type:
        return column
    if pa.types.is_list(kind):
        return pa.chunked_array([pa.repeat(pa.scalar([], kind), len(column))])
    try:
        return column.cast(kind)
    except pa.ArrowNotImplementedError:
        return pa.chunked_array([pa.array(column.to_pylist(), kind)])


def plain_table(rows: Any) -> Any:
    table = pa.table(rows)
    return pa.table([plain_column(column) for column in table.columns], table.column_names)


def plain_pandas(frame: Any) -> Any:
    """The frame, or a shallow copy whose columns over Arrow are plain."""
    plain = frame
    for place, dtype in enumerate(frame.dtypes):
        kind = getattr(dtype, "pyarrow_dtype", None)
        if kind is not None and _plain_type(kind) != kind:
            cells = frame.iloc[:, place].array
            plain = frame.copy(deep=False) if plain is frame else plain
            plain.isetitem(place, type(cells)(plain_column(cells.__arrow_array__())))
    return plain
