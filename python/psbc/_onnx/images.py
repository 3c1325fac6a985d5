"""The mixture's two networks for images."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice, product

import numpy as np

from .graph import Value
from .inputs import Inputs
from .network import Array, Network, add_missing_sites, coupling_map, normalised, patankar

# The rows and the columns of the centre, left, right, up and down in a 3×3 kernel.
_STENCIL = [1, 1, 1, 0, 2], [1, 0, 2, 1, 1]


@dataclass(frozen=True)
class _Field:
    values: Value  # [N][species][height][width]
    species: int
    height: int
    width: int

    def padded(self, height: int, width: int) -> Value:
        if (height, width) == (self.height, self.width):
            return self.values
        return self.values.pad([0] * 4, [0, 0, height - self.height, width - self.width])

    def pooled(self, high: int, wide: int) -> "_Field":
        """Means over blocks, where what lies beyond the grid counts as ½."""
        if high == wide == 1:
            return self
        height, width = -(-self.height // high), -(-self.width // wide)
        means = self.padded(height * high, width * wide).apply(
            "AveragePool", kernel_shape=[high, wide], strides=[high, wide]
        )
        return _Field(means, self.species, height, width)

    def dealt_out(self, species: int) -> "_Field":
        values = self.values.take(np.arange(species) % self.species, 1)
        return replace(self, values=values, species=species)

    def diffused(self, stencil: Array) -> Value:
        kernels = np.zeros((self.species, 1, 3, 3))
        kernels[:, 0, _STENCIL[0], _STENCIL[1]] = stencil[:, : self.species].T
        return self.values.apply("Conv", kernels, group=self.species, pads=[1] * 4)

    def flattened(self) -> Value:
        return self.values.transpose(0, 2, 3, 1).reshape(0, self.species * self.height * self.width)


def _drive(sensed: Value, matrix: Array, bias: Array) -> Value:
    return sensed.apply("Conv", matrix[:, :, np.newaxis, np.newaxis], bias)


def _layers(network: Network) -> Iterator[tuple[Array, Array, Array]]:
    """With stages, each has zeros for the species that its stage lacks."""
    return zip(network["stencil"], network["coupling"], network["offset"], strict=True)


def _logits(inputs: Inputs, network: Network, read: Value) -> Value:
    logits = read @ network["readout"].T + network["bias"]
    return add_missing_sites(logits, inputs.dense(), network)


def one_grid_outputs(inputs: Inputs, network: Network) -> Value:
    settings = network.settings
    height, width, channels = inputs.schema["shape"]
    patch, pool = settings["patch"], settings["pool"]
    high, wide = (1, patch**2) if height == 1 else (patch, patch)
    rows, columns = -(-height // high), -(-width // wide)
    pixels = normalised(inputs.dense(), network).reshape(0, height, width, channels)
    patches = (
        pixels.pad([0] * 4, [0, rows * high - height, columns * wide - width, 0])
        .reshape(0, rows, high, columns, wide * channels)
        .transpose(0, 2, 4, 1, 3)
        .reshape(0, high * wide * channels, rows, columns)
    )
    field = _Field(patches, high * wide * channels, rows, columns).dealt_out(settings["species"])
    for stencil, coupling, offset in _layers(network):
        diffused = field.diffused(stencil)
        drive = _drive(diffused, *coupling_map(network, coupling, offset))
        field = replace(field, values=patankar(diffused, drive))
    blocks = field.pooled(min(pool, rows), min(pool**2 if height == 1 else pool, columns))
    return _logits(inputs, network, blocks.flattened())


def _nucleated(pixels: _Field, network: Network) -> _Field:
    patch, step = network.settings["patch"], network.settings["dt_u"]
    weights, whitening = network["nucleation"][0], network.get("whitening")
    side = round(np.sqrt(len(weights) / pixels.species))
    stride = side - 1
    height, width = -(-pixels.height // patch), -(-pixels.width // patch)
    matrix = -step * (weights if whitening is None else whitening.T @ weights)
    kernels = matrix.reshape(side, side, pixels.species, -1).transpose(3, 2, 0, 1)
    cells = pixels.pooled(patch // stride, patch // stride)
    drive = cells.padded(height * stride + 1, width * stride + 1).apply(
        "Conv", kernels, -step * network["nucleation_offset"], strides=[stride] * 2
    )
    return _Field(patankar(None, drive), len(kernels), height, width)


def _read_from_view(pixels: _Field, network: Network) -> Value:
    field, layers = _nucleated(pixels, network), _layers(network)
    for stage in range(len(network.settings["stages"].split("+"))):
        count, species = network[f"stage{stage}_offset"].shape
        if stage > 0:
            field = field.pooled(2, 2).dealt_out(species)
        for stencil, coupling, offset in islice(layers, count):
            own = coupling[:species, :species], offset[:species]
            drive = _drive(field.diffused(stencil), *coupling_map(network, *own))
            field = replace(field, values=patankar(field.values, drive))
    pool = network.settings["pool"]
    blocks = field.pooled(min(pool, field.height), min(pool, field.width))
    centre, gain = (network[f"readout_{name}"].reshape(-1, 1, 1) for name in ("centre", "gain"))
    return replace(blocks, values=(blocks.values - centre) * gain).flattened()


def staged_outputs(inputs: Inputs, network: Network) -> Value:
    settings = network.settings
    height, width, channels = inputs.schema["shape"]
    pixels = normalised(inputs.dense().reshape(0, height, width, channels), network)
    pixels = pixels.transpose(0, 3, 1, 2)
    half = -(-settings["patch"] // 2)
    shifts = [0, half, -half] if settings["average_shifts"] else [0]
    views = []
    for shift, direction in product(shifts, [1, -1] if settings["average_flips"] else [1]):
        moved = pixels
        if (shift, direction) != (0, 1):
            moved = moved.take(np.clip(np.arange(height) + shift, 0, height - 1), 2)
            moved = moved.take(np.clip(np.arange(width)[::direction] + shift, 0, width - 1), 3)
        views.append(_read_from_view(_Field(moved, channels, height, width), network))
    return _logits(inputs, network, views[0].apply("Mean", *views[1:]))
