"""One network's tensors, and the steps that several kinds share. Fields are centred: z = u − ½."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._binding import lib
from .._library import c_text, fetch_array
from .._model import Model
from .graph import Value

Array = NDArray[np.float64]

_DRIVE_LIMIT = 1e4


@dataclass(frozen=True)
class Network:
    model: Model
    committee: int
    member: int
    settings: Mapping[str, Any]
    prefix: str = ""  # of its tensors' names

    def __getitem__(self, name: str) -> Array:
        place = self.committee, self.member, c_text(self.prefix + name)
        return fetch_array(lib.psbc_model_tensor, self.model, *place).astype(np.float64)

    def get(self, name: str) -> Array | None:
        try:
            return self[name]
        except ValueError:
            return None


def unit_ramp(values: Value, low: Array, high: Array) -> Value:
    """0 up to `low` and 1 from `high` on; always 0 if they are the same."""
    slopes = np.divide(1, high - low, out=np.zeros_like(low), where=high - low > 1e-37)
    return ((values - low) * slopes).clip(0, 1)


def normalised(values: Value, network: Network) -> Value:
    """The paper's normalisation, along the last axis. A missing value takes the mean."""
    unit = unit_ramp(values, network["min"], network["max"])
    return values.is_nan().choose(0, (unit - network["mean"]) * 0.5)


def patankar(field: Value | None, drive: Value) -> Value:
    """One reaction step. Without a field it starts from u = ½."""
    drive = drive.clip(-_DRIVE_LIMIT, _DRIVE_LIMIT)
    half = abs(drive) * 0.5 + 1
    if field is None:
        return drive * 0.25 / half
    return ((field * half + drive * 0.25) / (half + field * drive)).clip(-0.5, 0.5)


def coupling_map(network: Network, coupling: Array, offset: Array) -> tuple[Array, Array]:
    """The matrix [species][sensed species] and the bias that give the drive."""
    step = network.settings["dt_u"]
    return step * (np.eye(len(offset)) - coupling), -step * offset


def solved_readout(values: Value, network: Network) -> Value:
    standardised = (values - network["readout_centre"]) * network["readout_gain"]
    return standardised @ network["readout"].T + network["bias"]


def add_missing_sites(outputs: Value, features: Value, network: Network) -> Value:
    """outputs[N][outputs]"""
    if (sources := network.get("missing_source")) is None:
        return outputs
    sites = (features.take(sources, 1).is_nan().cast() - network["missing_rate"]) * 0.5
    return outputs + sites @ network["missing_readout"].T
