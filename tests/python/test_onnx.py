"""Exported models in ONNX Runtime, beside psbc itself."""

import csv
import json
import subprocess
import sys
import warnings
from decimal import Decimal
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
from psbc.__main__ import main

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
        return column.astype(object).fillna("").map(str).to_numpy(object)
    if column.dtype.kind == "M":
        column = (column - pd.Timestamp(0)) / pd.Timedelta("1s")
    return column.to_numpy(TYPES[place.type], na_value=np.nan)


def assert_agrees(fitted, X, tolerance=2e-4):
    session = session_of(fitted.to_onnx())
    places = session.get_inputs()
    if isinstance(X, pd.DataFrame):
        feeds = {place.name: cells_for(place, X[place.name.rstrip("_")]) for place in places}
        feeds |= fitted.onnx_text(X)
    else:
        (place,) = places
        assert place.shape.count("steps") == (fitted.describe()["model"] == "series")
        sizes = [
            n if size == "steps" else size for size, n in zip(place.shape, X.shape, strict=True)
        ]
        assert (place.name, sizes) == ("X", ["N", *X.shape[1:]])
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


@pytest.mark.parametrize(
    ("classes", "vote", "share"), [(2, "soft", 0.5), (2, "hard", 1), (4, "soft", 0.3)], ids=str
)
def test_the_linear_path(classes, vote, share):
    fitted = fit_and_compare((7,), classes, vote=vote, linear=share, committee=3, epochs=3)
    assert fitted.describe()["committees"][0]["linear"]["share"] == share


def test_the_linear_path_of_categories_and_bags():
    X, y = mixed_frame(0)
    fitted = PSBCClassifier(epochs=3, linear=0.6).fit(X, y)
    assert len(fitted.tensor("linear.bags")) == 1
    assert_agrees(fitted, mixed_frame(1)[0])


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


SPELLED = {
    "padded": [" post", "post  ", "\tvan", "\u00a0van\u3000", " 7", "7 "],
    "accents": ["cafe\u0301", "caf\u00e9", "the\u0301 ", "\u212b", "\u00c5"],
    "numbers": ["01", "1", "1.0", "1e0", "+1", "2.50", "-0"],
    "sections": ["1.1", "1.10", "1.100", " 1.10"],
    "truths": ["True", "true ", "FALSE", "maybe"],
    "markers": [" ?", "NA", "", "-9.0", " none", 'a, "b" '],
}


def spelled_frame():
    random = np.random.default_rng(0)
    frame = pd.DataFrame({name: random.choice(cells, 120) for name, cells in SPELLED.items()})
    return frame, random.integers(0, 2, 120)


def quietly_agrees(fitted, X):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fitted.to_onnx()
    assert_agrees(fitted, X)


def test_a_frames_own_spellings():
    X, y = spelled_frame()
    random = np.random.default_rng(1)
    X["floats"] = random.choice([1.0, 2.5, 1e-7, np.nan], 120)
    X["narrow"] = random.choice(np.float32([0.1, 17.1, 3]), 120)
    X["decimals"] = random.choice([Decimal("1.50"), Decimal("2.00")], 120)
    X["flags"] = random.random(120) < 0.5
    X["days"] = pd.to_datetime(random.choice(["2024-01-01", "2024-02-01"], 120))
    fitted = PSBCClassifier("additive", epochs=5, categorical=list(X), missing=[-9]).fit(X, y)
    quietly_agrees(fitted, X)
    cells = {name: column.astype(str).fillna("").to_numpy(object) for name, column in X.items()}
    probabilities = session_of(fitted.to_onnx()).run(["probabilities"], cells)[0]
    np.testing.assert_allclose(probabilities, fitted.predict_proba(X), atol=2e-4)


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_a_files_own_spellings_and_those_of_further_training(quoting, tmp_path, run_psbc):
    X, y = spelled_frame()
    later = X.assign(padded="   " + X["padded"])
    table, model = tmp_path / "table.csv", tmp_path / "model"
    X.assign(y=y).to_csv(table, index=False, quoting=quoting)
    options = "--epochs", 5, "--missing=-9"
    run_psbc(
        "train", table, "--model", "additive", "--categorical", ",".join(X), *options, "-o", model
    )
    quietly_agrees(PSBCClassifier.load(model), X)
    later.assign(y=y).to_csv(table, index=False, quoting=quoting)
    run_psbc("train", table, "--from", model, *options, "-o", tmp_path / "later")
    quietly_agrees(PSBCClassifier.load(tmp_path / "later"), pd.concat([X, later]))


def test_columns_that_the_graph_cannot_take_as_they_were_are_named(tmp_path, monkeypatch, capsys):
    rows = np.arange(1100)
    X = pd.DataFrame(
        {
            "rate": [f"{n % 70}%" for n in rows],
            "price": [f"${n % 9}" for n in rows],
            "day": pd.Timestamp("2024-01-01") + pd.to_timedelta(rows % 7, "D"),
            "wait": pd.to_timedelta(rows % 5, "s"),
            "ragged": [" " * (n // 40) + "ab"[n % 2] + " " * (n % 40) for n in rows],
            "plain": np.where(rows % 3, "a", "b"),
        }
    )
    PSBCClassifier("paper", epochs=1).fit(X, rows % 2).save(tmp_path / "model")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["psbc", "onnx", "model", "-o", "graph"])
    main()
    assert capsys.readouterr().err == (
        "note: the graph parses no text, so give it 'rate' as fractions (12% is 0.12); 'price' as "
        "bare numbers; 'day' in seconds since 1970; 'wait' in seconds; 'ragged' exactly as "
        "describe() spells the categories\n"
    )


def test_a_model_that_kept_no_spellings_names_its_categorical_columns():
    fitted = PSBCClassifier.load(sorted(MODELS.glob("*/*-table.psbc"))[0])
    columns = fitted.describe()["schema"]["columns"]
    with pytest.warns(psbc.PSBCWarning, match="spells the categories") as told:
        fitted.to_onnx()
    assert all(repr(c["name"]) in str(told[0].message) for c in columns if c["categories"])


def test_a_class_without_weight_keeps_its_column():
    X, y = noisy_rows((4,), 4, 0)
    for weights in ({1: 0}, {0: 0, 2: 0}):
        assert_agrees(PSBCClassifier("additive", epochs=3, class_weight=weights).fit(X, y), X)


def test_a_series_graph_holds_one_rows_phases_at_a_time(tmp_path):
    X, y = noisy_rows((2, 200), 3, 0)
    fitted = PSBCClassifier("series", committee=2, species=1024, n_jobs=1).fit(X, y)
    assert_agrees(fitted, X[:9], tolerance=0.02)
    exported = fitted.to_onnx()
    assert session_of(exported).run(None, {"X": X[:0]})[1].shape == (0, 3)
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    options.enable_profiling, options.profile_file_prefix = True, str(tmp_path / "profile")
    session = onnxruntime.InferenceSession(exported.SerializeToString(), options)
    session.run(None, {"X": X[:4]})
    events = json.loads(Path(session.end_profiling()).read_text())
    largest = max(int(event["args"].get("output_size", 0)) for event in events)
    assert 0 < largest <= 1024 * 200 * 4


@pytest.mark.parametrize(
    ("shape", "model"), [((40, 3), "series"), ((3, 40), "series"), ((3, 9, 8), None)], ids=str
)
def test_a_loaded_model_keeps_its_arrays_axes(shape, model, tmp_path):
    X, y = noisy_rows(shape, 3, 0)
    size = {"species": 256} if model else {"epochs": 1}
    PSBCClassifier(model, n_jobs=1, **size).fit(X[:30], y[:30]).save(tmp_path / "model")
    assert_agrees(PSBCClassifier.load(tmp_path / "model"), X[:9], tolerance=0.02)


def with_gaps_in_the_text(X):
    return X.assign(message=[None, "ΩΩ", *X["message"][2:]], note=X["message"].to_numpy()[::-1])


@pytest.mark.parametrize(
    "parameters", [{"linear": 0}, {"linear": 0.5}, {"embedding": 0}, {"model": "paper"}], ids=str
)
def test_prepared_text(parameters, tickets):
    X, y = tickets(0)
    fitted = PSBCClassifier(epochs=3, text=["message", "note"], **parameters)
    fitted.fit(with_gaps_in_the_text(X), y)
    assert_agrees(fitted, with_gaps_in_the_text(tickets(1, 30)[0]))


@pytest.mark.parametrize("parameters", [{}, {"embedding": 0, "text": ["message"]}], ids=str)
@pytest.mark.parametrize("others", [["age", "plan"], ["same"]], ids=str)
def test_text_that_is_not_given_counts_as_missing(others, parameters, tickets):
    X, y = tickets(0)
    X = with_gaps_in_the_text(X).assign(same=1.0)[["message", *others]]
    fitted = PSBCClassifier(epochs=3, **parameters).fit(X, y)
    with pytest.warns(psbc.PSBCWarning, match=r"strings of 'message'.*onnx_text.*as missing"):
        session = session_of(fitted.to_onnx())
    feeds = {place.name: cells_for(place, X[place.name]) for place in session.get_inputs()}
    metadata = session.get_modelmeta().custom_metadata_map
    assert list(feeds) == others == [column["name"] for column in json.loads(metadata["columns"])]
    assert json.loads(metadata["text"]) == ["message"]
    wanted = fitted.predict_proba(X.assign(message=None))
    np.testing.assert_allclose(session.run(["probabilities"], feeds)[0], wanted, atol=2e-4)


@pytest.mark.parametrize("parameters", [{}, {"embedding": 0, "text": ["message"]}], ids=str)
def test_prepared_text_holds_an_encoders_vectors(parameters, tickets, small_text_encoder):
    fitted = PSBCClassifier(epochs=3, encoder=small_text_encoder, **parameters).fit(*tickets(0))
    assert fitted.describe()["schema"]["columns"][1]["meaning_width"] > 0
    assert_agrees(fitted, with_gaps_in_the_text(tickets(1, 30)[0]).drop(columns="note"))


def test_text_alone_or_beside_unnamed_numbers(tickets):
    X, y = tickets(0)
    numbers = {"X": X[["age"]].to_numpy(np.float32)}
    for rows, feeds in [(list(X["message"]), {}), (X[["message", "age"]].to_numpy(), numbers)]:
        fitted = PSBCClassifier(epochs=3).fit(rows, y)
        session, text = session_of(fitted.to_onnx()), fitted.onnx_text(rows)
        assert [place.name for place in session.get_inputs()] == list(feeds or text)
        found = session.run(["probabilities"], feeds | text)[0]
        np.testing.assert_allclose(found, fitted.predict_proba(rows), atol=2e-4)
