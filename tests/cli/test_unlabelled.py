"""train and cv with --unlabelled."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest

from checkpoints import write_marked_images
from made_up_labels import moons, notes
from made_up_recordings import write_sounds


@pytest.fixture
def score(run_psbc, tmp_path):
    def train_and_test(*arguments, test="test.csv"):
        run_psbc("train", *arguments, "-o", "model", cwd=tmp_path)
        result = run_psbc("eval", "model", test, "--json", cwd=tmp_path)
        return json.loads(result.stdout)["accuracy"]

    return train_and_test


def write_parts(folder, frame, labelled, test):
    frame[:labelled].to_csv(folder / "few.csv", index=False)
    frame.iloc[labelled:, :-1].to_csv(folder / "many.csv", index=False)
    test.to_csv(folder / "test.csv", index=False)


def described(run_psbc, model):
    return json.loads(run_psbc("inspect", model, "--json").stdout)


def test_one_label_of_each_class_follows_a_curved_band(score, run_psbc, tmp_path):
    write_parts(tmp_path, moons(500), 2, moons(200, 1))
    assert score("few.csv") < 0.7
    assert score("few.csv", "--unlabelled", "many.csv") > 0.9
    model = described(run_psbc, tmp_path / "model")
    assert (model["rows"], model["unlabelled_rows"]) == (2, 498)
    result = run_psbc(
        "train", "few.csv", "--unlabelled", "many.csv", "-o", "again", "--threads", 1, cwd=tmp_path
    )
    assert "There is no held-out figure" in result.stderr
    assert (tmp_path / "again").read_bytes() == (tmp_path / "model").read_bytes()


def test_a_file_with_some_labels_is_its_own_pool(score, tmp_path):
    frame = moons(500)
    write_parts(tmp_path, frame, 2, moons(200, 1))
    frame.assign(band=frame["band"][:2]).to_csv(tmp_path / "some.csv", index=False)
    score("few.csv", "--unlabelled", "many.csv")
    apart = (tmp_path / "model").read_bytes()
    score("some.csv", "--unlabelled", "./some.csv")
    assert (tmp_path / "model").read_bytes() == apart


def test_labels_in_the_pool_are_not_read(score, tmp_path):
    frame = moons(500)
    write_parts(tmp_path, frame, 2, moons(200, 1))
    frame[2:].assign(band="upper")[["band", "x2", "x1"]].to_csv(tmp_path / "many.csv", index=False)
    assert score("few.csv", "--unlabelled", "many.csv") > 0.9


@pytest.mark.parametrize("pool", ["many.csv", "texts"])
def test_words_that_only_unlabelled_rows_have_are_learned(score, tmp_path, pool):
    frame = notes(300)
    write_parts(tmp_path, frame, 2, notes(100, 1))
    (tmp_path / "texts").mkdir()
    for number, text in enumerate(frame["note"][2:]):
        (tmp_path / f"texts/{number}.txt").write_text(text)
    assert score("few.csv", "--text", "note") < 0.93
    assert score("few.csv", "--unlabelled", pool) > 0.97


def test_the_figure_and_the_confidence_come_from_true_labels(run_psbc, tmp_path):
    """The guesses are easy to learn, and say nothing of these labels."""
    random = np.random.default_rng(0)
    frame = moons(900).assign(band=random.choice(["upper", "lower"], 900))
    write_parts(tmp_path, frame, 80, frame[80:])
    data = "few.csv", "--unlabelled", "many.csv"
    said = run_psbc("train", *data, "-o", "model", cwd=tmp_path).stderr
    assert float(re.search(r"Held-out accuracy: ([\d.]+)%, of the guesses", said)[1]) < 68
    assert "With 80 such rows" in said
    tested = run_psbc("eval", "model", "test.csv", "--json", cwd=tmp_path)
    assert json.loads(tested.stdout)["calibration_error"] < 0.2
    assert "was trained on" not in tested.stderr
    folds = json.loads(run_psbc("cv", *data, "--folds", 2, "--json", cwd=tmp_path).stdout)["folds"]
    assert [fold["rows"] for fold in folds] == [40, 40]


def test_a_graph_that_knows_nothing_is_not_used(run_psbc, tmp_path):
    random = np.random.default_rng(0)
    frame = pd.DataFrame(random.normal(size=(1500, 100))).add_prefix("x")
    write_parts(tmp_path, frame.assign(label=frame["x0"] > 0), 1200, frame[:1])
    flags = "--effort", "low", "-o"
    said = run_psbc(
        "train", "few.csv", "--unlabelled", "many.csv", *flags, "m", cwd=tmp_path
    ).stderr
    assert "the unlabelled rows are not used" in said
    run_psbc("train", "few.csv", *flags, "plain", cwd=tmp_path)
    assert (tmp_path / "m").read_bytes() == (tmp_path / "plain").read_bytes()


def keep_first_of_each_class(folder):
    """Moves the rest into a subfolder beside the classes."""
    classes = sorted(folder.iterdir())
    (folder / "unsorted").mkdir()
    for path in [path for own in classes for path in sorted(own.iterdir())[1:]]:
        shutil.move(path, folder / "unsorted")
    return folder, "--unlabelled", folder / "unsorted"


@pytest.mark.parametrize("is_encoded", [False, True])
def test_a_folder_of_images(score, run_psbc, small_encoder, tmp_path, is_encoded):
    data = keep_first_of_each_class(write_marked_images(tmp_path / "images", 12))
    flags = ("--encoder", small_encoder) if is_encoded else ("--shape", "16x16x3", "--epochs", 20)
    score(*data, *flags, test=write_marked_images(tmp_path / "test", 2, 100))
    model = described(run_psbc, tmp_path / "model")
    assert (model["classes"], model["unlabelled_rows"]) == (["blue", "green", "red"], 33)


def test_a_folder_of_sounds(score, tmp_path):
    data = keep_first_of_each_class(write_sounds(tmp_path / "sounds", 40))
    assert score(*data, test=write_sounds(tmp_path / "test", 10, 1)) == 1


def test_unlabelled_series_may_be_longer(score, tmp_path):
    random = np.random.default_rng(0)

    def write(name, lengths):
        waves = (
            np.sin(np.arange(n) * (0.3, 0.9)[i % 2] + random.uniform(0, 7))
            for i, n in enumerate(lengths)
        )
        lines = [f"{','.join(map(str, wave))}:{'ab'[i % 2]}\n" for i, wave in enumerate(waves)]
        (tmp_path / name).write_text("@classLabel true a b\n@data\n" + "".join(lines))

    write("few.ts", [40, 44])
    write("many.ts", range(40, 80))
    write("test.ts", range(50, 60))
    assert score("few.ts", "--unlabelled", "many.ts", test="test.ts") == 1


def test_a_mapped_array_of_bytes_takes_rows_of_floats(score, tmp_path):
    random, y = np.random.default_rng(0), np.arange(200) % 2
    X = 100 + 40 * y[:, None] + random.normal(0, 8, (200, 6))
    for name, values in {"few": X[:2].astype(np.uint8), "y": y[:2], "many": X[2:]}.items():
        np.save(tmp_path / f"{name}.npy", values)
    np.savetxt(tmp_path / "test.csv", np.c_[X, y], delimiter=",")
    assert score("few.npy", "--labels", "y.npy", "--unlabelled", "many.npy") == 1


@pytest.mark.parametrize(
    "flags, status, words",
    [
        ("--unlabelled absent.csv", 1, "absent.csv: No such file"),
        ("--unlabelled other.csv", 1, "other.csv: the model needs a column 'x2'"),
        ("--unlabelled stray.csv", 1, "stray.csv, line 42: 'oops' in column 'x2'"),
        ("--unlabelled -", 2, "needs a file"),
        ("--unlabelled many.csv --tune", 2, "judged by guessed labels"),
        ("--unlabelled many.csv --from few.csv", 2, "not both"),
        ("--unlabelled many.csv -o many.csv", 2, "would overwrite the input many.csv"),
    ],
)
def test_refusals(run_psbc, tmp_path, flags, status, words):
    frame = moons(100)
    write_parts(tmp_path, frame, 4, frame)
    frame.rename(columns={"x2": "z"}).to_csv(tmp_path / "other.csv", index=False)
    stray = frame.astype(object)
    stray.loc[40, "x2"] = "oops"
    stray.to_csv(tmp_path / "stray.csv", index=False)
    output = () if "-o" in flags.split() else ("-o", "model")
    result = run_psbc(
        "train", "few.csv", *flags.split(), *output, status=status, cwd=tmp_path, input=""
    )
    assert words in result.stderr
