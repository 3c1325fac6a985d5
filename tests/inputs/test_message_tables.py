"""Free text must not mislead the guesses about a table's layout."""

import csv
import io
import json

import pytest


def as_csv(rows, **dialect):
    stream = io.StringIO()
    csv.writer(stream, **dialect).writerows(rows)
    return stream.getvalue()


def unquoted(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


def turned(rows):
    return [row[::-1] for row in rows]


@pytest.fixture(scope="module")
def predict(text_reference, run_psbc):
    def run(text, *flags):
        return run_psbc("predict", text_reference[1], "-", "--proba", *flags, input=text)

    return run


@pytest.mark.parametrize(
    "form",
    [
        unquoted,
        as_csv,
        lambda rows: as_csv(turned(rows)),
        lambda rows: as_csv([("label", "text"), *rows], delimiter=";"),
        lambda rows: unquoted([("text", "label"), *turned(rows)]),
    ],
)
def test_two_columns_in_any_form(
    messages, text_reference, predict, train_on_text, run_psbc, tmp_path, form
):
    table, model, expected = text_reference
    train_on_text("-", tmp_path / "m", input=form(messages))
    assert run_psbc("predict", tmp_path / "m", table, "--proba").stdout == expected
    assert predict(form(messages)).stdout == expected
    figures = json.loads(run_psbc("eval", model, "-", "--json", input=form(messages)).stdout)
    assert (figures["rows"], figures["accuracy"]) == (60, 1)


@pytest.mark.parametrize("header", [[], ["text"], ["Message"]])
def test_the_text_alone_is_predicted(messages, text_reference, predict, header):
    lines = [*header, *(text for _, text in messages)]
    assert predict("\n".join(lines)).stdout == text_reference[2]
    assert predict(as_csv(zip(lines))).stdout == text_reference[2]


@pytest.mark.parametrize(
    "lines",
    [
        ["prize"],
        ["ham, a prize"],
        ["call 10:30"],
        ["hello, winner", "yes, mother", "soon, dinner", "well, a prize"],
        ["a prize; call", "see you", "", "1,000", "2.500", "a | b"],
        ['"a prize', "for mother", 'a 5" dinner', '"winner" we call', 'soon"'],
        ["see you", '"a prize', "for mother"],
        ["a prize.jpg", "dinner.png"],
    ],
)
def test_each_line_is_one_message(predict, lines):
    objects = "".join(json.dumps({"text": line}) + "\n" for line in lines)
    assert predict("\n".join(lines)).stdout == predict(objects).stdout


def test_other_columns_can_be_carried(messages, predict):
    rows = [("key", "text"), *((f"k{i}", text) for i, (_, text) in enumerate(messages))]
    assert predict(as_csv(rows), "--carry", "key").stdout.splitlines()[-1].endswith(",k59")


@pytest.mark.parametrize("at", [0, 30, 59])
@pytest.mark.parametrize("later", ["", '"so" she said', 'a 5" disk', 'goodbye"'])
def test_quotes_between_tabs_may_be_letters(messages, train_on_text, tmp_path, at, later):
    rows = [*messages, ("ham", f"{later} said mother"), ("ham", 'he said "no" to it')]
    rows[at] = (rows[at][0], '"' + rows[at][1])
    rows[-2] = ("ham", later) if later == 'goodbye"' else rows[-2]
    result = train_on_text("-", tmp_path / "m", "--epochs", 1, input=unquoted(rows))
    assert "Read 62 rows" in result.stderr


@pytest.mark.parametrize("delimiter", [",", "\t"])
def test_awkward_cells(messages, train_on_text, run_psbc, tmp_path, delimiter):
    awkward = ["a prize, you\n" * 80_000, "", "😀 晚饭", 'a\tb\n"c",d', "1,000", "see photo.jpg"]
    rows = [*(("spam", text) for text in awkward), *messages]
    data = tmp_path / "data"
    data.write_text(as_csv(rows, delimiter=delimiter), encoding="utf-8")
    assert "Read 66 rows" in train_on_text(data, tmp_path / "m").stderr
    lines = run_psbc("predict", tmp_path / "m", data).stdout.splitlines()
    assert lines[7:] == [label for label, _ in messages]


def test_a_first_row_of_a_rare_class_is_no_header(messages, train_on_text, tmp_path):
    rows = [("rare", "what is it that we have here"), *messages * 4, ("rare", "and what is this")]
    assert "Read 242 rows" in train_on_text("-", tmp_path / "m", input=unquoted(rows)).stderr


def test_labels_may_stand_between_ids_and_text(messages, train_on_text, tmp_path):
    rows = [("id", "kind", "text"), *((i, *row) for i, row in enumerate(messages))]
    assert (
        "labels in column 'kind'" in train_on_text("-", tmp_path / "m", input=as_csv(rows)).stderr
    )


def test_days_are_not_taken_for_the_labels(messages, train_on_text, tmp_path):
    rows = [(label, f"2024-03-0{1 + n % 3}", text) for n, (label, text) in enumerate(messages)]
    result = train_on_text("-", tmp_path / "m", input=as_csv([("kind", "day", "text"), *rows]))
    assert "labels in column 'kind'" in result.stderr


def test_messages_that_name_images_are_text(messages, train_on_text, tmp_path):
    rows = [(f"{text} is in the file that I sent as photo.jpg", label) for label, text in messages]
    (tmp_path / "data").write_text(as_csv([("text", "label"), *rows]), encoding="utf-8")
    assert "60 rows of CSV" in train_on_text(tmp_path / "data", tmp_path / "m").stderr
