"""The series model against the equations of docs/models.md, in NumPy and double precision."""

from itertools import pairwise

import numpy as np
import pytest

from psbc import PSBCClassifier

LOGIT_SCALE, CONSTANT = 20, 2


def noise(rows, channels, steps):
    X = np.random.default_rng(0).normal(size=(rows, channels, steps)).cumsum(axis=2)
    return X.astype(np.float32), np.arange(rows) % 3


def diffused(values, deviation):
    """values[rows][steps]"""
    e = deviation**2 / 2
    retention = 2 * e / (1 + 2 * e + np.sqrt(1 + 4 * e))
    values = values.copy()
    steps = list(range(values.shape[1]))
    for order in (steps, steps[::-1]):
        for before, step in pairwise(order):
            values[:, step] += retention * (values[:, before] - values[:, step])
    return values


def lines_and_phases(model, X):
    """For each family: line[rows][steps], and phases[rows][steps][levels][16]."""
    names = ("min", "max", "mean", "mix", "form", "spacing", "contrast_floor", "taps", "thresholds")
    low, high, mean, mix, form, spacing, floor, taps, thresholds = (
        model.tensor(name).astype(np.float64) for name in names
    )
    z = ((X.transpose(0, 2, 1) - low) / (high - low) - mean) / 2
    for family, apart in enumerate(spacing.astype(int)):
        mixed = z @ mix[family // 16, :, family % 16]
        slope = np.diff(mixed, prepend=mixed[:, :1])
        line = (mixed, slope, abs(slope))[int(form[family // 16])]
        line = diffused(line, 0.35 * apart if apart > 1 else 0)
        padded = np.pad(line, ((0, 0), (4 * apart, 4 * apart)))
        windows = padded[:, np.arange(X.shape[2])[:, None] + apart * np.arange(9)]
        drives = windows @ taps[family]
        if floor[family] > 0:
            drives /= np.sqrt(floor[family] + 9 * windows.var(axis=2, keepdims=True))
        yield line, drives[:, :, None] > thresholds[family]


def standardised(model, X):
    fractions = np.hstack(
        [u.mean(axis=1).reshape(len(X), -1) for _, u in lines_and_phases(model, X)]
    )
    values = np.sqrt(fractions) - np.sqrt(1 - fractions)
    return (values - model.tensor("readout_centre")) * model.tensor("readout_gain")


@pytest.mark.parametrize("channels", [1, 3])
def test_fields_and_probabilities_follow_the_equations(channels):
    X, y = noise(18, channels, 45)
    model = PSBCClassifier("series").fit(X[:12], y[:12])
    stages = model.stage_fields(X[15])
    for stage, (line, phases) in zip(stages, lines_and_phases(model, X[15:16]), strict=True):
        np.testing.assert_allclose(stage[0, 0, :, 0], 0.5 + line[0], atol=1e-6)
        assert np.mean(stage[1, 0] != phases[0].mean(axis=1)) < 0.005  # a drive may round to a tie
    np.testing.assert_array_equal(model.fields(X[15]), np.concatenate(stages, axis=3))

    logits = standardised(model, X) @ model.tensor("readout").T + model.tensor("bias")
    odds = np.exp(logits / model.describe()["committees"][0]["members"][0]["temperature"])
    np.testing.assert_allclose(model.predict_proba(X), odds / odds.sum(1)[:, None], atol=2e-3)


def test_fields_stay_within_bounds_on_wild_rows():
    X, y = noise(12, 4, 60)
    model = PSBCClassifier("series").fit(X, y)
    wild = np.random.default_rng(1).choice([-3e38, 3e38, 0, np.nan], size=(4, 60))
    for row in (wild, np.full((4, 60), np.nan), np.full((4, 1), 3e38)):
        fields = model.fields(row)
        assert fields.min() >= 0 and fields.max() <= 1
        assert np.isfinite(model.predict_proba([row])).all()
    assert 0 <= model.tensor("phase").min() < model.tensor("phase").max() <= 1


@pytest.mark.parametrize("rows", [150, 1100], ids=["fewer rows than values", "more"])
def test_the_read_out_is_the_weighted_ridge_regression(rows):
    X, y = noise(rows, 1, 16)
    X[y == 1] *= 2
    weights = np.random.default_rng(1).uniform(0.2, 3, rows)
    model = PSBCClassifier("series", species=256, ridge=0.5).fit(X, y, sample_weight=weights)
    values = np.column_stack([standardised(model, X), np.full(rows, CONSTANT)])
    weighted = values.T * weights / weights.mean()
    hat = values @ np.linalg.solve(weighted @ values + 0.5 * np.eye(values.shape[1]), weighted)
    targets = np.eye(3)[y]
    fitted = values[:, :-1] @ model.tensor("readout").T + model.tensor("bias")
    np.testing.assert_allclose(fitted / LOGIT_SCALE, hat @ targets, atol=5e-3)

    left_out = targets - (targets - hat @ targets) / (1 - hat.diagonal())[:, None]
    # With more rows than values it judges the last of two chunks, which it takes class by class.
    judged = np.argsort(y, kind="stable")[slice(1, None, 2) if rows > 1040 else slice(None)]
    accuracy = np.average(left_out.argmax(axis=1)[judged] == y[judged], weights=weights[judged])
    assert model.history_[0]["validation_accuracy"] == pytest.approx(accuracy, abs=0.01)
