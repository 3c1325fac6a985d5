"""The library's rows as an array."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._binding import lib
from ._data import Data
from ._library import check

_BLOCK_CELLS = 1 << 18


def copy_rows(data: Data, dtype: type[np.generic]) -> NDArray[Any]:
    """Copies the rows as `dtype`, or as float32 if that would change one."""
    features = lib.psbc_data_features(data)
    if len(data) * features * np.dtype(dtype).itemsize > lib.psbc_memory_limit():
        raise MemoryError(
            f"{len(data)} rows of {features} features do not fit in memory as an array; "
            "`as_sparse=True` keeps sparse ones so"
        )
    values = np.empty((len(data), features), dtype)
    block = np.empty((max(1, _BLOCK_CELLS // features), features), np.float32)
    address, stride = block.ctypes.data, block.strides[0]
    for first in range(0, len(values), len(block)):
        target = values[first : first + len(block)]
        for row in range(len(target)):
            check(lib.psbc_data_row(data, first + row, address + row * stride))
        with np.errstate(invalid="ignore"):
            target[:] = block[: len(target)]
        if dtype is not np.float32 and not np.array_equal(target, block[: len(target)]):
            return copy_rows(data, np.float32)
    return values
