"""PSBCClassifier over an encoder."""

import pickle

import numpy as np
import onnxruntime
import pytest
from PIL import Image
from sklearn.datasets import load_sample_images
from sklearn.model_selection import cross_val_score

import psbc
from checkpoints import marked_image, write_checkpoint, write_marked_images
from psbc import PSBCClassifier, PSBCWarning

LABELS = np.arange(18) % 3


def marked(side=56, first_seed=0):
    return np.array(
        [marked_image(label, first_seed + n, n % 4, side) for n, label in enumerate(LABELS)]
    )


def onnx_probabilities(fitted, X):
    session = onnxruntime.InferenceSession(fitted.to_onnx().SerializeToString())
    return session.run(["probabilities"], {"X": X.astype(np.float32)})[0]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    paths = sorted(write_marked_images(tmp_path_factory.mktemp("photos"), 6).glob("*/*"))
    return paths, [path.parent.name for path in paths]


@pytest.fixture(scope="module")
def fitted(files, small_encoder):
    return PSBCClassifier(encoder=small_encoder).fit(*files)


def test_paths_give_the_commands_model(fitted, files, small_encoder, run_psbc, tmp_path):
    folder = files[0][0].parents[1]
    run_psbc("train", folder, "--encoder", small_encoder, "-o", tmp_path / "theirs")
    fitted.save(tmp_path / "ours")
    assert (tmp_path / "ours").read_bytes() == (tmp_path / "theirs").read_bytes()
    X, y = psbc.read(folder, model=fitted)
    wanted = fitted.predict_proba(files[0])
    for other in (PSBCClassifier.load(tmp_path / "ours"), pickle.loads(pickle.dumps(fitted))):
        for images in (X, files[0], list(map(Image.open, files[0]))):
            assert np.array_equal(other.predict_proba(images), wanted)
    assert fitted.evaluate(files[0], y)["training_fraction"] == 1


def test_looking_inside(fitted):
    image = marked_image(2, 99, corner=3)
    maps, explanation = fitted.class_maps(image), fitted.explain(image)
    assert maps.shape == (3, 7, 7) and explanation.label == "blue"
    assert min(np.unravel_index(maps[0].argmax(), (7, 7))) >= 4
    rival = list(fitted.classes_).index(explanation.rival)
    by_site = explanation.effects.reshape(7, 8, 7, 8, 3).sum(axis=(1, 3, 4))
    np.testing.assert_allclose(by_site, maps[0] - maps[rival], atol=1e-6)
    drives, phases = fitted.fields(image)
    assert drives.shape == (7, 7, 768) and 0 <= drives.min() < drives.max() <= 1
    assert np.unique(np.round(3 * phases, 5)).tolist() == [0, 1, 2, 3]
    assert fitted.feature_importances_.sum() == pytest.approx(1)
    np.testing.assert_allclose(
        fitted.importances([image]), abs(explanation.effects) / abs(explanation.effects).sum()
    )


def test_it_works_in_scikit_learn(files, small_encoder):
    classifier = PSBCClassifier(encoder=small_encoder, effort="low")
    assert cross_val_score(classifier, np.array(files[0]), files[1], cv=3).mean() == 1
    classifier.set_params(warm_start=True).fit(marked(), LABELS).fit(marked(first_seed=50), LABELS)
    assert classifier.score(marked(first_seed=99), LABELS) == 1


def test_a_table_gets_a_warning_and_no_encoder(blobs):
    with pytest.warns(PSBCWarning, match="there are no images"):
        classifier = PSBCClassifier(pretrained=True, epochs=1).fit(*blobs)
    with pytest.raises(ValueError, match="has maps"):
        classifier.class_maps(blobs[0][0])


@pytest.mark.parametrize(
    ("settings", "prepare"),
    [
        ({}, lambda X: X),
        ({"use_swiglu_ffn": True, "qkv_bias": False}, lambda X: X[:, :40, :, 0] / 255),
        ({}, lambda X: X.repeat(2, 1).transpose(0, 3, 1, 2)),
    ],
    ids=["as-taken", "gated-and-grey", "channels-first"],
)
@pytest.mark.filterwarnings("ignore:.*with the channels first")
def test_onnx_agrees(tmp_path, settings, prepare):
    classifier = PSBCClassifier(encoder=write_checkpoint(tmp_path / "e", **settings), committee=2)
    classifier.fit(prepare(marked()), LABELS)
    new = prepare((marked(first_seed=50) // 2 + marked()[::-1] // 2).astype(np.float32))
    new[0, 1] = np.nan
    wanted = classifier.predict_proba(new)
    assert wanted.max(axis=1).min() < 0.9
    np.testing.assert_allclose(onnx_probabilities(classifier, new), wanted, atol=5e-3)


def test_the_real_encoder_tells_two_scenes_apart_and_exports(hub_weights, tmp_path):
    scenes = load_sample_images().images
    X = np.array(
        [
            scene[120 + 9 * n : 246 + 9 * n, 150 + 25 * n : 276 + 25 * n]
            for n in range(6)
            for scene in scenes
        ]
    )
    y = np.arange(12) % 2
    classifier = PSBCClassifier(pretrained=True, effort="low").fit(X[:4], y[:4])
    wanted = classifier.predict_proba(X[4:])
    assert np.array_equal(wanted.argmax(axis=1), y[4:])
    np.testing.assert_allclose(onnx_probabilities(classifier, X[4:]), wanted, atol=5e-3)
    classifier.save(tmp_path / "model")
    assert (tmp_path / "model").stat().st_size < 0.52 * hub_weights.stat().st_size
    encoder = classifier.describe()["schema"]["encoder"]
    assert (encoder["name"], encoder["licence"]) == ("facebook/dinov2-small", "apache-2.0")
