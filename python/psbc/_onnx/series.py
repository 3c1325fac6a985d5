"""The network of `series`. Lines are [N][channels or families][steps], and 0 past a row's end."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto

from .graph import Value, concatenate
from .inputs import Inputs
from .network import Array, Network, normalised, solved_readout

# Of one row, that are in memory at once.
_MOST_PHASES = 1 << 20


def _later(lines: Value, distance: int) -> Value:
    """Moved on by that many steps, or back if it is negative, with zeros coming in."""
    before, after = max(distance, 0), max(-distance, 0)
    return lines.pad([0, 0, before], [0, 0, after]).pad([0, 0, -after], [0, 0, -before])


def _doublings(steps: int) -> Iterator[int]:
    """A recurrence along the steps is finished after one pass at each of these distances."""
    return (1 << power for power in range((steps - 1).bit_length()))


def _running_maximum(lines: Value, steps: int, direction: int) -> Value:
    for distance in _doublings(steps):
        lines = lines.apply("Max", _later(lines, direction * distance))
    return lines


def _at(lines: Value, places: Value, steps: int) -> Value:
    places = places.clip(0, steps - 1).cast(TensorProto.INT64)
    return lines.apply("GatherElements", places, axis=2)


def _bridged(series: Value, is_known: Value, steps: int) -> Value:
    """A gap lies on the line between its neighbours, or level with the only one."""
    times = np.arange(steps)
    before = _running_maximum(is_known * (times + 1), steps, 1) - 1
    after = steps - _running_maximum(is_known * (steps - times), steps, -1)
    start = before.apply("Less", 0).choose(after, before)
    end = after.apply("Less", steps).choose(after, start)
    first, last = _at(series, start, steps), _at(series, end, steps)
    return first + (last - first) * ((times - start) / (end - start).apply("Max", 1))


def _loaded(values: Value, network: Network) -> tuple[Value, Value]:
    """The channels from the first step that has a value, and the number of steps [N][1][1]."""
    _, steps, channels = network.model.schema["shape"]
    values, times = values.reshape(0, steps, channels), np.arange(steps)
    is_known = 1 - values.is_nan().cast().transpose(0, 2, 1)
    series = _bridged(normalised(values, network).transpose(0, 2, 1), is_known, steps)
    last = (is_known * times).apply("ReduceMax", axes=[1, 2])
    first = (steps - (is_known * (steps - times)).apply("ReduceMax", axes=[1, 2])).apply(
        "Min", last
    )
    return _at(series, first + np.tile(times, (channels, 1)), steps), last - first + 1


def _diffused(lines: Value, retention: Array, length: Value, steps: int) -> Value:
    """A running mean forwards and then backwards, each starting from its own first value."""
    times = np.arange(steps)
    is_inside = length.apply("Greater", times).cast()
    is_first = lines.graph.constant(times == 0)
    is_last = is_inside - length.apply("Greater", times + 1).cast()
    for direction, is_start in ((1, is_first), (-1, is_last)):
        lines = lines * (is_inside * (1 - retention) + is_start * retention)
        for distance in _doublings(steps):
            lines = lines + _later(lines, direction * distance) * retention**distance
    return lines


def _lines(series: Value, length: Value, network: Network, steps: int) -> Value:
    mix, spacing = network["mix"], network["spacing"]
    mixed = series.graph.apply("MatMul", np.hstack(list(mix)).T, series)
    slope = (mixed - _later(mixed, 1)) * (np.arange(steps) > 0)
    forms = np.repeat(network["form"], mix.shape[-1])[:, np.newaxis]
    sensed = mixed * (forms == 0) + slope * (forms == 1) + abs(slope) * (forms == 2)
    spread = np.where(spacing > 1, network.settings["eps"] * spacing, 0) ** 2 / 2
    retention = 2 * spread / (1 + 2 * spread + np.sqrt(1 + 4 * spread))
    return _diffused(sensed, retention[:, np.newaxis], length, steps)


def _tapped(lines: Value, taps: Array, spacing: int, steps: int) -> Value:
    """From taps[families][outputs][width] to [N][families][outputs][steps]."""
    families, outputs, width = taps.shape
    apart = min(spacing, steps)
    return lines.apply(
        "Conv",
        taps.reshape(-1, 1, width),
        group=families,
        dilations=[apart],
        pads=[width // 2 * apart] * 2,
    ).reshape(0, families, outputs, steps)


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
    steps = network.model.schema["shape"][1]
    series, length = _loaded(values, network)
    lines = _lines(series, length, network, steps)
    is_inside = length.apply("Greater", np.arange(steps)).cast().transpose(0, 2, 1)
    spacing, floor = network["spacing"], network["contrast_floor"]
    taps, thresholds = network["taps"].transpose(0, 2, 1), network["thresholds"]
    (_, species, width), phase_count = taps.shape, thresholds[0].size
    counts, order = [], []
    for families in _groups(spacing, floor, max(1, _MOST_PHASES // (phase_count * steps))):
        own, apart = lines.take(families, 1), int(spacing[families[0]])
        drives = _tapped(own, taps[families], apart, steps)
        if floor[families[0]] > 0:
            centring = np.tile(np.eye(width) - 1 / width, (len(families), 1, 1))
            deviations = _tapped(own, centring, apart, steps)
            squares = (deviations * deviations).sum(2, keep=True)
            drives = drives / (squares + floor[families].reshape(-1, 1, 1)).apply("Sqrt")
        drives = drives.reshape(0, len(families), 1, species, steps)
        phases = drives.apply("Greater", thresholds[families][..., np.newaxis]).cast()
        counts.append(phases.reshape(0, len(families) * phase_count, steps) @ is_inside)
        order.append(families)
    fractions = (concatenate(counts, 1) / length).reshape(0, len(spacing), phase_count)
    fractions = fractions.take(np.argsort(np.concatenate(order)), 1).reshape(0, thresholds.size)
    return solved_readout(fractions.apply("Sqrt") - (1 - fractions).apply("Sqrt"), network)
