"""From the networks' outputs to each row's class and probabilities."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from onnx import TensorProto

from .graph import Value, concatenate
from .network import Array

# Beyond this a sum of odds could overflow float32.
_LOG_ODDS_LIMIT = 80


def _best(scores: Value) -> Value:
    return scores.apply("ArgMax", axis=1, keepdims=0)


def _best_with_ties_settled(votes: Value, strengths: Value) -> Value:
    is_behind = votes.apply("Less", votes.apply("ReduceMax", axes=[1]) - 1e-6)
    return _best(is_behind.choose(-np.inf, strengths))


def joint_margin(margins: Sequence[Value], weights: Array, is_soft: bool) -> Value:
    """The weighted mean or median of the members' margins, all [N][1]."""
    graph, together = margins[0].graph, concatenate(margins, 1)
    if is_soft or len(margins) == 1:
        return together @ (weights / weights.sum())[:, np.newaxis]
    rising = together.apply("TopK", graph.integers([len(margins)]), results=2, largest=0)
    below = graph.constant(weights, np.float64).take(rising.sibling(1), 0)
    below = below.apply("CumSum", graph.integers(1))
    half = graph.constant(weights.sum() / 2, np.float64)
    lower, upper = (
        rising.apply(
            "GatherElements",
            below.apply(comparison, half).cast(TensorProto.INT64).sum(1, keep=True),
            axis=1,
        )
        for comparison in ("Less", "LessOrEqual")
    )
    return (lower + upper) * 0.5


def of_two_classes(margin: Value) -> tuple[Value, Value]:
    choice = margin.apply("GreaterOrEqual", 0).cast(TensorProto.INT64).reshape(-1)
    return choice, (margin * [-1, 1]).apply("Sigmoid")


def of_members(
    logits: Sequence[Value], weights: Array, is_soft: bool, classes: int
) -> tuple[Value, Value]:
    def mean(values: list[Value]) -> Value:
        terms = [own * part for own, part in zip(values, weights / weights.sum(), strict=True)]
        return terms[0].apply("Sum", *terms[1:])

    probabilities = mean([own.apply("Softmax") for own in logits])
    if is_soft:
        return _best(probabilities), probabilities
    places = logits[0].graph.integers(range(classes))
    votes = mean([_best(own).reshape(-1, 1).apply("Equal", places).cast() for own in logits])
    return _best_with_ties_settled(votes, probabilities), probabilities


def of_pairs(
    margins: Sequence[Value], is_soft: bool, classes: int, are_log_odds: bool
) -> tuple[Value, Value]:
    """Each margin is 0 or more for the second of its pair. The probabilities mean something only
    if the margins are log-odds."""
    first, second = np.eye(classes)[np.transpose(list(combinations(range(classes), 2)))]
    together = concatenate(margins, 1)
    limited = together.clip(-_LOG_ODDS_LIMIT, _LOG_ODDS_LIMIT)
    unscaled = 1 / (limited.apply("Exp") @ first + (limited * -1).apply("Exp") @ second + 1)
    probabilities = unscaled / unscaled.sum(1, keep=True)
    strengths = (together.apply("Sigmoid") - 0.5 if are_log_odds else together) @ (second - first)
    if is_soft:
        return _best(probabilities if are_log_odds else strengths), probabilities
    wins = together.apply("GreaterOrEqual", 0).cast() @ (second - first) + first.sum(axis=0)
    return _best_with_ties_settled(
        wins - wins.apply("ReduceMax", axes=[1]), strengths
    ), probabilities
