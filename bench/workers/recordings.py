"""Peers on recordings, each judged by people whom it has not seen, and long made-up recordings."""

import time
import wave
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
from numpy.typing import NDArray
from scipy.fft import dct
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import psbc

from .common import timed

Array = NDArray[Any]
# From the training rows, their labels, their people and a seed, to what predicts.
Fit = Callable[[Array, Array, Array, int], Callable[[Array], Array]]

CEPSTRA, PARTS, CNN_STEPS = 13, 5, 48


def judge(
    fit: Fit, X: Array, files: list[list[str]], repeats: int, reading: float
) -> dict[str, Any]:
    y = np.unique([label for _, label, _ in files], return_inverse=True)[1]
    people = np.array([person for *_, person in files])
    right, seconds = np.zeros((repeats, len(y))), []
    for person in np.unique(people):
        kept = people != person
        for seed in range(repeats):
            taken, predict = timed(partial(fit, X[kept], y[kept], people[kept], seed))
            right[seed, ~kept] = predict(X[~kept]) == y[~kept]
            seconds.append(taken + reading * kept.mean())
    return {"right": right.mean(axis=0).tolist(), "seconds": np.median(seconds)}


def minirocket(files: list[list[str]], cores: int, repeats: int) -> dict[str, Any]:
    """It takes only equal lengths, so each recording is repeated to the length of the longest.
    That keeps the fractions which it measures, as zeros would not. Compiling is not timed."""
    from aeon.classification.convolution_based import MiniRocketClassifier

    reading, series = timed(
        lambda: [pd.read_csv(file).filter(like="axis").to_numpy() for file, *_ in files]
    )
    longest = max(map(len, series))
    X = np.stack([one[np.arange(longest) % len(one)].T for one in series])

    def fit(X: Array, y: Array, _: Array, seed: int) -> Any:
        return MiniRocketClassifier(n_jobs=cores, random_state=seed).fit(X, y).predict

    return judge(fit, X, files, repeats, reading)


def spectra_of(files: list[list[str]]) -> list[Array]:
    """psbc's own, so that only the classifiers differ."""
    X, _, names = psbc.read(Path(files[0][0]).parents[1], return_files=True)
    by_name = {name: row[0][~np.isnan(row[0, :, 0])] for name, row in zip(names, X, strict=True)}
    return [by_name[file] for file, *_ in files]


def stretched(spectrum: Array, steps: int) -> Array:
    places = np.linspace(0, len(spectrum) - 1, steps)
    return np.array([np.interp(places, range(len(band)), band) for band in spectrum.T], np.float32)


def svc(files: list[list[str]], cores: int, **_: Any) -> dict[str, Any]:
    """Each MFCC's mean in each fifth of a sound, less its mean over all of it, with its spread and
    that of its changes. C and gamma are chosen by held-out people. It has no seed."""

    def summary(spectrum: Array) -> Array:
        cepstra = dct(stretched(spectrum, 10 * PARTS), axis=0, norm="ortho")[:CEPSTRA]
        means = (cepstra - cepstra.mean(1, keepdims=True)).reshape(CEPSTRA, PARTS, -1).mean(2)
        return np.r_[means.ravel(), cepstra.std(1), np.diff(cepstra).std(1)]

    def fit(X: Array, y: Array, people: Array, _: int) -> Any:
        grid = {"svc__C": [1, 10], "svc__gamma": np.array([0.1, 0.3, 1]) / X.shape[1]}
        model = make_pipeline(StandardScaler(), SVC())
        return (
            GridSearchCV(model, grid, cv=GroupKFold(5), n_jobs=cores)
            .fit(X, y, groups=people)
            .predict
        )

    reading, X = timed(lambda: np.array(list(map(summary, spectra_of(files)))))
    return judge(fit, X, files, 1, reading)


def cnn(files: list[list[str]], cores: int, repeats: int, seconds: float) -> dict[str, Any]:
    """Three convolutions over the spectrum, stretched to one length and shifted at random. Its rate
    rises and falls over the `seconds`, from which its reading is not taken."""
    import torch
    from torch import nn

    torch.set_num_threads(cores)

    def fit(X: Array, y: Array, _: Array, seed: int) -> Any:
        torch.manual_seed(seed)
        layers: list[nn.Module] = []
        for before, after in ((1, 16), (16, 32), (32, 64)):
            stride = 2 if before == 1 else 1
            layers += [
                nn.Conv2d(before, after, 3, stride, 1, bias=False),
                nn.BatchNorm2d(after),
                nn.ReLU(),
            ]
            layers += [nn.MaxPool2d(2)] if before > 1 else []
        network = nn.Sequential(
            *layers, nn.Flatten(), nn.Dropout(0.3), nn.LazyLinear(int(y.max()) + 1)
        )
        rows, labels = torch.from_numpy(X[:, None]), torch.from_numpy(y)
        network(rows[:2])
        optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.05)
        began = time.perf_counter()
        while (done := (time.perf_counter() - began) / seconds) < 1:
            optimizer.param_groups[0]["lr"] = 5e-3 * min(done / 0.15 + 0.02, (1 - done) / 0.85)
            batch = torch.randint(len(y), (32,))
            shifts = int(torch.randint(-2, 3, ())), int(torch.randint(-5, 6, ()))
            logits = network(rows[batch].roll(shifts, (2, 3)))
            optimizer.zero_grad()
            nn.functional.cross_entropy(logits, labels[batch], label_smoothing=0.1).backward()
            optimizer.step()
        return lambda new: network.eval()(torch.from_numpy(new[:, None])).argmax(1).numpy()

    reading, X = timed(lambda: np.array([stretched(one, CNN_STEPS) for one in spectra_of(files)]))
    return judge(fit, X - X.mean(axis=2, keepdims=True), files, repeats, reading)


def write_sound(path: str, minutes: int) -> dict[str, Any]:
    minute = np.random.default_rng(0).integers(-9000, 9000, 60 * 44100, np.int16).tobytes()
    with wave.open(path, "wb") as file:
        file.setparams((1, 2, 44100, 0, "NONE", ""))
        for _ in range(minutes):
            file.writeframes(minute)
    return {}


def write_log(path: str, lines: int) -> dict[str, Any]:
    states = np.arange(lines) // 1000 % 3
    noise = np.random.default_rng(0).standard_normal((3, lines), np.float32) * (1 + states)
    columns = {
        "time_ms": 20 * np.arange(lines),
        **dict(zip("xyz", noise, strict=True)),
        "state": states,
    }
    pl.DataFrame(columns).write_csv(path, float_precision=3)
    return {}
