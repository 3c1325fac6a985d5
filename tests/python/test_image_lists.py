"""An image means the same as a file, a path, a Pillow image or an array."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from PIL import Image
from sklearn.model_selection import cross_val_score

import psbc

QUICK = {
    "epochs": 12,
    "stages": "16x1+16x1",
    "n_jobs": 1,
    "shift": 0,
    "flip": False,
    "rotate": False,
}
MODES = ("RGB", "L", "RGBA", "P", "LA", "1")
Y = np.arange(24) // 12


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    """Dark and light noise, of many sizes and modes, some of it lying on its side."""
    folder, random, paths = tmp_path_factory.mktemp("noise"), np.random.default_rng(0), []
    for n, label in enumerate(Y):
        pixels = random.integers(0, 90, (12 + n % 5, 18 - n % 3, 4), np.uint8) + np.uint8(
            160 * label
        )
        pixels[..., 3] = random.integers(200, 256, pixels.shape[:2])
        exif = Image.Exif()
        exif[274] = 6 if n % 7 == 6 else 1
        (folder / str(label)).mkdir(exist_ok=True)
        paths.append(str(folder / str(label) / f"{n:02}.png"))
        Image.fromarray(pixels).convert(MODES[n % 6]).save(paths[-1], exif=exif)
    return paths


@pytest.fixture(scope="module")
def model(paths):
    return psbc.PSBCClassifier(**QUICK).fit(paths, Y)


def loaded(path):
    with Image.open(path) as image:
        return image.copy()


FORMS = {
    "array": np.array,
    "column": lambda paths: np.array(paths, object)[:, None],
    "pandas": lambda paths: pd.Series(paths, index=range(5, 29)),
    "polars": pl.Series,
    "arrow": pa.array,
    "pillow": lambda paths: [loaded(path) for path in paths],
    "mixed": lambda paths: (*paths[:9], *map(loaded, paths[9:])),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_model_and_predictions(form, paths, model):
    X, wanted = FORMS[form](paths), model.predict_proba(paths)
    assert np.array_equal(model.predict_proba(X), wanted)
    assert np.array_equal(psbc.PSBCClassifier(**QUICK).fit(X, Y).predict_proba(paths), wanted)


def test_paths_give_the_rows_of_their_folder(paths, model):
    X, y = psbc.read(paths[0].rsplit("/", 2)[0])
    assert np.array_equal(model.predict_proba(X), model.predict_proba(paths))
    assert np.array_equal(model.predict(paths), y)


def test_an_image_that_is_only_opened_is_read_from_its_file(paths, model):
    with Image.open(paths[6]) as image:
        assert np.array_equal(model.predict_proba(image), model.predict_proba(paths[6]))
        assert image.tile


@pytest.mark.parametrize("n", [0, 1, 2, 4, 5])
def test_arrays_of_any_size_and_mode(n, paths, model):
    pixels, wanted = np.asarray(loaded(paths[n])), model.predict_proba([paths[n]])
    assert np.array_equal(model.predict_proba([pixels]), wanted)
    assert np.array_equal(model.predict_proba(pixels[None]), wanted)
    for one in (pixels, loaded(paths[n])):
        assert np.array_equal(model.fields(one), model.fields(paths[n]))


def test_wide_types_mean_what_they_hold(paths, model):
    X, _ = psbc.read(paths[0].rsplit("/", 2)[0])
    for same in (X.astype(np.uint16), X.astype(">u2") * 257, X.astype(int), X.astype(float)):
        assert np.array_equal(model.predict_proba(same), model.predict_proba(X))


def test_arrays_of_several_sizes_train(paths):
    arrays = [np.asarray(loaded(path).convert("RGBA")) for path in paths]
    model = psbc.PSBCClassifier(**QUICK, shape=(8, 10)).fit(arrays, Y)
    assert model.describe()["schema"]["shape"] == [8, 10, 3]
    assert model.score(arrays, Y) == 1


def test_the_tools_of_scikit_learn(paths, model):
    assert cross_val_score(psbc.PSBCClassifier(**QUICK), paths, Y, cv=2).min() > 0.8
    copy = pickle.loads(pickle.dumps(model))
    assert np.array_equal(copy.predict(paths), Y)
    assert copy.feature_importances_.sum() == pytest.approx(1)


def test_what_is_no_image_is_named(paths, model, tmp_path):
    for item, message in [
        ("gone.png", r"gone\.png: No such file"),
        (None, "at index 1 it has a NoneType"),
        (tmp_path, r"is a folder; psbc\.read"),
        (Image.new("F", (8, 8), 0.5), "index 1 has values that are not whole"),
        (Image.new("L", (0, 0)), "index 1: it needs some pixels"),
    ]:
        with pytest.raises(ValueError, match=message):
            model.predict([paths[0], item])
