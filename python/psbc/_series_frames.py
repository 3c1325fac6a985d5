"""Time series in frames: nested in the cells, indexed by case and time, or a column a step."""

import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._frames import as_eager, column_names, columns_of, is_frame, is_pandas
from ._labels import name_of
from ._model import Model
from ._options import PSBCWarning
from ._series import as_numbers, has_length, is_mostly_padding, padded


def _first_cells(frame: Any) -> list[Any]:
    if is_pandas(frame):
        return list(frame.iloc[0]) if object in list(frame.dtypes) else []
    return [
        column.head(1).to_list()[0] for _, column in columns_of(frame) if column.dtype.is_nested()
    ]


def _is_nested(frame: Any, wants_series: bool) -> bool:
    """A list in a cell could be anything, unless series are asked for."""
    return any(
        is_pandas(cell, "Series") or (wants_series and has_length(cell))
        for cell in _first_cells(frame)
    )


def _cases(frame: Any) -> tuple[NDArray[Any], Any]:
    """Each row's case, numbered in the order of their first rows, and the cases' own names."""
    codes, names = frame.index.droplevel(-1).factorize(use_na_sentinel=False)
    return codes, names


def _has_levels(frame: Any) -> bool:
    return is_pandas(frame) and frame.index.nlevels > 1


def channels_in_frame(X: Any, y: Any, wants_series: bool, warns: bool = True) -> list[Any] | None:
    """The columns' names, if each is a channel of series to train on."""
    if not is_frame(X) or 0 in X.shape:
        return None
    if _is_nested(X, wants_series):
        return column_names(X)
    if not _has_levels(X) or not has_length(y) or len(y) == len(X):
        return None
    cases = _cases(X)[1]
    is_reordered = (
        is_pandas(y, "Series") and not y.index.equals(cases) and set(y.index) == set(cases)
    )
    if warns and is_reordered:
        warnings.warn(
            "the index of y has the cases in another order than X; the labels are taken by place",
            PSBCWarning,
            stacklevel=4,
        )
    return column_names(X) if len(y) == len(cases) else None


def _from_cells(frame: Any, names: list[Any]) -> list[NDArray[Any]]:
    channels = []
    for name in names:
        channel = []
        for row, cell in enumerate(_column(frame, name)):
            place = f"the series in row {row} of column {name!r}"
            if not has_length(cell) or np.ndim(cell) != 1:
                raise ValueError(
                    f"{place} is not a sequence of numbers; in a frame of series every cell holds "
                    "one channel's T values"
                )
            channel.append(as_numbers(cell, place)[:, None])
        channels.append(channel)
    return [padded(case)[:, 0, :, 0].T for case in zip(*channels, strict=True)]


def _column(frame: Any, name: Any) -> list[Any]:
    column = frame[name]
    return list(column.to_pylist() if hasattr(column, "to_pylist") else column.to_list())


def _from_index(frame: Any, names: list[Any]) -> list[NDArray[Any]]:
    values = _numbers_in(frame, names)
    cases, times = _cases(frame)[0], frame.index.get_level_values(-1)
    # Text has no order that is sure to be time's.
    keys = (cases,) if times.dtype.kind == "O" else (times.factorize(sort=True)[0], cases)
    return np.split(values[np.lexsort(keys)], np.cumsum(np.bincount(cases))[:-1])


def _numbers_in(frame: Any, names: list[Any]) -> NDArray[Any]:
    columns = dict(columns_of(frame))
    return np.column_stack(
        [as_numbers(columns[name].to_numpy(), f"column {name!r} of the series") for name in names]
    )


def unstacked(X: Any, names: list[Any] | None, model: Model | None = None) -> Any:
    """A frame with a channel in each column as N×1×T×C or a list of T×C, and anything else as it
    is. `names` are the channels that training had, if it had such a frame."""
    if not (names or (model and model.type == "series")):
        return X
    frame = as_eager(X)
    if not is_frame(frame) or 0 in frame.shape:
        return frame
    is_nested = _is_nested(frame, wants_series=True)
    has_channels = (
        model is None
        or model.schema["shape"][2] == frame.shape[1]
        or (names and set(names) <= set(column_names(frame)))
    )
    if not (is_nested or (_has_levels(frame) and has_channels)):
        return frame
    columns = column_names(frame)
    names = names or columns
    if len(set(columns)) < len(columns) or not set(names) <= set(columns):
        raise ValueError(f"the series need one column for each of {names}, but X has {columns}")
    series = (_from_cells if is_nested else _from_index)(frame, names)
    return series if is_mostly_padding(series) else padded(series)


def steps_in_frame(frame: Any, model: Model) -> NDArray[Any] | None:
    """The frame's rows as N×1×T×C, if it has more or fewer steps than the model. They are the
    model's columns in their order, and then any that are named like them."""
    known = [column["name"] for column in model.schema["columns"]]
    channels = model.schema["shape"][2]
    names = {name_of(name).strip(): name for name in column_names(frame)}
    steps: list[str] = []
    for name in names:
        if len(steps) < len(known):
            is_step = name == known[len(steps)]
        else:
            is_step = _stem(name) == _stem(steps[-channels]) and name != model.schema.get("target")
        steps += [name] * is_step
    has_later_step = any(name in names for name in known[len(steps) :])
    if has_later_step or len(steps) in (0, 1, len(known)) or len(steps) % channels:
        return None
    return _numbers_in(frame, [names[step] for step in steps]).reshape(
        frame.shape[0], 1, -1, channels
    )


def _stem(name: str) -> str:
    return re.sub(r"[0-9.-]", "", name)
