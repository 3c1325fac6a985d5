"""Calls into libpsbc: statuses become exceptions, and what it returns is owned by Python."""

import ctypes
import json
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._binding import lib

FilePath = str | os.PathLike[str]

# By psbc_status. A cancellation raises whatever caused it.
_EXCEPTIONS = {3: OSError, 4: MemoryError, 6: FloatingPointError}


def message_text(message: bytes) -> str:
    return message.decode("utf-8", "replace")


def check(status: int) -> None:
    if status != 0:
        raise _EXCEPTIONS.get(status, ValueError)(message_text(lib.psbc_last_error()))


class Handle:
    """Owns what `create(*arguments, &result)` makes, and passes to ctypes as that pointer."""

    def __init__(
        self, free: Callable[[Any], None], create: Callable[..., int], *arguments: Any
    ) -> None:
        self._free = free
        self._as_parameter_ = ctypes.c_void_p()
        check(create(*arguments, ctypes.byref(self._as_parameter_)))

    def __del__(self) -> None:
        # Absent if a subclass refused its arguments first.
        if hasattr(self, "_as_parameter_"):
            self._free(self._as_parameter_)


def fetch_json(function: Callable[..., int], *arguments: Any) -> Any:
    text = Handle(lib.psbc_free, function, *arguments)
    return json.loads(ctypes.string_at(text._as_parameter_))


def fetch_array(function: Callable[..., int], *arguments: Any) -> NDArray[np.float32]:
    array = Handle(lib.psbc_array_free, function, *arguments)
    shape = tuple(lib.psbc_array_shape(array)[: lib.psbc_array_rank(array)])
    return np.ctypeslib.as_array(lib.psbc_array_values(array), shape).copy()


def c_text(text: FilePath) -> bytes:
    """Text or a path. Undecodable bytes of a file name pass through."""
    encoded = os.fspath(text).encode("utf-8", "surrogateescape")
    if b"\0" in encoded:
        raise ValueError(f"{text!r} holds a null character")
    return encoded


def c_texts(texts: Sequence[str]) -> Any:
    return (ctypes.c_char_p * len(texts))(*map(c_text, texts))


def c_count(name: str, value: Any) -> int:
    """ctypes would wrap a negative or huge number round."""
    if not isinstance(value, int | np.integer) or not 0 <= value < 2**63:
        raise ValueError(f"{name} takes a whole number from 0 up, not {value!r}")
    return int(value)


def version() -> str:
    return str(lib.psbc_version().decode())


def kernel_set() -> str:
    """The vector kernels in use: scalar, avx2, avx512 or neon. PSBC_ISA forces one."""
    name = ctypes.c_char_p()
    check(lib.psbc_kernel_set(ctypes.byref(name)))
    return (name.value or b"").decode()
