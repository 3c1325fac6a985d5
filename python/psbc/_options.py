"""Python values as the library's options, and the callbacks that ride on them."""

import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._binding import FETCH, NOTICE, PROGRESS, lib
from ._download import fetcher
from ._labels import name_of
from ._library import Handle, c_text, check, fetch_json, message_text

CATALOG: dict[str, dict[str, Any]] = {
    option["name"]: option for option in fetch_json(lib.psbc_option_catalog)
}

_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)


class PSBCWarning(UserWarning):
    """Something that the library did with the data, such as leaving a column out."""


def option_text(name: str, value: Any) -> str:
    """A value as the command line would spell it."""
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return str(value)
    if CATALOG.get(name, {}).get("type") != "text":
        raise ValueError(f"`{name}` takes one value, not {value!r}")
    if name.endswith("shape"):
        return "x".join(map(str, value))
    return ",".join('"' + name_of(item).replace('"', '""') + '"' for item in value)


class Options(Handle):
    """A psbc_options. A value of None leaves the library's default."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        super().__init__(lib.psbc_options_free, lib.psbc_options_new)
        for name, value in values.items():
            if value is not None:
                check(lib.psbc_options_set(self, c_text(name), c_text(option_text(name, value))))

    def add_basis(self, matrix: ArrayLike) -> None:
        values = np.ascontiguousarray(matrix, dtype=np.float32)
        if values.ndim != 2:
            raise ValueError(
                f"a basis is a matrix with a row for each feature, not of shape {values.shape}"
            )
        check(lib.psbc_options_add_basis(self, values.ctypes, *values.shape))

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Within it the library can fetch files, gives notices as warnings and heeds Ctrl-C."""
        notices: list[bytes] = []
        with _deferred_interrupts() as interrupts:
            on_progress = PROGRESS(lambda user, stage, done: len(interrupts))
            on_notice = NOTICE(lambda user, message: notices.append(message))
            on_fetch = fetcher(interrupts)
            lib.psbc_options_on_fetch(self, on_fetch, None)
            lib.psbc_options_on_progress(self, on_progress, None)
            lib.psbc_options_on_notice(self, on_notice, None)
            try:
                yield
            finally:
                lib.psbc_options_on_fetch(self, FETCH(), None)
                lib.psbc_options_on_progress(self, PROGRESS(), None)
                lib.psbc_options_on_notice(self, NOTICE(), None)
        for message in notices:
            warnings.warn(message_text(message), PSBCWarning, stacklevel=3)


@contextmanager
def _deferred_interrupts() -> Iterator[list[BaseException]]:
    """Collects what signal handlers raise, and raises it at the end.

    During a call the handlers run inside a callback, where ctypes would discard an exception.
    """
    raised: list[BaseException] = []

    def defer(handler: Callable[..., Any], number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException as exception:
            raised.append(exception)

    replaced = {}
    try:
        for number in _STOP_SIGNALS:
            handler = signal.getsignal(number)
            if callable(handler) and threading.current_thread() is threading.main_thread():
                replaced[number] = handler
                signal.signal(number, partial(defer, handler))
        yield raised
    finally:
        for number, handler in replaced.items():
            signal.signal(number, handler)
        if raised:
            raise raised[0] from None
