"""Model files between Python, the command line and the safetensors package."""

import io
import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from safetensors import safe_open

import psbc
from psbc import PSBCClassifier


@pytest.fixture
def orders_file(orders, tmp_path):
    X, y = orders
    table = X.copy()
    table.insert(2, "status", y)
    table.insert(0, "order_id", range(len(table)))
    table.to_csv(tmp_path / "orders.csv", index=False)
    return tmp_path / "orders.csv"


@pytest.fixture
def assert_same_predictions(run_psbc):
    def compare(classifier, X, model_file, data_file):
        output = run_psbc("predict", model_file, data_file, "--scores").stdout
        table = pd.read_csv(io.StringIO(output))
        assert table["label"].tolist() == classifier.predict(X).tolist()
        centre = 0.5 if classifier.model == "paper" else 0
        scores = classifier.decision_function(X) + centre
        np.testing.assert_allclose(table["score"], scores, rtol=1e-8, atol=1e-8)

    return compare


def test_command_line_to_python(kind, orders, orders_file, run_psbc, assert_same_predictions):
    model = orders_file.with_name("model.psbc")
    run_psbc("train", orders_file, "--target=status", "--model", kind, "--epochs=3", "-o", model)
    loaded = PSBCClassifier.load(model)
    X, y = orders
    assert loaded.model == kind
    assert loaded.feature_names_in_.tolist() == X.columns.tolist()
    for frame in (X, X.iloc[:, ::-1], pd.read_csv(orders_file), X.to_numpy()):
        assert_same_predictions(loaded, frame, model, orders_file)
    measured = json.loads(run_psbc("eval", model, orders_file, "--json").stdout)
    assert loaded.evaluate(X, y)["confusion"] == measured["confusion"]
    with pytest.raises(ValueError, match="needs a column 'colour'"):
        loaded.predict(X.drop(columns="colour"))
    with pytest.raises(AttributeError, match=r"use importances\(X\)"):
        _ = loaded.feature_importances_
    assert loaded.importances(pd.read_csv(orders_file)).shape == (X.shape[1],)

    same = PSBCClassifier(kind, epochs=3).fit(X, y)
    np.testing.assert_array_equal(same.decision_function(X), loaded.decision_function(X))
    first_loss = loaded.history_[0]["loss"]
    assert loaded.set_params(warm_start=True).fit(X, y).history_[-3]["loss"] < first_loss


def test_python_to_command_line(kind, orders, orders_file, assert_same_predictions):
    fitted = PSBCClassifier(kind, epochs=3).fit(*orders)
    model = orders_file.with_name("modèle.psbc")
    fitted.save(model)
    assert_same_predictions(fitted, orders[0], model, orders_file)


def test_images_to_command_line(images, tmp_path, assert_same_predictions):
    fitted = PSBCClassifier(epochs=1).fit(*images)
    fitted.save(tmp_path / "model.psbc")
    np.save(tmp_path / "images.npy", images[0])
    assert_same_predictions(fitted, images[0], tmp_path / "model.psbc", tmp_path / "images.npy")


def test_a_file_without_a_header(orders, tmp_path, run_psbc, assert_same_predictions):
    path, model = tmp_path / "bare.csv", tmp_path / "model.psbc"
    orders[0].assign(status=orders[1]).to_csv(path, index=False, header=False)
    run_psbc("train", path, "--epochs=2", "-o", model)
    X, y = psbc.read(path)
    assert_same_predictions(PSBCClassifier.load(model), X, model, path)
    fitted = PSBCClassifier(epochs=2).fit(X, y)
    fitted.save(model)
    assert_same_predictions(fitted, X, model, path)


@pytest.mark.parametrize("classes", [[-1, 7], [False, True], ["007", "1"], ["nan", "1"]])
def test_loading_recovers_the_labels(images, tmp_path, classes):
    fitted = PSBCClassifier("paper", epochs=1).fit(images[0], np.array(classes)[images[1]])
    fitted.save(tmp_path / "model.psbc")
    loaded = PSBCClassifier.load(tmp_path / "model.psbc")
    np.testing.assert_array_equal(loaded.classes_, fitted.classes_, strict=True)


def test_safetensors_opens_a_model(kind, images, tmp_path):
    fitted = PSBCClassifier(kind, epochs=1, committee=1).fit(*images)
    fitted.save(tmp_path / "model.psbc")
    with safe_open(tmp_path / "model.psbc", "numpy") as file:
        stored = {key.rsplit(".", 1)[-1]: file.get_tensor(key) for key in file.keys()}  # noqa: SIM118
        assert json.loads(file.metadata()["classes"]) == ["0", "1"]
    listed = {tensor["name"] for tensor in fitted.describe()["committees"][0]["tensors"]}
    assert len(listed & stored.keys()) >= 2
    for name in listed & stored.keys():
        np.testing.assert_array_equal(stored[name], fitted.tensor(name), strict=True)


def test_bad_files(blobs, tmp_path):
    with pytest.raises(OSError, match="No such file"):
        PSBCClassifier.load(tmp_path / "absent.psbc")
    (tmp_path / "text.psbc").write_text("this is no model")
    with pytest.raises(ValueError, match=r"text\.psbc"):
        PSBCClassifier.load(tmp_path / "text.psbc")
    with pytest.raises(OSError, match="absent"):
        PSBCClassifier(epochs=1).fit(*blobs).save(tmp_path / "absent" / "model.psbc")


def test_saving_follows_links_and_respects_a_read_only_file(blobs):
    fitted = PSBCClassifier(epochs=1).fit(*blobs)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o777)
        (folder / "latest").symlink_to("second")
        fitted.save(folder / "latest")
        assert (folder / "latest").is_symlink() and (folder / "second").is_file()
        (folder / "second").chmod(0o444)
        user = os.geteuid()
        os.seteuid(user or 65534)  # root may write anything
        try:
            with pytest.raises(OSError, match="Permission denied"):
                fitted.save(folder / "latest")
        finally:
            os.seteuid(user)
