"""The network of `series`, on one row of any length. Lines are [1][channels or families][steps]."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto

from .graph import Value, concatenate
from .inputs import Inputs
from .network import Array, Network, normalised, solved_readout
from .sound import spectrum

# Of one row of the training length, that are in memory at once.
_MOST_PHASES = 1 << 20
# So that a far longer row still fits.
_MOST_FAMILIES = 16
# Of a step's value, in a running mean.
_FORGOTTEN = 1e-9


def _later(lines: Value, distance: int) -> Value:
    """Moved on by that many steps, or back if it is negative, with zeros coming in."""
    before, after = max(distance, 0), max(-distance, 0)
    return lines.pad([0, 0, before], [0, 0, after]).pad([0, 0, -after], [0, 0, -before])


def _running_sum(lines: Value, reverse: bool = False) -> Value:
    return lines.apply("CumSum", lines.graph.integers(2), reverse=int(reverse))


def _ones_like(lines: Value) -> Value:
    return lines.apply("Shape").apply("ConstantOfShape") + 1


def _at(lines: Value, places: Value) -> Value:
    return lines.apply("GatherElements", places.cast(TensorProto.INT64), axis=2)


def _bridged(series: Value, is_known: Value) -> Value:
    """A gap lies on the line between its neighbours, or level with the only one."""
    times = _running_sum(_ones_like(is_known)) - 1
    ranks = _running_sum(is_known) - 1
    last = ranks.apply("ReduceMax", axes=[2]).apply("Relu")
    places = ranks.apply("Relu").cast(TensorProto.INT64)
    known_times = (times * 0).apply(
        "ScatterElements", places, times * is_known, axis=2, reduction="add"
    )
    start = _at(known_times, places)
    end = _at(known_times, (ranks + 1 - is_known).apply("Relu").apply("Min", last))
    first = _at(series, start)
    return first + (_at(series, end) - first) * ((times - start) / (end - start).apply("Max", 1))


def _loaded(values: Value, network: Network) -> Value:
    """The channels, from the first step that has a value to the last; or else one step."""
    values = values.reshape(1, -1, network.model.schema["shape"][2])
    is_known = 1 - values.is_nan().cast().transpose(0, 2, 1)
    series = _bridged(normalised(values, network).transpose(0, 2, 1), is_known)
    has_any = is_known.apply("ReduceMax", axes=[1])
    is_first = 1 - _later(_ones_like(has_any), 1)
    has_any = has_any + is_first * (1 - has_any.apply("ReduceMax", axes=[2]))
    is_inside = (_running_sum(has_any) * _running_sum(has_any, True)).cast(TensorProto.BOOL)
    return series.apply("Compress", is_inside.reshape(-1), axis=2)


def _diffused(lines: Value, retention: Array, ones: Value) -> Value:
    """A running mean forwards and then backwards, each starting from its own first value. Each
    pass doubles the steps that it has taken in."""
    for direction in (1, -1):
        lines = lines * (1 - _later(ones, direction) * retention)
        distance = 1
        while retention.max() ** distance > _FORGOTTEN:
            lines = lines + _later(lines, direction * distance) * retention**distance
            distance *= 2
    return lines


def _lines(series: Value, network: Network) -> Value:
    mix, spacing = network["mix"], network["spacing"]
    ones = _ones_like(series.take([0], 1))
    mixed = series.graph.apply("MatMul", np.hstack(list(mix)).T, series)
    slope = (mixed - _later(mixed, 1)) * _later(ones, 1)
    forms = np.repeat(network["form"], mix.shape[-1])[:, np.newaxis]
    sensed = mixed * (forms == 0) + slope * (forms == 1) + abs(slope) * (forms == 2)
    spread = np.where(spacing > 1, network.settings["eps"] * spacing, 0) ** 2 / 2
    retention = 2 * spread / (1 + 2 * spread + np.sqrt(1 + 4 * spread))
    return _diffused(sensed, retention[:, np.newaxis], ones)


def _tapped(lines: Value, taps: Array, spacing: int) -> Value:
    """From taps[families][outputs][width] to [1][families][outputs][steps]."""
    families, outputs, width = taps.shape
    return lines.apply(
        "Conv",
        taps.reshape(-1, 1, width),
        group=families,
        dilations=[spacing],
        pads=[width // 2 * spacing] * 2,
    ).reshape(1, families, outputs, -1)


def _groups(spacing: Array, floor: Array, most: int) -> Iterator[NDArray[np.intp]]:
    """Families that one convolution serves, no more than `most` at a time."""
    for apart, has_contrast in sorted(set(zip(spacing, floor > 0, strict=True))):
        families = np.flatnonzero((spacing == apart) & ((floor > 0) == has_contrast))
        yield from np.split(families, range(most, len(families), most))


def outputs(inputs: Inputs, network: Network) -> Value:
    """A row's phases are thousands of times its size, so the rows go one at a time."""
    width = len(network["bias"])
    return inputs.graph.row_by_row(inputs.dense(), lambda row: _outputs_of(row, network), width)


def _outputs_of(values: Value, network: Network) -> Value:
    schema = network.model.schema
    if sound := schema.get("recording", {}).get("sound"):
        values = spectrum(values, sound, trims=not schema["recording"]["window"])
    lines = _lines(_loaded(values, network), network)
    spacing, floor = network["spacing"], network["contrast_floor"]
    taps, thresholds = network["taps"].transpose(0, 2, 1), network["thresholds"]
    (_, species, width), phase_count = taps.shape, thresholds[0].size
    most = int(np.clip(_MOST_PHASES // (phase_count * schema["shape"][1]), 1, _MOST_FAMILIES))
    parts, order = [], []
    for families in _groups(spacing, floor, most):
        own, apart = lines.take(families, 1), int(spacing[families[0]])
        drives = _tapped(own, taps[families], apart)
        if floor[families[0]] > 0:
            centring = np.tile(np.eye(width) - 1 / width, (len(families), 1, 1))
            deviations = _tapped(own, centring, apart)
            squares = (deviations * deviations).sum(2, keep=True)
            drives = drives / (squares + floor[families].reshape(-1, 1, 1)).apply("Sqrt")
        drives = drives.reshape(1, len(families), 1, species, -1)
        phases = drives.apply("Greater", thresholds[families][..., np.newaxis]).cast()
        parts.append(phases.reshape(1, len(families), phase_count, -1).sum(3))
        order.append(families)
    fractions = concatenate(parts, 1) / lines.apply("Shape", start=2).cast()
    fractions = fractions.take(np.argsort(np.concatenate(order)), 1).reshape(1, thresholds.size)
    return solved_readout(fractions.apply("Sqrt") - (1 - fractions).apply("Sqrt"), network)
