"""Small data sets, and models trained on them once."""

import csv
import functools
import gzip
import struct

import numpy as np
import pytest
from PIL import Image


@pytest.fixture(scope="session")
def linux_layer(psbc_binary):
    if b"/proc/self/cgroup" not in psbc_binary.read_bytes():
        pytest.skip("the command was built on the POSIX fallback")


@pytest.fixture(scope="session")
def write_csv():
    def write(path, header, rows):
        with open(path, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header, *rows])
        return path

    return write


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("cli")


@pytest.fixture(scope="session")
def table(folder, write_csv):
    """Three classes. `size` decides the class, `colour` hints at it, and `noise` says nothing."""
    random = np.random.default_rng(0)
    rows = []
    for row in range(240):
        kind = row % 3
        colour = ["red", "green", "blue"][kind if random.random() < 0.5 else random.integers(3)]
        size, noise = 10 * kind + random.normal(0, 2), random.normal()
        rows.append([f"{size:.3f}", f"{noise:.3f}", colour, ["ant", "bee", "cat"][kind]])
    return write_csv(folder / "animals.csv", ["size", "noise", "colour", "kind"], rows)


@pytest.fixture(scope="session")
def reviews(folder, write_csv):
    """One word of `review` decides the class, and `title` and `size` say nothing."""
    random = np.random.default_rng(0)
    filler = ["the", "parcel", "came", "on", "Monday", "with", "a", "lamp", "from", "your", "shop"]
    telling = {"bad": ["awful", "糟糕", "😡"], "good": ["lovely", "满意", "👍🏽"]}
    rows = []
    for row in range(300):
        label = ["bad", "good"][row % 2]
        words = list(random.choice(filler, 6))
        words.insert(random.integers(7), random.choice(telling[label]))
        title = " ".join(random.choice(filler, 4))
        rows.append([" ".join(words), f"{random.normal():.3f}", title, label])
    return write_csv(folder / "reviews.csv", ["review", "size", "title", "mood"], rows)


@pytest.fixture(scope="session")
def images(folder, fashion_mnist):
    """300 Fashion-MNIST images of three classes, thinned to 9x9, with the labels beside them."""

    def read(name, header):
        content = gzip.decompress((fashion_mnist / name).read_bytes())
        return np.frombuffer(content, np.uint8, offset=header)

    labels = read("t10k-labels-idx1-ubyte.gz", 8)
    rows = np.flatnonzero(np.isin(labels, [0, 1, 6]))[:300]
    pixels = read("t10k-images-idx3-ubyte.gz", 16).reshape(-1, 28, 28)[rows, 1::3, 1::3]
    (folder / "few-labels-idx1-ubyte").write_bytes(
        struct.pack(">II", 0x801, len(rows)) + labels[rows].tobytes()
    )
    path = folder / "few-images-idx3-ubyte"
    path.write_bytes(struct.pack(">IIII", 0x803, *pixels.shape) + pixels.tobytes())
    return path


@pytest.fixture(scope="session")
def photos(run_psbc, tmp_path_factory):
    """A folder with `photos`, of which one is broken, `list.csv`, and their model `m`."""
    top, random = tmp_path_factory.mktemp("photos"), np.random.default_rng(0)
    for label in "ab":
        (top / "photos" / label).mkdir(parents=True)
        for number in range(3):
            pixels = random.integers(0, 256, (8, 8), np.uint8)
            Image.fromarray(pixels).save(top / f"photos/{label}/{number}.png")
    (top / "photos/b/broken.png").write_text("no image")
    lines = [f"{path.relative_to(top)},{path.parent.name}\n" for path in sorted(top.rglob("*.png"))]
    (top / "list.csv").write_text("file,label\n" + "".join(lines))
    run_psbc("train", "photos", "-o", "m", "--model", "additive", "--epochs", 1, cwd=top)
    return top


@pytest.fixture(params=["paper", "additive", "mixture"])
def kind(request):
    return request.param


@pytest.fixture(scope="session")
def trained(run_psbc, tmp_path_factory):
    """The path of a model of a kind, trained briefly. Tests must leave the file as it is."""

    @functools.cache
    def train(data, kind, *flags):
        path = tmp_path_factory.mktemp("model") / f"{kind}.psbc"
        effort = ["--epochs", 100 if kind == "additive" else 30]
        if data.suffix != ".csv":
            effort = ["--epochs", 3] + (["--species", 16] if kind == "mixture" else [])
        run_psbc("train", data, "-o", path, "--model", kind, "--committee", 1, *effort, *flags)
        return path

    return train


@pytest.fixture(scope="session")
def run_csv(run_psbc):
    """Runs a command that writes CSV, and gives a dictionary for each line."""

    def run(*arguments, **keywords):
        text = run_psbc(*arguments, **keywords).stdout
        return list(csv.DictReader(text.splitlines(keepends=True)))

    return run
