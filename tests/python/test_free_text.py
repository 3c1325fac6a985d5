"""Free text as a Python program gives it: in lists, series, arrays and frames."""

import hashlib
import io
import pickle
import uuid

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.compose import make_column_transformer
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline

import psbc
from psbc import PSBCClassifier, PSBCWarning, _inputs

pytestmark = pytest.mark.filterwarnings("ignore:.* no information:psbc.PSBCWarning")

QUICK = {"epochs": 10, "committee": 1, "n_jobs": 1}
FORMS = {
    "tuple": tuple,
    "NaN": lambda texts: [np.nan if text is None else text for text in texts],
    "bytes": lambda texts: [text and text.encode() for text in texts],
    "objects": lambda texts: np.array(texts, object),
    "characters": lambda texts: np.array([text or "" for text in texts]),
    "NumPy strings": lambda texts: np.array(texts, np.dtypes.StringDType(na_object=None)),
    "pandas": lambda texts: pd.Series(texts, index=range(7, 7 + len(texts)), name="message"),
    "pandas with NA": lambda texts: pd.Series(texts, dtype="string"),
    "polars": pl.Series,
    "Arrow": pa.array,
    "Arrow chunks": lambda texts: pa.chunked_array([texts[:9], texts[9:]]),
}


def fit(X, y, **parameters):
    return PSBCClassifier(**QUICK | parameters).fit(X, y)


def kinds(fitted):
    return [column["kind"] for column in fitted.describe()["schema"]["columns"]]


@pytest.fixture(scope="module")
def messages(tickets):
    X, y = tickets(0)
    return [None, *X["message"][1:]], y


@pytest.fixture(scope="module")
def of_messages(messages):
    return fit(*messages)


@pytest.fixture(scope="module")
def of_frame(tickets):
    return fit(*tickets(0))


def test_a_list_is_learned_by_its_words(of_messages, tickets):
    X, y = tickets(1)
    assert (kinds(of_messages), of_messages.n_features_in_) == (["text"], 1)
    assert of_messages.score(list(X["message"]), y) > 0.95
    assert of_messages.evaluate(X["message"], y)["accuracy"] > 0.95
    assert of_messages.predict("Where is my PARCEL?").tolist() == ["delivery"]
    assert of_messages.explain("a refund, please").label == "billing"
    assert len(np.unique(of_messages.predict_proba([None, np.nan, "", " "]), axis=0)) == 1


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_model(form, messages, of_messages):
    texts, y = messages
    X, wanted = FORMS[form](texts), of_messages.predict_proba(texts)
    assert np.array_equal(of_messages.predict_proba(X), wanted)
    assert np.array_equal(fit(X, y).predict_proba(texts), wanted)


def test_many_texts_are_predicted_in_pieces(messages, of_messages, monkeypatch):
    wanted = of_messages.predict_proba(messages[0])
    monkeypatch.setattr(_inputs, "_CHUNK_TEXTS", 64)
    assert np.array_equal(of_messages.predict_proba(messages[0]), wanted)


def test_the_tools_of_scikit_learn(messages, of_messages, tickets):
    texts, y = messages
    assert cross_val_score(PSBCClassifier(**QUICK), texts, y, cv=2).min() > 0.9
    search = GridSearchCV(PSBCClassifier(**QUICK), {"layers": [1, 2]}, cv=2)
    assert search.fit(pd.Series(texts), y).best_score_ > 0.9
    chooser = make_column_transformer(("passthrough", ["message", "age"]))
    pipeline = make_pipeline(chooser, PSBCClassifier(**QUICK)).fit(*tickets(0))
    assert pipeline.score(*tickets(1)) > 0.95
    copy = pickle.loads(pickle.dumps(of_messages))
    assert np.array_equal(copy.predict_proba(texts), of_messages.predict_proba(texts))
    assert copy.feature_importances_ == pytest.approx([1])
    copy.set_params(warm_start=True).fit(texts[:60], y[:60])
    assert not np.array_equal(copy.predict_proba(texts), of_messages.predict_proba(texts))
    assert copy.score(texts, y) > 0.95


@pytest.mark.parametrize(
    "form",
    [pl.from_pandas, pa.table, np.asarray, lambda frame: frame.to_numpy().tolist()],
    ids=["polars", "Arrow", "objects", "lists"],
)
def test_text_among_other_columns_needs_no_parameter(form, tickets, of_frame):
    X, y = tickets(0)
    fitted = fit(form(X), y)
    assert kinds(fitted) == ["numeric", "text", "categorical"]
    assert np.array_equal(fitted.predict_proba(form(X)), of_frame.predict_proba(X))


def test_importances_and_effects_are_by_column(of_frame, tickets):
    assert of_frame.feature_names_in_.tolist() == ["age", "message", "plan"]
    assert of_frame.feature_importances_.sum() == pytest.approx(1)
    assert of_frame.feature_importances_[1] > 0.7
    assert of_frame.explain(tickets(1)[0].iloc[0]).effects.argmax() == 1


@pytest.mark.filterwarnings("ignore:X does not have valid feature names")
def test_the_words_that_counted(of_frame, of_messages):
    label, rival, effects = of_frame.explain_words([0.5, "Please, my Parcel is late", "free"])
    assert (label, list(effects)) == ("delivery", ["message"]) and rival != label
    assert next(iter(effects["message"])) == "parcel"
    words = of_messages.explain_words("my parcel or refund", "billing", "delivery").effects
    ranking = list(words["column 1"].items())
    assert (ranking[0][0], ranking[-1][0]) == ("refund", "parcel")
    assert ranking[0][1] > 0 > ranking[-1][1]
    assert of_messages.explain_words(None).effects == {"column 1": {}}


@pytest.mark.filterwarnings("ignore:.* does not look like English")
def test_an_encoder_adds_to_the_ngrams(messages, of_messages, small_text_encoder):
    texts, y = messages
    fitted = fit(texts, y, encoder=small_text_encoder)
    (column,) = fitted.describe()["schema"]["columns"]
    assert column["count"] - column["meaning_width"] == of_messages.describe()["schema"]["features"]
    assert column["meaning_width"] > 0 and fitted.score(texts, y) > 0.9
    wanted = fitted.predict_proba(texts)
    for X in (pl.Series(texts), pd.DataFrame({"said": texts}), np.array(texts, object)[:, None]):
        copy = pickle.loads(pickle.dumps(fit(X, y, encoder=small_text_encoder)))
        assert np.array_equal(copy.predict_proba(X), wanted)
    assert copy.feature_importances_ == pytest.approx([1])
    assert copy.set_params(warm_start=True).fit(texts, y).score(texts, y) > 0.9


def test_text_says_so_outright(tickets):
    X, y = tickets(0)
    assert kinds(fit(X, y, text=["plan"])) == ["numeric", "text", "text"]
    assert kinds(fit(X.to_numpy(), y, text=[2], ignore=[0])) == ["text", "text"]
    assert kinds(fit(X["plan"], y, text="plan")) == ["text"]
    assert kinds(fit(X["plan"], y, categorical=[0])) == ["categorical"]
    with pytest.raises(ValueError, match=r"`text` takes places from 0 to 2 for this X, not \[3\]"):
        fit(X.to_numpy(), y, text=[3])


@pytest.mark.filterwarnings("ignore:X does not have valid feature names")
def test_free_text_that_is_not_given_counts_as_missing(of_frame, tickets, tmp_path):
    X, y = tickets(0)
    others, wanted = X.drop(columns="message"), of_frame.predict_proba(X.assign(message=None))
    with pytest.warns(PSBCWarning, match="lacks the model's free text 'message'"):
        assert np.array_equal(of_frame.predict_proba(others), wanted)
    for fitted in (of_frame, fit(X.to_numpy(), y)):
        fitted.save(tmp_path / "model")
        with pytest.warns(PSBCWarning, match="lacks the model's free text"):
            found = PSBCClassifier.load(tmp_path / "model").predict_proba(others.to_numpy())
        assert np.array_equal(found, wanted)
    with pytest.raises(ValueError, match="X is one column, but the model takes 3"):
        of_frame.predict(X["message"])


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("phtos/{}.jpg", r"phtos/0\.jpg: No such file"),
        ("my holiday {}.png", "No such file"),
        ("photos/{}.jgp", r"paths or IDs, such as 'photos/0\.jgp'"),
        ("my photos/cat {}.jgp", "paths or IDs"),
        ("C:\\photos\\{}", "paths or IDs"),
        ("img_{}", r"`text=\[0\]` reads them as free text"),
    ],
)
def test_mistyped_paths_are_not_text(pattern, message):
    paths, y = [pattern.format(n) for n in range(40)], np.arange(40) % 2
    for X in (paths, np.array(paths)[:, None]):
        with pytest.raises(ValueError, match=message):
            fit(X, y)
    assert kinds(fit(paths, y, text=[0])) == ["text"]


def test_a_message_may_name_a_file(messages, of_messages):
    texts, y = messages
    for first in (".", "see screenshot.png"):
        assert kinds(fit([first, *texts[1:]], y)) == ["text"]
    assert of_messages.predict(["my invoice.png"]).tolist() == ["billing"]


@pytest.mark.parametrize(
    ("letters", "space"),
    [
        ("абвгдежзик", " "),
        ("ابتثجحخدذر", " "),
        ("कखगघचछजझटठ", " "),
        ("的一是不了人我在有他", ""),
        ("あいうえおかきくけこ", ""),
        ("กขคงจฉชซญด", ""),
        ("😀😡🚗🍕🎉🐍🌧🔥💤📦", ""),
    ],
    ids=["Cyrillic", "Arabic", "Devanagari", "Chinese", "Japanese", "Thai", "emoji"],
)
def test_any_script(letters, space):
    random, y = np.random.default_rng(0), np.arange(200) % 2
    words = ["".join(random.choice(list(letters[2:]), 2)) for _ in range(12)]
    own = ([*random.choice(words, 5), letters[label] * 2] for label in y)
    X = pd.DataFrame({"said": [space.join(random.permutation(row)) for row in own]})
    fitted = fit(X[:140], y[:140])
    assert kinds(fitted) == ["text"]
    assert fitted.score(X[140:], y[140:]) > 0.95


def test_a_cell_of_a_megabyte(messages):
    texts, y = messages
    huge = "the parcel is delayed again " * 37_500
    fitted = fit([texts[0], huge, *texts[2:]], y)
    assert fitted.predict([huge, "x" * 2**20 + " refund", "a refund"])[::2].tolist() == [
        "delivery",
        "billing",
    ]


def test_null_characters_and_surrogates_are_mended(tickets, of_frame, of_messages):
    flawed = ["my\0refund", "parcel \ud83d", "\udc80 locked", "help \ud83d\ude00"]
    mended = ["my refund", "parcel \ufffd", "\ufffd locked", "help 😀"]
    assert np.array_equal(of_messages.predict_proba(flawed), of_messages.predict_proba(mended))
    X, y = tickets(0)
    frames = [
        X.assign(message=pd.Series([*texts, *X["message"][4:]], dtype=object))
        for texts in (flawed, mended)
    ]
    assert np.array_equal(*(fit(frame, y).predict_proba(frame) for frame in frames))
    with pytest.raises(ValueError, match="column 'plan': it holds a surrogate"):
        of_frame.predict(X.assign(plan=pd.Series(["\ud83d"] * len(X), dtype=object)))


def test_bytes_that_are_not_utf8_keep_their_words(of_messages):
    flawed = [b"my \xff refund", b"parcel \xe7\xb3", b"\xed\xa0\x80 locked"]
    assert of_messages.predict(flawed).tolist() == ["billing", "delivery", "login"]


def test_ids_hashes_and_addresses_stay_out(tickets):
    X, y = tickets(0)
    digests = [hashlib.sha256(bytes([n])).hexdigest() for n in range(len(X))]
    codes = {
        "hash": digests,
        "key": [str(uuid.UUID(digest[:32])) for digest in digests],
        "link": [f"https://example.org/help/my-ticket?n={digest[:6]}" for digest in digests],
        "file": [f"/srv/my files/old scans/{digest[:6]}.pdf" for digest in digests],
        "order": [f"order number {n}" for n in range(len(X))],
    }
    with pytest.warns(PSBCWarning, match="looks like IDs"):
        fitted = fit(X.assign(**codes), y)
    assert [column["name"] for column in fitted.describe()["schema"]["columns"]] == list(X)


def test_threads_never_change_the_model(tickets, tmp_path):
    for threads in (1, 3):
        fitted = PSBCClassifier(epochs=3, n_jobs=threads).fit(*tickets(0, 600))
        fitted.save(tmp_path / str(threads))
    assert (tmp_path / "1").read_bytes() == (tmp_path / "3").read_bytes()


@pytest.mark.filterwarnings("ignore:X does not have valid feature names")
def test_the_command_and_python_share_models(tickets, tmp_path, run_psbc):
    X, y = tickets(0)
    table, model = tmp_path / "tickets.csv", tmp_path / "model"

    def assert_alike(rows):
        printed = pd.read_csv(io.StringIO(run_psbc("predict", model, table, "--proba").stdout))
        found = PSBCClassifier.load(model).predict_proba(rows)
        np.testing.assert_allclose(printed.iloc[:, 1:], found, atol=1e-6)

    X.assign(topic=y).to_csv(table, index=False)
    for rows in (X, X["message"]):
        fit(rows, y).save(model)
        assert_alike(rows)
    run_psbc("train", table, "--epochs", 5, "--ignore", "age,plan", "-o", model)
    assert_alike(X)
    assert_alike(list(X["message"]))
    X[["message"]].to_csv(table, index=False, header=False)
    fit(list(X["message"]), y).save(model)
    assert_alike(list(X["message"]))


def test_read_gives_a_frame_the_strings(tickets, tmp_path):
    X, y = tickets(0)
    X.loc[3, "message"] = None
    X.assign(topic=y).to_csv(path := tmp_path / "tickets.csv", index=False)
    for columns, options in [
        (["age", "message", "plan"], {}),
        (["message"], {"ignore": ["age", "plan"]}),
        (["age", "message"], {"ignore": ["plan"], "as_frame": True}),
        (["age", "message"], {"ignore": ["plan"], "text": ["message"]}),
    ]:
        frame, _ = psbc.read(path, **options)
        assert list(frame) == columns
        pd.testing.assert_series_equal(frame["message"], X["message"])


def test_read_leaves_free_text_out_of_an_array(tickets, of_frame, tmp_path):
    X, y = tickets(0)
    X.loc[3, "plan"] = None
    X.assign(topic=y).to_csv(path := tmp_path / "tickets.csv", index=False)
    wanted, _ = psbc.read(path, as_frame=False, ignore=["message"])
    for options, width in [
        ({"ignore": ["plan"]}, 1),
        ({"as_frame": False}, 3),
        ({"as_frame": False, "max_categories": 5}, 3),
        ({"as_frame": False, "model": of_frame}, 3),
    ]:
        with pytest.warns(PSBCWarning, match="'message'.* is left out"):
            np.testing.assert_array_equal(
                psbc.read(path, **options)[0], wanted[:, :width], strict=True
            )
    with pytest.warns(PSBCWarning, match="'message' is left out; `as_frame=True` gives"):
        assert psbc.read(path, as_sparse=True)[0].shape == wanted.shape
    assert psbc.read(path, as_sparse=True, text=["message"])[0].shape[1] > 100
    with pytest.raises(ValueError, match="only the free text 'message'"):
        psbc.read(path, as_sparse=True, ignore=["age", "plan"])
