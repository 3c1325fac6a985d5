"""pandas, polars and Arrow frames are equals, and each equals its own CSV file."""

import datetime
import decimal
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pytest

from psbc import PSBCClassifier, PSBCWarning, read

LIBRARIES = {
    "pandas": lambda frame: frame,
    "pandas over Arrow": lambda frame: pa.Table.from_pandas(frame).to_pandas(
        types_mapper=pd.ArrowDtype
    ),
    "polars": pl.from_pandas,
    "Arrow": pa.Table.from_pandas,
}


@pytest.fixture(autouse=True)
def no_unexpected_notice():
    with warnings.catch_warnings():
        warnings.simplefilter("error", PSBCWarning)
        warnings.filterwarnings("ignore", "column 'colour' by itself all but gives the label away")
        yield


@pytest.fixture
def rich(orders):
    X, y = orders
    random = np.random.default_rng(3)
    X["# of visits"] = random.integers(0, 5, len(X))
    X["zoned"] = (X["day"] + pd.Timedelta("1.5s")).dt.tz_localize("Asia/Kolkata").dt.as_unit("ms")
    X["wait"] = pd.to_timedelta(random.integers(-9000, 200000, len(X)), "s").as_unit("ms")
    X["address"] = random.choice(["1 Rue\r\nLyon", "Gra\u0308z", None], len(X))
    X["code"] = 2**60 + random.integers(0, 3, len(X))
    X["price"] = [decimal.Decimal(int(n)) / 4 for n in random.integers(0, 40, len(X))]
    X["opens"] = [datetime.time(int(hour), 30) for hour in random.integers(0, 24, len(X))]
    X.loc[5, ["wait", "price", "opens"]] = None
    return X[["# of visits", *X.columns.drop("# of visits")]], y


def fit(X, y, **parameters):
    return PSBCClassifier(epochs=2, committee=1, **parameters).fit(X, y)


@pytest.mark.parametrize("library", LIBRARIES)
def test_each_library_gives_the_same_model_and_is_matched_by_name(library, rich, tmp_path):
    X, y = rich
    expected = fit(X, y).predict_proba(X)
    frame = LIBRARIES[library](X)
    fitted = fit(frame, y)
    np.testing.assert_array_equal(fitted.predict_proba(frame), expected)
    assert fitted.feature_names_in_.tolist() == X.columns.tolist()
    assert (
        fitted.feature_importances_.shape
        == fitted.explain(frame[:1]).effects.shape
        == (X.shape[1],)
    )
    fitted.save(tmp_path / "model")
    loaded = PSBCClassifier.load(tmp_path / "model")
    for convert in LIBRARIES.values():
        np.testing.assert_array_equal(loaded.predict_proba(convert(X[X.columns[::-1]])), expected)


def test_lazy_frames_and_batches(orders):
    X, y = orders
    fitted = fit(pl.from_pandas(X).lazy(), y)
    np.testing.assert_array_equal(fitted.predict(pa.RecordBatch.from_pandas(X)), fitted.predict(X))


@pytest.mark.parametrize("library", ["pandas", "polars", "Arrow"])
def test_a_frames_own_csv_predicts_the_same(library, rich, run_psbc, tmp_path):
    X, y = rich
    frame, table = LIBRARIES[library](X), tmp_path / "table.csv"
    fitted = fit(frame, y)
    fitted.save(tmp_path / "model")
    if library == "pandas":
        frame.to_csv(table)
    elif library == "polars":
        frame.with_columns(pl.col("wait").dt.to_string()).write_csv(table)
    else:
        pyarrow.csv.write_csv(frame, table)
    result = run_psbc("predict", tmp_path / "model", table, "--proba", "-o", tmp_path / "out.csv")
    assert result.stderr == ""
    from_file = pd.read_csv(tmp_path / "out.csv").iloc[:, 1:]
    np.testing.assert_allclose(from_file, fitted.predict_proba(frame), atol=1e-6)


@pytest.mark.parametrize(
    "names",
    [[2021, 2020, 7, 0.5, -1], [3, 1, 2, 0, 4], [0, 1, 2, 3, 4], [("a", n) for n in range(5)]],
    ids=str,
)
def test_names_of_any_type_are_matched(blobs, names):
    X = pd.DataFrame(blobs[0], columns=pd.Index(names, dtype=object, tupleize_cols=False))
    fitted = fit(X, blobs[1])
    np.testing.assert_array_equal(fitted.predict_proba(X.iloc[:, ::-1]), fitted.predict_proba(X))


def test_a_column_that_taught_nothing_may_be_absent_or_odd(orders):
    X, y = orders
    fitted = fit(X.assign(spare=np.nan), y)
    expected = fitted.predict_proba(X.assign(spare=np.nan))
    for other in (X, X.assign(spare="now text")):
        np.testing.assert_array_equal(fitted.predict_proba(other), expected)


def test_masks_and_nat_are_missing(blobs):
    X, y = blobs
    mask = np.random.default_rng(0).random(X.shape) < 0.2
    masked, blank = (
        np.ma.array(np.where(mask, 1e9, X).astype(np.float32), mask=mask),
        np.where(mask, np.nan, X),
    )
    np.testing.assert_array_equal(
        fit(masked, y).predict_proba(masked), fit(blank, y).predict_proba(blank)
    )
    with pytest.raises(ValueError, match="masked labels"):
        fit(X, np.ma.array(y, mask=mask[:, 0]))
    days = np.where(mask[:, :1], np.datetime64("NaT"), np.datetime64("2024-01-01") + y[:, None])
    with pytest.warns(PSBCWarning, match="hold no information"):
        fitted = fit(days, y)
    assert fitted.tensor("min")[0] == np.float32(np.datetime64("2024-01-01", "s").astype(int))


def test_an_array_keeps_what_float32_would_lose(blobs):
    X, y = blobs
    stamps = X.astype(np.float64) + 1.7e9
    assert PSBCClassifier("additive").fit(stamps, y).score(stamps, y) > 0.95


def test_counters_in_frames_and_arrays(blobs):
    X = np.column_stack([blobs[0], np.arange(240)])
    with pytest.warns(PSBCWarning, match=r"numbers the rows; numeric=\['f'\]"):
        assert fit(pl.DataFrame(X, list("abcdef")), blobs[1]).feature_importances_[5] == 0
    with pytest.warns(PSBCWarning, match="feature 6 numbers the rows"):
        fit(X, blobs[1])


def test_a_frame_of_percentage_points_suits_a_model_of_percentages(run_psbc, tmp_path):
    points = np.arange(60) * 37 % 50 * 2
    (tmp_path / "t.csv").write_text("rate,y\n" + "".join(f"{p}%,{int(p > 50)}\n" for p in points))
    run_psbc("train", tmp_path / "t.csv", "-o", tmp_path / "model")
    loaded = PSBCClassifier.load(tmp_path / "model")
    expected = loaded.predict_proba(read(tmp_path / "t.csv")[0])
    with pytest.warns(PSBCWarning, match="lacks the % sign"):
        np.testing.assert_allclose(loaded.predict_proba(pl.DataFrame({"rate": points})), expected)
