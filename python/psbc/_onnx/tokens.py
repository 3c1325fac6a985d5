"""The network of `tokens`, over its encoder."""

import numpy as np

from .encoder import Encoder
from .graph import Value, concatenate
from .inputs import Inputs
from .network import Network, solved_readout

_MOST_STEPS = 127


def _sites(patches: Value, encoder: Encoder) -> Value:
    """Means over squares of patches, rounded to the steps in which the library holds them."""
    pool = encoder.description["pool"]
    side = encoder.description["grid"] // pool
    squares = patches.reshape(side, pool, side, pool, -1)
    tokens = squares.apply("ReduceMean", axes=[1, 3]).reshape(side * side, -1)
    scales = abs(tokens).apply("ReduceMax", axes=[1]).apply("Max", 1e-30) / _MOST_STEPS
    return (tokens / scales).apply("Round") * scales


def _values(row: Value, network: Network) -> Value:
    """[1][what is read out]. The library pads its tokens with zeros."""
    encoder = Encoder(network)
    width = encoder.description["config"]["hidden_size"]
    padding = [0, len(network["mean"]) - width]
    class_token, (*early, last) = encoder.tokens(row)
    centred = _sites(last, encoder) - network["mean"][:width]
    directions = centred / ((centred * centred).sum(1, keep=True) + 1e-12).apply("Sqrt")
    drives = (directions @ network["patterns"][:width]).reshape(0, 1, -1)
    phases = drives.apply("Greater", network["thresholds"][:, np.newaxis]).cast()
    roots = phases.apply("ReduceMean", axes=[0]).apply("Sqrt").reshape(1, -1)
    means = [tokens.apply("ReduceMean", axes=[0]).pad([0, 0], padding) for tokens in early]
    return concatenate([class_token.pad([0, 0], padding), roots, *means], 1)


def outputs(inputs: Inputs, networks: list[Network]) -> list[Value]:
    """For all the members at once, so that they share the encoder. Images go one at a time."""
    classes = len(networks[0]["bias"])

    def of_row(row: Value) -> Value:
        return concatenate([solved_readout(_values(row, one), one) for one in networks], 1)

    logits = inputs.graph.row_by_row(inputs.dense(), of_row, len(networks) * classes)
    return [logits.take(place * classes + np.arange(classes), 1) for place in range(len(networks))]
