"""Recordings in several frames, or under an index of times, made one frame with a line a step."""

import sys
from collections.abc import Mapping
from typing import Any

import narwhals as nw
import numpy as np

from ._frames import as_eager, column_names, is_frame, is_pandas
from ._model import Model
from ._series_frames import channels_in_frame

CASE, TIME = "recording", "time"


def _tells_time(index: Any) -> bool:
    """Whole numbers that only count the steps do not."""
    kind = index.dtype.kind
    return kind in "Mmf" or (kind in "iu" and bool(np.any(np.diff(np.unique(index)) != 1)))


def with_clock(frame: Any) -> Any:
    """pandas' index as a column, if it is one of times. Whole numbers may only number the lines."""
    if is_pandas(frame) and frame.index.nlevels == 1 and frame.index.dtype.kind in "Mmf":
        return (
            frame if TIME in frame else frame.reset_index(drop=True).assign(**{TIME: frame.index})
        )
    return frame


def _stacked(frames: Any) -> Any:
    parts = []
    for place, frame in enumerate(map(as_eager, frames)):
        if not is_frame(frame) or frame.shape[0] == 0:
            raise ValueError(f"recording {place} is empty, or is no frame as the first is")
        frame = with_clock(frame)
        parts.append(nw.from_native(frame, eager_only=True).with_columns(nw.lit(place).alias(CASE)))
    return nw.concat(parts, how="diagonal").to_native()


def _by_case_and_time(X: Any, takes_any: bool) -> Any:
    """sktime's two layouts, if their index `_tells_time` or the model `takes_any`."""
    pandas = sys.modules["pandas"]
    if is_pandas(X.iloc[0, 0], "Series"):
        if not (takes_any or _tells_time(X.iloc[0, 0].index)):
            return None
        cases = (pandas.DataFrame(dict(cells)) for _, cells in X.iterrows())
        X = pandas.concat(dict(enumerate(cases)))
    if X.index.nlevels < 2:
        return None
    times = X.index.get_level_values(-1)
    cases, names = X.index.droplevel(-1).factorize(use_na_sentinel=False)
    is_timed = _tells_time(times[cases == 0])
    if not (takes_any or is_timed):
        return None
    order = np.lexsort((times, cases) if times.dtype.kind in "iu" else (cases,))
    frame = X.iloc[order].reset_index(drop=True).assign(**{CASE: np.asarray(names)[cases[order]]})
    return frame.assign(**{TIME: times[order]}) if is_timed and TIME not in frame else frame


def long_frame(
    X: Any, y: Any, settings: Mapping[str, Any], model: Model | None
) -> tuple[Any, dict[str, Any]] | None:
    """The frame has the column CASE. With it come any options that say which are channels."""
    has_names = model is None or bool(model.schema.get("recording", {}).get("channels"))
    if not has_names:
        return None
    if isinstance(X, list | tuple) and X and is_frame(as_eager(X[0])):
        are_named = all(isinstance(name, str) for name in column_names(as_eager(X[0])))
        return (_stacked(X), {}) if are_named else None
    if not is_pandas(X) or 0 in X.shape or settings.get("series_id") is not None:
        return None
    if model is None and channels_in_frame(X, y, False, warns=False) is None:
        return None
    frame = _by_case_and_time(X, takes_any=model is not None)
    return None if frame is None else (frame, {} if model else {"numeric": column_names(X)})
