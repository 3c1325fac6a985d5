"""The log-mel spectrum, as src/front_end/recording/spectrum.c makes it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from onnx import TensorProto

from .graph import Value
from .network import Array

_LEAST_POWER = 1e-20
_SILENT_DECIBELS = -190


def _transform_and_bands(sound: Mapping[str, Any]) -> tuple[Array, Array]:
    """From a frame to each frequency's two parts, and from their squares to the bands' powers."""
    frame, bands = sound["frame"], sound["bands"]
    size = 1 << (frame - 1).bit_length()
    lowest, highest = np.log1p(np.array([sound["lowest"], sound["highest"]]) / 700)
    mels = np.log1p(np.arange(size // 2 + 1) * sound["rate"] / size / 700)
    places = (bands + 1) * (mels - lowest) / (highest - lowest)
    shares = np.maximum(1 - abs(places - np.arange(1, bands + 1)[:, np.newaxis]), 0)
    used = np.flatnonzero(shares.any(axis=0))
    angles = 2 * np.pi * np.outer(used, np.arange(frame)) / size
    taper = np.sin(np.pi * (np.arange(frame) + 0.5) / frame) ** 2
    waves = np.vstack([np.cos(angles), np.sin(angles)]) * taper
    # This takes each frame's mean off its samples.
    return waves - waves.mean(axis=1, keepdims=True), np.tile(shares[:, used], 2)


def spectrum(samples: Value, sound: Mapping[str, Any], trims: bool) -> Value:
    """From [1][samples], NaN after the end, to [1][steps][bands], NaN where it is trimmed."""
    graph = samples.graph
    is_known = samples.is_nan().apply("Not").reshape(-1)
    known = samples.apply("Compress", is_known, axis=1).reshape(1, 1, -1)
    transform, shares = _transform_and_bands(sound)
    pads = [sound["frame"] - sound["hop"], sound["frame"] - 1]
    parts = known.apply("Conv", transform[:, np.newaxis], strides=[sound["hop"]], pads=pads)
    powers = graph.apply("MatMul", shares, parts * parts).transpose(0, 2, 1)
    decibels = (powers + _LEAST_POWER).apply("Log") * (10 / np.log(10))
    of_frames = decibels.apply("ReduceMax", axes=[2])
    loudest = of_frames.apply("ReduceMax", axes=[1])
    levels = ((decibels - loudest) / sound["range"] + 1).apply("Relu")
    levels = loudest.apply("Less", _SILENT_DECIBELS).choose(0, levels)
    if not trims:
        return levels
    is_loud = of_frames.apply("GreaterOrEqual", loudest - sound["quiet"]).cast()
    before, after = (is_loud.apply("CumSum", graph.integers(1), reverse=way) for way in (0, 1))
    return (before * after).cast(TensorProto.BOOL).choose(levels, np.nan)
