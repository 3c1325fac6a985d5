"""What the library makes of an array's axes."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._binding import lib
from ._library import fetch_json
from ._model import Model
from ._options import Options

_SAMPLED_VALUES = 32_768


def layout_of(
    sizes: Sequence[int], settings: Mapping[str, Any], model: Model | None, values: Any = ()
) -> Any:
    """The keys of psbc_data_layout(). The array's `values` can tell its steps from its channels."""
    options, array = Options(settings), np.array(sizes, np.uintp)
    rows = math.ceil(_SAMPLED_VALUES / math.prod(sizes[1:])) if model is None else 0
    sample = np.ascontiguousarray(values[:rows], np.float64)
    with options.watched():
        return fetch_json(
            lib.psbc_data_layout_from,
            sample.ctypes,
            len(sample),
            array.ctypes,
            len(array),
            options,
            model,
        )
