"""Images as paths, as Pillow holds them, or as arrays that are not yet a model's rows. All go
through the front end that reads image files."""

import ctypes
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._binding import lib
from ._copying import copy_rows
from ._data import Data, ImageShape
from ._library import c_text, fetch_json
from ._model import Model
from ._options import Options

_ENDINGS = (".jpg", ".jpeg", ".png", ".tif", ".tiff", ".webp", ".bmp")
_ORIENTATION_TAG = 274
_MOST_CHANNELS = 4
_FIRST_FEW = 16
_OPTIONS = ("shape", "max_data_mb", "threads", "pretrained", "encoder", "effort", "model", "group")


class _Image(ctypes.Structure):
    """A psbc_image."""

    _fields_ = (
        ("path", ctypes.c_char_p),
        ("pixels", ctypes.c_void_p),
        ("height", ctypes.c_size_t),
        ("width", ctypes.c_size_t),
        ("channels", ctypes.c_size_t),
        ("bits", ctypes.c_int),
        ("orientation", ctypes.c_int),
    )


def _is_pillow(item: Any) -> bool:
    """Pillow is optional, and whoever holds one of its images has imported it."""
    return "PIL.Image" in sys.modules and isinstance(item, sys.modules["PIL.Image"].Image)


def is_image_path(item: Any) -> bool:
    if not isinstance(item, str):
        return isinstance(item, os.PathLike)
    return item.lower().endswith(_ENDINGS) or os.path.exists(item)


def _has_pixels(array: Any) -> bool:
    """Whether it has the type and the axes of an image as Pillow gives it."""
    return (
        isinstance(array, np.ndarray)
        and not np.ma.isMaskedArray(array)
        and (array.dtype.kind == "b" or (array.dtype.kind == "u" and array.itemsize <= 2))
        and (array.ndim == 2 or (array.ndim == 3 and array.shape[2] <= _MOST_CHANNELS))
    )


def _needs_front_end(images: Any, model: Model) -> bool:
    """Whether the arrays are images as files hold them, and not the model's rows as they stand."""
    if model.type != "image":
        return False
    height, width, channels = model.schema["shape"]
    as_rows: set[tuple[int, ...]] = {(height, width, channels), (channels, height, width)}
    as_rows |= {(height, width)} if channels == 1 else set()
    sample = images[:1] if isinstance(images, np.ndarray) and images.ndim > 1 else images
    if not all(map(_has_pixels, sample)):
        return False
    if "resize" not in model.schema:
        # The arrays that it was trained on set the size and the scale.
        with_alpha = (height, width, channels + 1)
        return channels in (1, 3) and all(image.shape == with_alpha for image in sample)
    if any(image.shape not in as_rows for image in sample):
        # The lines of one H×W×C image are not H narrow images.
        return all(min(image.shape[:2]) > _MOST_CHANNELS for image in sample)
    if any(image.dtype == bool for image in sample):
        return True
    if model.schema.get("depth") == 16:
        return any(image.itemsize == 1 for image in sample)
    # A wide type may hold no more than bytes.
    return any(image.itemsize == 2 for image in sample) and max(map(np.max, images)) > 255


def _are_of_several_sizes(images: Any) -> bool:
    """Those of two axes would be series."""
    return (
        all(map(_has_pixels, images))
        and any(image.ndim == 3 for image in images)
        and len({image.shape for image in images}) > 1
    )


def is_one_image(row: Any, model: Model) -> bool:
    is_array = isinstance(row, np.ndarray) and _needs_front_end([row], model)
    return is_array or _is_pillow(row) or is_image_path(row)


def images_in(X: Any, model: Model | None) -> Sequence[Any] | None:
    """The images, if X is not rows already."""
    if _is_pillow(X) or is_image_path(X):
        X = [X]
    elif not isinstance(X, np.ndarray):
        X = items_of_column(X)
    elif X.shape[1:] == (1,) and X.dtype.kind in "OU":
        X = X[:, 0] if model is None or model.type == "image" else X
    if not isinstance(X, list | tuple | np.ndarray) or getattr(X, "ndim", 1) == 0 or len(X) == 0:
        return None
    is_stack = isinstance(X, np.ndarray) and X.ndim > 1
    images: Any = X
    if not is_stack and (any(map(is_image_path, X[:_FIRST_FEW])) or any(map(_is_pillow, X))):
        return list(X)
    if model is None:
        return None if is_stack or not _are_of_several_sizes(X) else list(X)
    return images if _needs_front_end(X, model) else None


def items_of_column(X: Any) -> Any:
    """A Series of pandas or polars, or an Arrow array, as a list. All else stays as it is."""
    if hasattr(X, "columns"):
        return X
    listed = getattr(X, "to_pylist", None) or getattr(X, "to_list", None)
    return listed() if listed else X


def _file_behind(image: Any) -> str | None:
    """The file of an image that Pillow has only opened. Reading that spares the memory of all the
    pixels, and keeps the 16 bits that Pillow drops from colour."""
    is_unread = getattr(image, "tile", None) and getattr(image, "fp", None) and image.tell() == 0
    if not is_unread or image.format not in ("JPEG", "PNG") or image.decoderconfig:
        return None
    try:
        is_same = os.path.samestat(os.stat(image.filename), os.fstat(image.fp.fileno()))
    except (OSError, AttributeError):
        return None
    return os.fsdecode(image.filename) if is_same else None


def _pillow_pixels(image: Any) -> Any:
    if image.mode[0] in "IF":
        return np.asarray(image)
    mode = "L" if image.mode in ("1", "L", "LA", "La") else "RGB"
    has_alpha = image.mode[-1] in "Aa" and image.mode != "LAB"
    is_clear = has_alpha or "transparency" in image.info
    is_clear |= image.mode == "P" and image.palette is not None and image.palette.mode == "RGBA"
    return np.asarray(image.convert(mode + "A" * is_clear))


def _whole_numbers(pixels: NDArray[Any], index: int) -> NDArray[Any]:
    """As uint8 or uint16, in this machine's order of bytes."""
    if pixels.dtype == bool:
        return np.where(pixels, np.uint8(255), np.uint8(0))
    if pixels.dtype == np.uint8:
        return pixels
    with np.errstate(invalid="ignore"):
        counts = pixels.astype(np.uint16)
    if not np.array_equal(counts, pixels):
        raise ValueError(
            f"the image at index {index} has values that are not whole numbers from 0 to 65535; "
            "give such images as one array of floats"
        )
    return counts


def _describe(item: Any, index: int, held: list[Any]) -> _Image:
    """`held` keeps the pixels alive."""
    orientation = 1
    if _is_pillow(item) and (file := _file_behind(item)):
        item = file
    elif _is_pillow(item):
        item, orientation = _pillow_pixels(item), item.getexif().get(_ORIENTATION_TAG)
    elif not isinstance(item, str | os.PathLike) and not _has_pixels(item):
        raise ValueError(
            f"X holds images, but at index {index} it has a {type(item).__name__} that is none"
        )
    if isinstance(item, str | os.PathLike):
        if os.path.isdir(item):
            raise ValueError(f"{item} is a folder; psbc.read() gives its images as X and y")
        return _Image(path=c_text(item))
    pixels = np.require(_whole_numbers(np.atleast_3d(item), index), requirements=["C", "A"])
    held.append(pixels)
    orientation = orientation if orientation in range(1, 9) else 1
    return _Image(None, pixels.ctypes.data, *pixels.shape, 8 * pixels.itemsize, int(orientation))


def decode(
    images: Sequence[Any], settings: Mapping[str, Any], model: Model | None
) -> tuple[NDArray[Any], ImageShape, Data]:
    """The rows, their shape, and the same rows with the front end that made them.

    After an encoder the pixels are not kept, and the first result only has their shape.
    """
    held: list[Any] = []
    described = (_Image * len(images))(*(_describe(x, n, held) for n, x in enumerate(images)))
    options = Options({name: settings.get(name) for name in _OPTIONS})
    with options.watched():
        data = Data(lib.psbc_data_from_images, described, len(images), options, model)
    description = fetch_json(lib.psbc_data_describe, data)
    if description["is_encoded"]:
        values = np.broadcast_to(np.uint8(0), (len(data), description["features"]))
    else:
        values = copy_rows(data, pixel_type(description))
    return values, tuple(description["shape"]), data


def pixel_type(description: Mapping[str, Any]) -> type[np.generic]:
    """Dark images of 16 bits would fit in bytes, but must not be taken for ones of 8."""
    return np.float32 if description.get("depth") == 16 else np.uint8
