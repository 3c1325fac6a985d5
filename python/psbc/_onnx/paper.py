"""The networks of `paper` and `additive`, whose one output is a margin."""

import numpy as np
from numpy.typing import NDArray

from .graph import Value
from .inputs import Inputs
from .network import Array, Network, add_missing_sites, normalised

_STENCILS: dict[int, list[float]] = {
    2: [0, 1, -2, 1, 0],
    4: [-1 / 12, 16 / 12, -30 / 12, 16 / 12, -1 / 12],
}
# ONNX has no banded solver, so diffusion along a line takes a dense matrix.
_LONGEST_LINE = 8192


def _lines(network: Network) -> list[NDArray[np.int64]]:
    """For each axis of diffusion, the features [lines][length] along it."""
    features = np.arange(network.model.schema["features"])
    if network.settings["eps"] == 0:
        return []
    if network.settings["diffusion"] == "1d":
        return [features[np.newaxis]]
    image = features.reshape(network.model.schema["shape"])
    return [np.moveaxis(image, axis, -1).reshape(-1, image.shape[axis]) for axis in (1, 0)]


def _laplacians(network: Network, axis: int, lines: NDArray[np.int64]) -> Array:
    """ε² times the Laplacian: [length][length] for each line, or one for them all."""
    settings, length = network.settings, lines.shape[1]
    if length > _LONGEST_LINE:
        raise ValueError(
            f"cannot export diffusion (`eps`) along {length} features; the limit is "
            f"{_LONGEST_LINE}, and diffusion='2d' has shorter lines"
        )
    logs = network.get("w_diffusion")
    has_conductances = settings["train_diffusion"] == "conductances"
    is_periodic = settings["boundary"] == "periodic"
    matrices = np.zeros((len(lines) if has_conductances else 1, length, length))
    points = np.arange(length)
    for step, weight in enumerate(_STENCILS[settings["stencil_order"]], start=-2):
        others = np.pad(points, 2, "wrap" if is_periodic else "reflect")[points + 2 + step]
        entries = settings["eps"] ** 2 * weight
        if logs is not None and has_conductances:
            earlier = np.where(step > 0 if is_periodic else others > points, points, others)
            entries = entries * np.exp(logs.reshape(-1, lines.size)[axis][lines[:, earlier]])
        elif logs is not None:
            entries = entries * np.exp(logs.flat[0])
        matrices[:, points, others] += entries
        matrices[:, points, points] -= entries
    return matrices


def _along(field: Value, lines: NDArray[np.int64], matrices: Array) -> Value:
    """Multiplies each line of field[N][features] by its matrix."""
    moved = field.take(lines, 1).transpose(1, 0, 2) @ matrices.transpose(0, 2, 1)
    return moved.transpose(1, 0, 2).reshape(0, lines.size).take(np.argsort(lines.ravel()), 1)


def _with_short_tails(features: Value, network: Network) -> Value:
    if (tails := network.get("tails")) is None:
        return features
    count, chosen = network.model.schema["features"], tails[:, 0].astype(int)
    median, spread = np.zeros(count), np.ones(count)
    median[chosen], spread[chosen] = tails[:, 1], tails[:, 2]
    compressed = ((features - median) / spread).apply("Asinh") * spread + median
    has_tail = features.graph.constant(np.isin(np.arange(count), chosen), bool)
    return has_tail.choose(compressed, features)


def outputs(inputs: Inputs, network: Network) -> Value:
    features = inputs.dense()
    field = normalised(_with_short_tails(features, network), network)
    step, theta = network["time_steps"][0], network.settings["theta"]
    axes = [(lines, _laplacians(network, n, lines)) for n, lines in enumerate(_lines(network))]
    solves = [(lines, np.linalg.inv(np.eye(a.shape[1]) - (1 - theta) * a)) for lines, a in axes]
    for alpha in network["alpha"]:
        after = field + (0.25 - field * field) * (field - (alpha - 0.5)) * step
        for lines, laplacians in axes if theta > 0 else []:
            after = after + _along(field, lines, theta * laplacians)
        for lines, inverses in solves:
            after = _along(after, lines, inverses)
        field = after
    margin = add_missing_sites(field @ network["readout"].T, features, network)
    return margin if (bias := network.get("bias")) is None else margin + bias
