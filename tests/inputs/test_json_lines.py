"""JSON objects give the rows that the same table would as CSV."""

import gzip
import json

import numpy as np
import pandas as pd
import polars as pl
import pytest


def as_lines(objects):
    return "".join(json.dumps(one) + "\n" for one in objects)


def written(path, text):
    path.write_bytes(text.encode())
    return path


def columns_of(run_psbc, model):
    schema = json.loads(run_psbc("inspect", model, "--json").stdout)["schema"]
    return {column["name"]: column for column in schema["columns"]}


@pytest.fixture
def objects(sample):
    return [
        {f"v{i}": int(value) for i, value in enumerate(row)} | {"kind": int(label)}
        for row, label in zip(*sample, strict=True)
    ]


@pytest.mark.parametrize(
    "form",
    [
        as_lines,
        lambda objects: "\ufeff" + as_lines(objects).replace("\n", "\r\n\r\n").rstrip(),
        json.dumps,
        lambda objects: json.dumps(objects, indent=2),
        lambda objects: "\n".join(json.dumps(one, indent=1) for one in objects),
        lambda objects: as_lines(
            {"e": list(one.values())[:-1], "kind": one["kind"]} for one in objects
        ),
    ],
)
def test_each_form_gives_the_table(objects, assert_same_as_reference, tmp_path, form):
    assert_same_as_reference(written(tmp_path / "data", form(objects)))


def test_a_gzipped_pipe_gives_the_table(objects, assert_same_as_reference):
    assert_same_as_reference("-", piped=gzip.compress(as_lines(objects).encode()))


def test_what_libraries_write_reads_as_their_csv(train, run_psbc, tmp_path):
    random = np.random.default_rng(1)
    columns = {
        "size": [None if i % 7 == 0 else int(random.integers(40)) / 4 for i in range(40)],
        "ok": [bool(flag) for flag in random.random(40) < 0.5],
        "town": [["Köln/Rhein", 'the "city"', "😀", None][i % 4] for i in range(40)],
        "kind": ["a", "b", "b", "a", "b"] * 8,
    }
    frame = pd.DataFrame(columns)
    frame.to_csv(tmp_path / "csv", index=False)
    frame.to_json(tmp_path / "pandas", orient="records", lines=True)
    pl.DataFrame(columns).write_ndjson(tmp_path / "polars")
    written(tmp_path / "with NaN", as_lines(frame.to_dict("records")))
    results = set()
    for name in ["csv", "pandas", "polars", "with NaN"]:
        train(tmp_path / name, tmp_path / "m")
        results.add(run_psbc("predict", tmp_path / "m", tmp_path / name, "--proba").stdout)
    assert len(results) == 1


def test_keys_come_in_any_order_or_not_at_all(objects, train, run_psbc, tmp_path):
    train(written(tmp_path / "data", as_lines(objects)), tmp_path / "m")

    def predict(rows):
        return run_psbc("predict", tmp_path / "m", "-", "--proba", input=as_lines(rows))

    turned = [{key.upper(): one[key] for key in reversed(one)} for one in objects]
    assert predict(turned).stdout == predict(objects).stdout
    absent = predict({key: one[key] for key in one if key != "v3"} for one in objects)
    assert absent.stdout == predict(one | {"v3": None} for one in objects).stdout
    assert "(v3)" in absent.stderr
    strange = run_psbc("predict", tmp_path / "m", "-", input='{"other": 1}', status=1)
    assert "needs a column 'v0'" in strange.stderr


def test_a_key_that_comes_late_is_kept(train, run_psbc, tmp_path):
    early = [{"pad": "x" * 200, "a": i % 3, "kind": i % 2} for i in range(800)]
    late = [{"a": 1, "kind": i % 2, "late": 9 * (i % 2)} for i in range(100)]
    data = written(tmp_path / "data", as_lines(early + late))
    assert "labels in column 'kind'" in train(data, tmp_path / "m").stderr
    assert "late" in columns_of(run_psbc, tmp_path / "m")
    whole = run_psbc("predict", tmp_path / "m", data, "--scores").stdout.splitlines()
    alone = run_psbc("predict", tmp_path / "m", "-", "--scores", input=as_lines(late))
    assert whole[-100:] == alone.stdout.splitlines()[1:]
    assert whole[-1] != whole[-2]
    new = run_psbc("predict", tmp_path / "m", "-", input=as_lines([*early, {"a": 1, "new": 2}]))
    assert "line 801: the key 'new'" in new.stderr


def test_nested_values_become_columns(train_on_text, run_psbc, tmp_path):
    rows = [
        {
            "label": i % 2,
            "user": {"age": i % 7, "home": {"town": "ab"[i % 3 > 0]}} if i % 5 else None,
            "e": [i % 3, i % 4 / 2],
            "tags": ["red wine", "cheap" if i % 2 else "dear"] if i % 9 else [],
        }
        for i in range(40)
    ]
    result = train_on_text(written(tmp_path / "data", as_lines(rows)), tmp_path / "m")
    assert "labels in column 'label'" in result.stderr
    kinds = {name: one["kind"] for name, one in columns_of(run_psbc, tmp_path / "m").items()}
    assert kinds == {
        "e.0": "numeric",
        "e.1": "numeric",
        "tags": "text",
        "user.age": "numeric",
        "user.home.town": "categorical",
    }


def test_long_ids_and_broken_escapes_are_read(objects, train, run_psbc, tmp_path):
    rows = [{"id": 2**64 + i, "note": "cut \ud83d\0"} | one for i, one in enumerate(objects)]
    data = written(tmp_path / "data", as_lines(rows))
    train(data, tmp_path / "m")
    lines = run_psbc("predict", tmp_path / "m", data, "--carry", "id,note").stdout.splitlines()
    assert [line.split(",")[1:] for line in lines[1:]] == [
        [str(2**64 + i), "cut \ufffd"] for i in range(60)
    ]


def test_free_text_is_not_taken_for_the_labels(
    messages, text_reference, train_on_text, run_psbc, tmp_path
):
    data = written(tmp_path / "data", as_lines({"kind": a, "text": b} for a, b in messages))
    assert "labels are taken from 'kind'" in train_on_text(data, tmp_path / "m").stderr
    assert run_psbc("predict", tmp_path / "m", data, "--proba").stdout == text_reference[2]


def test_days_are_not_taken_for_the_labels(messages, train_on_text, tmp_path):
    rows = (
        {"kind": a, "day": f"2024-03-0{1 + n % 3}", "text": b} for n, (a, b) in enumerate(messages)
    )
    data = written(tmp_path / "data", as_lines(rows))
    assert "labels are taken from 'kind'" in train_on_text(data, tmp_path / "m").stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"a":1,"b":0}\n{"a":2,"b":\n{"a":3,"b":1}\n{"a":1}', "line 2: the object is not valid"),
        ('{"a":1,"b":0}\n\n{"a":"2,"b":1}\n', "line 3: the object is not valid JSON"),
        ('{"a":1,"b":0}\n{"a":None,"b":1}\n', "line 2: the object is not valid JSON"),
        ('{"a":1,"b":0}\n{"a":2,"a":1}\n', "line 2: the object is not valid JSON: duplicate"),
        ('{"a":1,"b":0}\n{"a":2,"b":1', "line 2: the file ends before the object is closed"),
        ('{"a":1,"b":0}\n7\n', "line 2: found '7' where a row should start"),
        ('[{"a":1,"b":0},\n{"a":2,"b":1},', "line 1: the array that opens here is never closed"),
        ('["a","b"]\n[1,0]\n', "each row is an object"),
        ('{"a":1,"b":0}\n{"c.d":2,"c":{"d":3},"b":1}', "line 2: two keys both give the column"),
        ('{"a":Infinity,"b":0}\n{"a":2,"b":1}', "line 1: 'Infinity' in column 'a' is infinite"),
        ('{"a":' * 600 + "1" + "}" * 600, "line 1: a key, with those that it lies in, is longer"),
        ('# rows\n{"a":1,"b":0}\n', "line 1: found '# rows' where a row should start"),
        ('```json\n[{"a":1,"b":0}]\n```', "line 1: found '```json' where a row should start"),
        ("{}\n{}\n", "found no object with a key"),
    ],
    ids=lambda value: value[:30],
)
def test_errors_name_the_line_and_the_cause(train, tmp_path, text, words):
    error = train(written(tmp_path / "bad.jsonl", text), tmp_path / "m", status=1).stderr
    assert "bad.jsonl" in error
    assert words in error
