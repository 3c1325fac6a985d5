"""Frames of pandas, polars or Arrow, all seen through narwhals."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

import narwhals as nw

from ._options import option_text


def is_pandas(value: Any, kind: str = "DataFrame") -> bool:
    """pandas is optional, and whoever holds one of its objects has imported it."""
    return "pandas" in sys.modules and isinstance(value, getattr(sys.modules["pandas"], kind))


def is_frame(value: Any) -> bool:
    return is_pandas(value) or nw.dependencies.is_into_dataframe(value)


def as_eager(X: Any) -> Any:
    """A lazy polars frame or an Arrow batch as a whole frame, and anything else as it is."""
    if nw.dependencies.is_polars_lazyframe(X):
        return X.collect()
    arrow = sys.modules.get("pyarrow")
    return arrow.table(X) if arrow and isinstance(X, arrow.RecordBatch) else X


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
    return nw.from_native(frame, eager_only=True)[which].to_native()


def declare_categories(frame: Any, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Adds the columns of a categorical type to `categorical`, so that no guess overrules them."""
    declared = [name for name, c in columns_of(frame) if c.dtype in (nw.Categorical, nw.Enum)]
    lists = (settings.get("categorical"), declared)
    texts = (option_text("categorical", names) for names in lists if names is not None)
    return {**settings, "categorical": ",".join(filter(None, texts))}
