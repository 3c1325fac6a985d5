"""Whatever the user gives as X, checked and then handed to the library."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from sklearn.utils import check_array

from ._binding import lib
from ._data import Data, ImageShape
from ._frames import (
    as_eager,
    column_names,
    columns_of,
    declare_categories,
    is_frame,
    is_pandas,
    take_rows,
)
from ._images import decode, images_in, is_one_image
from ._layout import layout_of
from ._model import Model
from ._options import Options
from ._series import FEWEST_STEPS, along_time, padded, series_in_list
from ._series_frames import steps_in_frame
from ._strings import as_cells_for, table_with_words, texts_to_learn
from ._tables import dtype_kind, encode_columns, is_encoded

# The input options that mean something only where X has columns of its own.
_LISTS_OF_COLUMNS = ("ignore", "numeric", "categorical", "text")
COLUMN_OPTIONS = (*_LISTS_OF_COLUMNS, "missing", "not_missing", "group")

_ENCODER_OPTIONS = ("pretrained", "encoder", "effort", "model", "threads")
_CHUNK_CELLS = 1 << 22
_CHUNK_TEXTS = 1 << 14
_MEGABYTE = 10**6


def image_shape(shape: Any) -> ImageShape:
    """N, (H, W), (H, W, C), or the same as text such as "28x28"."""
    parts = shape.lower().split("x") if isinstance(shape, str) else np.ravel(shape)
    sizes = [int(part) if str(part).isdecimal() else 0 for part in parts]
    if not 1 <= len(sizes) <= 3 or not all(0 < size < 2**31 for size in sizes):
        raise ValueError(f"`shape` takes N, (H, W) or (H, W, C), not {shape!r}")
    height, width, channels = (1, sizes[0], 1) if len(sizes) == 1 else (*sizes, 1)[:3]
    return height, width, channels


def _input_width(model: Model) -> int:
    """The training table's columns, used or not, its labels aside."""
    return int(model.schema["table_width"]) - ("target_position" in model.schema)


def _needs_encoding(model: Model) -> bool:
    """Whether an array's values are anything other than the model's features as they stand."""
    columns = model.schema["columns"] or []
    leaves_some_out = 0 < len(columns) < _input_width(model)
    may_change = any(is_encoded(column) or column.get("unit") == "%" for column in columns)
    return leaves_some_out or may_change or bool(model.schema["missing"])


def _is_numbered_array(frame: Any, model: Model | None) -> bool:
    """Whether it only holds numbers under pandas' default names, which say nothing but places."""
    names = column_names(frame)
    if not all(isinstance(name, int | np.integer) for name in names):
        return False
    is_unnamed = model is not None and not model.schema["named"]
    places = sorted(names) if is_unnamed else names
    return (
        places == list(range(len(names)))
        and (model is None or is_unnamed)
        and all(dtype_kind(column) in "iuf" for _, column in columns_of(frame))
    )


def _loses_detail(values: Any) -> bool:
    """Whether it is a matrix with some column that float32 would not do justice to."""
    if not isinstance(values, np.ndarray) or values.ndim != 2 or values.size == 0:
        return False
    if values.dtype.kind not in "iuf" or values.dtype.itemsize < 4 or values.dtype == np.float32:
        return values.dtype.kind in "Mm"
    low, high = (extreme.reduce(values).astype(np.float64) for extreme in (np.fmin, np.fmax))
    return bool(lib.psbc_float32_loses_detail(low.ctypes, high.ctypes, len(low)))


def _has_channels_first(model: Model | None) -> bool:
    return model is not None and model.schema.get("channel_axis") == "first"


def _checked_array(X: Any, is_table: bool = False) -> Any:
    values = check_array(
        X,
        accept_sparse="csr",
        dtype=None if is_table else [np.float32, np.uint8],
        ensure_all_finite=False if is_table else "allow-nan",
        allow_nd=True,
        input_name="X",
    )
    if values.ndim > 4 or 0 in values.shape:
        raise ValueError(f"X must be rows, N×H×W or N×H×W×C, not of shape {values.shape}")
    return values


def _with_column_numbers(settings: Mapping[str, Any], names: Sequence[Any]) -> dict[str, Any]:
    """An array's columns have places from 0, and the library numbers them from 1."""
    numbers = {key: place + 1 for place, name in enumerate(names) for key in (place, name)}
    numbered = {**settings, "header": None if isinstance(names[0], str) else "no"}
    for option in _LISTS_OF_COLUMNS:
        if (given := settings.get(option)) is None:
            continue
        if not set(listed := np.ravel(given).tolist()) <= numbers.keys():
            raise ValueError(
                f"`{option}` takes places from 0 to {len(names) - 1} for this X, not {given!r}"
            )
        numbered[option] = [numbers[item] for item in listed]
    return numbered


def _unmasked(X: Any) -> Any:
    if not np.ma.isMaskedArray(X):
        return X
    kind = X.dtype.kind
    if kind in "Mm":
        return np.where(np.ma.getmaskarray(X), np.array("NaT", X.dtype), X.data)
    dtype = np.result_type(X.dtype, np.float32) if kind in "biuf" else object
    return np.ma.filled(X.astype(dtype), np.nan)


@dataclass(frozen=True)
class Rows:
    """`values` is a frame, a CSR matrix or an array, with two dimensions. Its channels are last,
    except in a table, which the library puts in that order."""

    values: Any
    shape: ImageShape | None
    settings: Mapping[str, Any]
    model: Model | None
    is_table: bool
    channel_axis: str | None = None
    # Image files for training, with the front end that the model is to keep.
    decoded: Data | None = None
    # What those were made of, if they are encoded. `values` then has only the pixels' shape.
    images: Sequence[Any] | None = None
    # For training: the names of the columns of an array that holds words.
    names: Sequence[Any] | None = None

    @classmethod
    def check(cls, X: Any, settings: Mapping[str, Any], model: Model | None) -> "Rows":
        """`settings` are input options. A model, if it is given, has its own columns and shape."""
        if model is not None:
            settings = {
                name: settings.get(name) for name in ("date_order", "max_data_mb", "threads")
            }
            X = as_cells_for(model, _unmasked(X)) if model.text_columns else X
        elif (rows := cls._of_strings(_unmasked(X), settings)) is not None:
            return rows
        if not (model and model.text_columns) and (images := images_in(X, model)) is not None:
            values, sizes, decoded = decode(images, settings, model)
            rows = cls(values, sizes, settings, model, False, decoded=decoded)
            if decoded.is_encoded:
                return replace(rows, images=images)
            return replace(rows, decoded=None) if model else rows
        shape = None if settings.get("shape") is None else image_shape(settings["shape"])
        rows = cls(_unmasked(as_eager(X)), shape, {**settings, "shape": shape}, model, True)
        for_columns = [name for name in COLUMN_OPTIONS if settings.get(name) is not None]
        if is_frame(rows.values):
            return rows._of_frame(has_column_options=bool(for_columns))
        if for_columns:
            raise ValueError(f"`{for_columns[0]}` applies only where X is a frame or has words")
        return rows._of_array(rows.values)

    @classmethod
    def _of_strings(cls, X: Any, settings: Mapping[str, Any]) -> "Rows | None":
        """For training. A series keeps its name, so that the command finds that column."""
        names = None
        if (values := texts_to_learn(X, settings)) is not None:
            name = getattr(X, "name", None)
            names = [name] if isinstance(name, str) and name else None
            if all(settings.get(option) is None for option in _LISTS_OF_COLUMNS):
                settings = {**settings, "text": [0]}
        elif (values := table_with_words(X, settings)) is None:
            return None
        labels = names or range(values.shape[1])
        return cls(values, None, _with_column_numbers(settings, labels), None, True, names=labels)

    def _of_frame(self, has_column_options: bool) -> "Rows":
        frame = self.values
        if 0 in frame.shape:
            raise ValueError(f"X needs a row and a column, but has the shape {frame.shape}")
        if (series := self._series_of_other_length()) is not None:
            return self._of_array(series)
        if has_column_options or not _is_numbered_array(frame, self.model):
            return self
        by_place = frame.sort_index(axis=1)
        return self._of_array(check_array(by_place, ensure_all_finite=False, input_name="X"))

    def _series_of_other_length(self) -> Any:
        """The frame as an array, where the model's columns would cut its series or refuse them."""
        frame, model = self.values, self.model
        if model is None or model.kind != "series":
            return None
        width = _input_width(model) if model.schema["columns"] else model.schema["features"]
        if width > model.schema["features"] and frame.shape[1] in (
            width,
            model.schema["table_width"],
        ):
            return None
        if model.schema["named"]:
            return steps_in_frame(frame, model)
        is_plain = all(dtype_kind(column) in "iuf" for _, column in columns_of(frame))
        return np.asarray(frame) if is_plain and frame.shape[1] != width else None

    def _of_array(self, X: Any) -> "Rows":
        model = self.model
        wants_series = model.type == "series" if model else self._flat_layout()["wants_series"]
        is_table = (
            _needs_encoding(model)
            if model
            else not (self.shape or wants_series) and _loses_detail(X)
        )
        if (series := series_in_list(X, wants_series, model)) is not None:
            if len({one.shape for one in series}) > 1:
                series, axis = along_time(series)
                values = _checked_array(padded(series, self.shape[1] if self.shape else 0))
                return self._flattened(values, values.shape[1:], axis, is_table)
            is_flat = series[0].ndim == 2 or (model and model.schema["shape"][2] > 1)
            X = np.stack(series) if is_flat else np.stack(series)[:, None]
        values = _checked_array(X, is_table)
        if values.ndim <= 2:
            return replace(self, values=values, is_table=is_table)._as_in_training()
        layout = layout_of(values.shape, self.settings, model, values)
        values = values.transpose(layout["axes"])
        return self._flattened(values, layout["shape"], layout["channel_axis"], is_table)

    def _as_in_training(self) -> "Rows":
        """Flat rows are in the order of the training array. In one channel, any width is a length,
        unless the model's own is so small that scikit-learn's check is the better answer."""
        model, width = self.model, self.values.shape[1]
        if model is None or not model.schema["shape"]:
            return self
        _, steps, channels = model.schema["shape"]
        if width == model.schema["features"] and _has_channels_first(model) and not self.is_table:
            order = np.arange(width).reshape(channels, -1).T.ravel()
            return replace(self, values=self.values[:, order])
        has_unused_columns = model.schema["columns"] and _input_width(model) > steps
        if model.kind != "series" or channels > 1 or steps < FEWEST_STEPS or has_unused_columns:
            return self
        return replace(self, model=model.for_length(width)) if width > 1 else self

    def _flat_layout(self) -> Any:
        """What the settings alone make of rows, before there is a model."""
        return layout_of([1], self.settings, None)

    def _flattened(self, values: Any, sizes: Any, axis: str | None, is_table: bool) -> "Rows":
        """Images and series with their channels last become rows, with the shape that they had."""
        shape, model = image_shape(sizes), self.model
        height, steps, channels = shape
        if self.shape not in (None, shape, (1, steps, 1) if height == 1 else None):
            held = "series" if height == 1 else "images"
            raise ValueError(f"`shape` is {self.shape}, but X holds {held} of {values.shape[1:]}")
        if model and model.type == "series" and height == 1:
            _, known_steps, known_channels = model.schema["shape"]
            if channels != known_channels:
                raise ValueError(
                    f"X holds series of {channels} channels and {steps} steps, but the model "
                    f"takes {known_channels} channels"
                )
            if model.kind != "series" and steps < known_steps:
                values = padded(values.reshape(-1, steps, channels), known_steps)
                shape = (1, known_steps, channels)
            model = model.for_length(shape[1])
        if is_table and _has_channels_first(model):
            values = np.moveaxis(values, -1, 1)
        axis = axis if channels > 1 else None
        return Rows(values.reshape(len(values), -1), shape, self.settings, model, is_table, axis)

    def __len__(self) -> int:
        return int(self.values.shape[0])

    def take(self, which: Any) -> "Rows":
        if self.images is not None:
            images = [self.images[place] for place in np.arange(len(self))[which]]
            values, _, _ = decode(images, {"pretrained": False}, self.model)
            return replace(self, values=values, decoded=None, images=None)
        values = take_rows(self.values, which) if is_frame(self.values) else self.values[which]
        return replace(self, values=values, decoded=None)

    def spread(self, most: int) -> "Rows":
        """A copy of at most that many evenly spaced rows."""
        count = min(most, len(self))
        return self.take(np.arange(count) * len(self) // count)

    def chunks(self) -> Iterator[Data]:
        """Pieces small enough to densify, and for Ctrl-C to be seen between them."""
        is_table = self.is_table and not sparse.issparse(self.values)
        if self.images is not None or (is_table and not self._is_only_text()):
            # In one piece, so that a message gives the right row.
            yield self.data()
            return
        step = _CHUNK_TEXTS if is_table else self._rows_in_a_chunk()
        # Notices are about all the rows where that takes no copy, and else about the first piece.
        is_borrowed = (
            not (is_table or sparse.issparse(self.values)) and self.values.flags.c_contiguous
        )
        if is_borrowed and step < len(self):
            self._compared()
        for first in range(0, len(self), step):
            piece = self.take(slice(first, first + step))
            is_compared = step >= len(self) or (first == 0 and not is_borrowed)
            yield piece._through_encoder(piece._compared() if is_compared else piece._as_given())

    def _rows_in_a_chunk(self) -> int:
        cells = min(_CHUNK_CELLS, self._memory_limit() // self.values.dtype.itemsize)
        width = self.values.nnz // len(self) + 1 if self._stays_sparse() else self.values.shape[1]
        return int(max(1, cells // width))

    def _is_only_text(self) -> bool:
        """No such row can be refused, and their n-grams take many times their own memory."""
        model = self.model
        return model is not None and 0 < len(model.text_columns) == len(model.schema["columns"])

    def _stays_sparse(self) -> bool:
        if self.is_table or self.shape or not sparse.issparse(self.values):
            return False
        return bool(
            self.model.has_embedding if self.model else self._flat_layout()["wants_sparse_rows"]
        )

    def data(self) -> Data:
        """Warns of rows that are unlike those that the model was trained on."""
        return self._through_encoder(self._compared())

    def _compared(self) -> Data:
        data = self._as_given()
        if self.model is not None:
            options = Options({})
            with options.watched():
                lib.psbc_data_notices(data, self.model, options)
        return data

    def _through_encoder(self, data: Data) -> Data:
        """The library would encode as it predicts, but Ctrl-C could not stop that."""
        if self.model is not None and "encoder" not in self.model.schema:
            return data
        options = Options({name: self.settings.get(name) for name in _ENCODER_OPTIONS})
        with options.watched():
            encoded = Data(lib.psbc_data_encode, data, options, self.model)
        return encoded if encoded._as_parameter_ else data

    def _as_given(self) -> Data:
        if self.decoded is not None:
            return self.decoded
        if self._stays_sparse():
            return Data.wrap_sparse(self.values)
        values = self._densified() if sparse.issparse(self.values) else self.values
        if not self.is_table:
            return Data.wrap(values, self.shape, self.channel_axis)
        settings = {**self.settings, "shape": self.shape}
        if not is_frame(values) and self.model is None:
            if self.names is not None:
                named = zip(self.names, values.T, strict=True)
                return encode_columns(named, len(self), settings, None)
            numbered = list(enumerate(values.T, start=1))
            settings["header"] = "no"
            if values.dtype.kind != "M":
                settings["numeric"] = [place for place, _ in numbered]
            return encode_columns(numbered, len(self), settings, None)
        if not is_frame(values):
            columns = zip(self._names_by_place(), values.T, strict=True)
            return encode_columns(columns, len(self), settings, self.model)
        if self.model is None:
            settings = declare_categories(values, settings)
        return encode_columns(columns_of(values), len(self), settings, self.model)

    def _names_by_place(self) -> list[str]:
        """Names for an array's columns: the training table's, or only those that the model uses."""
        assert self.model is not None
        width = self.values.shape[1]
        columns = self.model.schema["columns"] or []
        if width == len(columns):
            return [column["name"] for column in columns]
        others = [column["name"] for column in columns if column["kind"] != "text"]
        if width == len(others):
            return others
        if columns and width != _input_width(self.model):
            raise ValueError(f"X has {width} columns, but the model takes {len(columns)}")
        names = dict(zip(input_places(self.model), (c["name"] for c in columns), strict=True))
        return [names.get(place, f"(unused {place})") for place in range(width)]

    def _memory_limit(self) -> int:
        given = self.settings.get("max_data_mb")
        if given in (None, "auto"):
            return int(lib.psbc_memory_limit())
        return int(given) * _MEGABYTE

    def _densified(self) -> Any:
        size = math.prod(self.values.shape) * self.values.dtype.itemsize
        if size > self._memory_limit():
            raise MemoryError(
                f"a sparse X of shape {self.values.shape} would take {math.ceil(size / _MEGABYTE)} "
                f"MB once dense, and the limit is {self._memory_limit() // _MEGABYTE} MB "
                "(`max_data_mb`)"
            )
        return self.values.toarray()


def input_places(model: Model) -> list[int]:
    """Where each of the model's columns stood in the training table, its labels aside."""
    target = model.schema.get("target_position", math.inf)
    positions = (column["position"] for column in model.schema["columns"] or [])
    return [position - (position > target) for position in positions]


def as_one_row(row: Any, model: Model) -> Any:
    """Gives a lone row, image or Series the leading axis that X has."""
    if model.text_columns and (row is None or isinstance(row, str | bytes | list | tuple)):
        return np.array(row, object, ndmin=2)
    if is_one_image(row, model):
        return [row]
    if is_pandas(row, "Series"):
        return row.to_frame().T.infer_objects()
    if sparse.issparse(row):
        return row.reshape(1, -1) if row.ndim == 1 else row
    if is_frame(as_eager(row)):
        return row
    row = np.asanyarray(row)
    shape = tuple(model.schema["shape"] or ())
    if model.type == "series":
        return _as_one_series(row, model)
    is_lone = row.ndim == 1 or (*row.shape, 1) == shape
    is_lone |= row.ndim == 3 and tuple(layout_of((1, *row.shape), {}, model)["shape"]) == shape
    return row[np.newaxis] if is_lone else row


def _as_one_series(row: Any, model: Model) -> Any:
    channels = model.schema["shape"][2]
    row = np.atleast_2d(row)
    if row.ndim == 2:
        is_flat = channels > 1 and len(row) == 1
        return row[np.newaxis] if channels in row.shape and not is_flat else row
    # 1×T×C is a row as read() gives it, unless it is 1×C×T as in training.
    is_batch = row.shape[-1] != channels or (
        _has_channels_first(model) and row.shape[1] == channels
    )
    return row[np.newaxis] if row.ndim == 3 and len(row) == 1 and not is_batch else row
