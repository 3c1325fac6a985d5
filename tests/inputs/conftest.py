"""One small data set, and a way to see exactly what the command made of a file."""

import numpy as np
import pytest


@pytest.fixture(scope="session")
def sample():
    """Rows of twelve small whole numbers, which every element type holds, and labels from 1."""
    random = np.random.default_rng(0)
    labels = np.arange(60) % 3 + 1
    return random.integers(0, 20, (60, 12)) * (random.random((60, 12)) < 0.7) + (
        np.arange(12) % 3 + 1 == labels[:, None]
    ) * 30, labels


@pytest.fixture(scope="session")
def train(run_psbc):
    """Trains briefly, and returns the finished process."""

    def run(data, model, *flags, **keywords):
        effort = ["--model", "additive", "--epochs", 2, "--committee", 1, "--threads", 1]
        return run_psbc("train", data, "-o", model, *effort, *flags, **keywords)

    return run


@pytest.fixture(scope="session")
def reference(sample, train, run_psbc, tmp_path_factory):
    """The sample as CSV, a model trained from that, and the probabilities that it gives."""
    folder = tmp_path_factory.mktemp("reference")
    table, model = folder / "sample.csv", folder / "model"
    np.savetxt(table, np.column_stack(sample), fmt="%d", delimiter=",")
    train(table, model)
    return table, model, run_psbc("predict", model, table, "--proba").stdout


@pytest.fixture
def assert_same_as_reference(reference, train, run_psbc, tmp_path):
    """A file must train the reference model, and get the reference predictions from it."""
    table, model, expected = reference

    def check(data, *flags, piped=None):
        def feed():
            return {"input": piped.decode("latin-1"), "encoding": "latin-1"} if piped else {}

        train(data, tmp_path / "other", *flags, **feed())
        assert run_psbc("predict", tmp_path / "other", table, "--proba").stdout == expected
        assert run_psbc("predict", model, data, "--proba", **feed()).stdout == expected

    return check


@pytest.fixture(scope="session")
def messages():
    """Sixty pairs of a label and a message. One word in each tells its label."""
    random = np.random.default_rng(0)
    common = ["see", "you", "at", "the", "station,", "café", "today", "we", "will", "call", "soon"]
    telling = {"ham": ["dinner", "mother"], "spam": ["prize", "winner"]}
    return [
        (label, " ".join([*random.choice(common, 4 + i % 5), random.choice(telling[label])]))
        for i, label in enumerate(["ham", "spam"] * 30)
    ]


@pytest.fixture(scope="session")
def train_on_text(run_psbc):
    """As `train`, with the kind of model that reads free text."""

    def run(data, model, *flags, **keywords):
        effort = ["--epochs", 10, "--committee", 1, "--threads", 1]
        return run_psbc("train", data, "-o", model, *effort, *flags, **keywords)

    return run


@pytest.fixture(scope="session")
def text_reference(messages, train_on_text, run_psbc, tmp_path_factory):
    """The messages as CSV, a model trained from that, and the probabilities that it gives."""
    folder = tmp_path_factory.mktemp("text_reference")
    table, model = folder / "messages.csv", folder / "model"
    lines = [f'"{text}",{label}\n' for label, text in messages]
    table.write_text("".join(["text,label\n", *lines]), encoding="utf-8")
    train_on_text(table, model)
    return table, model, run_psbc("predict", model, table, "--proba").stdout
