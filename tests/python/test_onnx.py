"""Exported models in ONNX Runtime, beside psbc itself."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
import pandas as pd
import pytest
from PIL import Image
from scipy import sparse

import psbc
from psbc import PSBCClassifier

pytestmark = pytest.mark.filterwarnings("ignore::psbc.PSBCWarning")

MODELS = Path(__file__).parents[1] / "models"
TYPES = {"tensor(float)": np.float32, "tensor(double)": np.float64}


def session_of(exported):
    onnx.checker.check_model(exported, full_check=True)
    assert {node.domain for node in exported.graph.node} <= {"", "ai.onnx.ml"}
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(exported.SerializeToString(), options)


def cells_for(place, column):
    if place.type == "tensor(string)":
        return column.astype(object).fillna("").astype(str).to_numpy(object)
    if column.dtype.kind == "M":
        column = (column - pd.Timestamp(0)) / pd.Timedelta("1s")
    return column.to_numpy(TYPES[place.type], na_value=np.nan)


def assert_agrees(fitted, X, tolerance=2e-4):
    session = session_of(fitted.to_onnx())
    places = session.get_inputs()
    if isinstance(X, pd.DataFrame):
        feeds = {place.name: cells_for(place, X[place.name.rstrip("_")]) for place in places}
    else:
        assert [(place.name, place.shape) for place in places] == [("X", ["N", *X.shape[1:]])]
        feeds = {"X": X.astype(TYPES[places[0].type])}
    names = [output.name for output in session.get_outputs()]
    results = dict(zip(names, session.run(None, feeds), strict=True))
    assert results.pop("label").tolist() == fitted.predict(X).tolist()
    if hasattr(fitted, "predict_proba"):
        np.testing.assert_allclose(
            results.pop("probabilities"), fitted.predict_proba(X), atol=tolerance
        )
    assert not results


def noisy_rows(shape, classes, seed, missing=0.05):
    """The classes overlap, so that members and pairs disagree."""
    random = np.random.default_rng(seed)
    y = np.arange(90) % classes
    patterns = np.random.default_rng(0).normal(size=(classes, *shape))
    X = (random.normal(size=(90, *shape)) + 2 * patterns[y] / np.sqrt(np.prod(shape))) * (1 + seed)
    X[random.random(X.shape) < missing] = np.nan
    return X.astype(np.float32), y


def fit_and_compare(shape, /, classes=3, tolerance=2e-4, **parameters):
    fitted = PSBCClassifier(n_jobs=1, **parameters).fit(*noisy_rows(shape, classes, 0))
    assert_agrees(fitted, noisy_rows(shape, classes, 1)[0], tolerance)
    return fitted


@pytest.mark.parametrize("classes", [2, 4])
@pytest.mark.parametrize("vote", ["soft", "hard", "boost"])
def test_every_vote(kind, vote, classes):
    fit_and_compare((6,), classes, model=kind, vote=vote, committee=4, epochs=3)


@pytest.mark.parametrize(
    "parameters",
    [
        {"layers": 5, "share": 2, "npt": 4, "phase": "non-subordinate"},
        {"basis": "pca", "npt": 3, "phase": "none"},
        {"block_shape": (2, 2), "eps": 0.5},
        {"eps": 0.4, "theta": 0.5, "boundary": "periodic", "stencil_order": 4},
        {"eps": 1, "train_diffusion": "eps", "diffusion": "2d"},
        {"eps": 0.5, "theta": 0.3, "train_diffusion": "conductances", "diffusion": "2d"},
        {"eps": 1, "train_diffusion": "conductances", "boundary": "periodic"},
    ],
    ids=str,
)
@pytest.mark.parametrize("model", ["paper", "additive"])
def test_the_papers_equations(model, parameters):
    fit_and_compare((4, 5, 2), model=model, epochs=8, **parameters)


@pytest.mark.parametrize(
    ("shape", "parameters"),
    [
        ((7,), {}),
        ((7,), {"layers": 1, "thresholds": 0}),
        ((7,), {"embedding": 0, "dt_u": 0.5, "dt_p": 2}),
        ((7, 9), {"stages": "none", "pool": 3}),
        ((5, 6, 3), {"stages": "none", "patch": 3, "species": 32}),
        ((21,), {"shape": 21, "species": 16, "pool": 2}),
        ((9, 11), {"stages": "16x1+48x2", "average_flips": True, "average_shifts": True}),
        ((3, 13, 15), {"stages": "16x1+16x1+32x1", "patch": 6, "dt_u": 0.5}),
        ((2, 19, 2), {"stages": "16x2", "pool": 4}),
        ((64,), {"shape": (8, 8), "stages": "16x1"}),
    ],
    ids=str,
)
def test_mixtures(shape, parameters):
    fit_and_compare(shape, epochs=4, **parameters)


@pytest.mark.parametrize("shape", [(40,), (3, 33), (1, 20, 2), (1,)], ids=str)
def test_series_with_gaps_and_unequal_lengths(shape):
    # A drive that rounds to the other side of a threshold moves a fraction by a whole step.
    fitted = fit_and_compare(shape, model="series", tolerance=0.02)
    X = noisy_rows(shape, 3, 1)[0]
    steps = np.moveaxis(X, 2 if len(shape) == 3 else -1, 1)
    steps[:30, 14:] = steps[20:50, :5] = steps[50] = np.nan
    X[51, 0] = np.nan
    assert_agrees(fitted, X, tolerance=0.02)


def test_long_tails_and_detail_that_float32_would_lose():
    X, y = noisy_rows((3,), 2, 0)
    X = np.column_stack([np.exp(4 * X[:, 0]), 1.7e9 + X[:, 1].astype(float), X[:, 2]])
    fitted = PSBCClassifier("additive").fit(X, y)
    assert len(fitted.tensor("tails")) == 1
    assert_agrees(fitted, X)


def mixed_frame(seed):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {
            "label": random.choice([0.5, 2, 7, -999, np.nan], 400),
            "colour": random.choice(["red", "bleu pâle", None, f"only {seed}"], 400),
            "shop": pd.Categorical(random.integers(0, 80 + 20 * seed, 400)),
            "paid": random.random(400) < 0.5,
            "serial": 1e9 + random.integers(0, 200, 400) / 4,
            "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(random.integers(0, 99, 400), "D"),
            "same": "x",
        }
    )
    frame.loc[::9, ["shop", "day"]] = None
    is_late = (frame["colour"] == "red") ^ (frame["label"] > 1) ^ (frame["day"].dt.month == 1)
    return frame, np.where(is_late, "late", "on time")


@pytest.mark.parametrize("parameters", [{}, {"embedding": 0}, {"model": "additive"}], ids=str)
def test_a_frame_with_missing_cells_and_unseen_categories(parameters):
    X, y = mixed_frame(0)
    fitted = PSBCClassifier(epochs=10, missing=[-999], **parameters).fit(X, y)
    assert [place.name for place in fitted.to_onnx().graph.input] == ["label_", *X.columns[1:]]
    assert_agrees(fitted, mixed_frame(1)[0])


def test_tables_of_only_categories_constants_or_rare_features():
    X, y = mixed_frame(0)
    for columns in (["colour"], ["shop"], ["same"]):
        assert_agrees(PSBCClassifier(epochs=3).fit(X[columns], y == "late"), X[columns])
    words = sparse.random(400, 700, density=0.02, format="csr", dtype=np.float32, random_state=0)
    words.data[::50] = np.nan
    fitted = PSBCClassifier(epochs=3).fit(words, y)
    assert len(fitted.tensor("bags")) == 1
    assert_agrees(fitted, words.toarray())


@pytest.mark.parametrize("path", sorted(MODELS.glob("*/*-images.psbc")), ids=str)
def test_stored_models_of_images(path):
    fitted = PSBCClassifier.load(path)
    assert_agrees(
        fitted, psbc.read(path.with_name("images.csv"), model=fitted)[0].astype(np.float32)
    )


def test_what_cannot_be_exported_is_named():
    fitted = PSBCClassifier("paper", eps=0.5, epochs=1).fit(*noisy_rows((9000,), 2, 0, missing=0))
    with pytest.raises(ValueError, match=r"cannot export diffusion \(`eps`\) along 9000 features"):
        fitted.to_onnx()


def test_the_shell_exports_a_model_of_photographs(tmp_path, run_psbc, images):
    for place, (image, label) in enumerate(zip(*images, strict=True)):
        (folder := tmp_path / "photos" / ["top", "bottom"][label]).mkdir(
            parents=True, exist_ok=True
        )
        Image.fromarray(image).save(folder / f"{place}.png")
    model, graph = tmp_path / "model", tmp_path / "model.onnx"
    run_psbc("train", tmp_path / "photos", "--resize", "pad", "--epochs", 2, "-o", model)

    def export(source, target):
        words = [sys.executable, "-m", "psbc", "onnx", source, "-o", target]
        return subprocess.run(words, capture_output=True, text=True, check=False)

    assert export(model, graph).returncode == 0
    metadata = session_of(onnx.load(graph)).get_modelmeta().custom_metadata_map
    assert (json.loads(metadata["classes"]), metadata["resize"]) == (["bottom", "top"], "pad")
    before = graph.read_bytes()
    failed = export(graph, tmp_path / "other")
    assert failed.returncode == 1 and str(graph) in failed.stderr
    assert export(model, model).returncode == 2
    assert graph.read_bytes() == before == PSBCClassifier.load(model).to_onnx().SerializeToString()
