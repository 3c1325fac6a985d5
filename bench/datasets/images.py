"""Images, as arrays or as folders of classes."""

import io
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PIL import Image

from .job import Job, write

SHORTER_SIDE = 224


def mnist(job: Job) -> None:
    script = Path(__file__).resolve().parents[2] / "scripts" / "download-mnist"
    command = [sys.executable, str(script), str(job.target), "--base-url", job.address]
    if (run := subprocess.run(command, capture_output=True, text=True)).returncode:
        raise OSError(run.stderr.strip())


def cifar10(job: Job) -> None:
    """A record is a byte of label, and then the red, green and blue planes."""
    batches = job.members(r"(data|test)_batch(?:_\d)?\.bin")
    joined = (b"".join(b for match, b in batches if match[1] == kind) for kind in ("data", "test"))
    parts = [np.frombuffer(part, np.uint8).reshape(-1, 1 + 3 * 32 * 32) for part in joined]
    job.check("training and test images", *map(len, parts))
    job.target.mkdir()
    for split, records in zip(("train", "test"), parts, strict=True):
        pixels = records[:, 1:].reshape(-1, 3, 32, 32).transpose(0, 2, 3, 1)
        np.save(job.target / f"{split}-x.npy", np.ascontiguousarray(pixels))
        np.save(job.target / f"{split}-y.npy", records[:, 0])


def drawn(job: Job) -> Iterator[tuple[Path, bytes]]:
    """Training and test images at random. RandomState draws alike in every version of NumPy."""
    images = job.members(r"([\w-]+)/\w[\w.-]*\.jpg")
    if len(images) < sum(job.size):
        raise ValueError(f"it has {len(images)} images, and {sum(job.size)} are needed")
    places = np.random.RandomState(0).permutation(len(images))[: sum(job.size)]
    for number, (match, content) in enumerate(images[place] for place in places):
        split = "train" if number < job.size[0] else "test"
        yield job.target / split / match[1] / f"{number}.jpg", content


def sample(job: Job) -> None:
    for path, content in drawn(job):
        write(path, content)


def photos(job: Job, mode: str = "RGB") -> None:
    """Part `labels` takes train/ as its pool. The other parts cross-validate on both folders."""
    for path, content in drawn(job):
        image = Image.open(io.BytesIO(content)).convert(mode)
        scale = min(1, SHORTER_SIDE / min(image.size))
        size = round(scale * image.width), round(scale * image.height)
        path.parent.mkdir(parents=True, exist_ok=True)
        image.resize(size, Image.Resampling.LANCZOS).save(path, quality=85)


def grey_photos(job: Job) -> None:
    photos(job, "L")
