"""A trained model as an ONNX graph. docs/onnx.md says what its inputs and outputs are."""

import json
import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from onnx import ModelProto, TensorProto, helper

from .._labels import name_of
from .._library import version
from .._model import Model
from .._options import PSBCWarning
from . import images, paper, series, tables, tokens, votes
from .graph import OPERATOR_SETS, Graph, Value
from .inputs import Inputs, conversions_needed, usual_shape
from .network import Network

# The oldest that has those operator sets, so that older runtimes open the file.
_FILE_FORMAT = 8
_PAIRWISE_KINDS = ("paper", "additive")


def _writer_for(network: Network) -> Callable[[Inputs, Network], Value]:
    model, settings = network.model, network.settings
    if model.kind == "series":
        return series.outputs
    if "sound" in model.schema.get("recording", {}):
        raise ValueError("of the models of sound, only model='series' can be exported")
    if model.kind in _PAIRWISE_KINDS:
        return paper.outputs
    if model.kind != "mixture":
        raise ValueError(f"cannot export model={model.kind!r} to ONNX")
    if model.type != "table":
        return images.one_grid_outputs if settings["stages"] == "none" else images.staged_outputs
    return tables.embedded_outputs if settings["embedding"] else tables.direct_outputs


def _outputs(inputs: Inputs, members: list[Network]) -> list[Value]:
    if members[0].model.kind == "tokens":
        return tokens.outputs(inputs, members)
    return [_writer_for(network)(inputs, network) for network in members]


def _verdict(inputs: Inputs, model: Model, description: Mapping[str, Any]) -> tuple[Value, Value]:
    classes, margins = len(model.classes), []
    for index, committee in enumerate(description["committees"]):
        is_soft = committee["settings"]["vote"] == "soft"
        weights = np.array([member["vote_weight"] for member in committee["members"]])
        networks = [
            Network(model, index, place, committee["settings"]) for place in range(len(weights))
        ]
        temperatures = [member["temperature"] for member in committee["members"]]
        outputs = [
            own / by for own, by in zip(_outputs(inputs, networks), temperatures, strict=True)
        ]
        if linear := committee["linear"]:
            path = Network(model, index, 0, committee["settings"], "linear.")
            part = tables.linear_outputs(inputs, path) * (linear["share"] / linear["temperature"])
            outputs = [own * (1 - linear["share"]) + part for own in outputs]
        if len(committee["classes"]) > 2:
            return votes.of_members(outputs, weights, is_soft, classes)
        if model.kind not in _PAIRWISE_KINDS:
            outputs = [logits @ [[-1], [1]] for logits in outputs]
        margins.append(votes.joint_margin(outputs, weights, is_soft))
    if classes == 2:
        return votes.of_two_classes(margins[0])
    return votes.of_pairs(margins, is_soft, classes, description["has_probabilities"])


def _metadata(model: Model, classes: list[str]) -> dict[str, str]:
    schema = model.schema
    metadata = {"model": model.kind, "classes": json.dumps(classes, ensure_ascii=False)}
    if schema["shape"]:
        metadata["shape"] = json.dumps(schema["shape"])
    if "resize" in schema:
        metadata["resize"] = schema["resize"]
    if "recording" in schema:
        metadata["recording"] = json.dumps(schema["recording"], ensure_ascii=False)
    if "encoder" in schema:
        metadata["encoder"] = json.dumps(
            {key: schema["encoder"].get(key) for key in ("name", "licence")}
        )
    if schema["columns"]:
        kept = ("name", "kind", "unit")
        others = [column for column in schema["columns"] if column["kind"] != "text"]
        columns = [{key: c[key] for key in kept if key in c} for c in others]
        metadata["columns"] = json.dumps(columns, ensure_ascii=False)
    if model.text_columns:
        metadata["text"] = json.dumps([c["name"] for c in model.text_columns], ensure_ascii=False)
    return metadata


def export(model: Model, labels: NDArray[Any], row_shape: tuple[int, ...] | None) -> ModelProto:
    """`labels` stand for the model's classes, and for any that had no weight. `row_shape` is that
    of any training array."""
    description, graph = model.describe(), Graph()
    inputs = Inputs(graph, model, row_shape or usual_shape(model.schema, model.kind == "series"))
    choice, probabilities = _verdict(inputs, model, description)
    classes = model.classes
    if len(labels) > len(classes):
        classes = list(map(name_of, labels))
        places = np.flatnonzero(np.isin(classes, model.classes))
        sources = np.full(len(classes), len(places))
        sources[places] = range(len(places))
        choice = graph.integers(places).take(choice, 0)
        probabilities = probabilities.pad([0, 0], [0, 1]).take(sources, 1)
    dtype = {"i": np.int64, "u": np.int64, "f": np.float64, "b": bool}.get(
        labels.dtype.kind, object
    )
    names = graph.constant(classes if dtype is object else labels, dtype)
    element = helper.np_dtype_to_tensor_dtype(np.dtype(dtype))
    graph.add_output("label", names.take(choice, 0), element, [])
    if description["has_probabilities"]:
        graph.add_output("probabilities", probabilities, TensorProto.FLOAT, [len(labels)])
    nodes, constants = graph.needed_parts()
    domains = {node.domain for node in nodes}
    exported = helper.make_model(
        helper.make_graph(
            nodes, "psbc", graph.inputs + graph.optional_inputs, graph.outputs, constants
        ),
        opset_imports=[helper.make_opsetid(d, v) for d, v in OPERATOR_SETS.items() if d in domains],
        ir_version=_FILE_FORMAT,
        producer_name="psbc",
        producer_version=version(),
    )
    helper.set_model_props(exported, _metadata(model, classes))
    if conversions := conversions_needed(model.schema):
        message = f"the graph parses no text, so give it {conversions}"
        warnings.warn(message, PSBCWarning, stacklevel=3)
    if model.text_columns:
        texts = ", ".join(repr(column["name"]) for column in model.text_columns)
        message = f"the graph cannot take the strings of {texts}; give it what onnx_text() returns"
        otherwise = ", or else they count as missing" if graph.optional_inputs else ""
        warnings.warn(message + otherwise, PSBCWarning, stacklevel=3)
    return exported
