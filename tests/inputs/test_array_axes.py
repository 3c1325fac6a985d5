"""Every command reads an array's axes as training did, and takes series of any length whole."""

import json
import re

import numpy as np
import pytest


def waves(rows=12, channels=1, steps=40, seed=0):
    """N×C×T. Each class has its own frequency."""
    random = np.random.default_rng(seed)
    y = np.arange(rows) % 2 + 1
    phases = random.uniform(0, 7, (rows, channels, 1))
    return np.sin(0.35 * np.arange(steps) * y[:, None, None] + phases).round(3), y


class Bench:
    """Writes files, and runs commands on one model."""

    def __init__(self, run_psbc, folder):
        self.run, self.folder, self.model = run_psbc, folder, folder / "model"

    def array(self, values, name="x.npy"):
        np.save(self.folder / name, values)
        return self.folder / name

    def table(self, *columns, name="rows.csv", header=(), delimiter=","):
        cells = np.column_stack([np.asarray(column).astype(str) for column in columns])
        lines = [header] * bool(header) + cells.tolist()
        (self.folder / name).write_text("".join(delimiter.join(line) + "\n" for line in lines))
        return self.folder / name

    def train(self, data, *flags, y=None):
        labels = () if y is None else ("--labels", self.array(y, "y.npy"))
        return self.run("train", data, *labels, "-o", self.model, "--effort", "low", *flags).stderr

    def go_on(self, data, *flags):
        self.run("train", data, *flags, "--from", self.model, "-o", self.folder / "next")
        self.model = self.folder / "next"

    def scores(self, data, *flags, **keywords):
        result = self.run("predict", self.model, data, "--scores", *flags, **keywords)
        assert result.stderr == ""
        return result.stdout

    def accuracy(self, data, *flags):
        return json.loads(self.run("eval", self.model, data, "--json", *flags).stdout)["accuracy"]


@pytest.fixture
def bench(run_psbc, tmp_path):
    return Bench(run_psbc, tmp_path)


@pytest.mark.parametrize("axes", [(0, 1, 2), (0, 2, 1)])
@pytest.mark.parametrize(
    ("channels", "flags"),
    [(3, ()), (3, ("--shape", "1x24x3")), (3, ("--shape", 24)), (24, ("--model", "series"))],
)
def test_the_layout_is_decided_once(bench, axes, channels, flags):
    X, y = waves(12, channels, 24)
    canonical = bench.array(X.transpose(0, 2, 1)[:, None], "canonical.npy")
    bench.train(canonical, "--model", "series", y=y)
    expected = bench.scores(canonical)
    X = X.transpose(axes)
    said = bench.train(bench.array(np.asfortranarray(X)), *flags, y=y)
    assert f"24 steps in {channels} channels" in said and "note" not in said
    rows = X.reshape(12, -1)
    for data in (bench.array(X.copy()), bench.array(rows, "flat.npy"), bench.table(rows)):
        assert bench.scores(data) == expected
        assert bench.scores(data, "--shape", f"1x24x{channels}") == expected
    longer, truth = waves(6, channels, 50, seed=1)
    longer = longer.transpose(axes)
    labels = ("--labels", bench.array(truth, "truth.npy"))
    assert bench.accuracy(bench.array(longer), *labels) == 1
    bench.go_on(bench.array(longer), *labels)
    assert bench.scores(bench.table(longer.reshape(6, -1))) == bench.scores(bench.array(longer))


def test_flat_bytes_follow_images_with_their_channels_first(bench):
    X, y = np.random.default_rng(0).integers(0, 256, (12, 3, 8, 8), np.uint8), np.arange(12) % 2
    said = bench.train(bench.array(X), "--shape", "8x8x3", "--model", "additive", y=y)
    assert "images of 8x8x3" in said
    expected = bench.scores(bench.array(X.transpose(0, 2, 3, 1)))
    assert bench.scores(bench.array(X)) == expected
    flat = bench.array(X.reshape(12, -1))
    assert bench.scores(flat) == expected
    labels = ("--labels", bench.array(y, "y.npy"))
    assert bench.accuracy(flat, *labels) == bench.accuracy(bench.array(X), *labels)


def names(steps):
    return [f"t{step}" for step in range(steps)]


TRAINING = {
    "label first": lambda b, X, y: b.train(b.table(y, X, name="a_TRAIN.tsv", delimiter="\t")),
    "label last": lambda b, X, y: b.train(b.table(X, y), "--model", "series"),
    "header": lambda b, X, y: b.train(b.table(X, y, header=[*names(40), "y"]), "--shape", 40),
    "array": lambda b, X, y: b.train(b.array(X), "--model", "series", y=y),
}


@pytest.mark.parametrize("training", TRAINING)
def test_rows_of_another_length_are_taken_whole(bench, training):
    X, y = waves()
    TRAINING[training](bench, X[:, 0], y)
    for steps in (25, 39, 41, 90):
        Z, z = waves(6, steps=steps, seed=1)
        expected, Z = bench.scores(bench.array(Z)), Z[:, 0]
        assert bench.scores(bench.array(Z)) == expected
        assert bench.scores(bench.table(Z)) == expected
        for columns, header in (((z, Z), ()), ((Z, z), ()), ((Z, z), [*names(steps), "y"])):
            data = bench.table(*columns, header=header)
            assert bench.scores(data) == expected
            assert bench.accuracy(data) == 1
    ids = [f"case{row}" for row in range(6)]
    assert bench.scores(bench.table(ids, Z, header=["id", *names(90)])) == expected
    assert "steps " in bench.run("explain", bench.model, bench.table(Z)).stdout
    assert bench.scores("-", input=bench.table(Z).read_text()) == expected
    labelled = bench.table(Z, z, header=[*names(90), "y"])
    bench.go_on(labelled)
    assert bench.accuracy(labelled) == 1


def test_a_named_step_that_is_absent_makes_no_shorter_series(bench):
    X, y = waves()
    TRAINING["header"](bench, X[:, 0], y)
    data = bench.table(np.delete(X[:, 0], 7, axis=1), header=names(7) + names(40)[8:])
    assert "needs a column 't7'" in bench.run("predict", bench.model, data, status=1).stderr


def test_refusals_name_the_file_and_the_flag(bench):
    X, y = waves(12, 3)
    bench.train(bench.array(X), y=y)
    said = bench.run("predict", bench.model, bench.array(X[:, :2]), status=1).stderr
    assert "x.npy: a row is 2x40, but the model takes series of 40 steps in 3 channels" in said
    shorter = bench.table(X[:, :, :30].reshape(12, -1))
    assert "--shape 1xTx3" in bench.run("predict", bench.model, shorter, status=1).stderr
    assert bench.scores(shorter, "--shape", "1x30x3") == bench.scores(bench.array(X[:, :, :30]))
    data = bench.table(X[:, 0], y)
    said = bench.run("train", data, "--shape", 39, "-o", bench.model, status=1).stderr
    assert re.search("rows.csv: the shape 1x39 .* has 40; check --shape$", said)
