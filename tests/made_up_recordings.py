"""Made-up recordings, and the files that devices would write of them."""

import wave

import numpy as np

CHANNELS = ["x", "y"]


def waves(count=24, seed=0, steps=(60, 90)):
    """T×2 values for each, whose class is the frequency of the first channel."""
    random = np.random.default_rng(seed)
    labels = ["slow", "fast"] * (count // 2)
    series = []
    for label in labels:
        times = np.arange(random.integers(*steps))
        wave_ = np.sin(times * (0.2 if label == "slow" else 0.4) + random.uniform(0, 7))
        noise = random.normal(0, 0.2, (len(times), 2))
        series.append((np.column_stack([wave_, 0 * wave_]) + noise).round(3))
    return series, labels


def write_lines(path, header, lines):
    path.parent.mkdir(parents=True, exist_ok=True)
    rows = ([header] if header else []) + list(lines)
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def write_folder(folder, series, labels, lines_of=lambda one, _: one.tolist(), header=CHANNELS):
    """The files are named PERSON_NUMBER.csv, for four people."""
    for index, (one, label) in enumerate(zip(series, labels, strict=True)):
        name = f"{'ABCD'[index // 2 % 4]}_{index:02}.csv"
        write_lines(folder / label / name, header, lines_of(one, label))
    return folder


def chirp(label, random, rate=8000):
    """A third of a second, whose pitch goes up or down."""
    times = np.arange(rate // 3) / rate
    start, rise = random.uniform(900, 1300), 1500 if label == "up" else -1500
    tone = np.sin(2 * np.pi * (start * times + rise * times**2 / 2))
    return 0.4 * tone * np.hanning(len(times)) ** 0.2


def write_wav(path, samples, rate=8000):
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((1, 2, rate, 0, "NONE", ""))
        file.writeframes((np.asarray(samples) * 32767).astype("<i2").tobytes())
    return path


def write_sounds(folder, count=20, seed=0):
    random = np.random.default_rng(seed)
    for index in range(count):
        label = ["up", "down"][index % 2]
        write_wav(folder / label / f"{index:02}.wav", chirp(label, random))
    return folder
