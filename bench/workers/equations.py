"""The paper's model and the default mixture, for JAX and PyTorch alike.

`xp` is either library's array module. The peers get their rows already normalised, as float32, and
the same centred forms of the equations that psbc uses.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .common import HARD_PAIR, Rows, read

BATCH = 32
PAPER_EPOCHS = 20
NPT = 196
SPECIES, LAYERS, SMOOTHING = 48, 4, 0.03
MIXTURE_RATES = {
    "coupling": 0.12 * 0.2 * math.sqrt(SPECIES),
    "offset": 0.03,
    "stencil": 0.09,
    "beta": 0.03,
    "bias": 0.03,
    "gain": 0.03,
}

Weights = dict[str, Any]


def centred(train: Rows, test: Rows) -> tuple[Rows, Rows]:
    low, high, mean = train[0].min(axis=0), train[0].max(axis=0), train[0].mean(axis=0)
    scale = np.where(high > low, 0.5 / np.maximum(high - low, 1), 0)
    first, second = (
        (((np.clip(X, low, high) - mean) * scale).astype(np.float32), y) for X, y in (train, test)
    )
    return first, second


def paper_rows(folder: str) -> tuple[Rows, Rows]:
    train, test = (read(folder, split, HARD_PAIR) for split in ("train", "test"))
    return centred(*((X.reshape(len(X), -1), y) for X, y in (train, test)))


def mixture_rows(folder: str, rows: int) -> tuple[Rows, Rows]:
    return centred(*((X[:rows], y[:rows]) for X, y in (read(folder, s) for s in ("train", "test"))))


def normal(mean: float, deviation: float, *shape: int) -> NDArray[np.float32]:
    return np.random.default_rng(shape).normal(mean, deviation, shape).astype(np.float32)


def paper_weights() -> Weights:
    return dict(zip(("w_u", "w_p"), normal(0.5, 0.1, 2, 2, NPT), strict=True))


def mixture_weights() -> Weights:
    return {
        "coupling": normal(0, 5 / math.sqrt(SPECIES), LAYERS, SPECIES, SPECIES),
        "offset": normal(0, 0, LAYERS, SPECIES),
        "stencil": normal(0, 1.5, LAYERS, 5, SPECIES),
        "beta": normal(0, 0.01, 49 * SPECIES, 10),
        "bias": normal(0, 0, 10),
        "gain": normal(0, 0, 1),
    }


def paper_rate(step: Any) -> Any:
    return 0.01 * 0.99 ** (step // 5)


def mixture_factor(xp: Any, step: Any, steps: int) -> Any:
    return xp.minimum((step + 1) / (0.1 * steps), (steps - step) / (0.9 * steps))


def muon_direction(xp: Any, x: Any) -> Any:
    """For a stack of matrices, each a gradient with its momentum."""
    x = x / (xp.sqrt((x * x).sum((1, 2)))[:, None, None] + 1e-12)
    for turn in range(3):
        gram = xp.swapaxes(x, 1, 2) @ x
        if turn == 0:
            norm = xp.sqrt((gram * gram).sum((1, 2)))[:, None, None] + 1e-12
            gram, x = gram / norm, x / xp.sqrt(norm)
        x = 3.4445 * x + x @ (2.0315 * gram @ gram - 4.7750 * gram)
    return x


def safe_step(xp: Any, weights: Any, cap: float) -> Any:
    diameter = xp.clip(weights.max(), min=1) - xp.clip(weights.min(), max=0)
    return xp.clip(1 / (math.sqrt(3) * diameter**2), max=cap)


def paper_margins(xp: Any, weights: Weights, constants: Weights, z: Any) -> Any:
    """`constants` are the same weights, cut off from the gradient."""
    dt_u, dt_p = safe_step(xp, constants["w_u"], 0.2), safe_step(xp, constants["w_p"], 1)

    def by_feature(values: Any) -> Any:
        return xp.broadcast_to(values[:, None], (NPT, z.shape[1] // NPT)).reshape(-1)

    p = 0.0
    for alpha, beta in zip(weights["w_u"] - 0.5, weights["w_p"] - 0.5, strict=True):
        z = z + dt_u * (0.25 - z * z) * (z - by_feature(alpha))
        p = p + dt_p * (0.25 - p * p) * (p - beta)
    return z @ by_feature(p * (-2 / z.shape[1]))


def mixture_logits(xp: Any, diffuse: Any, weights: Weights, images: Any) -> Any:
    """`diffuse(z[N, 14, 14, C], stencil[5, C])` is whichever form suits the library."""
    count = len(images)
    patches = xp.swapaxes(images.reshape(count, 14, 2, 14, 2), 2, 3).reshape(count, 14, 14, 4)
    z = xp.tile(patches, (1, 1, 1, SPECIES // 4))
    stencils = xp.exp(weights["stencil"])
    for n in range(LAYERS):
        z = diffuse(z, stencils[n] / stencils[n].sum(0))
        s = z @ (xp.eye(SPECIES) - weights["coupling"][n]) - weights["offset"][n]
        h = 1 + 0.5 * xp.abs(s)
        z = (z * h + 0.25 * s) / (h + z * s)
    blocks = z.reshape(count, 7, 2, 7, 2, SPECIES).mean((2, 4)).reshape(count, -1)
    signs = weights["beta"] / (2 + xp.abs(weights["beta"]))
    return blocks @ signs * (40 / math.sqrt(len(signs)) * xp.exp(weights["gain"])) + weights["bias"]


def shifted_sum(padded: Any, stencil: Any) -> Any:
    """The five-point stencil on a field with a border of zeros."""
    middle, before, after = slice(1, -1), slice(0, -2), slice(2, None)
    points = [
        (middle, middle),
        (middle, before),
        (middle, after),
        (before, middle),
        (after, middle),
    ]
    return sum(stencil[d] * padded[:, y, x] for d, (y, x) in enumerate(points))
