"""`explain` on free text: the column as one part, and the words that counted in it."""

import json

import pytest

HEADER = ["review", "size", "title"]
MODELS = [
    ["mixture", "--linear", 0],
    ["mixture", "--linear", 0.5],
    ["mixture", "--embedding", 0],
    ["additive"],
]


@pytest.fixture(scope="module")
def model(trained, reviews):
    return trained(reviews, "mixture", "--text", "review,title")


@pytest.fixture
def explain(run_psbc, write_csv, tmp_path):
    """What is said of one review, for 'good' against 'bad'."""

    def run(model, review, *flags, title="the lamp"):
        data = write_csv(tmp_path / "one.csv", HEADER, [[review, 0.5, title]])
        said = run_psbc("explain", model, data, "--class", "good", *flags).stdout
        return json.loads(said) if "--json" in flags else said

    return run


@pytest.fixture
def scores(run_csv, write_csv, tmp_path):
    def run(model, reviews):
        data = write_csv(tmp_path / "all.csv", HEADER, [[one, 0.5, "the lamp"] for one in reviews])
        return [float(line["score"]) for line in run_csv("predict", model, data, "--scores")]

    return run


def pieces(explanation):
    return [piece["text"] for piece in explanation["texts"][0]["pieces"]]


@pytest.mark.parametrize("flags", MODELS, ids=str)
def test_an_effect_is_what_the_score_loses(explain, scores, trained, reviews, flags):
    model = trained(reviews, flags[0], "--text", "review,title", *flags[1:])
    said = explain(model, "LOVELY lamp, awful shop, lovely", "--json", "--top", 0)
    without = {
        "LOVELY": "lamp, awful shop,",
        "lamp": "LOVELY , awful shop, lovely",
        ",": "LOVELY lamp awful shop lovely",
        "awful": "LOVELY lamp, shop, lovely",
        "shop": "LOVELY lamp, awful , lovely",
    }
    whole, *rest = scores(model, ["LOVELY lamp, awful shop, lovely", *without.values()])
    effects = {piece["text"]: piece["effect"] for piece in said["texts"][0]["pieces"]}
    assert [effects[word] for word in without] == pytest.approx(
        [whole - score for score in rest], abs=1e-4
    )
    assert (effects["lovely"], effects[" "]) == (effects["LOVELY"], None)
    assert (said["words"][0]["word"], said["words"][-1]["word"]) == ("LOVELY", "awful")


@pytest.mark.parametrize("flags", MODELS, ids=str)
def test_a_text_column_is_hidden_whole(explain, scores, trained, reviews, flags):
    """A hidden bag is as one with no known n-gram. Without bags it is as an empty cell."""
    model = trained(reviews, flags[0], "--text", "review,title", *flags[1:])
    first = explain(model, "a lovely parcel came", "--json")["effects"][0]
    assert (first["feature"], first["value"]) == ("review", "a lovely parcel came")
    whole, hidden = scores(model, ["a lovely parcel came", "жжж" if "--linear" in flags else ""])
    assert first["effect"] == pytest.approx(whole - hidden, abs=1e-4)


@pytest.mark.parametrize(
    "cut",
    [
        "Don't| |check-in|,| |@shop|:| |$|3.50|!!!|\t\n|#Fail| |https://t.co/a?b=1|。",
        "👍🏽|😡|👨‍👩‍👧|🇳🇿|🇯🇵|ok",
        "满意|糟糕|。|インストール|を|ÉTÉ",
        "नमस्ते| |می\u200cخواهم| |cafe\u0301",
    ],
)
def test_a_text_is_cut_into_its_own_words(explain, model, cut):
    assert pieces(explain(model, cut.replace("|", ""), "--json")) == cut.split("|")


def test_the_table_lists_words_each_way(explain, model):
    lines = explain(model, "the 满意 lamp 😡 came on Monday", "--top", 2).splitlines()
    assert [line.split()[:2] for line in lines[-3:]] == [
        ["column", "word"],
        ["review", "满意"],
        ["review", "😡"],
    ]
    assert lines[-2].endswith("+")
    assert lines[-1].endswith("-")


def test_empty_cells_have_no_words(explain, model):
    said = explain(model, "", "--json", title="")
    assert [(text["column"], text["pieces"]) for text in said["texts"]] == [
        ("review", []),
        ("title", []),
    ]
    assert said["words"] == []
    assert [one["value"] for one in said["effects"] if one["feature"] != "size"] == [None, None]


@pytest.mark.parametrize("review", ["lovely", "é" * 500_000, "lovely lamp " * 90_000], ids=len)
def test_a_long_cell_is_explained_by_its_opening(explain, model, review):
    said = explain(model, review, "--json")
    opening, is_long = "".join(pieces(said)), len(review) > 8000
    assert review.startswith(opening)
    assert 7990 * is_long <= len(opening.encode()) <= 8000
    assert said["texts"][0]["is_whole"] != is_long
    assert said["words"] == explain(model, opening, "--json")["words"]
    table = explain(model, review)
    assert ("only the words of its opening" in table) == is_long
    assert max(map(len, table.splitlines())) < 100


def test_words_cannot_drive_a_terminal(explain, model):
    table = explain(model, "lovely\x1b[2J\x07 \u202eawful\x9b\x7f\r\nlamp", "--top", 0)
    assert all(line.isprintable() for line in table.split("\n"))
    assert "lovely [2J awful" in table


def test_inspect_counts_the_ngrams(run_psbc, model):
    columns = json.loads(run_psbc("inspect", model, "--json").stdout)["schema"]["columns"]
    lines = [line.split() for line in run_psbc("inspect", model).stdout.splitlines()]
    assert ["review", "text", str(columns[0]["count"]), "n-grams"] in lines
