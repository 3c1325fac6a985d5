"""A pretrained DINOv2 encoder. The tokens of one image are [tokens][width]."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .graph import Value, concatenate
from .network import Array, Network

_QUARTERS = 4


def _bicubic(old_length: int, length: int) -> Array:
    """[length][old_length], with Pillow's filter."""
    centres = (np.arange(length) + 0.5) * old_length / length - 0.5
    d = abs(np.arange(old_length) - centres[:, None]) / max(old_length / length, 1)
    weights = np.where(
        d <= 1, (1.5 * d - 2.5) * d * d + 1, -0.5 * (((d - 5) * d + 8) * d - 4) * (d < 2)
    )
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Encoder:
    network: Network

    @property
    def description(self) -> Mapping[str, Any]:
        return dict(self.network.model.schema["encoder"])

    def tokens(self, row: Value) -> tuple[Value, list[Value]]:
        """The class token [1][width], and the patches' tokens after each quarter of the blocks."""
        depth = self.description["config"]["num_hidden_layers"]
        embedded = self._linear(self._patches(row), "embeddings.patch_embeddings.projection")
        stream = concatenate([row.graph.constant(self["embeddings.cls_token"][0]), embedded], 0)
        streams = [stream + self["embeddings.position_embeddings"][0]]
        for block in range(depth):
            streams.append(self._block(streams[-1], f"encoder.layer.{block}"))
        ends = [math.ceil(quarter * depth / _QUARTERS) for quarter in range(1, _QUARTERS + 1)]
        normed = [self._norm(streams[end], "layernorm") for end in ends]
        return normed[-1].take([0], 0), [tokens.pad([-1, 0], [0, 0]) for tokens in normed]

    def __getitem__(self, name: str) -> Array:
        return self.network[f"encoder.{name}"]

    def _patches(self, row: Value) -> Value:
        height, width, channels = self.network.model.schema["shape"]
        about = self.description
        grid, patch = about["grid"], about["config"]["patch_size"]
        means, deviations = (np.reshape(about[key], (3, 1, 1)) for key in ("means", "deviations"))
        colours = row.reshape(height, width, channels).transpose(2, 0, 1)
        colours = colours.take([0, 1, 2] if channels >= 3 else [0, 0, 0], 0)
        unit = ((colours - about["black"]) / (about["white"] - about["black"])).clip(0, 1)
        image = colours.is_nan().choose(0, (unit - means) / deviations)
        if (height, width) != (grid * patch, grid * patch):
            image = row.graph.apply("MatMul", _bicubic(height, grid * patch), image)
            image = image @ _bicubic(width, grid * patch).T
        return (
            image.reshape(3, grid, patch, grid, patch)
            .transpose(1, 3, 0, 2, 4)
            .reshape(grid * grid, -1)
        )

    def _linear(self, tokens: Value, stem: str) -> Value:
        matrix, bias = self[f"{stem}.weight"], self.network.get(f"encoder.{stem}.bias")
        matrix = matrix.reshape(len(matrix), -1).T
        with np.errstate(over="ignore"):
            is_half = np.array_equal(matrix.astype(np.float16), matrix)
        product = tokens @ (tokens.graph.constant(matrix, np.float16).cast() if is_half else matrix)
        return product if bias is None else product + bias

    def _norm(self, tokens: Value, stem: str) -> Value:
        epsilon = self.description["config"].get("layer_norm_eps", 1e-6)
        return tokens.apply(
            "LayerNormalization", self[f"{stem}.weight"], self[f"{stem}.bias"], epsilon=epsilon
        )

    def _attention(self, tokens: Value, stem: str) -> Value:
        config = self.description["config"]
        heads = config["num_attention_heads"]
        queries, keys, values = (
            self._linear(tokens, f"{stem}.attention.{part}").reshape(0, heads, -1)
            for part in ("query", "key", "value")
        )
        scores = (
            queries.transpose(1, 0, 2)
            @ keys.transpose(1, 2, 0)
            * math.sqrt(heads / config["hidden_size"])
        )
        mixed = scores.apply("Softmax") @ values.transpose(1, 0, 2)
        return self._linear(mixed.transpose(1, 0, 2).reshape(0, -1), f"{stem}.output.dense")

    def _perceptron(self, tokens: Value, stem: str) -> Value:
        if self.description["config"].get("use_swiglu_ffn"):
            halves = self._linear(tokens, f"{stem}.weights_in").reshape(0, 2, -1)
            gate = halves.take(0, 1)
            return self._linear(
                gate * gate.apply("Sigmoid") * halves.take(1, 1), f"{stem}.weights_out"
            )
        hidden = self._linear(tokens, f"{stem}.fc1")
        return self._linear(
            hidden * ((hidden / math.sqrt(2)).apply("Erf") + 1) * 0.5, f"{stem}.fc2"
        )

    def _block(self, stream: Value, stem: str) -> Value:
        change = self._attention(self._norm(stream, f"{stem}.norm1"), f"{stem}.attention")
        stream = stream + change * self[f"{stem}.layer_scale1.lambda1"]
        change = self._perceptron(self._norm(stream, f"{stem}.norm2"), f"{stem}.mlp")
        return stream + change * self[f"{stem}.layer_scale2.lambda1"]
