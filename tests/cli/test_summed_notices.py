"""Notices of one kind come as one, however many columns or files they are about."""

import shutil

import pytest

COLUMNS = 30


def notices(result):
    return [line for line in result.stderr.splitlines() if line.startswith("note: ")]


@pytest.fixture
def train(run_psbc, write_csv, tmp_path):
    """Trains on a number and on many columns that are alike."""

    def run(cell):
        header = ["x", *(f"c{n}" for n in range(COLUMNS)), "y"]
        rows = [[n * 7 % 11 + n / 99, *[cell(n)] * COLUMNS, "ab"[n % 2]] for n in range(60)]
        data = write_csv(tmp_path / "d.csv", header, rows)
        return run_psbc("train", data, "-o", tmp_path / "m", "--model", "additive", "--epochs", 1)

    return run


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (lambda n: f"word {n}", "looks like IDs"),
        (lambda n: "", "has no values"),
        (lambda n: ["Red", "red", "blue"][n % 3], "count as different values"),
        (lambda n: f"{'$€'[n % 3 == 0]}{n % 7}", "give it one unit"),
    ],
)
def test_columns_of_training_data(train, cell, cause):
    [notice] = [line for line in notices(train(cell)) if cause in line]
    assert "'c0'" in notice
    assert "the same goes for column 'c1', column 'c2'," in notice
    assert notice.endswith(f"column 'c5' and {COLUMNS - 6} more")


def test_columns_of_new_data(train, run_psbc, tmp_path):
    train(lambda n: ["red", "green", "blue"][n % 3])
    names = ",".join(f"c{n}" for n in range(COLUMNS))
    # Each column meets its unseen category in another chunk of rows.
    known = "1" + ",red" * COLUMNS + "\n"
    rows = [
        "1" + ",red" * n + ",pink" + ",red" * (COLUMNS - 1 - n) + "\n" + known * 4200
        for n in range(4)
    ]
    line = ["predict", tmp_path / "m", "-", "--ignore", names]
    said = notices(run_psbc(*line, input=f"x,{names}\n" + "".join(rows)))
    first, rest = [line for line in said if "no category 'pink'" in line]
    assert "'c0'" in first and "'c1'" in rest and rest.endswith("column 'c2', column 'c3'")
    assert sum("has no effect on it" in line for line in said) == 1


def test_files_that_are_named_one_by_one(run_psbc, photos, tmp_path):
    broken = [shutil.copy(photos / "photos/b/broken.png", tmp_path / f"{n}.png") for n in "pqrs"]
    said = notices(run_psbc("predict", photos / "m", photos / "photos/a/0.png", *broken))
    [notice] = [line for line in said if "no prediction" in line]
    assert "p.png" in notice and notice.endswith("the same goes for 3 more of the files")
