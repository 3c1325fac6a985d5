"""The mixture's two networks for tables, and the linear path beside them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .graph import Value
from .inputs import Inputs
from .network import Array, Network, coupling_map, normalised, patankar, unit_ramp


@dataclass(frozen=True)
class _Curve:
    feature: int
    knots: Array  # empty for a categorical column
    points: Array  # [knots or categories, and one for a missing cell][width]
    feed: Array  # [width][species]


def _curves(network: Network) -> Iterator[_Curve]:
    if (records := network.get("curves")) is None:
        return
    steps, masses, knots, feed = (network[n] for n in ("embedding", "masses", "knots", "feed"))
    first = output = 0
    for feature, categories, count, width in records.astype(int):
        missing = first + count - 1
        levels = steps[first:missing] if categories else steps[first:missing].cumsum(axis=0)
        points = np.vstack([levels - masses[first:missing] @ levels, steps[missing]])
        yield _Curve(
            feature,
            knots[first : first if categories else missing],
            (points - masses[missing] * steps[missing])[:, :width],
            feed[0, output : output + width],
        )
        first, output = first + count, output + width


def _numeric_drive(inputs: Inputs, curves: list[_Curve]) -> Value:
    """All the curves at once, padded to one size. The last ramp is 1 where a cell is missing."""
    ramps, width = (max(curve.points.shape[axis] for curve in curves) for axis in (0, 1))
    low, high = np.zeros((2, len(curves), 1, ramps))
    steps = np.zeros((len(curves), ramps, width))
    feed = np.zeros((len(curves), width, curves[0].feed.shape[1]))
    for c, curve in enumerate(curves):
        count, own = len(curve.knots) - 1, len(curve.feed)
        low[c, 0, :count], high[c, 0, :count] = curve.knots[:-1], curve.knots[1:]
        steps[c, :count, :own] = np.diff(curve.points[:-1], axis=0)
        steps[c, -1, :own] = curve.points[-1] - curve.points[0]
        feed[c, :own] = curve.feed
    cells = inputs.of_features([curve.feature for curve in curves]).transpose(1, 0).reshape(0, 0, 1)
    heights = cells.is_nan().choose(np.eye(ramps)[-1], unit_ramp(cells, low, high))
    values = (heights @ steps).transpose(1, 0, 2).reshape(0, len(curves) * width)
    return values @ np.vstack(list(feed)) + sum(curve.points[0] @ curve.feed for curve in curves)


def _bag_sums(inputs: Inputs, network: Network) -> Iterator[tuple[Value, int]]:
    """Each bag's [N][width], and that width."""
    if (bags := network.get("bags")) is None:
        return
    weights = network["bag_weights"]
    for first, count, limit, gain in bags:
        slots, weights = gain * weights[: int(count) + 1], weights[int(count) + 1 :]
        if int(first) in inputs.texts:
            values = inputs.texts[int(first)].sums(slots, limit)
        elif int(first) in inputs.codes and count == _width_of(inputs, int(first)):
            values = inputs.graph.constant(slots).take(inputs.codes[int(first)], 0)
        else:
            cells = inputs.dense()
            any_missing = cells.is_nan().cast().sum(1, keep=True).clip(0, 1)
            amounts = cells.is_nan().choose(0, (cells / limit).clip(-1, 1))
            values = amounts @ slots[:-1] + any_missing * slots[-1]
        yield values, slots.shape[1]


def _width_of(inputs: Inputs, first: int) -> int:
    return int(next(c["count"] for c in inputs.schema["columns"] if c["first"] == first))


def embedded_outputs(inputs: Inputs, network: Network) -> Value:
    curves = list(_curves(network))
    numeric = [curve for curve in curves if len(curve.knots)]
    drives = [_numeric_drive(inputs, numeric)] if numeric else []
    drives += [
        inputs.graph.constant(curve.points).take(inputs.codes[curve.feature], 0) @ curve.feed
        for curve in curves
        if not len(curve.knots)
    ]
    output = sum(len(curve.feed) for curve in curves)
    for values, width in _bag_sums(inputs, network):
        drives.append(values @ network["feed"][0, output : output + width])
        output += width
    if inputs.texts or not drives:
        # Nothing else may tell the number of rows.
        drives.append(inputs.zeros())
    field = patankar(None, drives[0].apply("Sum", *drives[1:], network["feed_offset"]))
    for layer in range(network.settings["layers"] - 1):
        matrix, bias = coupling_map(network, network["coupling"][layer], network["offset"][layer])
        field = patankar(field, field @ matrix.T + bias)
    return field @ network["readout"].T + network["bias"]


def direct_outputs(inputs: Inputs, network: Network) -> Value:
    sources = network["source"]
    cells = inputs.dense().take(np.where(sources < 0, -1 - sources, sources), 1)
    cells = inputs.graph.constant(sources < 0, bool).choose(cells.is_nan().cast(), cells)
    held, field = normalised(cells, network), None
    for layer, feed in enumerate(network["feed"]):
        matrix, bias = coupling_map(network, network["coupling"][layer], network["offset"][layer])
        drive = held @ feed + bias
        field = patankar(field, drive if field is None else drive + field @ matrix.T)
    assert field is not None
    weights = network["readout"].T
    return held @ weights[: len(sources)] + field @ weights[len(sources) :] + network["bias"]


def linear_outputs(inputs: Inputs, path: Network) -> Value:
    bias = path["bias"]
    logits = inputs.zeros() + bias
    if (sources := path.get("sources")) is not None:
        cells, used = inputs.dense(sources.astype(int)), slice(len(sources))
        fields = cells.is_nan().choose(path["mean"], unit_ramp(cells, path["min"], path["max"]))
        weights = (path["readout"] * path["readout_gain"])[:, used]
        logits += (fields - path["readout_centre"][used]) @ weights.T
    for values, _ in _bag_sums(inputs, path):
        logits += values.take(range(len(bias)), 1)
    return logits
