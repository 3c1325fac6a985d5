"""Series as the UCR archive, aeon and sktime write them."""

import gzip
import json

import numpy as np
import pytest

HEADER = "# A comment: with a colon\n@problemName waves\n@classLabel true 1 2\n@data\n"


def waves(rows, steps, seed=0):
    random = np.random.default_rng(seed)
    y = np.arange(rows) % 2 + 1
    return np.sin(0.5 * np.arange(steps) * y[:, None] + random.uniform(0, 7, (rows, 1))).round(4), y


def ts_text(X, y, header=HEADER, cell=lambda step, value: str(value)):
    def channel(values):
        return ",".join(cell(step, value) for step, value in enumerate(values))

    lines = [":".join(map(channel, np.atleast_2d(one))) for one in X]
    return header + "".join(f"{line}:{label}\n" for line, label in zip(lines, y, strict=True))


def write_tsv(path, X, y):
    np.savetxt(path, np.column_stack([y, X]), fmt="%g", delimiter="\t")
    return path


@pytest.fixture
def fit(run_psbc, tmp_path):
    def run(data, *flags, **keywords):
        result = run_psbc(
            "train", data, "-o", tmp_path / "m", "--effort", "low", *flags, **keywords
        )
        return tmp_path / "m", result.stderr

    return run


def accuracy(run_psbc, model, data, *flags):
    return json.loads(run_psbc("eval", model, data, "--json", *flags).stdout)["accuracy"]


def test_every_form_gives_the_same_model(fit, run_psbc, tmp_path):
    X, y = waves(12, 30)
    X[0, 5] = X[1, 20:] = np.nan
    shortened = [one[: 20 if index == 1 else 30] for index, one in enumerate(X)]
    stamped = "@TIMESTAMPS True\n" + HEADER
    texts = {
        "plain.ts": ts_text(X, y),
        "marks.ts": ts_text(shortened, y).replace("nan", "?").replace("\n", " \r\n\r\n"),
        "stamped.ts": ts_text(X, y, stamped, lambda t, value: f"(2020-01-01 10:00:{t:02},{value})"),
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    (tmp_path / "packed").write_bytes(gzip.compress(texts["plain.ts"].encode()))
    tsv = write_tsv(tmp_path / "Waves_TRAIN.tsv", X, y)
    files = [
        tsv,
        write_tsv(tmp_path / "renamed", X, y),
        *(tmp_path / n for n in [*texts, "packed"]),
    ]
    model, said = fit(tsv, "--target", 1, "--shape", 30)
    assert "series of up to 30 steps in 1 channel; 1 missing cell" in said
    expected = run_psbc("predict", model, tsv, "--proba").stdout
    for file in files:
        fit(file)
        for other in (file, tsv, files[2]):
            assert run_psbc("predict", model, other, "--proba").stdout == expected
    fit("-", input=texts["marks.ts"])
    assert run_psbc("predict", model, "-", "--proba", input=texts["plain.ts"]).stdout == expected


def test_other_lengths_are_taken_whole(fit, run_psbc, tmp_path):
    model, _ = fit(write_tsv(tmp_path / "a_TRAIN.tsv", *waves(12, 40)))
    for steps in (25, 90):
        text = ts_text(*waves(6, steps, seed=1))
        (tmp_path / "new.ts").write_text(text)
        for file in (
            tmp_path / "new.ts",
            write_tsv(tmp_path / "new.tsv", *waves(6, steps, seed=1)),
        ):
            assert accuracy(run_psbc, model, file) == 1
    assert "steps " in run_psbc("explain", model, tmp_path / "new.ts").stdout
    run_psbc("train", tmp_path / "new.ts", "--from", model, "-o", tmp_path / "longer")
    for flags in ((), ("--shape", 90)):
        predicted = run_psbc("predict", model, "-", *flags, input=text).stdout
        assert predicted == "label\n" + "1\n2\n" * 3
    said = run_psbc("predict", model, "-", "--shape", 40, input=text, status=1).stderr
    assert "line 5: the series has 90 steps, and there is room for 40" in said


def test_rows_without_labels(fit, run_psbc, tmp_path):
    X, y = waves(12, 40)
    model, _ = fit(write_tsv(tmp_path / "a_TRAIN.tsv", X, y))
    np.savetxt(tmp_path / "bare.tsv", X[:2], delimiter="\t")
    lines = "".join(",".join(map(str, one)) + "\n" for one in X[:2])
    (tmp_path / "bare.ts").write_text("@classLabel false\n@data\n" + lines)
    for name in ("bare.tsv", "bare.ts"):
        assert run_psbc("predict", model, tmp_path / name).stdout == "label\n1\n2\n"


def test_channels_come_first_in_an_array(fit, run_psbc, tmp_path):
    X, y = waves(12, 30)
    X = np.stack([X, waves(12, 30, seed=1)[0][::-1], X**2], axis=1).round(4)
    (tmp_path / "x.ts").write_text(ts_text(X, y))
    model, said = fit(tmp_path / "x.ts")
    assert "30 steps in 3 channels" in said
    expected = run_psbc("predict", model, tmp_path / "x.ts", "--proba").stdout
    np.save(tmp_path / "y.npy", y)
    for order in "CF":
        np.save(tmp_path / "x.npy", np.asarray(X, order=order))
        fit(tmp_path / "x.npy", "--labels", tmp_path / "y.npy", "--model", "series")
        assert run_psbc("predict", model, tmp_path / "x.npy", "--proba").stdout == expected


def test_a_column_that_training_left_out_is_passed_over(fit, run_psbc, tmp_path):
    data = write_tsv(tmp_path / "a_TRAIN.tsv", *waves(12, 31))
    model, _ = fit(data, "--target", 1, "--ignore", 2, "--shape", 30, "--epochs", 1)
    assert len(run_psbc("predict", model, data).stdout.splitlines()) == 13


def test_many_classes_of_two_rows_are_classes(fit, tmp_path):
    _, said = fit(write_tsv(tmp_path / "a_TRAIN.tsv", waves(104, 12)[0], np.arange(104) // 2))
    assert "52 classes" in said


@pytest.mark.parametrize("name", ["table.tsv", "table_TRAIN.tsv"])
def test_a_table_with_its_labels_last_stays_one(fit, name, tmp_path):
    X, y = waves(40, 12)
    _, said = fit(write_tsv(tmp_path / name, np.column_stack([X, y]), np.zeros(40)))
    assert "labels in column 14" in said and "mixture model" in said


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "1,2:1\n1,x:2\n", "line 6: value 2 of channel 1 is 'x', which is not a number"),
        (HEADER + "1,2:1\n1,1e99:2\n", "line 6: value 2 of channel 1 is infinite, or too large"),
        (HEADER + "1,2:3,4:1\n1,2:2\n", "line 6: the series has 1 channel, but the file's have 2"),
        (HEADER + "1,2:1\n1,2\n", "line 6: there is no colon and label"),
        (HEADER, "there are no rows of data"),
        ("@problemName p\n1,2:1\n", "line 2: '1,2:1' comes before @data"),
        ("@problemName p\n", "does not end with a line @data"),
        ("@classLabel maybe\n@data\n", "line 1: @classLabel takes true or false, not 'maybe'"),
        ("@dimensions two\n@data\n", "line 1: @dimensions takes a number of channels"),
        ("@timeStamps true\n" + HEADER + "(0,1),2:1\n", "value 2 of channel 1 is not (time,value)"),
        ("@classLabel false\n@data\n1,2\n", "found no labels"),
    ],
)
def test_a_faulty_file_is_named(run_psbc, text, message, tmp_path):
    (tmp_path / "bad.ts").write_text(text)
    said = run_psbc("train", tmp_path / "bad.ts", "-o", tmp_path / "m", status=1).stderr
    assert "bad.ts" in said and message in said


@pytest.mark.parametrize(("name", "least"), [("Fish_{}.tsv", 0.95), ("JapaneseVowels_{}.ts", 0.97)])
def test_the_archives_own_files(fit, run_psbc, shared_data, name, least):
    train, test = (shared_data / f"data/series/{name.format(s)}.gz" for s in ("TRAIN", "TEST"))
    assert accuracy(run_psbc, fit(train)[0], test) >= least


def test_rows_of_unequal_lengths_need_no_padding(fit, run_psbc, tmp_path):
    X, y = waves(12, 60)
    X = [one[: 30 + 7 * index % 31] for index, one in enumerate(X)]
    (tmp_path / "x.ts").write_text(ts_text(X, y))
    model, _ = fit(tmp_path / "x.ts")
    expected = run_psbc("predict", model, tmp_path / "x.ts", "--proba").stdout
    rows = [",".join(map(str, one)) + "\n" for one in X]
    (tmp_path / "bare.csv").write_text("".join(rows))
    (tmp_path / "x.csv").write_text("".join(f"{k},{row}" for k, row in zip(y, rows, strict=True)))
    for flags in ([], ["--target", 1, "--model", "series"]):
        assert "note:" not in fit(tmp_path / "x.csv", *flags)[1]
        for name in ("x.csv", "bare.csv"):
            assert run_psbc("predict", model, tmp_path / name, "--proba").stdout == expected


def test_a_series_of_another_length_may_come_late(fit, run_psbc, tmp_path):
    data = write_tsv(tmp_path / "a_TRAIN.tsv", *waves(2100, 12))
    model, _ = fit(write_tsv(tmp_path / "b_TRAIN.tsv", *waves(12, 12)))
    data.write_text(data.read_text() + "1" + "\t0.5" * 20 + "\n2\t0.5\n")
    said = fit(data, "--model", "additive", "--epochs", 1)[1]
    assert "up to 20 steps" in said and "line 2102: the series is shorter" in said
    fit(tmp_path / "b_TRAIN.tsv")
    assert len(run_psbc("predict", model, data).stdout.splitlines()) == 2103


def test_a_label_is_no_step_of_a_series_that_is_one_shorter(fit, run_psbc, tmp_path):
    model, _ = fit(write_tsv(tmp_path / "a_TRAIN.tsv", *waves(12, 40)))
    assert accuracy(run_psbc, model, write_tsv(tmp_path / "new.tsv", *waves(6, 39))) == 1


def test_arff_series_are_those_of_a_ts_file(fit, run_psbc, tmp_path):
    def write(steps, is_relational):
        X, y = waves(12, steps)
        head = "".join(f"@attribute att{t} numeric\n" for t in range(steps))
        rows = [",".join(map(str, one)) for one in X]
        if is_relational:
            head, rows = f"@attribute s relational\n{head}@end s\n", [f"'{row}'" for row in rows]
        body = "".join(f"{row},{k}\n" for row, k in zip(rows, y, strict=True))
        (tmp_path / "x.arff").write_text(
            f"@relation r\n{head}@attribute target {{1,2}}\n@data\n{body}"
        )
        (tmp_path / "x.ts").write_text(ts_text(X, y))
        return tmp_path / "x.arff"

    for is_relational in (False, True):
        model, said = fit(write(30, is_relational))
        assert "series of 30 steps" in said and "note:" not in said
        for steps in (20, 50):
            ours = run_psbc("predict", model, write(steps, is_relational), "--proba").stdout
            assert ours == run_psbc("predict", model, tmp_path / "x.ts", "--proba").stdout
            assert accuracy(run_psbc, model, tmp_path / "x.arff") == 1
