"""These tests run the checkout's package over the library that was built beside the command."""

import faulthandler
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from text_checkpoints import write_bert

ROOT = Path(__file__).resolve().parents[2]

# Through the environment too, for the worker processes.
sys.path.insert(0, str(ROOT / "python"))
os.environ["PYTHONPATH"] = os.pathsep.join(
    filter(None, [str(ROOT / "python"), os.environ.get("PYTHONPATH")])
)
BUILD = Path(os.environ.get("PSBC", ROOT / "build" / "psbc")).resolve().parent
os.environ.setdefault("PSBC_LIBRARY", str(BUILD / "libpsbc.so"))


@pytest.fixture(autouse=True)
def end_a_hang():
    """A lost Ctrl-C, a forked thread pool and a lost worker all fail by never returning."""
    faulthandler.dump_traceback_later(600, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.fixture(params=["paper", "additive", "mixture"])
def kind(request):
    return request.param


@pytest.fixture
def blobs():
    """Three classes, which only the first two of five columns tell apart."""
    random = np.random.default_rng(0)
    y = np.arange(240) % 3
    X = random.normal(size=(240, 5))
    X[:, :2] += np.array([[0, 0], [6, 0], [0, 6]])[y]
    return X.astype(np.float32), y


@pytest.fixture
def images():
    """Noisy 8×6 images, brighter in the top half or in the bottom half."""
    random = np.random.default_rng(1)
    y = np.arange(120) % 2
    X = random.integers(0, 100, size=(120, 8, 6), dtype=np.uint8)
    X[y == 0, :4] += 150
    X[y == 1, 4:] += 150
    return X, y


@pytest.fixture
def orders():
    """A frame with every kind of column and some missing cells. The colour gives the label."""
    random = np.random.default_rng(2)
    rows = 150
    colour = random.choice(["red", "green", "bleu ciel, pâle"], rows)
    frame = pd.DataFrame(
        {
            "weight": random.normal(size=rows).round(3),
            "colour": colour,
            "size": pd.Categorical(random.choice(["S", "M", "L"], rows)),
            "count": pd.array(random.integers(0, 9, rows), dtype="Int64"),
            "paid": random.random(rows) < 0.5,
            "serial": 1e9 + random.integers(0, 200, rows) / 4,
            "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(random.integers(0, 90, rows), "D"),
        }
    )
    for row, column in enumerate(["weight", "size", "count", "day"]):
        frame.loc[row, column] = None
    return frame, np.where(colour == "red", "late", "on time")


@pytest.fixture(scope="session")
def small_text_encoder(tmp_path_factory):
    return write_bert(tmp_path_factory.mktemp("checkpoint") / "small-bert")


@pytest.fixture(scope="session")
def tickets():
    """Gives a frame and its labels for a seed. One word of each message says what the label is."""
    topics = {
        "billing": ["invoice", "refund", "charged"],
        "delivery": ["parcel", "courier", "delayed"],
        "login": ["password", "account", "locked"],
    }
    filler = ["my", "the", "please", "help", "again", "today", "is", "was", "why", "still", "now"]

    def make(seed, rows=150):
        random = np.random.default_rng(seed)
        y = np.resize(list(topics), rows)
        words = ([*random.choice(filler, 6), random.choice(topics[label])] for label in y)
        frame = pd.DataFrame(
            {
                "age": random.normal(size=rows).round(2),
                "message": [" ".join(random.permutation(own)) for own in words],
                "plan": random.choice(["free", "paid"], rows),
            }
        )
        return frame, y

    return make
