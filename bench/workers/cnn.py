"""A small convolutional network in PyTorch, trained for a given time, with all of psbc's aids.

A strided stem over whitened patches brings the image to about 16×16. Two pairs of 3×3 convolutions
with batch normalisation and ReLU follow, each after max pooling, and then a mean over the image.
The whitening and the identity as a start are from David Page's and Keller Jordan's fast networks.
"""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from .common import Rows, read, scores, timed
from .equations import muon_direction

WARMUP = 0.1
SMOOTHING = 0.1
MOMENTUM = 0.9
CALIBRATION_ROWS = 1000
BATCH = 128
DECAY = 0.03
ADAM_RATE = 0.03


class Stem(nn.Module):
    """From N×H×W×C bytes. The whitening is folded into the filters, where it costs little."""

    def __init__(self, sample: Any, width: int) -> None:
        super().__init__()
        _, height, across, channels = sample.shape
        self.stride = max(1, round(math.sqrt(height * across) / 16))
        side = self.stride + 2
        self.mean, self.deviation = sample.float().mean(), sample.float().std()
        patches = functional.unfold(self.scaled(sample), side, stride=self.stride)
        variances, axes = torch.linalg.eigh(patches.mT.flatten(0, 1).T.cov())
        self.whitening = axes / (variances + 0.01).sqrt() @ axes.T
        self.weight = nn.Conv2d(channels, width, side).weight

    def scaled(self, images: Any) -> Any:
        return images.float().sub_(self.mean).div_(self.deviation).permute(0, 3, 1, 2)

    def forward(self, images: Any) -> Any:
        filters = (self.weight.flatten(1) @ self.whitening).view(self.weight.shape)
        filters = filters.to(memory_format=torch.channels_last)
        return functional.conv2d(self.scaled(images), filters, None, self.stride, 1)


def activated(layer: Any, channels: int) -> list[Any]:
    return [layer, nn.BatchNorm2d(channels, momentum=0.3), nn.ReLU(inplace=True)]


def convolution(before: int, after: int) -> list[Any]:
    layer = nn.Conv2d(before, after, 3, padding=1, bias=False)
    nn.init.dirac_(layer.weight.data[:before])
    return activated(layer, after)


def network(sample: Any, classes: int, width: int) -> Any:
    layers = activated(Stem(sample, width), width)
    for before in (width, 2 * width):
        layers += [nn.MaxPool2d(2, ceil_mode=True), *convolution(before, 2 * before)]
        layers += convolution(2 * before, 2 * before)
    layers += [nn.AdaptiveAvgPool2d(1), nn.Flatten(), nn.Linear(4 * width, classes)]
    return nn.Sequential(*layers).to(memory_format=torch.channels_last)


class Deployed(nn.Module):
    """Averages the logits of mirror images, and divides them by a temperature."""

    def __init__(self, model: Any, flips: bool) -> None:
        super().__init__()
        self.model, self.flips, self.temperature = model, flips, 1.0

    def forward(self, images: Any) -> Any:
        views = [images, images.flip(2)] if self.flips else [images]
        return torch.stack([self.model(view) for view in views]).mean(0) / self.temperature

    @torch.no_grad()
    def logits(self, images: Any) -> Any:
        return torch.cat([self(part) for part in images.split(256)])

    def calibrate(self, images: Any, labels: Any) -> None:
        logits = self.logits(images)
        self.temperature = min(
            np.geomspace(0.2, 5, 100).tolist(),
            key=lambda temperature: float(functional.cross_entropy(logits / temperature, labels)),
        )


def augmented(images: Any, like: dict[str, Any]) -> Any:
    """psbc's moves, on N×H×W×C bytes, as one gather."""
    count, height, width, _ = images.shape
    reach = like["shift"]

    def places(length: int, reverses: bool) -> Any:
        moved = torch.arange(length) + torch.randint(-reach, reach + 1, (count, 1))
        reversed_ = (torch.rand(count, 1) < 0.5) & reverses
        return torch.where(reversed_, moved.flip(1), moved).clamp(0, length - 1)

    down = places(height, like["rotate"])[:, :, None]
    across = places(width, like["flip"] or like["rotate"])[:, None, :]
    pixels = down * width + across
    if like["rotate"] and height == width:
        pixels = torch.where(torch.rand(count, 1, 1) < 0.5, pixels.mT, pixels)
    pixels = pixels + torch.arange(count)[:, None, None] * height * width
    return images.flatten(0, 2).index_select(0, pixels.flatten()).view(images.shape)


def batches(rows: Any) -> Iterator[Any]:
    while True:
        yield from rows[torch.randperm(len(rows))[: len(rows) // BATCH * BATCH]].view(-1, BATCH)


def muon_step(filters: list[Any], momenta: list[Any], rate: float) -> None:
    for weights, momentum in zip(filters, momenta, strict=True):
        momentum.mul_(MOMENTUM).add_(weights.grad)
        update = weights.grad.add(momentum, alpha=MOMENTUM).permute(0, 2, 3, 1)
        direction = muon_direction(torch, update.flatten(1).T[None])[0].T
        weights.data.mul_(1 - rate * DECAY)
        weights.data.sub_(direction.reshape(update.shape).permute(0, 3, 1, 2), alpha=rate)
        weights.grad = None


def fit(train: Rows, seconds: float, like: dict[str, Any], width: int) -> Deployed:
    """The rate follows the clock, so the schedule ends just as the time does."""
    began = time.perf_counter()
    X, y = as_tensors(train)
    held, kept = torch.randperm(len(y)).tensor_split([min(CALIBRATION_ROWS, len(y) // 20)])
    model = network(X[kept[:500]], int(y.max()) + 1, width)
    filters = [weights for weights in model.parameters() if weights.ndim == 4]
    momenta = [torch.zeros_like(weights) for weights in filters]
    adam = torch.optim.Adam([w for w in model.parameters() if w.ndim < 4], fused=True)
    rate = 0.25 / seconds**0.3  # through the best of short fits, judged on training images
    for batch in batches(kept):
        done = (time.perf_counter() - began) / seconds
        if done >= 1:
            break
        factor = min(done / WARMUP, (1 - done) / (1 - WARMUP))
        logits = model(augmented(X[batch], like))
        functional.cross_entropy(logits, y[batch], label_smoothing=SMOOTHING).backward()
        muon_step(filters, momenta, rate * factor)
        adam.param_groups[0]["lr"] = ADAM_RATE * factor
        adam.step()
        adam.zero_grad()
    deployed = Deployed(model, like["flip"]).eval()
    deployed.calibrate(X[held], y[held])
    return deployed


def as_tensors(rows: Rows) -> tuple[Any, Any]:
    X, y = rows
    return torch.from_numpy(X.reshape(*X.shape[:3], -1)), torch.from_numpy(y)


def race(
    folder: str, seed: int, width: int, seconds: float, like: dict[str, Any], export: str
) -> dict[str, Any]:
    """From the file to the model in about `seconds`. `like` holds psbc's settings."""
    torch.manual_seed(seed)
    torch.optim.Adam([torch.zeros(1)])  # its first use imports much of PyTorch, which is not timed
    reading, train = timed(lambda: read(folder, "train"))
    fitting, model = timed(lambda: fit(train, max(seconds - reading, 0.1), like, width))
    X, y = as_tensors(read(folder, "test"))
    names = {"input_names": ["images"], "dynamic_axes": {"images": {0: "rows"}}}
    torch.onnx.export(model, (X[:2],), export, dynamo=False, **names)
    return scores(np.asarray(model.logits(X).softmax(1), float), y.numpy()) | {
        "seconds": reading + fitting,
        "weights": sum(weights.numel() for weights in model.parameters()),
    }
