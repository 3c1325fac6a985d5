"""A column of free text, which comes prepared as sparse rows."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._prepared_text import MISSING_TEXT, input_name
from .graph import Graph, Value, concatenate
from .network import Array


class Text:
    """If it is optional and not given, the results have one row, which is that of missing text."""

    def __init__(self, graph: Graph, column: Mapping[str, Any], is_optional: bool) -> None:
        self.graph, self.first, self.width = graph, column["first"], column["count"]
        counts, self._indices, self._values = (
            graph.add_list(input_name(column, part), default, is_optional)
            for part, default in MISSING_TEXT.items()
        )
        ends = counts.apply("CumSum", graph.integers(0))
        self._bounds = concatenate([(ends - counts).reshape(-1, 1), ends.reshape(-1, 1)], 1)

    def _by_row(self, function: Callable[[Value, Value], Value], width: int) -> Value:
        """function(indices, values) for each row."""

        def of_row(bounds: Value) -> Value:
            start, end = bounds.take(0, 1), bounds.take(1, 1)
            return function(*(v.apply("Slice", start, end) for v in (self._indices, self._values)))

        return self.graph.row_by_row(self._bounds, of_row, width)

    def sums(self, slots: Array, limit: float) -> Value:
        """[N][outputs]: slots[width + 1][outputs], each times clamp(value / limit, -1, 1). The
        last counts once where the text is missing."""

        def of_row(indices: Value, values: Value) -> Value:
            is_missing = values.is_nan()
            amounts = (values / limit).clip(-1, 1)
            places = is_missing.choose(self.graph.integers(self.width), indices)
            terms = self.graph.constant(slots).take(places, 0)
            return (is_missing.choose(1, amounts).reshape(-1, 1) * terms).sum(0)

        return self._by_row(of_row, slots.shape[1])

    def dense(self) -> Value:
        """[N][width], all NaN where the text is missing."""

        def of_row(indices: Value, values: Value) -> Value:
            zeros = self.graph.constant(np.zeros(self.width))
            return zeros.apply("ScatterElements", indices, values) + (values * 0).sum(0)

        return self._by_row(of_row, self.width)
