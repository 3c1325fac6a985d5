"""Fetches a pretrained encoder for the library, which checks it and keeps it in the cache."""

import ctypes
import sys
from collections.abc import Sized
from http.client import HTTPException
from urllib.request import Request, urlopen

from ._binding import FETCH

_PATIENCE_SECONDS = 60
_BLOCK_BYTES = 1 << 20


def _download(url: str, content: memoryview, interrupts: Sized) -> None:
    request = Request(url, headers={"User-Agent": "psbc"})
    with urlopen(request, timeout=_PATIENCE_SECONDS) as response:
        done = 0
        try:
            while not len(interrupts) and (
                count := response.readinto(content[done:][:_BLOCK_BYTES])
            ):
                done += count
                print(f"\rDownloading {url}: {done / len(content):.0%}", end="", file=sys.stderr)
        finally:
            print(file=sys.stderr)
        if done < len(content):
            raise OSError(f"it ended after {done} of its {len(content)} bytes")


def fetcher(interrupts: Sized) -> object:
    """A psbc_fetch_fn, which stops once there is an interrupt."""

    def fetch(_: int, url: bytes, address: int, size: int, cause: int, capacity: int) -> int:
        try:
            content = memoryview((ctypes.c_char * size).from_address(address)).cast("B")
            _download(url.decode(), content, interrupts)
        except (OSError, HTTPException, ValueError) as error:
            text = str(error).encode(errors="replace")[: capacity - 1] + b"\0"
            ctypes.memmove(cause, text, len(text))
            return 1
        return 0

    return FETCH(fetch)
