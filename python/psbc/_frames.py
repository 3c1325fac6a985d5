"""Frames of pandas, polars or Arrow, all seen through narwhals."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

import narwhals as nw

from ._labels import text_of
from ._options import option_text


def is_pandas(value: Any, kind: str = "DataFrame") -> bool:
    """pandas is optional, and whoever holds one of its objects has imported it."""
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def is_frame(value: Any) -> bool:
    return is_pandas(value) or nw.dependencies.is_into_dataframe(value)


def is_arrow(value: Any, *kinds: str) -> bool:
    arrow = sys.modules.get("pyarrow")
    return arrow is not None and isinstance(value, tuple(getattr(arrow, kind) for kind in kinds))


def as_eager(X: Any) -> Any:
    """A frame of any sort as a whole one, in plain types, and anything else as it is."""
    if nw.dependencies.is_polars_lazyframe(X):
        return X.collect()
    is_table = is_arrow(X, "Table", "RecordBatch", "RecordBatchReader")
    if not is_table and not (is_pandas(X) and sys.modules.get("pyarrow")):
        return X
    from . import _arrow

    return _arrow.plain_table(X) if is_table else _arrow.plain_pandas(X)


def column_names(frame: Any) -> list[Any]:
    return list(frame.columns if is_pandas(frame) else nw.from_native(frame).columns)


def columns_of(frame: Any) -> Iterator[tuple[Any, nw.Series[Any]]]:
    # narwhals refuses a whole frame whose names repeat, and the library's message is the better.
    if is_pandas(frame):
        return ((name, nw.from_native(c, series_only=True)) for name, c in frame.items())
    return (
        (column.name, column) for column in nw.from_native(frame, eager_only=True).iter_columns()
    )


def take_rows(frame: Any, which: Any) -> Any:
    if is_pandas(frame):
        return frame.iloc[which]
    rows = nw.from_native(frame, eager_only=True)[which]
    # polars cannot pickle its columns of objects, and the library reads their text alike.
    texts = [
        nw.new_series(
            column.name,
            [None if cell is None else text_of(cell) for cell in column.to_list()],
            nw.String,
            backend=rows.implementation,
        )
        for column in rows.iter_columns()
        if column.dtype == nw.Object
    ]
    return (rows.with_columns(texts) if texts else rows).to_native()


def declare_categories(frame: Any, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Adds the columns of a categorical type to `categorical`, so that no guess overrules them."""
    declared = [name for name, c in columns_of(frame) if c.dtype in (nw.Categorical, nw.Enum)]
    lists = (settings.get("categorical"), declared)
    texts = (option_text("categorical", names) for names in lists if names is not None)
    return {**settings, "categorical": ",".join(filter(None, texts))}
