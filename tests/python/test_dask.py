"""The Dask example, on a real scheduler with two worker processes on loopback."""

import os
import runpy
import signal
from types import SimpleNamespace

import joblib
import numpy as np
import pytest
from sklearn.datasets import load_digits
from sklearn.metrics import log_loss

from checkpoints import write_marked_images
from psbc import ImageEncoder

DIGITS = load_digits(return_X_y=True)


@pytest.fixture(scope="module")
def example(repository):
    return SimpleNamespace(**runpy.run_path(repository / "examples" / "dask_grid_search.py"))


@pytest.fixture(scope="module")
def cluster(example):
    with example.local_cluster() as cluster:
        yield cluster


def scorer_that_signs(folder, fatal_call=None):
    """Notes each call under its process ID. One process may die at the given call of its own."""

    def score(classifier, X, y):
        with open(folder / str(os.getpid()), "ab") as calls:
            calls.write(b".")
            if calls.tell() == fatal_call and folder.joinpath("doom").exists():
                try:
                    folder.joinpath("doom").rename(folder / f"killed-{os.getpid()}")
                except FileNotFoundError:
                    pass  # The other worker came first.
                else:
                    os.kill(os.getpid(), signal.SIGKILL)
        return -log_loss(y, classifier.predict_proba(X))

    return score


def outcome(search):
    """Log loss, unlike accuracy, shows any difference between two fits."""
    return [search.cv_results_[f"split{fold}_test_score"] for fold in range(3)]


@pytest.fixture(scope="module")
def local_outcome(example):
    return outcome(example.digits_search().set_params(scoring="neg_log_loss").fit(*DIGITS))


@pytest.mark.parametrize("kill", [False, True])
def test_results_equal_the_local_ones(example, cluster, local_outcome, tmp_path, kill):
    (tmp_path / "doom").touch()
    search = example.digits_search().set_params(
        scoring=scorer_that_signs(tmp_path, 3 if kill else None), error_score="raise"
    )
    with example.ResilientClient(cluster) as client:
        client.wait_for_workers(2, timeout=120)
        assert cluster.scheduler_address.startswith("tcp://127.0.0.1:")
        workers = set(map(str, client.run(os.getpid).values()))
        with joblib.parallel_config(backend="dask"):
            search.fit(*DIGITS)
    np.testing.assert_allclose(outcome(search), local_outcome, rtol=0, atol=0)
    signed = {path.name for path in tmp_path.iterdir()}
    assert len(workers) == 2
    assert workers <= signed
    assert sum(f"killed-{worker}" in signed for worker in workers) == kill


def test_the_example_runs_on_a_given_scheduler(example, cluster, capsys):
    example.main(cluster.scheduler_address)
    assert float(capsys.readouterr().out.split("accuracy ")[1]) > 0.8


def test_a_folder_is_encoded_as_it_would_be_here(
    repository, example, cluster, small_encoder, tmp_path
):
    encode = runpy.run_path(repository / "examples" / "dask_encode_folder.py")["encode"]
    files = sorted(write_marked_images(tmp_path, 70, side=14).glob("*/*"))
    encoder = ImageEncoder(encoder=small_encoder, effort="low", n_jobs=1)
    with example.Client(cluster) as client:
        assert np.array_equal(encode(client, encoder, files), encoder.transform(files))
