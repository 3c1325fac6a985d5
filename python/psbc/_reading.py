"""Files read by the library, as X and y."""

import os
import warnings
from collections.abc import Iterator
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._binding import lib
from ._classifier import PSBCClassifier
from ._copying import copy_rows
from ._data import Data
from ._images import pixel_type
from ._labels import labels_named
from ._library import FilePath, Handle, c_text, fetch_json
from ._model import Model, text_columns
from ._options import CATALOG, Options, PSBCWarning
from ._tables import is_encoded

# X and y have no place for what `carry` and `weight_column` would set apart.
_OPTIONS = {name for name, option in CATALOG.items() if option["group"] == "input"} - {
    "carry",
    "encoder",
    "pretrained",
    "weight_column",
}


@overload
def read(
    path: FilePath, *, return_files: Literal[False] = False, **options: Any
) -> tuple[Any, NDArray[Any] | None]: ...
@overload
def read(
    path: FilePath, *, return_files: Literal[True], **options: Any
) -> tuple[Any, NDArray[Any] | None, list[str]]: ...
def read(
    path: FilePath,
    *,
    as_frame: bool | Literal["auto"] = "auto",
    model: PSBCClassifier | None = None,
    return_files: bool = False,
    as_sparse: bool = False,
    **options: Any,
) -> tuple[Any, ...]:
    """Reads what `psbc train` does: a folder of images, a CSV that lists some, or one image; or a
    CSV, ARFF, LIBSVM, NPY, IDX or .ts file, gzipped or not.

    Returns X and y, which is None with `no_target=True`. Images are N×H×W or N×H×W×C, in uint8 if
    they fit; files of 16 bits give their counts in float32. Series are images of height 1, with NaN
    after the end of each. A table is float32, or a pandas DataFrame if it has columns that float32
    cannot hold.

    `as_frame=True` always gives a frame. `as_frame=False` always gives the encoded array, whose
    one-hot columns follow the categories of this one file. `options` are the command line's input
    flags, such as `target="species"`, `classes=[0, 1]` or `shape=(28, 28)`.

    A frame holds the strings of any free text. An array leaves it out with a warning, unless `text`
    names it. So a table of only numbers and free text needs `as_frame=True` or `text` to keep that.

    `as_sparse=True` gives the encoded array as a SciPy CSR array, and a wide LIBSVM file is then
    never made dense.

    With a fitted `model`, rows are read as `psbc eval` reads them: images get the model's size, and
    y is None if there are no labels. An image that cannot be read is left out with a warning, so
    `return_files=True` adds a third result, the file of each row.
    """
    if unknown := options.keys() - _OPTIONS:
        raise TypeError(f"read() has no option {min(unknown)!r}; it has {sorted(_OPTIONS)}")
    if as_frame not in (True, False, "auto"):
        raise ValueError(f'as_frame takes True, False or "auto", not {as_frame!r}')
    if as_sparse and as_frame is True:
        raise ValueError("X cannot be both a frame and a sparse array")
    if model is None and _are_loose_images(path):
        options = {"no_target": True} | options
    if as_frame is False and not as_sparse:
        # Each category costs a feature in every row here, as in a model without an embedding.
        options["embedding"] = 0
    handle = Options({**options, "pretrained": False})
    with handle.watched():
        fitted = None if model is None else _model_for_file(model._fitted(), path, handle)
        data = Data(lib.psbc_data_read, c_text(path), handle, fitted)
    rows_and_labels = _rows_and_labels(data, as_frame, as_sparse, bool(options.get("text")))
    return (*rows_and_labels, _files(data, path)) if return_files else rows_and_labels


def _model_for_file(model: Model, path: FilePath, options: Options) -> Handle:
    resized = Handle(lib.psbc_model_free, lib.psbc_model_for_file, model, c_text(path), options)
    return resized if resized._as_parameter_ else model


def _are_loose_images(path: FilePath) -> bool:
    """One image, or a folder without subfolders: there is nothing that could give labels."""
    name = os.fsdecode(path)
    if not os.path.isdir(name):
        return name.lower().endswith((".jpg", ".jpeg", ".png"))
    with os.scandir(name) as entries:
        return not any(entry.is_dir() and not entry.name.startswith(".") for entry in entries)


def _files(data: Data, path: FilePath) -> list[str]:
    names = [lib.psbc_data_carried_cell(data, row, 0) for row in range(len(data))]
    if None in names:
        raise ValueError(f"`return_files` is for image files, and {path!s} holds none")
    return [name.decode() for name in names]


def _texts(data: Data, place: int) -> list[str | None]:
    return [lib.psbc_data_text(data, row, place).decode() or None for row in range(len(data))]


def _needs_frame(data: Data, columns: list[dict[str, Any]], wants_text: bool) -> bool:
    """Release 0.2 left free text out, unless it recurred enough to be categories. What it gave as
    an array is still one."""
    for place, column in enumerate(columns):
        if column["kind"] != "text":
            if is_encoded(column):
                return True
        elif wants_text or 2 * len(set(_texts(data, place))) <= len(data):
            return True
    return bool(columns) and all(column["kind"] == "text" for column in columns)


def _without_text(data: Data, columns: list[dict[str, Any]]) -> Any:
    """As a CSR array. Each file would have its own n-grams, and too many to be dense."""
    is_kept = np.repeat([c["kind"] != "text" for c in columns], [c["count"] for c in columns])
    names = ", ".join(repr(column["name"]) for column in columns if column["kind"] == "text")
    advice = "`as_frame=True` gives its strings"
    if not is_kept.any():
        raise ValueError(f"the table has only the free text {names}; {advice}")
    warnings.warn(f"the free text {names} is left out; {advice}", PSBCWarning, stacklevel=4)
    return data.sparse_copy()[:, np.flatnonzero(is_kept)]


def _densified(matrix: Any, columns: list[dict[str, Any]]) -> NDArray[np.float32]:
    """A missing category is one NaN in a sparse row, and NaN throughout in a dense one."""
    values: NDArray[np.float32] = matrix.toarray()
    ends = np.cumsum([column["count"] for column in columns if column["kind"] != "text"])
    for features in np.split(values, ends[:-1], axis=1):
        features[np.isnan(features[:, 0])] = np.nan
    return values


def _rows_and_labels(
    data: Data, as_frame: bool | Literal["auto"], as_sparse: bool, wants_text: bool
) -> tuple[Any, Any]:
    description = fetch_json(lib.psbc_data_describe, data)
    columns, shape = description["columns"] or [], description["shape"]

    codes = lib.psbc_data_labels(data)
    y = None
    if codes:
        y = labels_named(description["classes"])[np.ctypeslib.as_array(codes, (len(data),))]
    if as_frame == "auto":
        as_frame = not as_sparse and _needs_frame(data, columns, wants_text)
    if not as_frame and not wants_text and text_columns(description):
        matrix = _without_text(data, columns)
        return (matrix if as_sparse else _densified(matrix, columns)), y
    if as_sparse:
        matrix = data.sparse_copy()
        return (sparse.csr_array(copy_rows(data, np.float32)) if matrix is None else matrix), y
    if as_frame:
        return _decoded(data, description), y
    if not shape:
        return copy_rows(data, np.float32), y
    return copy_rows(data, pixel_type(description)).reshape(
        -1, *(shape[:2] if shape[2] == 1 else shape)
    ), y


def _cells(data: Data, columns: list[dict[str, Any]]) -> Iterator[tuple[Any, Any]]:
    """Each column's numbers, which are NaN where it is missing, and its categories' codes. Free
    text has its strings."""
    matrix = data.sparse_copy()
    values: Any = copy_rows(data, np.float32) if matrix is None else matrix.tocsc()
    for place, column in enumerate(columns):
        if column["kind"] == "text":
            yield _texts(data, place), None
            continue
        features = values[:, column["first"] : column["first"] + column["count"]]
        if matrix is None:
            yield features[:, 0], features.argmax(axis=1)
            continue
        entries = features.tocoo()
        cells, codes = np.zeros(len(data), np.float32), np.zeros(len(data), int)
        cells[entries.row], codes[entries.row] = entries.data, entries.col
        yield cells, codes


def _decoded(data: Data, description: dict[str, Any]) -> Any:
    """The table's own columns again, from their encoded features."""
    import pandas

    columns = description["columns"]
    if not columns:
        return pandas.DataFrame(copy_rows(data, np.float32))
    frame = {}
    for place, (cells, codes) in enumerate(_cells(data, columns)):
        column = columns[place]
        if column["kind"] == "categorical":
            codes = np.where(np.isnan(cells), -1, codes)
            cells = pandas.Categorical.from_codes(codes, column["categories"])
        elif column["kind"] != "text" and is_encoded(column):
            cells = cells.astype(np.float64) + column.get("offset", 0)
        if column["kind"] == "date":
            cells = pandas.to_datetime(cells, unit="s")
        frame[column["name"] if description["named"] else place] = cells
    return pandas.DataFrame(frame)
