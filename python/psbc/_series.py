"""Time series as aeon holds them: an N×C×T array, or a list of C×T arrays of unequal lengths."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils import check_array

from ._model import Model
from ._options import PSBCWarning

# Shorter lists of unequal lengths are more likely a table's rows with a cell lost.
_FEWEST_STEPS = 10
# An array with few and long lines is more likely series than images.
_MOST_LIKELY_CHANNELS = 16
_LEAST_LIKELY_STEPS_A_CHANNEL = 4


def _is_collection(X: Any) -> bool:
    is_objects = getattr(X, "ndim", 0) == 1 and X.dtype == object
    return (
        (is_objects or isinstance(X, list | tuple))
        and len(X) > 0
        and all(hasattr(item, "__len__") and not isinstance(item, str | bytes) for item in X)
    )


def _is_ragged(items: Any) -> bool:
    lengths = {np.shape(item)[-1] for item in items}
    return len(lengths) > 1 and max(lengths) >= _FEWEST_STEPS


def _checked(item: Any, index: int) -> NDArray[np.float32]:
    """C×T."""
    values = np.asanyarray(item)
    values = np.ma.filled(values.astype(np.float32), np.nan)
    if values.ndim not in (1, 2) or values.size == 0:
        raise ValueError(f"series {index} must be T or C×T values, not of shape {values.shape}")
    return np.atleast_2d(values)


def _padded(items: Any, least_steps: int) -> NDArray[np.float32]:
    """N×T×C, with NaN after the end of each series."""
    series = [_checked(item, index) for index, item in enumerate(items)]
    steps = max(least_steps, *(one.shape[1] for one in series))
    values = np.full((len(series), steps, len(series[0])), np.nan, np.float32)
    for index, one in enumerate(series):
        if len(one) != len(series[0]):
            raise ValueError(
                f"series {index} has {len(one)} channels, but series 0 has {len(series[0])}; "
                "each must be C×T, with time along its last axis"
            )
        values[index, : one.shape[1]] = one.T
    return values


def _notice_likely_series(X: Any) -> None:
    _, channels, steps = X.shape
    if 1 < channels <= min(_MOST_LIKELY_CHANNELS, steps / _LEAST_LIKELY_STEPS_A_CHANNEL):
        warnings.warn(
            f"X is read as images of {channels}x{steps}; model='series' reads it as time series "
            f"in {channels} channels",
            PSBCWarning,
            stacklevel=6,
        )


def as_series(X: Any, kind: str | None, model: Model | None) -> Any:
    """X as N×1×T×C if it holds series in one of aeon's forms, and otherwise None.

    An array of three axes holds images unless the model is for series, or `kind` asks for one.
    """
    shape = (model.schema["shape"] if model else None) or (0, 0, 0)
    is_wanted = shape[0] == 1 if model else kind == "series"
    values = None
    if _is_collection(X) and all(np.ndim(item) in (1, 2) for item in X):
        is_flat = np.shape(next(iter(X))) == (shape[1] * shape[2],) and shape[2] > 1
        if (is_wanted and not is_flat) or (model is None and _is_ragged(X)):
            values = _padded(X, shape[1])
    elif getattr(X, "ndim", 0) == 3 and is_wanted:
        values = np.moveaxis(
            check_array(X, dtype=np.float32, ensure_all_finite="allow-nan", allow_nd=True), 1, 2
        )
    elif getattr(X, "ndim", 0) == 3 and model is None and kind is None:
        _notice_likely_series(X)
    if values is None:
        return None
    _, steps, channels = values.shape
    if (model and channels != shape[2]) or (not model and steps == 1 < channels):
        raise ValueError(
            f"X holds series of {channels} channels and {steps} steps"
            + (f", but the model takes {shape[2]} channels" if model else "")
            + "; time must run along the last axis"
        )
    return values[:, np.newaxis]
