"""Rows whose classes only a graph can find, and photographs with near copies."""

import numpy as np
import pandas as pd
from PIL import Image, ImageEnhance
from sklearn.datasets import make_moons

TOPICS = {
    "kitchen": "oven kettle spoon saucepan flour butter whisk recipe",
    "garden": "spade compost seedling hedge rake tulip lawn weeds",
}


def moons(count, seed=0):
    """Two curved bands. The first two rows are at the tips that reach into the other band."""
    X, y = make_moons(count, noise=0.05, random_state=seed)
    X[:2], y[:2] = [[1, 0], [0, 0.5]], [0, 1]
    return pd.DataFrame({"x1": X[:, 0], "x2": X[:, 1], "band": np.array(["upper", "lower"])[y]})


def notes(count, seed=0):
    """Each has three of its topic's eight words, so one note shows few of them."""
    random, names = np.random.default_rng(seed), list(TOPICS) * (count // 2)
    texts = [
        "a note on " + " ".join(random.choice(TOPICS[name].split(), 3, replace=False))
        for name in names
    ]
    return pd.DataFrame({"note": texts, "topic": names})


def scene(seed):
    coarse = np.random.default_rng(seed).integers(30, 200, (7, 7, 3), np.uint8)
    return Image.fromarray(coarse).resize((56, 56), Image.Resampling.BICUBIC)


def write_scenes_with_copies(folder, count):
    """Labels that cannot be learned. Each scene is also there re-saved, shrunk and brightened."""
    for number in range(count):
        image, own = scene(number), folder / "ab"[number % 2]
        own.mkdir(parents=True, exist_ok=True)
        image.save(own / f"{number:02}-first.png")
        image.save(own / f"{number:02}-saved.jpg", quality=40)
        image.resize((37, 37)).save(own / f"{number:02}-small.png")
        ImageEnhance.Brightness(image).enhance(1.25).save(own / f"{number:02}-bright.png")
    return folder
