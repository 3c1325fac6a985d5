import re
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from psbc import PSBCClassifier, PSBCWarning


def peak_bytes(action):
    """NumPy reports its arrays to tracemalloc."""
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def columns_of(classifier):
    return {column["name"]: column for column in classifier.describe()["schema"]["columns"]}


@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.int16])
def test_only_other_types_than_uint8_and_float32_are_copied(dtype):
    X = np.random.default_rng(0).integers(0, 256, (4000, 28, 28)).astype(dtype)
    X.flags.writeable = False
    classifier = PSBCClassifier("paper", epochs=1)
    peak = peak_bytes(lambda: classifier.fit(X, np.arange(4000) % 2).predict(X))
    assert (peak > X.nbytes / 3) == (dtype is np.int16)


def test_every_form_of_the_same_images_gives_the_same_model(kind, images):
    X, y = images
    flat = X.reshape(len(X), -1)
    fitted = PSBCClassifier(kind, epochs=2).fit(X, y)
    assert fitted.describe()["schema"]["shape"] == [8, 6, 1]
    assert fitted.n_features_in_ == 48
    forms = [X[..., None], flat, np.asfortranarray(flat), sparse.csc_array(flat), X[::-1][::-1]]
    for form in [*forms, flat.tolist(), pd.DataFrame(flat).add_prefix("pixel")]:
        again = PSBCClassifier(kind, epochs=2, shape=(8, 6)).fit(form, y)
        np.testing.assert_allclose(
            again.decision_function(form), fitted.decision_function(X), atol=1e-4
        )


def test_bad_arrays(images):
    X, y = images
    fitted = PSBCClassifier(epochs=1).fit(X, y)
    attempts = {
        "the shape 6x8, but the model takes 8x6": lambda: fitted.predict(X.transpose(0, 2, 1)),
        "X has 42 features": lambda: fitted.predict(X[:, :7]),
        "N×H×W×C": lambda: fitted.predict(X[..., None, None]),
        "infinity": lambda: fitted.predict(X + np.inf),
        "X holds images of (8, 6)": lambda: PSBCClassifier(shape="6x8").fit(X, y),
        "X has 120 rows, but y": lambda: fitted.fit(X, y[1:]),
        "none missing": lambda: fitted.fit(X[:3], ["a", "b", None]),
        "the weight of row 1 is -1": lambda: fitted.fit(X, y, sample_weight=-1),
    }
    for message, attempt in attempts.items():
        with pytest.raises(ValueError, match=re.escape(message)):
            attempt()


def test_sparse_rows_stay_within_the_limit():
    X = sparse.random(4000, 1000, density=0.01, format="csr", dtype=np.float32, random_state=0)
    y = np.arange(4000) % 2
    classifier = PSBCClassifier("additive", epochs=1, max_data_mb=1)
    with pytest.raises(MemoryError, match="16 MB once dense, and the limit is 1 MB"):
        classifier.fit(X, y)
    classifier.fit(X[:200], y[:200])
    assert peak_bytes(lambda: classifier.predict(X)) < 4e6
    scores = classifier.decision_function(X)
    classifier.set_params(max_data_mb=None)
    np.testing.assert_array_equal(scores, classifier.decision_function(X.toarray()))


def test_a_sparse_matrix_beyond_the_machine_is_refused():
    X = sparse.eye(10**6, 10**7, format="csr")
    with pytest.raises(MemoryError, match="max_data_mb"):
        PSBCClassifier("additive").fit(X, np.arange(10**6) % 2)


def test_each_dtype_becomes_its_kind_of_column(orders):
    X, y = orders
    X["zoned"] = X["day"].dt.tz_localize("Europe/Paris") + pd.Timedelta("1.5s")
    X["wait"] = X["day"] - X["day"].min()
    X["code"] = pd.Categorical(np.arange(len(X)))
    with pytest.warns(PSBCWarning, match="150 categories; all but the 4 .*`max_categories`"):
        fitted = PSBCClassifier(epochs=30, max_categories=4).fit(X, y)
    kinds = {name: column["kind"] for name, column in columns_of(fitted).items()}
    assert kinds == (
        dict.fromkeys(["weight", "count", "paid", "serial", "wait"], "numeric")
        | dict.fromkeys(["colour", "size", "code"], "categorical")
        | dict.fromkeys(["day", "zoned"], "date")
    )
    assert fitted.feature_names_in_.tolist() == X.columns.tolist()
    with pytest.warns(PSBCWarning, match="no category"):
        assert fitted.score(X, y) > 0.95


def test_categories_go_by_name_and_unseen_ones_are_missing(orders):
    X, y = orders
    fitted = PSBCClassifier(epochs=3).fit(X, y)
    recoded = X.assign(size=X["size"].cat.reorder_categories(["S", "L", "M"]))
    np.testing.assert_array_equal(fitted.predict_proba(recoded), fitted.predict_proba(X))
    with pytest.warns(PSBCWarning, match="no category 'pink' in column 'colour'"):
        unseen = fitted.predict_proba(X.assign(colour="pink"))
    np.testing.assert_array_equal(unseen, fitted.predict_proba(X.assign(colour=None)))


def test_column_options_and_the_advice_to_use_them(orders):
    X, y = orders
    X.insert(0, 'a "ticket", of sorts', [f"T{row}" for row in range(len(X))])
    with pytest.warns(PSBCWarning, match=r"left out.*categorical=\['a"):
        fitted = PSBCClassifier(epochs=3).fit(X, y)
    assert X.columns[0] not in columns_of(fitted)
    assert fitted.feature_importances_[0] == 0 < fitted.feature_importances_[1]
    with pytest.warns(UserWarning, match="does not have valid feature names"):
        by_place = fitted.predict_proba(X.to_numpy())
    np.testing.assert_array_equal(by_place, fitted.predict_proba(X))

    fitted.set_params(ignore=[X.columns[0], "day"], categorical=["count"], missing=["green", 3])
    columns = columns_of(fitted.fit(X, y))
    assert "day" not in columns
    assert columns["count"]["categories"] == list("01245678")
    assert "green" not in columns["colour"]["categories"]


def test_unnamed_columns_may_hold_text(orders):
    X, y = orders
    X.columns = range(X.shape[1])
    fitted = PSBCClassifier(epochs=30, ignore=[0]).fit(X, y)
    assert fitted.score(X, y) > 0.95
    assert fitted.feature_importances_[0] == 0


def test_arrays_suit_a_model_that_leaves_a_column_out(images, tmp_path):
    X, y = images
    frame = pd.DataFrame(X.reshape(len(X), -1)).assign(spare=1).rename(columns={"spare": 48})
    fitted = PSBCClassifier(epochs=1, ignore=[48], shape=(8, 6)).fit(frame, y)
    expected = fitted.predict_proba(frame)
    np.testing.assert_array_equal(fitted.predict_proba(sparse.csr_array(frame.values)), expected)
    fitted.save(tmp_path / "model.psbc")
    loaded = PSBCClassifier.load(tmp_path / "model.psbc")
    for same in (X, frame.to_numpy()):
        np.testing.assert_array_equal(loaded.predict_proba(same), expected)
    with pytest.raises(ValueError, match="X has 50 columns, but the model takes 48"):
        loaded.predict(np.zeros((1, 50)))


def test_bad_frames(orders):
    X, y = orders
    attempts = {
        "column 'weight' is infinite": X.assign(weight=np.inf),
        "Complex data": X.assign(weight=1j),
        "null character": X.assign(colour="a\0b"),
        "needs a row and a column": X.iloc[:, :0],
    }
    for message, frame in attempts.items():
        with pytest.raises(ValueError, match=message):
            PSBCClassifier(epochs=1).fit(frame, y)


@pytest.mark.parametrize(
    ("sizes", "kind", "shape", "notices"),
    [
        ((8, 9, 3), "paper", [8, 9, 3], 0),
        ((3, 8, 9), "paper", [8, 9, 3], 1),
        ((2, 8, 9), "paper", [2, 8, 9], 1),
        ((1, 9, 9), "paper", [9, 9, 1], 1),
        ((1, 9, 9), "series", [1, 9, 9], 0),
        ((3, 20), "paper", [3, 20, 1], 1),
        ((20, 3), "series", [1, 20, 3], 0),
        ((20, 1), "paper", [1, 20, 1], 0),
        ((3, 20), "series", [1, 20, 3], 0),
    ],
)
def test_an_array_is_laid_out_as_its_file_is(sizes, kind, shape, notices, run_psbc, tmp_path):
    X, y = np.random.default_rng(0).random((12, *sizes), np.float32), np.arange(12) % 2
    np.save(tmp_path / "X.npy", X)
    np.save(tmp_path / "y.npy", y)
    flags = "--labels", tmp_path / "y.npy", "--model", kind, "-o", tmp_path / "model"
    messages = run_psbc("train", tmp_path / "X.npy", *flags).stderr
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fitted = PSBCClassifier(kind).fit(X, y)
        scores = fitted.decision_function(X)
    assert fitted.describe()["schema"]["shape"] == shape
    assert len(caught) == messages.count(" read as ") == notices
    from_file = PSBCClassifier.load(tmp_path / "model")
    np.testing.assert_array_equal(from_file.decision_function(X), scores)


@pytest.mark.parametrize(
    ("parameters", "kept"), [({}, 120), ({"embedding": 0}, 100), ({"model": "additive"}, 100)]
)
@pytest.mark.filterwarnings("ignore:.*120 categories")
def test_only_an_embedding_keeps_every_recurring_category(parameters, kept):
    X = pd.DataFrame({"shop": pd.Categorical(np.arange(240) // 2)})
    fitted = PSBCClassifier(epochs=1, **parameters).fit(X, np.arange(240) % 2)
    assert len(columns_of(fitted)["shop"]["categories"]) == kept
