"""Time series through the estimator."""

import pickle

import numpy as np
import pytest
from sklearn.model_selection import cross_val_score

import psbc
from psbc import PSBCClassifier, PSBCWarning


def waves(rows, steps=80, classes=3, seed=0, noise=0.3):
    """N×1×T. Each class has its own frequency, at a random phase."""
    random = np.random.default_rng(seed)
    y = np.arange(rows) % classes
    angles = np.arange(steps) * (0.3 + 0.4 * y[:, None]) + random.uniform(0, 7, (rows, 1))
    X = np.sin(angles) + random.normal(0, noise, (rows, steps))
    return X[:, None].astype(np.float32), y


def ragged(rows, shortest, longest, seed):
    X, y = waves(rows, longest, seed=seed)
    lengths = np.random.default_rng(seed).integers(shortest, longest + 1, rows)
    return [one[:, :length] for one, length in zip(X, lengths, strict=True)], y


@pytest.fixture(scope="module")
def model():
    return PSBCClassifier().fit(*waves(30))


def test_a_signal_gets_the_series_model(model):
    X, y = waves(30)
    assert model.describe()["model"] == "series"
    assert model.score(*waves(60, seed=1)) == 1
    for other in (PSBCClassifier(shape=(80,)), PSBCClassifier("series")):
        np.testing.assert_array_equal(
            other.fit(X[:, 0], y).predict_proba(X), model.predict_proba(X)
        )


@pytest.mark.parametrize(
    "options",
    [{"epochs": 1}, {"species": 16}, {"dropout": 0.1}, {"layers": 2}, {"model": "mixture"}],
    ids=str,
)
def test_the_mixtures_options_keep_the_mixture(options):
    X, y = waves(12, 16)
    assert PSBCClassifier(shape=(16,), **options).fit(X[:, 0], y).describe()["model"] == "mixture"


def test_one_channel_of_three_holds_the_class():
    X, y = waves(30)
    X = np.concatenate([np.random.default_rng(0).normal(0, 1e4, X.shape), X, 0 * X], axis=1)
    fitted = PSBCClassifier().fit(X[:21], y[:21])
    assert fitted.describe()["schema"]["shape"] == [1, 80, 3]
    assert fitted.score(X[21:], y[21:]) == 1
    with pytest.raises(ValueError, match=r"a row is 2x80, but the model takes .* in 3 channels"):
        fitted.predict(X[:, :2])


def test_lists_of_unequal_series():
    X, y = ragged(30, 30, 70, seed=0)
    fitted = PSBCClassifier().fit(X, y)
    longer, truth = ragged(30, 20, 200, seed=1)
    assert fitted.score(longer, truth) > 0.95
    together = fitted.predict_proba(longer)
    alone = [fitted.predict_proba([one[0]])[0] for one in longer]
    np.testing.assert_array_equal(together, alone)
    assert cross_val_score(PSBCClassifier(), X, y, cv=2).mean() > 0.95
    assert len(fitted.explain(np.ones(300)).effects) == 300
    with pytest.raises(ValueError, match="series 1 has 2 channels, but series 0 has 1"):
        PSBCClassifier().fit([np.ones((1, 20)), np.ones((2, 30))], [0, 1])


def test_all_of_a_longer_series_counts(model):
    X, _ = waves(3, 800, seed=2)
    assert model.predict([np.append(X[0, 0, :80], X[2, 0])]) == [2]


def test_gaps_are_bridged_and_missing_ends_are_cut(model):
    row = waves(1, 60)[0][0, 0]
    row[20:25] = np.linspace(row[20], row[24], 5)
    gapped = np.pad(row, (7, 13), constant_values=np.nan)
    gapped[28:31] = np.nan
    np.testing.assert_allclose(model.predict_proba([gapped]), model.predict_proba([row]), atol=1e-4)


@pytest.mark.parametrize(("rows", "steps"), [(3, 80), (6, 80), (30, 10), (6, 100_000)])
def test_few_rows_and_extreme_lengths(rows, steps):
    fitted = PSBCClassifier(effort="low").fit(*waves(rows, steps, noise=0.05))
    assert fitted.score(*waves(9, steps, seed=1, noise=0.05)) == 1


@pytest.mark.parametrize("rows", [200, 1100])
def test_threads_change_nothing(rows, tmp_path):
    X, y = waves(rows, 20, noise=1)
    for threads in (1, 3):
        PSBCClassifier("series", species=256, n_jobs=threads).fit(X, y).save(
            tmp_path / str(threads)
        )
    assert (tmp_path / "1").read_bytes() == (tmp_path / "3").read_bytes()


def test_probabilities_and_the_estimate_are_honest():
    fitted = PSBCClassifier(effort="low").fit(*waves(450, 30, noise=1.5))
    result = fitted.evaluate(*waves(3000, 30, seed=1, noise=1.5))
    assert 0.6 < result["accuracy"] < 0.9 and result["calibration_error"] < 0.05
    assert fitted.history_[0]["validation_accuracy"] == pytest.approx(result["accuracy"], abs=0.06)


def test_class_weights_move_the_boundary():
    X, y = waves(200, 30, classes=2, noise=2)
    new, _ = waves(200, 30, classes=2, seed=1, noise=2)
    plain, weighted = (
        PSBCClassifier(effort="low", class_weight=weights).fit(X, y).predict(new).mean()
        for weights in (None, {0: 1, 1: 20})
    )
    assert weighted > plain + 0.1


def test_committees_search_and_pickles():
    X, y = waves(30, 40)
    fitted = PSBCClassifier(committee=2, tune=True, folds=2, effort="low").fit(X, y)
    committee = fitted.describe()["committees"][0]
    assert [point["settings"]["eps"] for point in committee["search"]["points"]] == [
        0.15,
        0.35,
        0.7,
    ]
    assert not np.array_equal(fitted.tensor("taps"), fitted.tensor("taps", member=1))
    new, truth = waves(12, 55, seed=1)
    assert pickle.loads(pickle.dumps(fitted)).score(new, truth) == 1


def test_continuing_keeps_the_species_and_learns_new_rows():
    X, y = waves(30)
    fitted = PSBCClassifier(warm_start=True).fit(X, y)
    taps = fitted.tensor("taps")
    slow = [np.sin(0.05 * np.arange(120) + phase) for phase in range(6)]
    unseen = next(label for label in (1, 2) if label not in fitted.predict(slow))
    fitted.fit(slow, [unseen] * 6)
    np.testing.assert_array_equal(fitted.tensor("taps"), taps)
    assert set(fitted.predict(slow)) == {unseen} and fitted.score(X, y) > 0.9


def test_an_explanation_finds_the_event():
    X = np.random.default_rng(0).normal(0, 0.1, (40, 1, 120))
    y = np.arange(40) % 2
    X[y == 1, 0, 71:74] += 3
    explanation = PSBCClassifier().fit(X, y).explain(X[1])
    assert explanation.label == 1 and 70 <= explanation.effects.argmax() < 75


def test_options_that_do_not_suit():
    X, y = waves(6)
    with pytest.warns(PSBCWarning, match="`epochs` has no effect on model='series'"):
        PSBCClassifier("series", epochs=3).fit(X, y)
    with pytest.warns(PSBCWarning, match="`dropout` has no effect"):
        PSBCClassifier(warm_start=True).fit(X, y).set_params(dropout=0.1).fit(X, y)
    with pytest.raises(ValueError, match="multiple of 256"):
        PSBCClassifier("series", species=48).fit(X, y)
    with pytest.raises(ValueError, match="these rows are images of 8x10"):
        PSBCClassifier("series", shape=(8, 10)).fit(X[:, 0], y)


def test_read_gives_what_fit_takes(tmp_path):
    for name, (X, y) in (("train", ragged(12, 30, 40, 0)), ("test", ragged(6, 50, 60, 1))):
        texts = [",".join(map(str, one[0])) for one in X]
        lines = [f"{text}:{text}:{label}\n" for text, label in zip(texts, y, strict=True)]
        (tmp_path / name).write_text("@classLabel true 0 1 2\n@data\n" + "".join(lines))
    fitted = PSBCClassifier().fit(*psbc.read(tmp_path / "train"))
    assert fitted.score(*psbc.read(tmp_path / "test")) == 1
    assert fitted.score(*psbc.read(tmp_path / "test", model=fitted)) == 1
