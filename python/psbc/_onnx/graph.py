"""Builds an ONNX graph from arithmetic on symbolic values. Equal parts are written once."""

import hashlib
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import NodeProto, TensorProto, ValueInfoProto, helper, numpy_helper

OPERATOR_SETS = {"": 17, "ai.onnx.ml": 2}
# The file format's limit is 2 GiB, with the nodes.
_MOST_BYTES = 2 * 10**9


class Graph:
    def __init__(self) -> None:
        self.inputs: list[ValueInfoProto] = []
        self.optional_inputs: list[ValueInfoProto] = []
        self.outputs: list[ValueInfoProto] = []
        self.nodes: list[NodeProto] = []
        self.constants: list[TensorProto] = []
        self._made: dict[Any, Value] = {}
        self._bytes = 0
        self._numbers = itertools.count()

    def add_input(self, name: str, element: int, shape: Sequence[int | str]) -> "Value":
        """A name that an output or an inner value could have gets a "_" after it."""
        taken = {
            "label",
            "probabilities",
            *(other.name for other in self.inputs + self.optional_inputs),
        }
        while name in taken or (name.startswith("psbc/") and not name.endswith("_")):
            name += "_"
        self.inputs.append(helper.make_tensor_value_info(name, element, ["N", *shape]))
        return Value(self, name)

    def add_list(self, name: str, default: NDArray[Any], is_optional: bool) -> "Value":
        """An input of any length. ONNX makes one optional by a constant of the same name."""
        element = helper.np_dtype_to_tensor_dtype(default.dtype)
        declared = helper.make_tensor_value_info(name, element, [None])
        (self.optional_inputs if is_optional else self.inputs).append(declared)
        if is_optional:
            self.constants.append(numpy_helper.from_array(default, name))
        return Value(self, name)

    def add_output(self, name: str, value: "Value", element: int, shape: Sequence[int]) -> None:
        self.nodes.append(helper.make_node("Identity", [value.name], [name]))
        self.outputs.append(helper.make_tensor_value_info(name, element, ["N", *shape]))

    def constant(self, values: Any, dtype: Any = np.float32) -> "Value":
        array = np.array(values, dtype, order="C")
        content = repr(array.tolist()).encode() if array.dtype == object else array.tobytes()
        key = array.dtype, array.shape, hashlib.sha256(content).digest()
        if key not in self._made:
            self._bytes += len(content)
            if self._bytes > _MOST_BYTES:
                raise ValueError("cannot export a model whose weights pass ONNX's limit of 2 GB")
            self.constants.append(numpy_helper.from_array(array, self._name_for(key)))
        return self._made[key]

    def integers(self, values: Any) -> "Value":
        return self.constant(values, np.int64)

    def apply(self, operator: str, *operands: Any, results: int = 1, **attributes: Any) -> "Value":
        """An operand that is no Value becomes float32. Further results are named by `sibling`."""
        names = [(x if isinstance(x, Value) else self.constant(x)).name for x in operands]
        key = operator, tuple(names), repr(attributes)
        if key not in self._made:
            first = Value(self, self._name_for(key))
            outputs = [first.name, *(first.sibling(n).name for n in range(1, results))]
            self.nodes.append(helper.make_node(operator, names, outputs, **attributes))
        return self._made[key]

    def row_by_row(
        self, rows: "Value", function: Callable[["Value"], "Value"], width: int
    ) -> "Value":
        """function(rows) as [N][width], in a loop, so that only one row's work is in memory."""
        count = rows.apply("Shape").take(0, 0)
        nodes, self.nodes = self.nodes, []
        place, going, still_going = (Value(self, self._new_name()) for _ in range(3))
        result = function(rows.take(place.reshape(1), 0)).reshape(width)
        self.nodes.append(helper.make_node("Identity", [going.name], [still_going.name]))
        declared = helper.make_tensor_value_info
        body = helper.make_graph(
            self.nodes,
            self._new_name(),
            [
                declared(place.name, TensorProto.INT64, []),
                declared(going.name, TensorProto.BOOL, []),
            ],
            [
                declared(still_going.name, TensorProto.BOOL, []),
                declared(result.name, TensorProto.FLOAT, [width]),
            ],
        )
        # What the loop's body computes cannot be shared outside it.
        inner = {name for node in self.nodes for name in node.output}
        self.nodes = nodes
        self._made = {key: value for key, value in self._made.items() if value.name not in inner}
        results = Value(self, self._new_name())
        operands = [count.name, self.constant(True, bool).name]
        self.nodes.append(helper.make_node("Loop", operands, [results.name], body=body))
        return results

    def needed_parts(self) -> tuple[list[NodeProto], list[TensorProto]]:
        """The nodes and the constants that the outputs depend on."""
        needed, nodes = {value.name for value in self.outputs + self.optional_inputs}, []
        for node in reversed(self.nodes):
            if needed.intersection(node.output):
                needed.update(node.input)
                needed.update(n for a in node.attribute for inner in a.g.node for n in inner.input)
                nodes.append(node)
        return nodes[::-1], [constant for constant in self.constants if constant.name in needed]

    def _new_name(self) -> str:
        return f"psbc/{next(self._numbers)}"

    def _name_for(self, key: Any) -> str:
        self._made[key] = Value(self, self._new_name())
        return self._made[key].name


@dataclass(frozen=True)
class Value:
    graph: Graph
    name: str

    # So that NumPy leaves `array * value` to __rmul__.
    __array_ufunc__ = None

    def apply(self, operator: str, *operands: Any, **attributes: Any) -> "Value":
        return self.graph.apply(operator, self, *operands, **attributes)

    def sibling(self, place: int) -> "Value":
        return Value(self.graph, f"{self.name}.{place}")

    def __add__(self, other: Any) -> "Value":
        return self.apply("Add", other)

    def __sub__(self, other: Any) -> "Value":
        return self.apply("Sub", other)

    def __rsub__(self, other: Any) -> "Value":
        return self.graph.apply("Sub", other, self)

    def __mul__(self, other: Any) -> "Value":
        return self.apply("Mul", other)

    def __truediv__(self, other: Any) -> "Value":
        return self.apply("Div", other)

    def __rtruediv__(self, other: Any) -> "Value":
        return self.graph.apply("Div", other, self)

    def __matmul__(self, other: Any) -> "Value":
        return self.apply("MatMul", other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __abs__(self) -> "Value":
        return self.apply("Abs")

    def choose(self, if_true: Any, if_false: Any) -> "Value":
        return self.apply("Where", if_true, if_false)

    def is_nan(self) -> "Value":
        return self.apply("IsNaN")

    def cast(self, element: int = TensorProto.FLOAT) -> "Value":
        return self.apply("Cast", to=element)

    def clip(self, low: float, high: float) -> "Value":
        return self.apply("Clip", low, high)

    def reshape(self, *shape: int) -> "Value":
        """0 keeps the length of that axis."""
        return self.apply("Reshape", self.graph.integers(shape))

    def transpose(self, *axes: int) -> "Value":
        return self.apply("Transpose", perm=axes)

    def take(self, places: Any, axis: int) -> "Value":
        places = places if isinstance(places, Value) else self.graph.integers(places)
        return self.apply("Gather", places, axis=axis)

    def sum(self, axis: int, keep: bool = False) -> "Value":
        return self.apply("ReduceSum", self.graph.integers([axis]), keepdims=int(keep))

    def pad(self, before: Sequence[int], after: Sequence[int]) -> "Value":
        """With zeros. A negative count cuts instead."""
        return self.apply("Pad", self.graph.integers([*before, *after]))


def concatenate(values: Sequence[Value], axis: int) -> Value:
    return values[0].apply("Concat", *values[1:], axis=axis)
