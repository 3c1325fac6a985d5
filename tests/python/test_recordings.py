"""Recordings from Python: files, sounds in memory, long frames, logs and indexes of times."""

import pickle
import tracemalloc

import numpy as np
import onnxruntime
import pandas as pd
import polars as pl
import pytest

from made_up_recordings import CHANNELS, chirp, waves, write_folder, write_sounds
from psbc import PSBCClassifier

SERIES, LABELS = waves()
NEW, NEW_LABELS = waves(8, seed=1)
LIBRARIES = pytest.mark.parametrize(
    "frame_of", [pd.DataFrame, pl.DataFrame], ids=["pandas", "polars"]
)


def small(**parameters):
    return PSBCClassifier(species=256, **parameters)


@pytest.fixture(scope="module")
def expected():
    return small().fit(SERIES, LABELS).predict_proba(NEW)


def columns_of(one, step=0.02):
    return {"time": step * np.arange(len(one)), **dict(zip(CHANNELS, one.T, strict=True))}


def long_columns(series):
    """Each recording's lines are in reverse."""
    parts = [pd.DataFrame({"id": 50 - i, **columns_of(one)})[::-1] for i, one in enumerate(series)]
    return pd.concat(parts).to_dict("list")


@LIBRARIES
def test_a_long_frame_gives_what_arrays_do(frame_of, expected):
    X, new = frame_of(long_columns(SERIES)), frame_of(long_columns(NEW))
    by_line = np.repeat(LABELS, list(map(len, SERIES)))
    by_id = pd.Series(LABELS, 50 - np.arange(len(LABELS))).sort_index()
    for y in (LABELS, by_line, by_id):
        model = pickle.loads(pickle.dumps(small(series_id="id").fit(X, y)))
        np.testing.assert_array_equal(model.predict_proba(new), expected)
    predictions = model.predict_recordings(new)
    assert list(predictions["id"]) == list(range(50, 42, -1))
    assert list(predictions["label"]) == NEW_LABELS
    assert model.score(new, np.repeat(NEW_LABELS, list(map(len, NEW)))) == 1
    assert model.evaluate(new, NEW_LABELS)["rows"] == 8
    with pytest.raises(ValueError, match="in 24 recordings, but y has 3 labels"):
        model.fit(X, LABELS[:3])


@LIBRARIES
def test_a_frame_for_each_recording(frame_of, expected):
    model = small().fit([frame_of(columns_of(one)) for one in SERIES], LABELS)
    new = [frame_of(dict(reversed(columns_of(one).items()))) for one in NEW]
    np.testing.assert_array_equal(model.predict_proba(new), expected)
    assert model.explain(new[0]).effects.shape == (NEW[0].size,)


def test_files_and_the_command_agree(expected, run_psbc, tmp_path):
    def files_of(folder, *recordings):
        return sorted(
            write_folder(tmp_path / folder, *recordings).rglob("*.csv"), key=lambda f: f.name[2:]
        )

    model, new = small().fit(files_of("a", SERIES, LABELS), LABELS), files_of("b", NEW, NEW_LABELS)
    np.testing.assert_array_equal(model.predict_proba(list(map(str, new))), expected)
    model.save(tmp_path / "model")
    assert run_psbc("predict", tmp_path / "model", new[1]).stdout.split()[1].startswith("fast,")
    assert model.feature_importances_.sum() == pytest.approx(1)


@pytest.mark.parametrize("layout", ["nested", "levels"])
def test_an_index_of_times_counts(layout):
    def frame_of(series, step):
        frames = [
            pd.DataFrame(
                one,
                pd.Timestamp(2024, 1, 1) + pd.to_timedelta(step * np.arange(len(one)), "s"),
                CHANNELS,
            )
            for one in series
        ]
        if layout == "levels":
            return pd.concat(dict(enumerate(frames)))
        return pd.DataFrame(
            {name: pd.Series([f[name] for f in frames], dtype=object) for name in CHANNELS}
        )

    model = small().fit(frame_of(SERIES, 1), LABELS)
    assert model.score(frame_of([one[::2] for one in NEW], 2), NEW_LABELS) == 1


@LIBRARIES
def test_a_log_in_windows(frame_of):
    states = np.arange(2000) // 200 % 2
    noise = np.random.default_rng(0).normal(size=2000) * (0.2 + states)
    log = frame_of({"time_ms": 100 * np.arange(2000), "x": noise})
    model = small(window="2s").fit(log, states == 1)
    predictions = model.predict_recordings(log)
    np.testing.assert_array_equal(predictions["start"], 1000 * np.arange(199))
    np.testing.assert_array_equal(predictions["end"], predictions["start"] + 1900)
    assert predictions["label"].dtype == bool and model.score(log, states == 1) > 0.93


def test_one_long_array_pads_no_other():
    series, labels = waves(400, steps=(20, 30))
    series, labels = [*series, waves(2, steps=(50000, 50001))[0][0]], [*labels, "slow"]
    tracemalloc.start()
    predicted = small().fit(series, labels).predict(series)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6 and np.mean(predicted == labels) > 0.9


@pytest.fixture(scope="module")
def of_sound(tmp_path_factory):
    files = sorted(write_sounds(tmp_path_factory.mktemp("calls")).rglob("*.wav"))
    return PSBCClassifier(species=512).fit(files, [file.parent.name for file in files])


def test_sounds_in_memory(of_sound):
    random = np.random.default_rng(5)
    up, down = chirp("up", random, 44100), chirp("down", random, 16000)
    sounds = [(np.vstack([up, up]), 44100), ((down * 32767).astype(np.int16), 16000)]
    assert list(of_sound.predict(sounds)) == ["up", "down"]
    assert of_sound.explain(sounds[0]).label == "up"
    with pytest.raises(ValueError, match="samples, rate"):
        of_sound.predict([up, down])
    with pytest.raises(ValueError, match="index 0: it is silent"):
        of_sound.predict([(np.zeros(900), 8000)])


def run_graph(model, X):
    session = onnxruntime.InferenceSession(model.to_onnx().SerializeToString())
    return [session.run(["probabilities"], {"X": np.float32(rows)})[0] for rows in X]


def test_the_graph_of_sound_starts_from_samples(of_sound):
    random = np.random.default_rng(5)
    up, down = chirp("up", random), chirp("down", random)
    sounds = [
        up[:900],
        np.pad(down, (5003, 800)),
        np.r_[up, down] + 0.01 * random.normal(size=2 * len(up)),
    ]
    padded = [np.pad(sound, (0, 9000 - len(sound)), constant_values=np.nan) for sound in sounds]
    expected = of_sound.predict_proba([(sound, 8000) for sound in sounds])
    *singly, together = run_graph(of_sound, [*([sound] for sound in sounds), padded])
    np.testing.assert_allclose(np.vstack(singly), expected, atol=0.02)
    np.testing.assert_allclose(together, expected, atol=0.02)


@pytest.mark.parametrize("axes", [(0, 1, 2), (0, 2, 1)], ids=["channels last", "channels first"])
def test_the_graph_of_series_takes_any_length(axes):
    def array(steps):
        return np.stack(waves(steps=(steps, steps + 1))[0]).transpose(axes)

    model = small(model="series").fit(array(40), LABELS)
    arrays = [array(steps)[:4] for steps in (3, 25, 700)]
    for X, probabilities in zip(arrays, run_graph(model, arrays), strict=True):
        np.testing.assert_allclose(probabilities, model.predict_proba(X), atol=0.03)
