"""The graph's inputs, and the features that they encode."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
from onnx import TensorProto

from .._labels import name_of
from .._layout import layout_of
from .._model import Model
from .graph import Graph, Value, concatenate
from .text import Text

# A column of decimals pads them with zeros. Very many categories are not of that type.
_MOST_DECIMALS = 6
_FEW_CATEGORIES = 1000


def usual_shape(schema: Mapping[str, Any], is_series: bool) -> tuple[int, ...]:
    """Of a row, where no array has shown what it is."""
    if not schema["shape"]:
        return (schema["features"],)
    height, width, channels = schema["shape"]
    if is_series:
        sizes, is_first = [width], schema.get("channel_axis") != "last"
    else:
        sizes, is_first = [height, width], schema.get("channel_axis") == "first"
    if channels == 1:
        return tuple(sizes)
    return (channels, *sizes) if is_first else (*sizes, channels)


def _renderings(name: str, most_decimals: int) -> Iterator[str]:
    """How a frame may write a number or a day, which reached the library as a value."""
    yield name.removesuffix(" 00:00:00")
    with suppress(ValueError):
        number = float(name)
        if name_of(number) == name and abs(number) < 2**53:
            yield str(number)
            # The library takes float32's 0.1 for 0.1, but its 17.1 for 17.100000381469727.
            narrow = np.float32(number)
            if float(narrow) == number and not number.is_integer():
                yield str(narrow)
            elif abs(number) < 16 and round(number, 6) == number:
                yield str(float(narrow))
            fixed = (f"{number:.{decimals}f}" for decimals in range(1, most_decimals + 1))
            yield from (text for text in fixed if float(text) == number)


def _spellings(column: Mapping[str, Any]) -> dict[str, int]:
    """Each category's number, under its name and under the other ways of writing it."""
    names = {name: code for code, name in enumerate(column["categories"])}
    decimals = _MOST_DECIMALS if len(names) <= _FEW_CATEGORIES else 0
    likely = {text: code for name, code in names.items() for text in _renderings(name, decimals)}
    return {**likely, **column.get("spellings", {}), **names}


def _form_wanted(column: Mapping[str, Any]) -> str | None:
    """How to give a column whose training cells the graph cannot take as they were."""
    if column["kind"] == "categorical":
        return None if "spellings" in column else "exactly as describe() spells the categories"
    if column["kind"] == "date":
        return "in seconds since 1970"
    if "tick" in column:
        return "in seconds"
    if column.get("unit") == "%":
        return "as fractions (12% is 0.12)"
    return "as bare numbers" if "unit" in column else None


def conversions_needed(schema: Mapping[str, Any]) -> str:
    """Such as "'day', 'born' in seconds since 1970; 'wait' in seconds", or nothing."""
    names: dict[str, list[str]] = {}
    for column in schema["columns"] or []:
        if form := _form_wanted(column):
            names.setdefault(form, []).append(repr(column["name"]))
    return "; ".join(f"{', '.join(own)} {form}" for form, own in names.items())


def _marker_numbers(schema: Mapping[str, Any]) -> list[float]:
    numbers = []
    for marker in schema["missing"] or []:
        with suppress(ValueError):
            numbers.append(float(marker))
    return numbers


class Inputs:
    """`numbers` is [N][numeric features]. `codes` has [N] for each categorical column, by its first
    feature, with the number of categories for a missing or unseen one. So has `texts`."""

    def __init__(self, graph: Graph, model: Model, row_shape: tuple[int, ...]) -> None:
        self.graph = graph
        self.schema = schema = model.schema
        self.codes: dict[int, Value] = {}
        columns = [column for column in schema["columns"] or [] if column["kind"] != "text"]
        self.texts = {c["first"]: Text(graph, c, bool(columns)) for c in model.text_columns}
        numeric = [column for column in columns if column["kind"] != "categorical"]
        self._numeric_features = (
            np.array([c["first"] for c in numeric]) if columns else np.arange(schema["features"])
        )
        if schema["named"] or len(numeric) < len(columns) or (self.texts and not columns):
            self._add_columns(columns)
        elif self.texts:
            offsets = [column.get("offset", 0) for column in columns]
            self.numbers = self._add_numbers("X", (len(columns),), offsets, False)
        elif "sound" in schema.get("recording", {}):
            self.numbers = graph.add_input("X", TensorProto.FLOAT, ["samples"])
        else:
            offsets = [column.get("offset", 0) for column in columns]
            axes = layout_of((1, *row_shape), {}, model)["axes"]
            declared: list[int | str] = list(row_shape)
            if model.kind == "series" and not any(offsets):
                steps = (axis for axis in axes[1:] if row_shape[axis - 1] == schema["shape"][1])
                declared[next(steps, 1) - 1] = "steps"
            values = self._add_numbers("X", tuple(declared), offsets, False)
            values = values if axes == sorted(axes) else values.transpose(*axes)
            self.numbers = values.apply("Flatten")

    def _add_numbers(self, name: str, shape: tuple[Any, ...], offset: Any, is_date: bool) -> Value:
        """Doubles, where float32 would lose the detail."""
        dtype = np.float64 if is_date or np.any(offset) else np.float32
        element = TensorProto.DOUBLE if dtype is np.float64 else TensorProto.FLOAT
        values = self.graph.add_input(name, element, shape)
        for marker in _marker_numbers(self.schema):
            is_marker = values.apply("Equal", self.graph.constant(marker, dtype))
            values = is_marker.choose(self.graph.constant(np.nan, dtype), values)
        if dtype is np.float32:
            return values
        return (values - self.graph.constant(np.reshape(offset, shape), dtype)).cast()

    def _add_columns(self, columns: list[dict[str, Any]]) -> None:
        numbers = []
        for column in columns:
            name, categories = column["name"], column["categories"]
            if not categories:
                is_date = column["kind"] == "date"
                cells = self._add_numbers(name, (), column.get("offset", 0), is_date)
                numbers.append(cells.reshape(-1, 1))
                continue
            codes = _spellings(column)
            self.codes[column["first"]] = self.graph.add_input(name, TensorProto.STRING, ()).apply(
                "LabelEncoder",
                domain="ai.onnx.ml",
                keys_strings=list(codes),
                values_int64s=list(codes.values()),
                default_int64=len(categories),
            )
        if numbers:
            self.numbers = concatenate(numbers, 1)

    def of_features(self, features: Any) -> Value:
        """[N][features], for some numeric ones."""
        return self.numbers.take(np.searchsorted(self._numeric_features, features), 1)

    def zeros(self) -> Value:
        """[N][1]. It takes N from the inputs that must be given."""
        count = Value(self.graph, self.graph.inputs[0].name).apply("Shape", end=1)
        return concatenate([count, self.graph.integers([1])], 0).apply("ConstantOfShape")

    def _dense_column(self, first: int, count: int) -> Value:
        if first in self.texts:
            return self.texts[first].dense() + self.zeros()
        if first not in self.codes:
            return self.of_features([first])
        codes = self.codes[first].reshape(-1, 1)
        one_hot = codes.apply("Equal", self.graph.integers(range(count))).cast()
        return codes.apply("Equal", self.graph.integers(count)).choose(np.nan, one_hot)

    def dense(self, features: Any = None) -> Value:
        """[N][all features, or those], with NaN in all of a missing column's."""
        if not self.codes and not self.texts:
            return self.numbers if features is None else self.of_features(features)
        runs = [(column["first"], column["count"]) for column in self.schema["columns"]]
        if features is None:
            return concatenate([self._dense_column(*run) for run in runs], 1)
        owners = np.searchsorted([first for first, _ in runs], features, "right") - 1
        runs = [runs[owner] for owner in np.unique(owners)]
        held = np.concatenate([first + np.arange(count) for first, count in runs])
        values = concatenate([self._dense_column(*run) for run in runs], 1)
        return values.take(np.searchsorted(held, features), 1)
