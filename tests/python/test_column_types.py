"""Every column type of pandas, polars and Arrow, as X and as y: read rightly or refused by name."""

import datetime as dt
import enum
import pickle
import uuid
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute
import pytest

from psbc import PSBCClassifier, PSBCWarning, _classifier

ROWS = 24
WHICH = np.random.default_rng(0).permutation(ROWS) % 3
NOISE = np.random.default_rng(1).normal(size=ROWS)
Colour = enum.Enum("Colour", "a b c")

# Three values, and what they mean: a list of categories, or the least and greatest numbers.
INTS, REALS, BOOLS = [1, 5, 9], [0.5, 1.5, 2.25], [False, True, True]
WORDS, BYTES = ["a", "b", "c"], [b"a", b"b", b"c"]
HUGE = [2**70, 2**70 + 1, 2**70 + 2]
DECIMALS = [Decimal("0.50"), Decimal("1.50"), Decimal("2.25")]
DAYS = [dt.date(1970, 1, n) for n in (2, 3, 5)]
MOMENTS = [dt.datetime(1970, 1, n) for n in (2, 3, 5)]
ZONED = [
    m.replace(tzinfo=dt.timezone.utc).astimezone(dt.timezone(dt.timedelta(hours=2)))
    for m in MOMENTS
]
TIMES = [dt.time(1), dt.time(2, 30), dt.time(3)]
WAITS = [dt.timedelta(seconds=n) for n in (-30, 60, 90000)]
UUIDS = [uuid.UUID(int=n << 124) for n in (10, 11, 12)]
LISTS, RECORDS = [[1], [2, 3], []], [{"a": 1}, {"a": 2}, {"a": 3}]
AS_INTS, AS_REALS, AS_BOOLS = ("numeric", 1, 9), ("numeric", 0.5, 2.25), ("numeric", 0, 1)
AS_DATES, AS_TIMES = ("date", 86400, 4 * 86400), ("numeric", 3600, 10800)
AS_WAITS, AS_NOTHING = ("numeric", -30, 90000), ("numeric", None, None)
REFUSED = None


def pandas(dtype):
    return lambda cells: pd.Series(cells, dtype=dtype)


def polars(dtype):
    return lambda cells: pl.Series(cells, dtype=dtype)


def arrow(kind, then=lambda array: array):
    return lambda cells: pa.chunked_array(
        [then(pa.array(part, kind)) for part in (cells[:7], cells[7:])]
    )


def over_arrow(make):
    return lambda cells: pd.Series(pd.arrays.ArrowExtensionArray(make(cells)))


def sparse(dtype):
    return lambda cells: pd.Series(cells, dtype=dtype).astype(pd.SparseDtype(dtype))


def runs_of(kind):
    def encode(array):
        return pa.RunEndEncodedArray.from_arrays(pa.array(range(1, len(array) + 1)), array)

    return arrow(kind, encode)


def codes_of(kind, values):
    def make(cells):
        codes = pa.array([None if cell is None else values.index(cell) for cell in cells])
        return pa.chunked_array([pa.DictionaryArray.from_arrays(codes, pa.array(values, kind))])

    return make


def texts(values):
    return [str(value) for value in values]


SPANS = [pa.MonthDayNano([months, 0, 0]) for months in INTS]
INTERVALS = list(pd.interval_range(0, 3))
QUARTERS = list(pd.period_range("2024Q1", periods=3, freq="Q"))
ARROW = {
    "int8": (arrow(pa.int8()), INTS, AS_INTS),
    "uint64": (arrow(pa.uint64()), INTS, AS_INTS),
    "float16": (arrow(pa.float32(), lambda array: array.cast(pa.float16())), REALS, AS_REALS),
    "float64": (arrow(pa.float64()), REALS, AS_REALS),
    "bool": (arrow(pa.bool_()), BOOLS, AS_BOOLS),
    "decimal32": (arrow(pa.decimal32(5, 2)), DECIMALS, AS_REALS),
    "decimal128": (arrow(pa.decimal128(5, 2)), DECIMALS, AS_REALS),
    "decimal256": (arrow(pa.decimal256(50, 2)), DECIMALS, AS_REALS),
    "string": (arrow(pa.string()), WORDS, WORDS),
    "large_string": (arrow(pa.large_string()), WORDS, WORDS),
    "string_view": (arrow(pa.string_view()), WORDS, WORDS),
    "binary": (arrow(pa.binary()), BYTES, WORDS),
    "fixed binary": (arrow(pa.binary(1)), BYTES, WORDS),
    "large_binary": (arrow(pa.large_binary()), BYTES, WORDS),
    "binary_view": (arrow(pa.binary_view()), BYTES, WORDS),
    "date32": (arrow(pa.date32()), DAYS, AS_DATES),
    "date64": (arrow(pa.date64()), DAYS, AS_DATES),
    "timestamp": (arrow(pa.timestamp("ns")), MOMENTS, AS_DATES),
    "zoned": (arrow(pa.timestamp("s", "Asia/Kolkata")), ZONED, AS_DATES),
    "time32": (arrow(pa.time32("s")), TIMES, AS_TIMES),
    "time64": (arrow(pa.time64("ns")), TIMES, AS_TIMES),
    "duration": (arrow(pa.duration("ms")), WAITS, AS_WAITS),
    "dictionary": (arrow(pa.string(), pa.compute.dictionary_encode), WORDS, WORDS),
    "dictionary of views": (codes_of(pa.string_view(), WORDS), WORDS, WORDS),
    "dictionary of ints": (codes_of(pa.int64(), INTS), INTS, texts(INTS)),
    "dictionary of days": (codes_of(pa.date32(), DAYS), DAYS, texts(DAYS)),
    "runs of ints": (runs_of(pa.int64()), INTS, AS_INTS),
    "runs of views": (runs_of(pa.string_view()), WORDS, WORDS),
    "runs of durations": (runs_of(pa.duration("s")), WAITS, AS_WAITS),
    "uuid": (arrow(pa.uuid()), UUIDS, texts(UUIDS)),
    "bool8": (arrow(pa.int8(), lambda array: array.view(pa.bool8())), [0, 1, 2], AS_BOOLS),
    "json": (arrow(pa.json_(pa.string_view())), WORDS, WORDS),
    "union": (
        arrow(pa.int64(), lambda a: pa.UnionArray.from_sparse(pa.array([0] * len(a), "int8"), [a])),
        INTS,
        AS_INTS,
    ),
    "null": (arrow(pa.null()), [None] * 3, AS_NOTHING),
    "calendar interval": (arrow(pa.month_day_nano_interval()), SPANS, texts(SPANS)),
    "far dates": (arrow(pa.date32()), [1, 2, 10**8], REFUSED),
    "list": (arrow(pa.list_(pa.int8())), LISTS, REFUSED),
    "list of views": (arrow(pa.large_list(pa.string_view())), [["a"], ["b"], []], REFUSED),
    "list_view": (arrow(pa.list_view(pa.int8())), LISTS, REFUSED),
    "struct": (arrow(pa.struct({"a": pa.int8()})), RECORDS, REFUSED),
    "map": (arrow(pa.map_(pa.string(), pa.int8())), RECORDS, REFUSED),
    "tensor": (arrow(pa.fixed_shape_tensor(pa.int8(), [1])), [[1], [2], [3]], REFUSED),
}
OBJECTS = {
    "ints": (INTS, AS_INTS),
    "NumPy's ints": (list(np.array(INTS, np.int16)), AS_INTS),
    "huge ints": (HUGE, texts(HUGE)),
    "floats": (REALS, AS_REALS),
    "decimals": (DECIMALS, AS_REALS),
    "mixed numbers": ([Fraction(1, 2), np.int8(2), Decimal("2.25")], AS_REALS),
    "bools": (BOOLS, AS_BOOLS),
    "words": (WORDS, WORDS),
    "words and numbers": (["a", "b", 1.0], ["1", "a", "b"]),
    "bytes": ([b"a", bytearray(b"b"), b"\xff"], ["\\xff", "a", "b"]),
    "days": (DAYS, AS_DATES),
    "mixed dates": ([DAYS[0], ZONED[1], np.datetime64(MOMENTS[2])], AS_DATES),
    "times": (TIMES, AS_TIMES),
    "waits": ([WAITS[0], pd.Timedelta(WAITS[1]), np.timedelta64(25, "h")], AS_WAITS),
    "uuids": (UUIDS, texts(UUIDS)),
    "tuples": ([(1, 2), (1, 3), (2, 2)], ["(1, 2)", "(1, 3)", "(2, 2)"]),
    "complex": ([1, 2, 3j], REFUSED),
    "lists": (LISTS, REFUSED),
    "records": (RECORDS, REFUSED),
    "arrays": ([np.ones(n) for n in INTS], REFUSED),
    "anything": ([object(), object(), object()], REFUSED),
    "functions": ([len, min, max], REFUSED),
    "null characters": (["a", "b", "c\0d"], REFUSED),
}
TYPES = {
    **{f"Arrow {name}": case for name, case in ARROW.items()},
    **{f"pandas over {name}": (over_arrow(make), *rest) for name, (make, *rest) in ARROW.items()},
    **{f"pandas object {name}": (pandas(object), *rest) for name, rest in OBJECTS.items()},
    **{f"polars object {name}": (polars(pl.Object), *rest) for name, rest in OBJECTS.items()},
    "pandas enums": (pandas(object), list(Colour), texts(Colour)),
    "pandas float16": (pandas("float16"), REALS, AS_REALS),
    "pandas longdouble": (pandas(np.longdouble), REALS, AS_REALS),
    "pandas UInt8": (pandas("UInt8"), INTS, AS_INTS),
    "pandas Float32": (pandas("Float32"), REALS, AS_REALS),
    "pandas boolean": (pandas("boolean"), BOOLS, AS_BOOLS),
    "pandas string": (pandas("string[python]"), WORDS, WORDS),
    "pandas str": (pandas("str"), WORDS, WORDS),
    "pandas sparse floats": (sparse(float), REALS, AS_REALS),
    "pandas sparse words": (sparse(object), WORDS, WORDS),
    "pandas sparse dates": (sparse("M8[ns]"), MOMENTS, AS_DATES),
    "pandas sparse waits": (sparse("m8[ns]"), WAITS, AS_WAITS),
    "pandas datetime": (pandas("M8[s]"), MOMENTS, AS_DATES),
    "pandas zoned": (pandas("datetime64[ns, America/Lima]"), ZONED, AS_DATES),
    "pandas timedelta": (pandas("m8[ms]"), WAITS, AS_WAITS),
    "pandas period": (pandas("period[Q]"), QUARTERS, texts(QUARTERS)),
    "pandas days as periods": (pandas("period[D]"), texts(DAYS), AS_DATES),
    "pandas interval": (pandas("category"), INTERVALS, texts(INTERVALS)),
    "pandas bare interval": (
        pandas(None),
        [pd.Interval(0.5, n) for n in INTS],
        [f"(0.5, {n}.0]" for n in INTS],
    ),
    "pandas complex": (pandas(complex), INTS, REFUSED),
    **{
        f"pandas category of {type(values[0]).__name__}": (pandas("category"), values, names)
        for values, names in [
            (INTS, texts(INTS)),
            (REALS, texts(REALS)),
            (DECIMALS, texts(REALS)),
            (BOOLS, ["False", "True"]),
            (BYTES, WORDS),
            (DAYS, texts(DAYS)),
            (MOMENTS, texts(MOMENTS)),
            (WAITS, sorted(texts(map(pd.Timedelta, WAITS)))),
        ]
    },
    **{
        f"polars {dtype}": (polars(dtype), values, meaning)
        for dtype, values, meaning in [
            (pl.Int8, INTS, AS_INTS),
            (pl.UInt64, INTS, AS_INTS),
            (pl.Int128, HUGE, texts(HUGE)),
            (pl.UInt128, INTS, AS_INTS),
            (pl.Float16, REALS, AS_REALS),
            (pl.Float32, REALS, AS_REALS),
            (pl.Decimal(5, 2), DECIMALS, AS_REALS),
            (pl.Boolean, BOOLS, AS_BOOLS),
            (pl.String, WORDS, WORDS),
            (pl.Categorical, WORDS, WORDS),
            (pl.Enum(["c", "b", "unused", "a"]), WORDS, WORDS),
            (pl.Binary, BYTES, WORDS),
            (pl.Date, DAYS, AS_DATES),
            (pl.Datetime("ns"), MOMENTS, AS_DATES),
            (pl.Datetime("ms", "Asia/Tokyo"), ZONED, AS_DATES),
            (pl.Time, TIMES, AS_TIMES),
            (pl.Duration("ms"), WAITS, AS_WAITS),
            (pl.Null, [None] * 3, AS_NOTHING),
            (pl.List(pl.Int8), LISTS, REFUSED),
            (pl.Array(pl.Int8, 1), [[1], [2], [3]], REFUSED),
            (pl.Struct({"a": pl.Int8}), RECORDS, REFUSED),
        ]
    },
}


def frame_of(column):
    if isinstance(column, pa.ChunkedArray):
        return pa.table({"noise": NOISE, "odd": column})
    library = pd if isinstance(column, pd.Series) else pl
    return library.DataFrame({"noise": NOISE, "odd": column})


def fit(X, y=WHICH, **parameters):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PSBCWarning)
        return PSBCClassifier("paper", epochs=1, committee=1, n_jobs=1, **parameters).fit(X, y)


def assert_refused_before_training(monkeypatch, pattern, X, y):
    with monkeypatch.context() as patch, pytest.raises(ValueError, match=pattern):
        patch.setattr(_classifier, "training_options", None)
        fit(X, y)


@pytest.mark.parametrize("name", TYPES)
def test_a_column_of_x(name, monkeypatch):
    make, values, meaning = TYPES[name]
    X, y = frame_of(make([None, *(values[which] for which in WHICH[1:])])), WHICH % 2
    if meaning is REFUSED:
        assert_refused_before_training(monkeypatch, "cannot read column 'odd'", X, y)
        assert fit(X, y, ignore=["odd"]).predict(X).shape == (ROWS,)
        return
    fitted = pickle.loads(pickle.dumps(fit(X, y)))
    column = fitted.describe()["schema"]["columns"][1]
    if isinstance(meaning, list):
        assert column["categories"] == meaning
    elif meaning is AS_NOTHING:
        assert column["constant"]
    else:
        assert (column["kind"], fitted.tensor("min")[1], fitted.tensor("max")[1]) == meaning
    with warnings.catch_warnings():
        warnings.simplefilter("error", PSBCWarning)
        np.testing.assert_array_equal(fitted.feature_importances_, fitted.importances(X))
        alone = fitted.decision_function(pd.DataFrame({"noise": NOISE[:1], "odd": [None]}))
        assert fitted.decision_function(X)[0] == alone[0]


def labels_meant(values):
    """None where they are no classes: fractions, or values that scikit-learn cannot score."""
    first = values[0]
    if values in (INTS, BOOLS, WORDS):
        return values
    if values in (BYTES, DAYS, MOMENTS):
        return WORDS if first == b"a" else np.array(values, "M8[s]")
    return np.array(values, "m8[s]") if values is WAITS else None


@pytest.mark.parametrize("name", [name for name in TYPES if not name.endswith(("arrays", "bool8"))])
def test_labels(name, monkeypatch):
    make, values, meaning = TYPES[name]
    X, cells = NOISE.reshape(-1, 1), [values[which] for which in WHICH]
    labels = None if meaning is REFUSED else labels_meant(values)
    if labels is None:
        assert_refused_before_training(
            monkeypatch, r"\by\b|label type: continuous|null character", X, make(cells)
        )
        return
    fitted, expected = fit(X, make(cells)), np.array(labels)[WHICH]
    predicted = fit(X, expected).predict(X)
    np.testing.assert_array_equal(fitted.predict(X), predicted)
    assert (fitted.classes_.dtype == bool) == (values is BOOLS)
    assert fitted.score(X, make(cells)) == np.mean(predicted == expected)
    assert_refused_before_training(
        monkeypatch, "y has no label in row 3", X, make([*cells[:2], None, *cells[3:]])
    )


def test_labels_in_a_list_or_a_frame(monkeypatch):
    X = NOISE.reshape(-1, 1)
    assert_refused_before_training(
        monkeypatch, "y has no label in row 24", X, [*"ab" * 11, "a", np.nan]
    )
    with pytest.warns(UserWarning, match="column-vector y"):
        views = pa.table({"y": pa.array([*"ab" * 12], pa.string_view())})
        assert fit(X, views).classes_.tolist() == ["a", "b"]


def test_every_form_of_table_is_read_alike():
    frame = pl.DataFrame({"noise": NOISE, "odd": np.array(WORDS)[WHICH]})
    table = pa.table(frame)
    expected = fit(frame).decision_function(frame)
    for make in (frame.lazy, lambda: table, lambda: table.to_batches()[0], table.to_reader):
        np.testing.assert_array_equal(fit(make()).decision_function(make()), expected)


def test_a_loaded_model_passes_over_a_column_that_cannot_be_read(tmp_path):
    X = pl.DataFrame({"noise": NOISE})
    fitted = fit(X)
    fitted.save(tmp_path / "model")
    wider = X.with_columns(tags=pl.Series([[1]] * ROWS))
    predicted = PSBCClassifier.load(tmp_path / "model").predict(wider)
    np.testing.assert_array_equal(predicted, fitted.predict(X))


def test_numbers_that_came_as_text():
    ages = np.random.default_rng(0).integers(18, 90, 200)

    def kind_of(cells):
        X = pd.DataFrame({"age": pd.Series(cells, dtype=object), "kg": ages[::-1]})
        fitted = PSBCClassifier("paper", epochs=1).fit(X, np.arange(200) % 2)
        return fitted.describe()["schema"]["columns"][0]["kind"]

    with warnings.catch_warnings():
        warnings.simplefilter("error", PSBCWarning)
        for marker in ("?", "", "unknown", pd.NA):
            assert kind_of([marker, *ages[1:]]) == "numeric"
        assert kind_of(["?", *texts(ages[1:])]) == "numeric"
        assert kind_of(["?", *(f"{age:03}" for age in ages[1:])]) == "categorical"
        assert kind_of(texts(ages // 10)) == "categorical"
    with pytest.warns(PSBCWarning, match=r"'age' holds numbers as text.* numeric=\['age'\]"):
        assert kind_of(texts(ages)) == "categorical"
