"""Recordings that the library reads: files, sounds in memory, long frames and logs."""

import ctypes
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._binding import lib
from ._cells import Column, cells_of
from ._data import Data
from ._frames import as_eager, column_names, columns_of, is_frame, is_pandas
from ._images import items_of_column
from ._inputs import Rows
from ._labels import name_of
from ._library import c_text, check, fetch_json
from ._long_frames import CASE, long_frame, with_clock
from ._model import Model
from ._options import Options
from ._series import along_time, as_numbers, is_mostly_padding, series_in_list
from ._tables import encode_columns
from ._targets import checked_labels

_SOUND_ENDINGS = (".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".aif", ".aiff")
_SHEET_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".log", ".gz")
_OPTIONS = ("window", "group", "ignore", "numeric", "missing", "date_order", "max_data_mb")
_LABELS = "label"


class _Recording(ctypes.Structure):
    """A psbc_recording."""

    _fields_ = (
        ("path", ctypes.c_char_p),
        ("values", ctypes.c_void_p),
        ("steps", ctypes.c_size_t),
        ("channels", ctypes.c_size_t),
        ("rate", ctypes.c_double),
    )


@dataclass(frozen=True)
class RecordedRows(Rows):
    """A row for each recording or window. `values` has only their shape."""

    labels: NDArray[Any] | None = None
    # The name of the column that tells the recordings apart, and each row's cell of it.
    ids: tuple[Any, NDArray[Any]] | None = None

    def take(self, which: Any) -> Rows:
        places = np.arange(len(self))[which]
        values = np.empty((len(places), self.values.shape[1]), np.float32)
        for place, row in zip(places.tolist(), values, strict=True):
            check(lib.psbc_data_row(self.decoded, place, row.ctypes))
        return Rows(values, self.shape, self.settings, self.model, False)

    def chunks(self) -> Iterator[Data]:
        yield self.data()

    def places(self) -> dict[Any, NDArray[Any]]:
        """Each row's recording, and any window's start and end."""
        assert self.decoded is not None
        places = dict([self.ids] if self.ids else [])
        count = lib.psbc_data_carried_count(self.decoded)
        if self.settings.get("window") or _stored(self.model).get("window"):
            for name, column in (("start", count - 2), ("end", count - 1)):
                places[name] = _as_times(_carried(self.decoded, column))
        return places


def _stored(model: Model | None) -> Mapping[str, Any]:
    return model.schema.get("recording", {}) if model else {}


def _carried(data: Data, column: int) -> list[str]:
    return [lib.psbc_data_carried_cell(data, row, column).decode() for row in range(len(data))]


def _as_times(texts: list[str]) -> NDArray[Any]:
    try:
        return np.array(texts, np.float64)
    except ValueError:
        return np.array(texts)


def _shortest(model: Model | None) -> Model | None:
    """Data that is read with it is as long as its own longest row."""
    return model.for_length(1) if model and model.kind == "series" else model


def _rows_of(data: Data, settings: Mapping[str, Any], model: Model | None, **more: Any) -> Rows:
    _, steps, channels = shape = tuple(fetch_json(lib.psbc_data_describe, data)["shape"])
    values = np.broadcast_to(np.float32(0), (len(data), steps * channels))
    fitted = model.for_length(steps) if model and model.kind == "series" else model
    return RecordedRows(values, shape, settings, fitted, False, decoded=data, **more)


def _is_sound(item: Any) -> bool:
    return (
        isinstance(item, tuple)
        and len(item) == 2
        and isinstance(item[0], np.ndarray)
        and np.isscalar(item[1])
    )


def _is_recording_path(item: Any, model: Model | None) -> bool:
    """A string that ends as a table's name does may be a text or a category."""
    if not isinstance(item, str | os.PathLike):
        return False
    if model is not None:
        return model.type == "series"
    name = os.fsdecode(item).lower()
    return name.endswith(_SOUND_ENDINGS + _SHEET_ENDINGS) and (
        isinstance(item, os.PathLike) or os.path.exists(item)
    )


def is_one_recording(row: Any, model: Model) -> bool:
    return _is_sound(row) or _is_recording_path(row, model)


def _in_memory(item: Any, index: int) -> tuple[NDArray[np.float32], float]:
    """T×C values, and their rate if they are a sound."""
    if not _is_sound(item):
        return np.ascontiguousarray(item), 0
    samples = as_numbers(item[0], f"sound {index}")
    if samples.ndim > 2 or not item[1] > 0:
        raise ValueError(f"sound {index} must be T or T×C samples, and their rate a second")
    samples = samples.reshape(len(samples), -1)
    return np.ascontiguousarray(samples.T if len(samples) < samples.shape[1] else samples), item[1]


def _of_items(
    items: Sequence[Any], y: Any, settings: Mapping[str, Any], model: Model | None
) -> Rows:
    recordings, held = (_Recording * len(items))(), []
    for index, (recording, item) in enumerate(zip(recordings, items, strict=True)):
        if isinstance(item, str | os.PathLike):
            recording.path = c_text(item)
            continue
        values, recording.rate = _in_memory(item, index)
        recording.values, (recording.steps, recording.channels) = values.ctypes.data, values.shape
        held.append(values)
    options = Options({name: settings.get(name) for name in _OPTIONS})
    with options.watched():
        arguments = recordings, len(items), options, _shortest(model)
        data = Data(lib.psbc_data_from_recordings, *arguments)
    # A recording's windows follow one another under its name.
    names = np.array(_carried(data, 0))
    is_whole = len(data) == len(items) and not (
        settings.get("window") or _stored(model).get("window")
    )
    owners = np.arange(len(items)) if is_whole else np.cumsum(np.r_[0, names[1:] != names[:-1]])
    if owners[-1] + 1 != len(items):
        raise ValueError("X lists a file twice in a row, so its windows cannot be told apart")
    labels = None if y is None else _one_for_each(checked_labels(y), len(items))[owners]
    return _rows_of(data, settings, model, labels=labels, ids=("recording", owners))


def _one_for_each(labels: NDArray[Any], count: int) -> NDArray[Any]:
    if len(labels) != count:
        raise ValueError(f"X has {count} recordings, but y has {len(labels)} labels")
    return labels


def _labels_of_lines(y: Any, lines: int, ids: list[Any], owners: NDArray[Any]) -> NDArray[Any]:
    """y has one for each line or each recording. A pandas Series may have those by their IDs."""
    labels = checked_labels(y)
    if len(labels) == lines:
        return labels
    if is_pandas(y, "Series") and len(y) == len(ids) and set(y.index) == set(ids):
        labels = labels[y.index.get_indexer(ids)]
    if len(labels) != len(ids):
        raise ValueError(
            f"X has {lines} lines in {len(ids)} recordings, but y has {len(labels)} labels"
        )
    by_line: NDArray[Any] = labels[owners]
    return by_line


def _of_frame(frame: Any, y: Any, settings: Mapping[str, Any], model: Model | None) -> Rows:
    """The IDs and any new labels go to the library as numbers, and so come back as they were."""
    columns: list[tuple[Any, Column]] = list(columns_of(frame))
    names = [name_of(name) for name in column_names(frame)]
    id_name = settings.get("series_id")
    id_name = _stored(model).get("series_id") if id_name is None else name_of(id_name)
    numbers: dict[Any, int] = {}
    owners = np.zeros(frame.shape[0], np.int64)
    if id_name in names:
        name, column = columns[names.index(id_name)]
        owners = np.array([numbers.setdefault(id_, len(numbers)) for id_ in cells_of(column)])
        columns[names.index(id_name)] = name, owners
    options = {name: settings.get(name) for name in (*_OPTIONS, "series_id")}
    if y is not None:
        by_line = _labels_of_lines(y, len(owners), list(numbers) or [None], owners)
        classes, codes = np.unique(by_line, return_inverse=True)
        # The library knows a model's classes by their names.
        texts = [name_of(label) if model else str(code) for code, label in enumerate(classes)]
        options |= {"target": _LABELS, "many_classes": True}
        while options["target"] in names:
            options["target"] = f"_{options['target']}"
        columns.append((options["target"], np.array(texts, object)[codes] if model else codes))
    data = encode_columns(columns, len(owners), options, _shortest(model))
    labels, ids = None, None
    if y is not None:
        found = np.array(
            list(map(texts.index, fetch_json(lib.psbc_data_describe, data)["classes"]))
        )
        labels = classes[found[np.ctypeslib.as_array(lib.psbc_data_labels(data), (len(data),))]]
    if numbers and model is not None:
        every = np.fromiter(numbers, object, len(numbers))
        ids = id_name, every[np.array(_carried(data, 0), np.int64)]
    return _rows_of(data, settings, model, labels=labels, ids=ids)


def _unequal_series(
    X: Any, settings: Mapping[str, Any], model: Model | None
) -> list[NDArray[Any]] | None:
    """A list of arrays, if padding them would cost much or they are to be cut."""
    is_wanted = model.type == "series" if model else settings.get("model") == "series"
    is_cut = bool(settings.get("window") or _stored(model).get("window"))
    series = series_in_list(X, is_wanted or is_cut, model)
    if series and "sound" in _stored(model) and series[0].ndim == 1:
        raise ValueError("give each sound as the path of a file, or as a pair (samples, rate)")
    return series if series and (is_cut or is_mostly_padding(series)) else None


def recordings_in(X: Any, y: Any, settings: Mapping[str, Any], model: Model | None) -> Rows | None:
    """None if X is anything else. With a y that is not None, the rows have their labels."""
    if model is not None and model.type != "series":
        return None
    if model is not None:
        settings = {name: settings.get(name) for name in ("date_order", "max_data_mb", "threads")}
    is_asked = any(settings.get(name) is not None for name in ("series_id", "window"))
    takes_lines = is_asked or bool(_stored(model).get("channels"))
    # A stream of batches can be read only once.
    X = as_eager(X) if takes_lines else X
    if (long := long_frame(X, y, settings, model)) is not None:
        frame, channels = long
        return _of_frame(frame, y, {**settings, "series_id": CASE, **channels}, model)
    items = items_of_column(X)
    is_list = isinstance(items, list | tuple) or getattr(items, "ndim", 0) == 1
    has_items = is_list and len(items) > 0 and not is_frame(items)
    if has_items and (_is_sound(items[0]) or _is_recording_path(items[0], model)):
        return _of_items(items, y, settings, model)
    if is_frame(X) and takes_lines:
        return _of_frame(with_clock(X), y, settings, model)
    if (series := _unequal_series(X, settings, model)) is not None:
        series, axis = along_time(series)
        rows = _of_items(series, y, settings, model)
        if model is None and series[0].shape[1] > 1:
            lib.psbc_data_set_channel_axis(rows.decoded, axis == "first")
        return rows
    if is_asked:
        raise ValueError("`series_id` and `window` need X to be a frame, or a list of recordings")
    return None
