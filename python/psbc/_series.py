"""Time series that come as a list of arrays, each of T, C×T or T×C values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._model import Model

# Fewer values than this are more likely a table's row with a cell lost than a series.
FEWEST_STEPS = 10
_FEW_VALUES = 1 << 20


def series_in_list(X: Any, is_wanted: bool, model: Model | None) -> list[NDArray[Any]] | None:
    """Unless series are wanted, only training on ones of unequal lengths counts."""
    is_objects = getattr(X, "ndim", 0) == 1 and X.dtype == object
    if not (is_objects or isinstance(X, list | tuple)) or not all(map(has_length, X)):
        return None
    shapes = {np.shape(item) for item in X}
    if not shapes or not all(len(shape) in (1, 2) for shape in shapes):
        return None
    is_ragged = len(shapes) > 1 and max(map(max, shapes)) >= FEWEST_STEPS
    if not (is_wanted or (model is None and is_ragged)):
        return None
    return [as_numbers(item, f"series {index}") for index, item in enumerate(X)]


def has_length(item: Any) -> bool:
    return hasattr(item, "__len__") and not isinstance(item, str | bytes)


def as_numbers(item: Any, name: str) -> NDArray[np.float32]:
    try:
        values = np.ma.filled(np.asanyarray(item).astype(np.float32), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from None
    if values.size == 0:
        raise ValueError(f"{name} is empty")
    return np.asarray(values)


def along_time(series: list[NDArray[Any]]) -> tuple[list[NDArray[Any]], str]:
    """Each as T×C, and where the channels were. Time is the axis whose length varies."""
    shapes = [one.shape for one in series if one.ndim == 2]
    same_first, same_last = (sum(s[axis] == shapes[0][axis] for s in shapes) for axis in (0, 1))
    is_first = not shapes or (same_first, shapes[0][1]) >= (same_last, shapes[0][0])
    turned = [one[:, None] if one.ndim == 1 else one.T if is_first else one for one in series]
    for index, one in enumerate(turned):
        if one.shape[1] != turned[0].shape[1]:
            raise ValueError(
                f"series {index} has {one.shape[1]} channels, but series 0 has "
                f"{turned[0].shape[1]}; all must be C×T, or all T×C, with the same C"
            )
    return turned, "first" if is_first else "last"


def is_mostly_padding(series: Any) -> bool:
    """Whether one array for them all would waste megabytes."""
    sizes = [one.size for one in series]
    return len(sizes) * max(sizes) > 2 * sum(sizes) + _FEW_VALUES


def padded(series: Any, least_steps: int = 0) -> NDArray[np.float32]:
    """N×1×T×C from T×C arrays, with NaN after the end of each."""
    steps = max(least_steps, *map(len, series))
    values = np.full((len(series), 1, steps, series[0].shape[1]), np.nan, np.float32)
    for row, one in zip(values, series, strict=True):
        row[0, : len(one)] = one
    return values
