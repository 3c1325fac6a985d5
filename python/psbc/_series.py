"""Time series as aeon holds them: an N×C×T array, or a list of C×T arrays of unequal lengths."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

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


def notice_likely_series(channels: int, steps: int) -> None:
    if 1 < channels <= min(_MOST_LIKELY_CHANNELS, steps / _LEAST_LIKELY_STEPS_A_CHANNEL):
        warnings.warn(
            f"X is read as images of {channels}x{steps}; model='series' reads it as time series "
            f"in {channels} channels",
            PSBCWarning,
            stacklevel=6,
        )


def check_channels(channels: int, steps: int, model: Model | None) -> None:
    known = model.schema["shape"][2] if model else channels
    if channels != known or (not model and steps == 1 < channels):
        raise ValueError(
            f"X holds series of {channels} channels and {steps} steps"
            + (f", but the model takes {known} channels" if model else "")
            + "; time must run along the last axis"
        )


def padded_series(X: Any, is_wanted: bool, model: Model | None) -> Any:
    """A list of series as N×T×C, or None. Unless series are wanted, only training on ones of
    unequal lengths counts."""
    if not _is_collection(X) or not all(np.ndim(item) in (1, 2) for item in X):
        return None
    _, steps, channels = model.schema["shape"] if model and is_wanted else (0, 0, 0)
    is_flat = np.shape(next(iter(X))) == (steps * channels,) and channels > 1
    if not ((is_wanted and not is_flat) or (model is None and _is_ragged(X))):
        return None
    values = _padded(X, steps)
    check_channels(values.shape[2], values.shape[1], model)
    return values
