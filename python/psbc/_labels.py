"""Labels of any type to and from the library's class names, which are text."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray


def name_of(label: Any) -> str:
    """1.0 is named "1", as the readers would name it."""
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return str(int(label))
    return str(label)


def text_of(cell: Any) -> str:
    if isinstance(cell, bytes | bytearray):
        return cell.decode("utf-8", "backslashreplace")
    if isinstance(cell, np.timedelta64):
        return str(cell.astype("timedelta64[us]").item())
    return name_of(cell)


def labels_named(names: Sequence[str]) -> NDArray[Any]:
    """Numbers or booleans where all the names spell them exactly, and otherwise text."""
    if set(names) <= {"False", "True"}:
        return np.array([name == "True" for name in names])
    for kind in (np.int64, np.float64):
        with suppress(ValueError, OverflowError):
            labels = np.array([kind(name) for name in names])
            if np.isfinite(labels).all() and list(map(name_of, labels)) == list(names):
                return labels
    return np.array(names)
