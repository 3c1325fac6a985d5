"""However series are laid out, and however long they are, they mean the same."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from scipy import sparse

from psbc import PSBCClassifier, PSBCWarning

pytestmark = pytest.mark.filterwarnings("error::psbc.PSBCWarning")


def waves(rows=12, channels=3, steps=40, seed=0):
    """N×C×T. Each class has its own frequency."""
    random = np.random.default_rng(seed)
    y = np.arange(rows) % 2
    phases = random.uniform(0, 7, (rows, channels, 1))
    X = np.sin(np.arange(steps) * (0.3 + 0.4 * y[:, None, None]) + phases)
    return (X + random.normal(0, 0.1, X.shape)).astype(np.float32), y


def fit(X, y, model="series", **options):
    return PSBCClassifier(model, species=256, n_jobs=1, **options).fit(X, y)


def shape_of(fitted):
    return fitted.describe()["schema"]["shape"]


def turned(X):
    return X.transpose(0, 2, 1)


def flat(X):
    return X.reshape(len(X), -1)


def assert_same(fitted, X, expected):
    np.testing.assert_array_equal(fitted.predict_proba(X), expected)


@pytest.mark.parametrize(("channels", "steps"), [(1, 40), (3, 40), (12, 30), (20, 20), (3, 3)])
@pytest.mark.parametrize("order", [np.asarray, turned])
def test_either_order_is_learned_along_time_and_remembered(channels, steps, order):
    (X, y), (Z, _) = waves(60, channels, steps), waves(6, channels, steps, seed=1)
    expected = fit(turned(X)[:, None], y).predict_proba(turned(Z)[:, None])
    fitted = pickle.loads(pickle.dumps(fit(order(X), y)))
    assert shape_of(fitted) == [1, steps, channels]
    Z = order(Z)
    named = pd.DataFrame(flat(Z)).add_prefix("v")
    for form in (Z, list(Z), flat(Z), flat(Z).tolist(), sparse.csr_array(flat(Z))):
        assert_same(fitted, form, expected)
    with pytest.warns(UserWarning, match="feature names"):
        assert_same(fitted, named, expected)
    effects = fitted.explain(Z[0]).effects
    for row in (Z[:1], flat(Z)[0], flat(Z)[:1]):
        np.testing.assert_array_equal(fitted.explain(row).effects, effects)
    if channels != steps:
        assert_same(fitted, turned(Z), expected)


def test_the_values_can_outvote_the_sizes_and_a_guess_is_told():
    X, y = waves(12, 30, 20)
    with pytest.warns(PSBCWarning, match="20 steps in 30 channels; shape='1x30x20' says"):
        assert shape_of(fit(X, y)) == [1, 20, 30]
    noise = np.random.default_rng(0).normal(size=(12, 14, 10))
    with pytest.warns(PSBCWarning, match="14 steps in 10 channels; shape='10' says"):
        assert shape_of(fit(noise, y)) == [1, 14, 10]
    assert shape_of(fit(noise, y, shape="10")) == [1, 10, 14]
    assert shape_of(fit(X, y, shape="1x30x20")) == [1, 30, 20]


@pytest.mark.parametrize("shape", [40, (1, 40, 3)])
@pytest.mark.parametrize("order", [np.asarray, turned])
def test_a_shape_finds_its_axes(shape, order):
    X, y = waves()
    assert_same(fit(order(X), y, shape=shape), order(X), fit(X, y).predict_proba(X))


@pytest.mark.parametrize("sizes", [(100, 3), (3, 100), (100, 1), (1, 100)])
def test_rows_too_narrow_for_images_are_series(sizes):
    X, y = waves(6, min(sizes), 100)
    fitted = PSBCClassifier(effort="low").fit(X if sizes[1] == 100 else turned(X), y)
    assert (fitted.describe()["model"], shape_of(fitted)) == ("series", [1, 100, min(sizes)])


def test_images_that_could_be_series_get_a_notice():
    X, y = waves(6, 9, 128)
    with pytest.warns(PSBCWarning, match="images of 128x9; model='series' reads it as time series"):
        PSBCClassifier("paper", epochs=1).fit(turned(X), y)
    assert shape_of(PSBCClassifier("paper", epochs=1, shape=(9, 128)).fit(X, y)) == [9, 128, 1]


@pytest.mark.parametrize("side", [3, 8])
def test_images_with_their_channels_first_stay_so(side):
    X, y = np.random.default_rng(0).random((12, 3, side, 8), np.float32), np.arange(12) % 2
    last = X.transpose(0, 2, 3, 1)
    options = {"epochs": 2, "shape": (side, 8, 3)}
    expected = PSBCClassifier("additive", **options).fit(last, y).predict_proba(last)
    fitted = PSBCClassifier("additive", **options).fit(X, y)
    for form in (X, flat(X), last):
        assert_same(fitted, form, expected)


@pytest.mark.parametrize("order", [np.asarray, np.transpose])
def test_time_is_the_axis_that_varies_in_a_list(order):
    X, y = waves(12, 3, 60)
    series = [one[:, : 30 + 2 * index] for index, one in enumerate(X)]
    fitted = fit([order(one) for one in series], y, model=None)
    assert shape_of(fitted)[1:] == [52, 3]
    fitted = fit([order(one) for one in series], y)
    expected = fit(series, y).predict_proba(series)
    assert_same(fitted, [order(one) for one in series], expected)
    assert_same(fitted, [pd.DataFrame(one.T) for one in series], expected)
    assert_same(fitted, [order(series[0])], expected[:1])
    with pytest.raises(ValueError, match="2 channels and 52 steps, but the model takes 3"):
        fitted.predict([order(one[:2]) for one in series])


@pytest.mark.parametrize("steps", [25, 41, 90])
def test_flat_rows_and_frames_of_other_lengths_are_taken_whole(steps):
    (X, y), (Z, _) = waves(12, 1), waves(6, 1, steps, seed=1)
    expected = fit(X, y).predict_proba(Z)

    def frame(values):
        return pd.DataFrame(flat(values)).add_prefix("t")

    with_ids = frame(X).assign(id=np.arange(12))
    for fitted in (fit(flat(X), y), fit(frame(X), y)):
        for form in (flat(Z), frame(Z), pl.from_pandas(frame(Z)), turned(Z), list(flat(Z))):
            assert_same(fitted, form, expected)
    assert_same(fit(with_ids, y, ignore=["id"]), frame(Z).assign(id=0), expected)


def test_flat_rows_of_several_channels_keep_their_width():
    X, y = waves()
    with pytest.raises(ValueError, match="X has 60 features"):
        fit(X, y).predict(flat(X[:, :, :20]))


def test_continuing_on_another_length_keeps_the_order():
    fitted = fit(*waves(), warm_start=True)
    Z, z = waves(12, 3, 55, seed=1)
    fitted.fit(turned(Z), z)
    assert_same(fitted, flat(Z), fitted.predict_proba(Z))


def nested(X):
    return pd.DataFrame({name: [pd.Series(one[c]) for one in X] for c, name in enumerate("ab")})


def indexed(X):
    cases = {
        f"case {len(X) - i}": pd.DataFrame(one.T, columns=["a", "b"]) for i, one in enumerate(X)
    }
    return pd.concat(cases)


def lists(X):
    return {name: [one[c].tolist() for one in X] for c, name in enumerate("ab")}


@pytest.mark.parametrize(
    "form", [nested, indexed, lambda X: pl.DataFrame(lists(X)), lambda X: pa.table(lists(X))]
)
def test_frames_of_series(form):
    X, y = waves(12, 2)
    X = [one[:, : 29 + index] for index, one in enumerate(X)]
    Z, _ = waves(4, 2, 70, seed=1)
    reference = fit(X, y)
    fitted = fit(form(X), y)
    for rows in (X, Z):
        assert_same(fitted, form(rows), reference.predict_proba(rows))
        assert_same(reference, form(rows), reference.predict_proba(rows))
        assert_same(fitted, nested(rows)[["b", "a"]], reference.predict_proba(rows))
    with pytest.raises(ValueError, match=r"each of \['a', 'b'\], but X has \['a', 'c'\]"):
        fitted.predict(nested(Z).rename(columns={"b": "c"}))


def test_an_index_of_case_and_time_gives_the_order():
    X, y = waves(12, 2)
    fitted = PSBCClassifier(effort="low").fit(indexed(X), y)
    backwards = indexed(X).sort_index(level=1, ascending=False, sort_remaining=False, kind="stable")
    cases = backwards.index.get_level_values(0).unique()
    places = [12 - int(case.split()[1]) for case in cases]
    assert_same(fitted, backwards, fitted.predict_proba(X[places]))
    with pytest.warns(PSBCWarning, match="another order"):
        fit(indexed(X), pd.Series(y, sorted(cases)))


def test_levels_over_whole_series_are_only_an_index():
    X, y = waves(12, 1)
    frame = pd.DataFrame(flat(X), pd.MultiIndex.from_product([range(3), range(4)]))
    assert_same(fit(frame, y), frame, fit(X, y).predict_proba(X))


def test_a_cell_without_a_series_is_named():
    X, y = waves(12, 2)
    with pytest.raises(ValueError, match="row 0 of column 'age' is not a sequence"):
        fit(nested(X).assign(age=3), y)
