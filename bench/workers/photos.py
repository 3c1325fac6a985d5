"""A linear probe of DINOv2-small at 224 pixels, and the encoder's time in two runtimes."""

import csv
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import log_loss
from sklearn.model_selection import GridSearchCV, PredefinedSplit, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ..photos import PROBES, RUNTIMES, images_in

Array = NDArray[np.float32]
Encoder = Callable[[Array], Array]

SIDE = 224
READ_BLOCKS = (3, 6, 9, 12)
MEANS, DEVIATIONS = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
TRIAL_IMAGES = 16
# The runtime that is slower in the trials is timed on no more than these.
SAMPLED_IMAGES = 96


def pixels_of(path: str) -> Array:
    image = Image.open(path).convert("RGB").resize((SIDE, SIDE), Image.Resampling.BICUBIC)
    return ((np.asarray(image) / 255 - MEANS) / DEVIATIONS).transpose(2, 0, 1).astype(np.float32)


def load_runtimes(room: Path) -> list[Callable[[int], Encoder]]:
    """For each, a function from the threads of one call to an encoder."""
    import onnxruntime
    import torch
    from transformers import Dinov2Model

    class Pooled(torch.nn.Module):
        def __init__(self) -> None:
            super().__init__()
            self.network = Dinov2Model.from_pretrained("facebook/dinov2-small")
            # Positions are interpolated once, and not in every call.
            embeddings = self.network.embeddings
            blank = torch.zeros(1, 1 + (SIDE // 14) ** 2, 384)
            positions = embeddings.interpolate_pos_encoding(blank, SIDE, SIDE).detach()
            embeddings.interpolate_pos_encoding = lambda *_: positions

        def forward(self, pixels: Any) -> Any:
            states = self.network(pixels, output_hidden_states=True).hidden_states
            tokens = [self.network.layernorm(states[block]) for block in READ_BLOCKS]
            return torch.cat([tokens[-1][:, 0], *(own[:, 1:].mean(1) for own in tokens)], 1)

    network, exported = Pooled().eval(), str(room / "dinov2.onnx")
    example = (torch.zeros(2, 3, SIDE, SIDE),)
    torch.onnx.export(
        network, example, exported, input_names=["X"], dynamic_axes={"X": {0: "N"}}, dynamo=False
    )

    def in_torch(threads: int) -> Encoder:
        @torch.inference_mode()
        def encode(pixels: Array) -> Array:
            torch.set_num_threads(threads)
            return np.asarray(network(torch.from_numpy(pixels)))

        return encode

    def in_onnx(threads: int) -> Encoder:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = threads
        session = onnxruntime.InferenceSession(exported, options)
        return lambda pixels: session.run(None, {"X": pixels})[0]

    return [in_torch, in_onnx]


def timed(encode: Encoder, calls_at_once: int, batch: int, pixels: Array) -> tuple[float, Array]:
    """Seconds for each image, and the features."""
    began = time.perf_counter()
    with ThreadPoolExecutor(calls_at_once) as pool:
        parts = list(pool.map(encode, np.split(pixels, range(batch, len(pixels), batch))))
    return (time.perf_counter() - began) / len(pixels), np.concatenate(parts)


def fastest_way(
    runtime: Callable[[int], Encoder], threads: int, pixels: Array
) -> tuple[float, tuple[Encoder, int, int]]:
    """The threads share each call or make one each, with one image or several."""
    ways = [(runtime(threads // calls), calls, batch) for calls in {1, threads} for batch in (1, 8)]
    for way in ways:
        timed(*way, pixels[:2])
    return min(
        ((timed(*way, pixels[:TRIAL_IMAGES])[0], way) for way in ways), key=lambda one: one[0]
    )


def cross_validate(features: Array, labels: Any, folds: list[int]) -> dict[str, float]:
    classifier = make_pipeline(StandardScaler(), LogisticRegression(max_iter=1000))
    search = GridSearchCV(
        classifier, {"logisticregression__C": np.logspace(-3, 1, 5)}, scoring="neg_log_loss"
    )
    probabilities = cross_val_predict(
        search, features, labels, cv=PredefinedSplit(folds), method="predict_proba"
    )
    return {
        "accuracy": np.mean(probabilities.argmax(axis=1) == labels),
        "log_loss": log_loss(labels, probabilities),
    }


def probe(listed: str, jobs: int, room: str) -> dict[str, Any]:
    """Reading the images, loading the weights and the regression are not timed."""
    with open(listed, newline="") as file:
        rows = list(csv.DictReader(file))
    pixels = np.array([pixels_of(row["file"]) for row in rows])
    ways = [fastest_way(runtime, jobs, pixels) for runtime in load_runtimes(Path(room))]
    results: dict[str, Any] = {}
    for name, (trial, way) in sorted(zip(RUNTIMES, ways, strict=True), key=lambda one: -one[1][0]):
        is_faster = trial == min(seconds for seconds, _ in ways)
        seconds, features = timed(*way, pixels if is_faster else pixels[:SAMPLED_IMAGES])
        results[name] = {"seconds": seconds * len(rows)}
    labels = np.unique([row["label"] for row in rows], return_inverse=True)[1]
    for name, own in zip(
        PROBES, (np.hsplit(features, 1 + len(READ_BLOCKS))[0], features), strict=True
    ):
        results[name] = cross_validate(own, labels, [int(row["fold"]) for row in rows])
    return results


def write_crops(source: str, folder: str, count: int) -> dict[str, Any]:
    files = images_in(Path(source))
    for number in range(count):
        margin, place = divmod(number, len(files))
        image, path = (
            Image.open(files[place]),
            Path(folder, files[place].parent.name, f"{number}.jpg"),
        )
        path.parent.mkdir(parents=True, exist_ok=True)
        image.crop((margin, margin, *image.size)).convert("RGB").save(path, quality=90)
    return {}
