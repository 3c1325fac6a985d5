"""The linear path in a table's committee: when it is chosen, and what a model with one can do."""

import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from psbc import PSBCClassifier, PSBCWarning

pytestmark = pytest.mark.filterwarnings("ignore:.* no (information|category):psbc.PSBCWarning")

QUICK = {"epochs": 5, "committee": 1, "species": 16, "n_jobs": 1}


def fit(X, y, **parameters):
    return PSBCClassifier(**QUICK | parameters).fit(X, y)


def share(fitted):
    path = fitted.describe()["committees"][0]["linear"]
    return path["share"] if path else 0


def saved(fitted, folder):
    fitted.save(folder / "model")
    return (folder / "model").read_bytes()


def spectra(seed, rows, classes=2):
    """Every column holds a little signal, under a strong noise that the columns share."""
    fixed, random = np.random.default_rng(0), np.random.default_rng([1, seed])
    y = np.arange(rows) % classes
    X = random.normal(size=(rows, 10)) @ fixed.normal(size=(10, 120)) * 3
    X += random.normal(size=X.shape) + 0.35 * fixed.normal(size=(classes, 120))[y]
    return X.astype(np.float32), y


def counts(seed, rows):
    """Rare words, which go in a bag, and one common column."""
    random, y = np.random.default_rng(seed), np.arange(rows) % 3
    X = (random.random((rows, 3000)) < 0.02 * (np.arange(3000) % 3 == y[:, None]) + 0.002) * 1.0
    X[:, 7] = random.normal(size=rows)
    return X.astype(np.float32), y


def accounts(seed, rows):
    """Numbers and categories with gaps, where `town` has enough for a bag."""
    random, y = np.random.default_rng(seed), np.arange(rows) % 3
    frame = pd.DataFrame(
        {
            "income": random.normal(y),
            "plan": random.choice(["free", "paid", "trial"], rows),
            "town": [f"town{n}" for n in 3 * random.integers(0, 30, rows) + y],
            "age": random.normal(-y),
        }
    )
    return frame.mask(random.random(frame.shape) < 0.1), y


@pytest.fixture(params=["numbers", "rare words", "categories", "text"])
def table(request, tickets):
    """Gives rows and labels for a seed and a size."""
    makers = {"numbers": spectra, "rare words": counts, "categories": accounts, "text": tickets}
    return makers[request.param]


@pytest.mark.parametrize("classes", [2, 4])
def test_a_wide_linear_table_gets_one_and_gains_by_it(classes):
    training, test = spectra(0, 200, classes), spectra(1, 1000, classes)
    chosen, without = (
        PSBCClassifier(effort="low", n_jobs=1, linear=linear).fit(*training) for linear in (None, 0)
    )
    assert share(chosen) > 0.5 and share(without) == 0
    assert chosen.score(*test) > max(0.9, without.score(*test) + 0.03)


def test_a_grade_between_two_others_is_not_masked():
    """Only ridge regression finds so faint a signal, and by itself it seldom says "medium"."""
    random = np.random.default_rng(0)
    amounts = random.normal(size=(1300, 10)) * np.r_[0.02, np.ones(9)]
    X = amounts @ random.normal(size=(10, 200)) + random.normal(0, 0.003, (1300, 200))
    y = np.digitize(amounts[:, 0], [-0.008, 0.008])
    predicted = fit(X[:300], y[:300], linear=1).predict(X[300:])
    assert np.mean(predicted[y[300:] == 1] == 1) > 0.75
    assert np.mean(predicted == y[300:]) > 0.85


@pytest.mark.parametrize("seed", range(3))
def test_a_chequered_table_gets_none(seed):
    X = np.random.default_rng(seed).uniform(-1, 1, size=(1400, 4))
    y = X[:, 0] * X[:, 1] > 0
    fitted = PSBCClassifier(n_jobs=1).fit(X[:400], y[:400])
    assert share(fitted) == 0
    assert fitted.score(X[400:], y[400:]) > 0.9
    with pytest.raises(ValueError, match=r"linear\.sources"):
        fitted.tensor("linear.sources")


def test_a_share_of_one_leaves_a_linear_model():
    X = np.random.default_rng(0).normal(size=(300, 3))
    y = X[:, 0] + X[:, 1] ** 2 > 1

    def bend(linear):
        fitted = fit(X, y, linear=linear, epochs=30)
        assert share(fitted) == linear
        first, second = X[:50] / 2, X[50:100] / 2  # well inside every range
        scores = [fitted.decision_function(rows) for rows in (first, second, (first + second) / 2)]
        return np.abs((scores[0] + scores[1]) / 2 - scores[2]).max() / np.ptp(scores)

    assert bend(1) < 1e-5 and bend(0.25) > 1e-3


@pytest.mark.parametrize("linear", [-0.1, 1.5, np.inf, "most"])
def test_a_share_is_from_zero_to_one(linear, blobs):
    with pytest.raises(ValueError, match="linear"):
        fit(*blobs, linear=linear)


@pytest.mark.parametrize("parameters", [{"vote": "boost"}, {"validation": 0.2}], ids=str)
def test_a_share_that_cannot_be_given_is_announced(parameters, blobs):
    with pytest.warns(PSBCWarning, match="`linear` has no effect"):
        assert share(fit(*blobs, linear=0.5, **parameters)) == 0


def test_it_learns_alone_and_is_saved_whole(table, tmp_path):
    X, y = table(1, 300)
    assert fit(*table(0, 300), linear=1).score(X, y) > 0.85
    fitted = fit(*table(0, 300), linear=0.5)
    content = saved(fitted, tmp_path)
    for copy in (PSBCClassifier.load(tmp_path / "model"), pickle.loads(pickle.dumps(fitted))):
        assert share(copy) == 0.5
        assert np.array_equal(copy.predict_proba(X), fitted.predict_proba(X))
        assert saved(copy, tmp_path) == content


def test_threads_never_change_it(table, tmp_path):
    one, three = (fit(*table(0, 300), linear=0.5, n_jobs=threads) for threads in (1, 3))
    assert saved(one, tmp_path) == saved(three, tmp_path)


@pytest.mark.parametrize("make", [spectra, counts])
def test_dense_and_sparse_rows_give_the_same_model(make):
    X, y = make(0, 150)
    X[::3, :20], X[::7, 30] = 0, np.nan
    sparse = scipy.sparse.csr_array(X)
    of_dense, of_sparse = (fit(rows, y, linear=1) for rows in (X, sparse))
    wanted = of_dense.decision_function(X)
    for fitted, rows in [(of_dense, sparse), (of_sparse, X), (of_sparse, sparse)]:
        np.testing.assert_allclose(fitted.decision_function(rows), wanted, atol=1e-4)


def test_weights_tilt_it():
    X, y = spectra(0, 200)
    X, new = X[:, :12], spectra(1, 500)[0][:, :12]
    plain = fit(X, y, linear=1)
    tilted = PSBCClassifier(**QUICK, linear=1).fit(X, y, sample_weight=1 + 9 * y)
    assert tilted.predict(new).mean() > plain.predict(new).mean() + 0.2


def test_it_is_continued_without_forgetting(table):
    fitted, (X, y) = fit(*table(0, 300), linear=1), table(2, 300)
    before, accuracy = fitted.decision_function(X), fitted.score(X, y)
    fitted.set_params(linear=None, warm_start=True).fit(*table(1, 30))
    assert share(fitted) == 1
    assert not np.array_equal(fitted.decision_function(X), before)
    assert fitted.score(X, y) > accuracy - 0.05


def test_the_command_continues_it_on_new_rows(run_psbc, tmp_path):
    X, y = spectra(0, 660)
    for name, rows in {"few": slice(60), "more": slice(60, None)}.items():
        pd.DataFrame(X[rows]).add_prefix("x").assign(y=y[rows]).to_csv(tmp_path / name, index=False)
    run_psbc("train", "few", "--linear", 1, "--epochs", 1, "-o", "first", cwd=tmp_path)
    result = run_psbc("train", "more", "--from", "first", "--epochs", 1, "-o", "next", cwd=tmp_path)
    assert "no effect" not in result.stderr
    first, continued = (PSBCClassifier.load(tmp_path / name) for name in ("first", "next"))
    X, y = spectra(1, 1000)
    X = pd.DataFrame(X).add_prefix("x")
    assert share(continued) == 1
    assert continued.score(X, y) > first.score(X, y)
