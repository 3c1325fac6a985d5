"""A psbc_data: rows as the library holds them."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._binding import lib
from ._labels import name_of
from ._library import Handle, c_texts, check, fetch_json

ImageShape = tuple[int, int, int]

_TYPES: dict[np.dtype[Any], int] = {np.dtype(np.uint8): 0, np.dtype(np.float32): 1}
_SPARSE = 2
_SPARSE_ROW = np.dtype([("features", np.uintp), ("values", np.uintp), ("count", np.uintp)])


class Data(Handle):
    borrowed: Any = None

    def __init__(self, create: Callable[..., int], *arguments: Any) -> None:
        super().__init__(lib.psbc_data_free, create, *arguments)

    @classmethod
    def wrap(
        cls, values: NDArray[Any], shape: ImageShape | None, channel_axis: str | None = None
    ) -> "Data":
        """Borrows uint8 or float32 values[rows][features], unless they are out of C order."""
        values = np.require(values, requirements=["C", "A"])
        data = cls(lib.psbc_data_wrap, values.ctypes, _TYPES[values.dtype], *values.shape)
        data.borrowed = values
        if shape:
            check(lib.psbc_data_set_shape(data, *shape))
        if channel_axis:
            lib.psbc_data_set_channel_axis(data, channel_axis == "first")
        return data

    @classmethod
    def wrap_sparse(cls, matrix: Any) -> "Data":
        """Borrows a CSR matrix's entries, unless they are out of order or of other types."""
        if not matrix.has_canonical_format:
            matrix = matrix.copy()
            matrix.sum_duplicates()
        features = np.require(matrix.indices, np.int32, ["C", "A"])
        values = np.require(matrix.data, np.float32, ["C", "A"])
        starts = matrix.indptr[:-1].astype(np.uintp)
        rows = np.empty(len(starts), _SPARSE_ROW)
        rows["features"] = features.ctypes.data + starts * features.itemsize
        rows["values"] = values.ctypes.data + starts * values.itemsize
        rows["count"] = np.diff(matrix.indptr)
        data = cls(lib.psbc_data_wrap, rows.ctypes, _SPARSE, *matrix.shape)
        data.borrowed = rows, features, values
        return data

    def sparse_copy(self) -> Any:
        """The rows as a CSR array, or None if the library holds them dense."""
        address = lib.psbc_data_sparse_rows(self)
        if not address:
            return None
        size = len(self) * _SPARSE_ROW.itemsize
        rows = np.frombuffer(ctypes.string_at(address, size), _SPARSE_ROW)
        ends = np.cumsum([0, *rows["count"].tolist()])
        features, values = np.empty(ends[-1], np.int32), np.empty(ends[-1], np.float32)
        for name, copy in (("features", features), ("values", values)):
            targets = (copy.ctypes.data + copy.itemsize * ends[:-1]).tolist()
            sizes = (copy.itemsize * np.diff(ends)).tolist()
            for move in zip(targets, rows[name].tolist(), sizes, strict=True):
                ctypes.memmove(*move)
        return sparse.csr_array((values, features, ends), (len(self), lib.psbc_data_features(self)))

    @property
    def is_encoded(self) -> bool:
        return bool(fetch_json(lib.psbc_data_describe, self)["is_encoded"])

    def __len__(self) -> int:
        return int(lib.psbc_data_rows(self))

    def set_labels(self, labels: NDArray[Any]) -> NDArray[Any]:
        """Returns the classes, sorted."""
        _check_length("y", labels, len(self))
        classes, codes = np.unique(labels, return_inverse=True)
        self.set_codes(codes, classes)
        return classes

    def set_codes(self, codes: NDArray[Any], classes: NDArray[Any]) -> None:
        """Each is the place of a class, or -1 for an unlabelled row."""
        _check_length("y", codes, len(self))
        names = c_texts([name_of(label) for label in classes])
        check(lib.psbc_data_set_labels(self, codes.astype(np.int32).ctypes, names, len(names)))

    def set_weights(self, weights: NDArray[Any], unlabelled: int = 0) -> None:
        """So many unlabelled rows follow those that the weights are for."""
        _check_length("sample_weight", weights, len(self) - unlabelled)
        every = np.concatenate([weights, np.ones(unlabelled)]).astype(np.float32)
        check(lib.psbc_data_set_weights(self, every.ctypes))


def _check_length(name: str, values: NDArray[Any], rows: int) -> None:
    if values.shape != (rows,):
        raise ValueError(f"X has {rows} rows, but {name} has the shape {values.shape}")
