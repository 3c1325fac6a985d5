import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import joblib
import numpy as np
import pytest
from sklearn.model_selection import cross_val_predict

from psbc import PSBCClassifier


def is_training(thread):
    """Whether the thread is in the library, or in a callback from it."""
    frame = sys._current_frames()[thread.ident]
    while frame and getattr(frame.f_locals.get("create"), "__name__", "") != "psbc_train":
        frame = frame.f_back
    return frame is not None


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_stops_a_fit(blobs, threads):
    """A million epochs end only by the signal."""
    X, y = np.tile(blobs[0], (20, 1)), np.tile(blobs[1], 20)
    classifier = PSBCClassifier(epochs=10**6, patience=0, committee=2, n_jobs=threads)

    def press_ctrl_c():
        while not is_training(threading.main_thread()):
            time.sleep(0.01)
        time.sleep(0.1)
        os.kill(os.getpid(), signal.SIGINT)

    # A test run in the background starts with the signal ignored.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        threading.Thread(target=press_ctrl_c, daemon=True).start()
        with pytest.raises(KeyboardInterrupt):
            classifier.fit(X, y)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert not hasattr(classifier, "classes_")
    assert classifier.set_params(epochs=2).fit(X, y).score(X, y) > 0.9


def test_the_gil_is_released(images):
    """With switching off, another thread runs only while this one has let the GIL go."""
    X, y = images
    classifier = PSBCClassifier(epochs=20, n_jobs=1)
    sightings, finished = [], threading.Event()

    def watch():
        while not finished.wait(0.0005):
            sightings.append(is_training(threading.main_thread()))

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    watcher = threading.Thread(target=watch)
    try:
        watcher.start()
        for _ in range(100):
            if not any(sightings):
                classifier.fit(X, y)
    finally:
        finished.set()
        sys.setswitchinterval(interval)
        watcher.join()
    assert any(sightings)


def test_threads_share_a_fitted_model(orders):
    X, y = orders
    fitted = PSBCClassifier(epochs=2).fit(X, y)
    parts = [X.iloc[start:] for start in range(16)]
    with ThreadPoolExecutor(4) as pool:
        for part, result in zip(parts, pool.map(fitted.predict_proba, parts), strict=True):
            np.testing.assert_array_equal(result, fitted.predict_proba(part))


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("backend", ["loky", "multiprocessing", "threading"])
def test_joblib_workers_give_the_same_result(blobs, backend):
    """The first fits start threads, which a forked worker would wait on for ever."""
    classifier = PSBCClassifier("additive", epochs=2, n_jobs=2)
    local = cross_val_predict(classifier, *blobs, cv=2, method="predict_proba")
    # Mapping every array makes the workers' input read-only.
    with joblib.parallel_config(backend=backend, n_jobs=2, max_nbytes=1):
        shared = cross_val_predict(classifier, *blobs, cv=2, method="predict_proba")
    np.testing.assert_array_equal(shared, local)


@pytest.fixture
def platform(request, psbc_binary, monkeypatch):
    """Has child processes load the library as it was built, or over the POSIX fallback."""
    if request.param == "posix":
        library = psbc_binary.with_name("libpsbc_posix.so")
        if not library.exists():
            pytest.skip("the target psbc_posix has not been built")
        monkeypatch.setenv("PSBC_LIBRARY", str(library))


FORK_AFTER_OPENMP = """
import ctypes, os, signal, sys
import numpy as np
if sys.argv[1] == "before":
    import psbc
gomp = ctypes.CDLL("libgomp.so.1")
gomp.GOMP_parallel(ctypes.cast(ctypes.CDLL(None).getpid, ctypes.c_void_p), None, 2, 0)
if os.fork() == 0:
    signal.alarm(120)
    import psbc
    X = np.random.default_rng(0).random((64, 8, 8))
    psbc.PSBCClassifier(epochs=1, n_jobs=2).fit(X, np.arange(64) % 2).predict(X)
    os._exit(0)
sys.exit(os.wait()[1] != 0)
"""


@pytest.mark.parametrize("platform", ["built", "posix"], indirect=True)
@pytest.mark.parametrize("imported", ["before", "after"])
def test_a_child_forked_after_another_library_used_openmp(platform, imported):
    with open(os.environ["PSBC_LIBRARY"], "rb") as library:
        if imported == "after" and b"/proc/self/stat" not in library.read():
            pytest.skip("only Linux tells of a fork before the library was loaded")
    subprocess.run([sys.executable, "-c", FORK_AFTER_OPENMP, imported], check=True)


UNDER_A_LIMIT = """
import os, sys
import numpy as np, pandas as pd, threadpoolctl
import psbc
X = np.random.default_rng(0).random((400, 8, 8))
y = np.arange(400) % 2
frame = pd.DataFrame(X[:, 0]).add_prefix("x").assign(y=y)
frame.to_csv(sys.argv[2], index=False)
before = len(os.listdir("/proc/self/task"))
with threadpoolctl.threadpool_limits(int(sys.argv[1]), "openmp"):
    psbc.read(sys.argv[2])
    for rows, settings in (X, {}), (frame, {"n_jobs": -1}), (X[:, 0], {"model": "series"}):
        psbc.PSBCClassifier(effort="low", **settings).fit(rows, y).predict(rows)
    psbc.PSBCClassifier(epochs=1).fit(X, y).predict(X)
print(1 + len(os.listdir("/proc/self/task")) - before)
"""


@pytest.mark.parametrize(
    ("platform", "limit"), [("built", 1), ("built", 3), ("posix", 3)], indirect=["platform"]
)
def test_threadpoolctl_limits_the_threads(platform, limit, tmp_path):
    """Unless the process counts as a fork, OpenMP keeps its threads, so they can be counted."""
    line = [sys.executable, "-c", UNDER_A_LIMIT, str(limit), tmp_path / "rows.csv"]
    environment = os.environ | {"OMP_NUM_THREADS": "6"}
    assert int(subprocess.check_output(line, env=environment)) == limit
