"""Class folders of text files."""

import csv
import json

import pytest
from PIL import Image


def fill(folder, messages, ending=".txt", encodings=("utf-8",)):
    for i, (label, text) in enumerate(messages):
        (folder / label).mkdir(parents=True, exist_ok=True)
        encoding = encodings[i % len(encodings)]
        (folder / label / f"{i:02}{ending}").write_bytes(f"{text}\r\n".encode(encoding))
    return folder


def rows_of(result):
    return list(csv.DictReader(result.stdout.splitlines()))


@pytest.fixture(scope="module")
def trained(messages, train_on_text, tmp_path_factory):
    folder = fill(tmp_path_factory.mktemp("texts") / "data", messages)
    train_on_text(folder, folder.parent / "model")
    return folder, folder.parent / "model"


def test_each_file_is_a_row_with_its_name(trained, messages, text_reference, run_psbc):
    folder, model = trained
    rows = rows_of(run_psbc("predict", model, folder))
    assert [row["file"] for row in rows] == sorted(map(str, folder.glob("*/*")))
    assert [row["label"] for row in rows] == sorted(label for label, _ in messages)
    for other, data in [(model, text_reference[0]), (text_reference[1], folder)]:
        assert json.loads(run_psbc("eval", other, data, "--json").stdout)["accuracy"] == 1


def test_endings_and_encodings_change_nothing(trained, messages, train_on_text, run_psbc, tmp_path):
    folder = fill(tmp_path / "data", messages, "", ("latin-1", "utf-16", "utf-8-sig"))
    assert train_on_text(folder, tmp_path / "m").stderr.count("Windows-1252") == 1
    assert (
        run_psbc("predict", tmp_path / "m", trained[0], "--proba").stdout
        == run_psbc("predict", trained[1], trained[0], "--proba").stdout
    )


def test_strays_are_passed_over(messages, train_on_text, tmp_path):
    folder = fill(tmp_path / "data", messages)
    for name, content in {
        "README": b"about these messages",
        "ham/readme.txt": b"about these messages",
        "ham/.hidden": b"hidden words",
        "ham/packed": b"PK\3\4\0\0",
        "ham/empty.txt": b" \n",
        "spam/binary.txt": b"\1\0\0\0\0\0\2",
        "spam/odd byte": b"a prize \x81 for you",
    }.items():
        (folder / name).write_bytes(content)
    Image.new("L", (8, 8)).save(folder / "spam" / "logo.png")
    notices = train_on_text(folder, tmp_path / "m").stderr
    assert "Read 61 rows of text files" in notices
    assert "passed over 4 files of other kinds than texts" in notices
    assert notices.count("empty.txt is left out: the file is empty") == 1
    assert "binary.txt is left out: there is a NUL byte" in notices


def test_parts_and_unlabelled_texts(messages, train_on_text, run_psbc, tmp_path):
    data = tmp_path / "data"
    fill(data / "train", [*messages[:40], *(("unsup", text) for _, text in messages[:5])])
    fill(data / "test", messages[40:])
    (data / "train" / "urls.txt").write_text("http://example.org/a\n")
    notices = train_on_text(data, tmp_path / "m").stderr
    assert "Read 40 rows" in notices
    assert "2 classes" in notices
    assert json.loads(run_psbc("eval", tmp_path / "m", data, "--json").stdout)["rows"] == 20


def test_a_single_file_is_one_text(trained, run_psbc, tmp_path):
    model, letter = trained[1], tmp_path / "letter.txt"
    letter.write_text("you are the winner\nof a prize, today\n")
    result = run_psbc("predict", model, letter)
    assert rows_of(result) == [{"label": "spam", "file": str(letter)}]
    assert "--input-format csv" in result.stderr
    assert len(rows_of(run_psbc("predict", model, letter, "--input-format", "csv"))) == 2
    assert len(rows_of(run_psbc("predict", model, letter, trained[0] / "ham"))) == 31
    assert json.loads(run_psbc("explain", model, letter, "--json").stdout)["file"] == str(letter)


def test_an_empty_file_keeps_its_line(trained, run_psbc, tmp_path):
    (tmp_path / "a.txt").touch()
    (tmp_path / "b.txt").write_text("you are the winner of a prize")
    assert [row["label"] for row in rows_of(run_psbc("predict", trained[1], tmp_path))] == [
        "",
        "spam",
    ]


def test_images_with_captions_stay_images(messages, train, tmp_path):
    folder = fill(tmp_path / "data", messages[:8])
    for i, caption in enumerate(sorted(folder.glob("*/*"))[1:-1]):
        Image.new("L", (8, 8), 30 * i).save(caption.with_suffix(".png"))
    assert "Read 6 rows of image files" in train(folder, tmp_path / "m").stderr


@pytest.mark.parametrize("ending", [".csv", ".txt", ""])
def test_recordings_are_not_free_text(train_on_text, tmp_path, ending):
    lines = "".join(f"0.0{t},{t * 7 % 5}.25,-1.{t % 3}e-3\n" for t in range(9))
    recordings = [("ab"[i % 2], f"time,x,y\n{lines}0.09,{i},0\n") for i in range(12)]
    said = train_on_text(fill(tmp_path / "d", recordings, ending), tmp_path / "m").stderr
    assert "series of 10 steps in 2 channels" in said


def test_a_folder_of_tables_is_refused(trained, train_on_text, run_psbc, tmp_path):
    for name in ["train.txt", "test.txt"]:
        (tmp_path / name).write_text("ham\tsee you soon\n")
    assert "so name it" in train_on_text(tmp_path, tmp_path / "m", status=1).stderr
    (tmp_path / "none").mkdir()
    error = run_psbc("predict", trained[1], tmp_path / "none", status=1).stderr
    assert "without text files" in error
