"""What a converter works with: its downloads, their members, and the place to write."""

import io
import re
import tarfile
import urllib.request
import zipfile
from dataclasses import dataclass
from pathlib import Path


def download(address: str) -> bytes:
    request = urllib.request.Request(address, headers={"User-Agent": "psbc-bench"})
    with urllib.request.urlopen(request, timeout=120) as response:
        return bytes(response.read())


def write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


@dataclass
class Job:
    address: str
    size: tuple[int, ...]
    target: Path
    by_hand: Path
    advice: str = ""

    def get(self, address: str | None = None) -> bytes:
        """A file that the user has saved in `by_hand` stands in for the download."""
        address = address or self.address
        saved = self.by_hand / address.rpartition("/")[2]
        self.advice = f"To fetch it by hand, save {address} as {saved}"
        if saved.is_file():
            self.advice = f"It was read from {saved}"
            return saved.read_bytes()
        return download(address)

    def members(self, ending: str) -> list[tuple[re.Match[str], bytes]]:
        """The archive's files whose paths end so, in order. None is extracted: a converter makes
        up its own paths, from groups of the pattern that admit no dot or slash."""
        content, search = io.BytesIO(self.get()), re.compile(rf"(?:^|/){ending}\Z").search
        if self.address.endswith(".tar.gz"):
            with tarfile.open(fileobj=content) as tar:
                files = ((search(m.name), tar.extractfile(m)) for m in tar if m.isfile())
                found = [(match, file.read()) for match, file in files if match and file]
        else:
            with zipfile.ZipFile(content) as archive:
                found = [(m, archive.read(n)) for n in archive.namelist() if (m := search(n))]
        if not found:
            raise ValueError(f"no file in the archive matches {ending}")
        return sorted(found, key=lambda member: member[0].string)

    def check(self, what: str, *found: int) -> None:
        if found != self.size:
            raise ValueError(f"its {what} number {list(found)}, not {list(self.size)}")
