"""Showing or copying an estimator computes nothing."""

import copy
import pickle

import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

from psbc import PSBCClassifier
from psbc._binding import lib

COMPUTED = {"feature_importances_", "history_"}


def test_looking_calls_no_predictor(blobs, monkeypatch):
    fitted = PSBCClassifier(epochs=1).fit(*blobs)
    for name in ("psbc_predictor_new", "psbc_model_history"):
        monkeypatch.setattr(lib, name, lambda *_, name=name: pytest.fail(f"{name} was called"))
    for shown in (fitted, make_pipeline(fitted)):
        assert "PSBCClassifier" in repr(shown)
        assert shown._repr_mimebundle_()["text/html"].count("PSBCClassifier") > 0
        assert "PSBCClassifier" in shown._repr_html_()
    for same in (fitted, copy.deepcopy(fitted), pickle.loads(pickle.dumps(fitted))):
        assert COMPUTED | {"classes_", "predict_proba"} <= set(dir(same))
    assert not COMPUTED & set(dir(clone(fitted)))


def test_dir_lists_only_what_is_there(blobs, tmp_path):
    PSBCClassifier("paper", epochs=1).fit(*blobs).save(tmp_path / "model")
    loaded = PSBCClassifier.load(tmp_path / "model")
    assert all(hasattr(loaded, name) for name in dir(loaded))
    assert "history_" in dir(loaded)
