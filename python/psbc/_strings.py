"""Strings in a list, a series or an array, which are a table's cells unless they name images."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._images import is_image_path, items_of_column
from ._model import Model

_SAMPLED_CELLS = 256
_LONGEST_PATH = 4096
_ENDING = r"\w\.[A-Za-z]\w{1,3}"
# Such as "cats/a", "a.jgp", "my cats/a.jgp" and "img_0001".
_PATH_OR_ID = re.compile(
    rf"(?=.*[/\\])\S+|\S*{_ENDING}|(?=.*\w[/\\]\w)(?:\S+ ){{1,3}}\S*{_ENDING}|(?=.*\d)[!-~]+"
)


def _is_string(cell: Any) -> bool:
    return isinstance(cell, str | bytes)


def _is_word(cell: Any) -> bool:
    try:
        float(cell if _is_string(cell) else 0)
    except ValueError:
        return True
    return False


def _spread(items: Sequence[Any] | NDArray[Any]) -> Any:
    return items[:: len(items) // _SAMPLED_CELLS + 1]


def _are_image_paths(cells: Any) -> bool:
    """By most of them, since a message may be the name of a file. Refuses what could be mistyped
    paths."""
    strings = [cell for cell in _spread(cells) if isinstance(cell, str) and cell]
    short = [string for string in strings if len(string) < _LONGEST_PATH]
    if 2 * sum(map(is_image_path, short)) > len(strings):
        return True
    codes = list(filter(_PATH_OR_ID.fullmatch, short))
    if 2 * len(codes) > len(strings):
        raise ValueError(
            f"X holds paths or IDs, such as {str(codes[0])!r}, and most name no image file; "
            "`text=[0]` reads them as free text"
        )
    return False


def _column_in(X: Any) -> NDArray[Any] | None:
    """X as N×1 objects, if it starts with a string, None or the like, and not a row or an image."""
    items = items_of_column(X)
    is_array = isinstance(items, np.ndarray) and items.ndim == 1
    if not (is_array or isinstance(items, list | tuple)) or len(items) == 0:
        return None
    is_whole = any(hasattr(items[0], name) for name in ("__len__", "__fspath__", "getexif"))
    if is_whole and not _is_string(items[0]):
        return None
    return np.fromiter(items, object, len(items)).reshape(-1, 1)


def texts_to_learn(X: Any, settings: Mapping[str, Any]) -> NDArray[Any] | None:
    """X as N×1 objects, if it is one column of free text."""
    column = _column_in(X)
    if column is None or not any(map(_is_string, column.flat)):
        return None
    return None if settings.get("text") is None and _are_image_paths(column[:, 0]) else column


def as_cells_for(model: Model, X: Any) -> Any:
    """For a model with free text. NumPy would make a list's strings as wide as the longest."""
    column = _column_in([X] if _is_string(X) else X)
    if column is None:
        return np.array(X, object) if isinstance(X, list | tuple) else X
    if (width := len(model.schema["columns"])) > 1:
        raise ValueError(f"X is one column, but the model takes {width}")
    return column


def table_with_words(X: Any, settings: Mapping[str, Any]) -> NDArray[Any] | None:
    """X as an array, if it has two axes and a string that is no number."""
    if isinstance(X, list | tuple):
        rows = (row for row in _spread(X) if isinstance(row, list | tuple))
        if not any(_is_string(cell) for row in rows for cell in row):
            return None
        X = np.array(X, object)
    if not isinstance(X, np.ndarray) or X.ndim != 2 or X.dtype.kind not in "OUST":
        return None
    if settings.get("text") is not None:
        return X
    is_table = any(map(_is_word, X.flat)) and not (X.shape[1] == 1 and _are_image_paths(X[:, 0]))
    return X if is_table else None
