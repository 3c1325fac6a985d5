"""A psbc_model, and a psbc_predictor over it."""

import ctypes
from collections.abc import Callable, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from ._binding import lib
from ._data import Data
from ._library import Handle, check, fetch_json

Output = Literal["labels", "scores", "probabilities"]


def text_columns(schema: Mapping[str, Any]) -> list[dict[str, Any]]:
    return [column for column in schema["columns"] or [] if column["kind"] == "text"]


class Model(Handle):
    def __init__(self, create: Callable[..., int], *arguments: Any) -> None:
        super().__init__(lib.psbc_model_free, create, *arguments)
        description = self.describe()
        self.kind: str = description["model"]
        self.type: str = description["type"]
        self.classes: list[str] = description["classes"]
        self.schema: dict[str, Any] = description["schema"]
        self.text_columns = text_columns(self.schema)
        self.has_embedding: bool = description["settings"].get("embedding", 0) > 0

    def describe(self) -> dict[str, Any]:
        return dict(fetch_json(lib.psbc_model_describe, self))

    def for_length(self, steps: int) -> "Model":
        """The model of series, or a copy of it that takes that many steps."""
        is_same = steps == self.schema["shape"][1]
        return self if is_same else Model(lib.psbc_model_for_length, self, steps)

    @classmethod
    def from_bytes(cls, content: bytes) -> "Model":
        return cls(lib.psbc_model_from_bytes, content, len(content))

    def __reduce__(self) -> tuple[Callable[[bytes], "Model"], tuple[bytes]]:
        content, size = ctypes.c_void_p(), ctypes.c_size_t()
        try:
            check(lib.psbc_model_to_bytes(self, ctypes.byref(content), ctypes.byref(size)))
            return Model.from_bytes, (ctypes.string_at(content, size.value),)
        finally:
            lib.psbc_free(content)


class Predictor(Handle):
    """Working memory for one thread's calls, so it is made for each use and never shared."""

    def __init__(self, model: Model, threads: int) -> None:
        super().__init__(lib.psbc_predictor_free, lib.psbc_predictor_new, model, threads)
        self.model = model

    def predict(self, data: Data, output: Output) -> NDArray[Any]:
        if output == "labels":
            labels = np.empty(len(data), np.int32)
            check(lib.psbc_predict(self, data, labels.ctypes, None, None))
            return labels
        values = np.empty((len(data), len(self.model.classes)))
        targets = (values.ctypes, None) if output == "scores" else (None, values.ctypes)
        check(lib.psbc_predict(self, data, None, *targets))
        return values

    def effects(self, data: Data, label: int, rival: int) -> NDArray[np.float64]:
        effects = np.empty(self.model.schema["features"])
        check(lib.psbc_explain(self, data, 0, label, rival, effects.ctypes))
        return effects

    def importances(self, data: Data) -> NDArray[np.float64]:
        importances = np.empty(self.model.schema["features"])
        check(lib.psbc_importances(self, data, len(data), importances.ctypes))
        return importances
