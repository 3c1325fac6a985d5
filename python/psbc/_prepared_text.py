"""Free text as the inputs of an ONNX graph, which cannot make n-grams itself."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._inputs import Rows

# Each part, as one row of missing text has it.
MISSING_TEXT: dict[str, NDArray[Any]] = {
    "counts": np.ones(1, np.int64),
    "indices": np.zeros(1, np.int64),
    "values": np.full(1, np.nan, np.float32),
}


def input_name(column: Mapping[str, Any], part: str) -> str:
    return f"text/{column['name']}/{part}"


def prepared_text(rows: Rows) -> dict[str, NDArray[Any]]:
    assert rows.model is not None
    if not rows.model.text_columns:
        return {}
    matrix = sparse.vstack([chunk.sparse_copy() for chunk in rows.chunks()], "csr")
    inputs = {}
    for column in rows.model.text_columns:
        own = matrix[:, column["first"] : column["first"] + column["count"]]
        parts = {"counts": np.diff(own.indptr), "indices": own.indices, "values": own.data}
        for part, values in parts.items():
            inputs[input_name(column, part)] = values.astype(MISSING_TEXT[part].dtype, copy=False)
    return inputs
