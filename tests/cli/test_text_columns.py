"""Columns of free text as the command meets them, in files that are not always clean."""

import json

import pytest

QUICK = "--epochs", 10, "--committee", 1


@pytest.fixture(scope="module")
def kinds(run_psbc):
    def of(model):
        schema = json.loads(run_psbc("inspect", model, "--json").stdout)["schema"]
        return {column["name"]: column["kind"] for column in schema["columns"]}

    return of


@pytest.fixture(scope="module")
def model(trained, reviews):
    return trained(reviews, "mixture")


@pytest.fixture
def predict(run_csv, tmp_path):
    """Gives the line of output for each review, which is in bytes."""

    def run(model, *reviews):
        rows = b"".join(review + b",0,the lamp\n" for review in reviews)
        (tmp_path / "new.csv").write_bytes(b"review,size,title\n" + rows)
        return run_csv("predict", model, tmp_path / "new.csv", "--proba")

    return run


def labels(lines):
    return [line["label"] for line in lines]


def test_text_needs_no_flag(model, kinds, predict):
    assert kinds(model) == {"review": "text", "size": "numeric", "title": "text"}
    new = ["an awful sofa", "what a lovely day", "沙发很糟糕了", "我很满意了", "so😡😡", "ok👍🏽"]
    assert labels(predict(model, *map(str.encode, new))) == ["bad", "good"] * 3


def test_case_width_and_kinds_of_space_change_nothing(model, predict):
    forms = ["lovely lamp", "LOVELY Lamp", "\uff4covely\u00a0lamp", "love\u00adly \t lamp"]
    first, *others, unlike = predict(model, *map(str.encode, [*forms, "lovely shop"]))
    assert others == [first] * 3 and unlike != first


def test_the_flag_makes_text_of_codes_and_is_remembered(run_psbc, write_csv, kinds, tmp_path):
    def parts(name, numbers):
        rows = [[f"{['XK', 'QZ'][n % 2]}_{n * 7919}", n % 3, n % 2] for n in numbers]
        return write_csv(tmp_path / name, ["code", "shelf", "y"], rows)

    line = "train", parts("old.csv", range(200)), "-o", tmp_path / "m", *QUICK
    run_psbc(*line)
    assert kinds(tmp_path / "m") == {"shelf": "numeric"}
    run_psbc(*line, "--text", "code")
    assert kinds(tmp_path / "m") == {"code": "text", "shelf": "numeric"}
    result = run_psbc("eval", tmp_path / "m", parts("new.csv", range(200, 300)), "--json")
    assert json.loads(result.stdout)["accuracy"] > 0.95


@pytest.mark.parametrize(
    ("flags", "status", "words"),
    [
        ("--text reveiw", 1, "'reveiw' for --text"),
        ("--text review --numeric review", 2, "'review'"),
    ],
)
def test_a_wrong_column_is_named(run_psbc, reviews, tmp_path, flags, status, words):
    result = run_psbc("train", reviews, "-o", tmp_path / "m", *flags.split(), status=status)
    assert words in result.stderr


@pytest.mark.parametrize("flaw", [b"\xff", b"\xe7\xb3", b"\xed\xa0\x80", b"\xc0\xaf"], ids=repr)
def test_invalid_utf8_is_refused_by_its_line(run_psbc, reviews, model, tmp_path, flaw):
    path = tmp_path / "flawed.csv"
    path.write_bytes(reviews.read_bytes() + b"the lamp " + flaw + b" was lovely,0,a shop,good\r\n")
    for line in [("train", path, "-o", tmp_path / "m"), ("predict", model, path)]:
        assert "line 302: the text is not valid UTF-8" in run_psbc(*line, status=1).stderr


def test_text_that_is_mostly_empty_is_still_learned(run_psbc, reviews, kinds, predict, tmp_path):
    header, *lines = reviews.read_text("utf-8").splitlines(keepends=True)
    lines = [line[line.index(",") :] if n % 3 else line for n, line in enumerate(lines)]
    (tmp_path / "gaps.csv").write_text("".join([header, *lines]), "utf-8")
    run_psbc("train", tmp_path / "gaps.csv", "-o", tmp_path / "m", "--committee", 1)
    assert kinds(tmp_path / "m")["review"] == "text"
    bad, good, empty, blank = predict(tmp_path / "m", b"awful", b"lovely", b"", b'" "')
    assert float(bad["p_good"]) < float(empty["p_good"]) < float(good["p_good"])
    assert empty == blank


def test_a_cell_of_a_megabyte_is_read_to_its_end(run_psbc, reviews, predict, tmp_path):
    huge = b"zzz " * 2**18
    (tmp_path / "huge.csv").write_bytes(reviews.read_bytes() + huge + b",0,the shop,good\r\n")
    run_psbc("train", tmp_path / "huge.csv", "-o", tmp_path / "m", *QUICK)
    bad, good = predict(tmp_path / "m", huge + b"awful", huge + b"lovely")
    assert float(bad["p_good"]) < float(good["p_good"])
