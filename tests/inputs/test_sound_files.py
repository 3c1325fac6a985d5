"""Sound in class folders and lists, in each format."""

import csv
import io
import json

import numpy as np
import pytest
import soundfile

from made_up_recordings import chirp, write_lines, write_sounds, write_wav


@pytest.fixture(scope="module")
def model(run_psbc, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    run_psbc("train", write_sounds(folder / "calls"), "--species", 512, "-o", folder / "model")
    return folder / "model"


@pytest.fixture
def predict(model, run_psbc):
    return lambda *data: list(
        csv.DictReader(io.StringIO(run_psbc("predict", model, *data, "--proba").stdout))
    )


@pytest.mark.parametrize(
    ("ending", "subtype", "rate", "channels"),
    [
        ("wav", "PCM_U8", 8000, 1),
        ("wav", "PCM_24", 48000, 6),
        ("wav", "FLOAT", 11025, 2),
        ("flac", "PCM_16", 44100, 2),
        ("ogg", "VORBIS", 22050, 1),
        ("mp3", "MPEG_LAYER_III", 44100, 2),
    ],
)
def test_any_format_rate_depth_and_channels(predict, tmp_path, ending, subtype, rate, channels):
    random, labels = np.random.default_rng(5), ["up", "down"] * 2
    for index, label in enumerate(labels):
        samples = np.tile(chirp(label, random, rate)[:, None], channels)
        soundfile.write(tmp_path / f"{index}.{ending}", samples, rate, subtype)
    assert [row["label"] for row in predict(tmp_path)] == labels


def test_loudness_and_silence_do_not_count(predict, tmp_path):
    samples = chirp("up", np.random.default_rng(5))
    for name, version in (("a", samples), ("b", samples / 1024), ("c", np.pad(samples, 16000))):
        soundfile.write(tmp_path / f"{name}.wav", version, 8000, "FLOAT")
    first, *others = (float(row["p_down"]) for row in predict(tmp_path))
    assert others == pytest.approx([first, first], rel=0.02)


def test_a_list_gives_the_model_that_its_folder_does(model, run_psbc):
    files = sorted(model.with_name("calls").rglob("*.wav"))
    listed = write_lines(
        model.with_name("list.csv"), ["file", "label"], [[f.name, f.parent.name] for f in files]
    )
    run_psbc("train", listed, "--species", 512, "-o", model.with_name("other"))
    assert model.with_name("other").read_bytes() == model.read_bytes()
    assert json.loads(run_psbc("eval", model, listed, "--json").stdout)["accuracy"] == 1


def test_broken_empty_and_silent_files_cost_their_own_rows(predict, run_psbc, tmp_path):
    folder = write_sounds(tmp_path / "calls")
    (folder / "up/broken.wav").write_bytes(b"RIFF" + bytes(range(200)))
    (folder / "up/empty.flac").write_bytes(b"")
    write_wav(folder / "up/no samples.wav", [])
    write_wav(folder / "up/silent.wav", np.zeros(4000))
    soundfile.write(folder / "up/unreal.wav", [0, np.nan], 8000, "FLOAT")
    said = run_psbc("train", folder, "--species", 256, "-o", tmp_path / "model").stderr
    assert "Read 20 rows of sound at 8000 Hz" in said
    for cause in (
        "no WAV, FLAC",
        "it is empty",
        "it has no samples",
        "it is silent",
        "sample 2 is not",
    ):
        assert cause in said
    assert sum(not row["label"] for row in predict(folder)) == 5


def test_a_long_sound_in_windows(predict, tmp_path):
    random = np.random.default_rng(5)
    sound = write_wav(
        tmp_path / "a.wav", np.concatenate([chirp(label, random) for label in ("up", "down")])
    )
    rows = predict(sound, "--window", "330ms")
    assert [(row["start"], row["end"]) for row in rows] == [
        ("0.00", "0.32"),
        ("0.17", "0.49"),
        ("0.34", "0.66"),
    ]
    assert (rows[0]["label"], rows[2]["label"]) == ("up", "down")


def test_sound_is_for_a_model_of_sound(model, reference, run_psbc):
    table, of_table, _ = reference
    sound = model.with_name("calls") / "up/00.wav"
    assert "but the model takes a table" in run_psbc("predict", of_table, sound, status=1).stderr
    assert "names no sound" in run_psbc("predict", model, table, status=1).stderr
    with sound.open("rb") as piped:
        assert (
            "only from a file of its own"
            in run_psbc("predict", model, "-", stdin=piped, status=1).stderr
        )
