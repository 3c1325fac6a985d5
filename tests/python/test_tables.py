"""The default model on tables: its choice of regularisation, categories and sparse rows."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.datasets import dump_svmlight_file

import psbc
from psbc import PSBCClassifier


def settings_of(classifier):
    return classifier.describe()["settings"]


def members_of(classifier):
    return classifier.describe()["committees"][0]["members"]


def checkerboard(rows, seed):
    X = np.random.default_rng(seed).integers(0, 6, (rows, 3))
    return X.astype(np.float32), X.sum(axis=1) % 3


def noisy(rows, seed):
    random = np.random.default_rng(seed)
    X = random.normal(size=(rows, 30)).astype(np.float32)
    return X, (X[:, 0] + random.normal(size=rows) > 0).astype(int)


def shops(rows, seed, count=1500):
    """Each of many shops has a class of its own, and nothing else tells it."""
    random = np.random.default_rng(seed)
    shop = random.integers(0, count, rows)
    frame = pd.DataFrame({"shop": [f"s{s}" for s in shop], "noise": random.normal(size=rows)})
    return frame, np.random.default_rng(0).integers(0, 2, count)[shop]


def documents(rows, seed, words=5000):
    """A row has twenty words, and those of class 1 favour the first thousand."""
    random = np.random.default_rng(seed)
    y = np.arange(rows) % 2
    drawn = random.integers(0, words, (rows, 20))
    drawn[y == 1, :8] %= 1000
    ends = np.arange(0, drawn.size + 1, 20, dtype=np.int32)
    values = np.ones(drawn.size, np.float32)
    return sparse.csr_array((values, drawn.ravel().astype(np.int32), ends), (rows, words)), y


def test_clean_rows_choose_less_decay_than_noisy_ones():
    clean, rough = (PSBCClassifier().fit(*make(1200, 0)) for make in (checkerboard, noisy))
    assert 3 * settings_of(clean)["weight_decay"] < settings_of(rough)["weight_decay"]
    assert clean.score(*checkerboard(1000, 1)) > 0.95
    # The best that can be done is 75%.
    figures = rough.evaluate(*noisy(8000, 1))
    assert figures["accuracy"] > 0.71 and figures["calibration_error"] < 0.05
    member = members_of(rough)[0]
    assert member["validation_accuracy"] == pytest.approx(figures["accuracy"], abs=0.05)
    assert 500 < member["held_out_rows"] <= 1200


def test_the_chosen_decay_gives_the_same_model_again():
    X, y = checkerboard(300, 0)
    chosen = PSBCClassifier(n_jobs=2).fit(X, y)
    given = PSBCClassifier(weight_decay=settings_of(chosen)["weight_decay"], n_jobs=1).fit(X, y)
    np.testing.assert_array_equal(chosen.predict_proba(X), given.predict_proba(X))


def test_no_pilots_run_if_there_is_nothing_left_to_choose():
    member = members_of(PSBCClassifier(weight_decay=2, calibration=0).fit(*noisy(200, 0)))[0]
    assert (member["temperature"], member["validation_accuracy"]) == (1, None)


def test_a_continued_model_keeps_its_temperature():
    fitted = PSBCClassifier(warm_start=True).fit(*noisy(200, 0))
    before = members_of(fitted)[0]["temperature"]
    assert members_of(fitted.fit(*noisy(200, 1)))[0]["temperature"] == before != 1


def test_effort_buys_members_and_steps():
    X, y = noisy(200, 0)
    low, medium, high = (
        settings_of(PSBCClassifier(effort=effort, weight_decay=2).fit(X, y))
        for effort in ("low", "medium", "high")
    )
    for key in ("committee", "epochs"):
        assert low[key] < medium[key] < high[key]


def test_a_sharp_threshold_is_found_among_irrelevant_columns():
    X = np.random.default_rng(0).lognormal(size=(6000, 25)).astype(np.float32)
    y = (X[:, 3] > 1.7) ^ (X[:, 9] > 0.8)
    fitted = PSBCClassifier().fit(X[:2000], y[:2000])
    assert fitted.score(X[2000:], y[2000:]) > 0.97
    assert fitted.feature_importances_[[3, 9]].sum() > 0.8


def test_thousands_of_categories_are_learned_and_explained(tmp_path, run_psbc):
    (X, y), (new, wanted) = shops(12000, 1), shops(2000, 2)
    with pytest.warns(psbc.PSBCWarning):
        fitted = PSBCClassifier().fit(X, y)
        assert fitted.score(new, wanted) > 0.97
        assert fitted.importances(new)[0] > 0.8
        new.loc[:9, "shop"] = [None] * 5 + ["never seen"] * 5
        new["noise"] = 0.0
        probabilities = fitted.predict_proba(new)
    assert len(np.unique(probabilities[:10, 1])) == 1
    fitted.save(tmp_path / "model")
    assert ", which --json lists" in run_psbc("inspect", tmp_path / "model").stdout
    new.to_csv(tmp_path / "new.csv", index=False)
    run_psbc("predict", tmp_path / "model", tmp_path / "new.csv", "--proba", "-o", tmp_path / "p")
    np.testing.assert_allclose(pd.read_csv(tmp_path / "p")["p_1"], probabilities[:, 1], atol=1e-5)


@pytest.mark.filterwarnings("ignore::psbc.PSBCWarning")
def test_other_models_keep_a_hundred_categories(tmp_path):
    X, y = shops(3000, 1, count=600)
    X.assign(y=y).to_csv(tmp_path / "shops.csv", index=False)
    for parameters in ({"model": "additive"}, {"embedding": 0}):
        fitted = PSBCClassifier(epochs=1, **parameters).fit(X, y)
        assert fitted.describe()["schema"]["features"] == 101
    assert psbc.read(tmp_path / "shops.csv", as_frame=False)[0].shape == (3000, 101)
    frame, _ = psbc.read(tmp_path / "shops.csv")
    recurs = X["shop"].duplicated(keep=False)
    assert list(frame["shop"].isna()) == list(~recurs)
    assert list(frame["shop"][recurs]) == list(X["shop"][recurs])


def test_sparse_rows_give_the_model_that_dense_ones_do():
    X, y = documents(1500, 0)
    kept, dense = PSBCClassifier().fit(X, y), PSBCClassifier().fit(X.toarray(), y)
    new, wanted = documents(400, 1)
    np.testing.assert_array_equal(kept.predict_proba(new), dense.predict_proba(new.toarray()))
    assert kept.score(new, wanted) > 0.8
    effects = kept.explain(new[[1]]).effects
    np.testing.assert_array_equal(np.flatnonzero(effects), np.unique(new[[1]].indices))
    np.testing.assert_allclose(effects, kept.explain(new[[1]].toarray()).effects, atol=1e-6)


def test_a_matrix_that_could_never_be_dense_trains(tmp_path, run_psbc):
    X, y = documents(20000, 0, words=2_000_000)
    assert PSBCClassifier(effort="low", max_data_mb=50).fit(X, y).score(X, y) > 0.95
    X.sum_duplicates()
    path, model = tmp_path / "words.svm", tmp_path / "model"
    dump_svmlight_file(X, y, str(path), zero_based=False)
    run_psbc("train", path, "--effort", "low", "--max-data-mb", 100, "-o", model)
    assert json.loads(run_psbc("eval", model, path, "--json").stdout)["accuracy"] > 0.95
    read, labels = psbc.read(path, as_sparse=True, feature_count=X.shape[1], first_index=1)
    with pytest.raises(MemoryError, match="as_sparse"):
        psbc.read(path, feature_count=16_000_000)
    assert (read != X).nnz == 0 and list(labels) == list(y)


@pytest.mark.parametrize("flags", [("--model", "additive"), ("--embedding", 0), ()])
def test_every_command_takes_a_sparse_file(flags, tmp_path, run_psbc):
    X, y = documents(120, 0, words=1200)
    X.sum_duplicates()
    path, table, model = tmp_path / "words.svm", tmp_path / "words.csv", tmp_path / "model"
    dump_svmlight_file(X, y, str(path), zero_based=False)
    np.savetxt(table, X.toarray(), "%d", ",")
    run_psbc("train", path, *flags, "--feature-count", 1200, "--epochs", 2, "-o", model)
    scores = [run_psbc("predict", model, rows, "--scores").stdout for rows in (path, table)]
    assert scores[0] == scores[1]
    assert json.loads(run_psbc("explain", model, path, "--json").stdout)["effects"][0]["effect"]
    run_psbc("cv", path, *flags, "--epochs", 1, "--folds", 2)
    run_psbc("report", model, path, "-o", tmp_path / "report.html")
    run_psbc("train", path, "--from", model, "-o", tmp_path / "continued")
