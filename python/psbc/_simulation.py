"""The Allen-Cahn solver by itself."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._binding import lib
from ._library import c_count, check
from ._options import CATALOG, Options


class Simulation(NamedTuple):
    """The field and its energy at the start and after each step."""

    fields: NDArray[np.float32]
    energy: NDArray[np.float64]


def simulate(
    initial: ArrayLike,
    alpha: ArrayLike,
    *,
    steps: int,
    dt: float,
    eps: float | None = None,
    boundary: str | None = None,
    theta: float | None = None,
    stencil_order: int | None = None,
) -> Simulation:
    """Takes `steps` steps of length `dt` of the Allen-Cahn equation, as `psbc simulate` does.

    `initial` is a line or a grid of values. `alpha` holds the thresholds, and is broadcast to its
    shape. The other arguments are PSBCClassifier's. `fields` has the shape (steps + 1, *shape).
    """
    start = np.asarray(initial, np.float32, order="C")
    if start.ndim not in (1, 2):
        raise ValueError(f"initial must be a line or a grid, not of shape {start.shape}")
    try:
        thresholds = np.broadcast_to(np.asarray(alpha, np.float32), start.shape).copy()
    except ValueError:
        raise ValueError(f"alpha must be numbers that fit the shape {start.shape}") from None
    steps = c_count("steps", steps)
    fields, energy = np.empty((steps + 1, *start.shape), np.float32), np.empty(steps + 1)
    settings = {"eps": eps, "boundary": boundary, "theta": theta, "stencil_order": stencil_order}
    limits = CATALOG["dt_u"]
    try:
        Options({"dt_u": dt})
    except ValueError:
        raise ValueError(
            f"`dt` takes a number from {limits['min']:g} to {limits['max']:g}, not {dt!r}"
        ) from None
    options = Options({"dt_u": dt, **settings})
    grid = start.ctypes, thresholds.ctypes, *np.atleast_2d(start).shape
    with options.watched():
        check(lib.psbc_simulate(options, *grid, steps, fields.ctypes, energy.ctypes))
    return Simulation(fields, energy)
