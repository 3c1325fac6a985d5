"""The default model for images: its stages, augmentation, calibration and array layouts."""

import json
import warnings

import numpy as np
import pytest

from psbc import PSBCClassifier, PSBCWarning


def drawings(draw, count=600, side=16, classes=2):
    """draw(label, random) gives a small pattern and its corner, on a noisy ground."""
    random = np.random.default_rng(0)
    y = np.arange(count) % classes
    X = random.integers(0, 70, (count, side, side), np.uint8)
    for image, label in zip(X, y, strict=True):
        pattern, (top, left) = draw(label, random)
        image[top : top + pattern.shape[0], left : left + pattern.shape[1]] += 180 * pattern
    return X, y


def pattern_of(*lines):
    return np.array([[mark == "#" for mark in line] for line in lines], np.uint8)


ARROW = pattern_of("..#..", "...#.", "#####", "...#.", "..#..")
RING = pattern_of("#####", "#...#", "#...#", "#...#", "#####")
CROSS = pattern_of("..#..", "..#..", "#####", "..#..", "..#..")
TREE = pattern_of("..#..", ".###.", "#####", "..#..", "..#..")


def anywhere(*patterns):
    return lambda label, random: (patterns[label], random.integers(1, 11, 2))


@pytest.mark.parametrize(
    ("draw", "classes", "chosen"),
    [
        (anywhere(RING, CROSS), 2, {"flip": True, "rotate": True, "shift": 1}),
        (anywhere(ARROW, ARROW[:, ::-1]), 2, {"flip": False, "rotate": False}),
        (anywhere(RING, CROSS, ARROW, ARROW[:, ::-1]), 4, {"flip": False, "rotate": False}),
        (anywhere(TREE, TREE[::-1]), 2, {"flip": True, "rotate": False}),
        (lambda label, _: (RING, (5, 5 + label)), 2, {"shift": 0}),
        (lambda label, random: (RING, (random.integers(11), 1 + 9 * label)), 2, {"flip": False}),
    ],
    ids=["shapes", "arrows", "arrows among shapes", "up and down", "one pixel", "left and right"],
)
def test_augmentation_is_used_only_where_it_keeps_the_class(draw, classes, chosen):
    X, y = drawings(draw, classes=classes)
    model = PSBCClassifier().fit(X[:400], y[:400])
    assert chosen.items() <= model.describe()["settings"].items()
    assert model.score(X[400:], y[400:]) > 0.97


def test_given_augmentation_is_kept_and_reported(run_psbc, tmp_path):
    X, y = drawings(anywhere(ARROW, ARROW[:, ::-1]), 100)
    np.save(tmp_path / "x.npy", X)
    np.save(tmp_path / "y.npy", y)
    flags = ("--labels", tmp_path / "y.npy", "--epochs", 1, "--flip", "--shift", 3)
    result = run_psbc("train", tmp_path / "x.npy", "-o", tmp_path / "model", *flags)
    assert "Augmentation: --shift 3 --flip=true --rotate=false" in result.stderr


def test_calibration_undoes_label_smoothing_and_changes_no_label():
    X, y = drawings(anywhere(RING, CROSS, TREE), 1500, classes=3)
    fits = {"epochs": 4, "label_smoothing": 0.3, "shift": 0, "flip": False, "rotate": False}
    raw = PSBCClassifier(calibration=0, **fits).fit(X[:1000], y[:1000])
    calibrated = PSBCClassifier(calibration=0.1, **fits).fit(X[:1000], y[:1000])
    errors = [m.evaluate(X[1000:], y[1000:])["calibration_error"] for m in (raw, calibrated)]
    assert errors[0] > 0.1 and errors[1] < 0.02
    assert calibrated.describe()["committees"][0]["members"][0]["temperature"] < 0.7


def test_effort_buys_a_larger_model_or_more_epochs():
    X, y = drawings(anywhere(RING, CROSS), 200, side=16)
    fits = [PSBCClassifier(effort=e, shift=0, flip=False, rotate=False) for e in ("low", "medium")]
    low, medium = (fit.fit(X, y).describe() for fit in fits)
    assert (
        low["weights"] * low["settings"]["epochs"] * 4
        < medium["weights"] * medium["settings"]["epochs"]
    )


@pytest.fixture(scope="module")
def colours():
    random = np.random.default_rng(1)
    y = np.arange(60) % 2
    X = random.integers(0, 200, (60, 20, 12, 3), np.uint8)
    X[y == 1, ..., 0] += 55
    return X, y


@pytest.fixture(scope="module")
def model(colours):
    return PSBCClassifier(stages="16x1+48x2+64x1", patch=2, epochs=10).fit(*colours)


def test_fields_keep_their_shape_and_stages_have_their_own(model, colours):
    row = colours[0][0]
    fields, stages = model.fields(row), model.stage_fields(row)
    assert fields.shape == (5, 10, 6, 64)
    assert [stage.shape for stage in stages] == [(2, 10, 6, 16), (3, 5, 3, 48), (2, 3, 2, 64)]
    np.testing.assert_array_equal(fields[:2], np.tile(stages[0], 4))
    np.testing.assert_array_equal(fields[4], stages[2][1].repeat(4, 0).repeat(4, 1)[:10, :6])
    means = stages[0][1].reshape(5, 2, 3, 2, 16).mean(axis=(1, 3))
    np.testing.assert_allclose(stages[1][0], np.tile(means, 3), atol=1e-6)


def test_the_tensors_give_the_documented_layer(model, colours):
    u, after = model.stage_fields(colours[0][0])[1][:2].astype(float)
    stencil, coupling, offset = (model.tensor(n)[1] for n in ("stencil", "coupling", "offset"))
    p = np.pad(u, ((1, 1), (1, 1), (0, 0)), constant_values=0.5)
    near = np.stack([u, p[1:-1, :-2], p[1:-1, 2:], p[:-2, 1:-1], p[2:, 1:-1]])
    v = np.einsum("dyxc,dc->yxc", near, stencil[:, :48])
    s = v - (0.5 + offset[:48] + (v - 0.5) @ coupling[:48, :48].T)
    gain, loss = np.maximum(s, 0), np.maximum(-s, 0)
    np.testing.assert_allclose(after, (u + u * gain) / (1 + u * gain + (1 - u) * loss), atol=1e-4)


def test_layers_and_species_keep_their_meaning(colours):
    model = PSBCClassifier(layers=3, species=32, patch=4, epochs=1).fit(*colours)
    assert model.fields(colours[0][0]).shape == (4, 5, 3, 32)
    assert model.tensor("coupling").shape == (3, 32, 32)
    with pytest.raises(ValueError, match="has 2 layers"):
        PSBCClassifier(stages="16x1+32x1", layers=3).fit(*colours)
    for wrong in ("32x1+16x1", "20x1", "16x0", "16", "16x1+"):
        with pytest.raises(ValueError, match="SPECIESxLAYERS"):
            PSBCClassifier(stages=wrong).fit(*colours)


def test_averaging_flips_makes_predictions_symmetric(colours):
    X, y = colours
    model = PSBCClassifier(flip=True, average_flips=True, epochs=2).fit(X, y)
    np.testing.assert_array_equal(model.predict_proba(X), model.predict_proba(X[:, :, ::-1]))


def test_averaging_shifts_gives_the_mean_of_three_views(colours):
    X, y = colours
    options = {
        "flip": False,
        "rotate": False,
        "shift": 1,
        "patch": 2,
        "calibration": 0,
        "epochs": 2,
    }
    plain, averaged = (
        PSBCClassifier(average_shifts=on, **options).fit(X, y) for on in (False, True)
    )
    padded = np.pad(X, ((0, 0), (1, 1), (1, 1), (0, 0)), "edge")
    views = [padded[:, at : at + X.shape[1], at : at + X.shape[2]] for at in range(3)]
    logits = np.mean([np.log(plain.predict_proba(view)) for view in views], axis=0)
    odds = np.exp(logits)
    np.testing.assert_allclose(averaged.predict_proba(X), odds / odds.sum(1)[:, None], atol=1e-5)


def test_an_explanation_hides_squares(model, colours):
    effects = model.explain(colours[0][0]).effects.reshape(10, 2, 6, 2, 3)
    assert model.describe()["region_side"] == 2
    assert np.ptp(effects, axis=(1, 3, 4)).max() == 0 and len(np.unique(effects)) > 50


def test_channels_first_arrays_work(model, colours, run_psbc, tmp_path):
    X, y = colours
    first = np.moveaxis(X, -1, 1)
    np.testing.assert_array_equal(model.predict_proba(first), model.predict_proba(X))
    np.testing.assert_array_equal(model.fields(first[0]), model.fields(X[0]))
    with pytest.warns(PSBCWarning, match="20x12x3, with the channels first"):
        again = PSBCClassifier(**model.get_params()).fit(first, y)
    np.testing.assert_array_equal(again.predict_proba(X), model.predict_proba(X))
    model.save(tmp_path / "model")
    np.save(tmp_path / "y.npy", y)
    for order in "CF":
        np.save(tmp_path / "x.npy", np.array(first, order=order))
        words = (tmp_path / "model", tmp_path / "x.npy", "--labels", tmp_path / "y.npy", "--json")
        result = json.loads(run_psbc("eval", *words).stdout)
        assert result["log_loss"] == pytest.approx(model.evaluate(X, y)["log_loss"])


def test_another_scale_gets_a_warning(model, colours, run_psbc, tmp_path):
    X, y = colours
    with pytest.warns(PSBCWarning, match="trained on values from 0 to 254"):
        model.predict(X / 255)
    with pytest.warns(PSBCWarning, match="give them on that scale"):
        PSBCClassifier(epochs=1).fit(X / 255, y).predict(X)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        model.predict(X.astype(np.float32))
        model.predict(X[:1] // 100)
    model.save(tmp_path / "model")
    np.save(tmp_path / "x.npy", X / 255)
    assert "on that scale" in run_psbc("predict", tmp_path / "model", tmp_path / "x.npy").stderr


@pytest.mark.parametrize("shape", [(2, 2), (8, 8), (3, 70), (512, 512), (24, 24, 70)])
def test_the_defaults_take_any_size(shape):
    y = np.arange(12) % 2
    X = np.random.default_rng(0).integers(0, 100, (12, *shape), np.uint8)
    X[y == 1] += 150
    assert PSBCClassifier(epochs=30, batch_size=6).fit(X, y).score(X, y) == 1
