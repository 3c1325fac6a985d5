import ctypes
import doctest
import inspect
import pydoc
import re
import typing

import numpy as np
import pytest

from psbc import PSBCClassifier, _binding, read
from psbc._options import CATALOG
from psbc._parameters import PARAMETER_NAMES


def test_parameters_are_the_option_table():
    """A new option needs a line in psbc._parameters.Parameters."""
    options = {PARAMETER_NAMES.get(name, name): option for name, option in CATALOG.items()}
    parameters = PSBCClassifier().get_params()
    assert parameters.pop("warm_start") is False
    assert set(parameters.values()) == {None}
    assert {name for name in options if options[name]["group"] != "input"} <= set(parameters)
    assert set(parameters) <= set(options)

    types = {"integer": int, "real": float, "flag": bool, "choice": str}
    hints = typing.get_type_hints(PSBCClassifier)
    for name in inspect.signature(PSBCClassifier).parameters:
        assert re.search(rf"^{name}( :|$)", PSBCClassifier.__doc__, re.MULTILINE)
        if name in options and options[name]["type"] in types:
            accepted = typing.get_args(hints[name])
            assert types[options[name]["type"]] in accepted, name
            if options[name]["type"] != "choice" and "auto" in options[name]["defaults"].values():
                assert typing.Literal["auto"] in accepted, name


def test_help_opens_with_an_example_that_runs():
    page = pydoc.render_doc(PSBCClassifier, renderer=pydoc.plaintext)
    assert page.index("every core") < 24 * 80
    parser, names = doctest.DocTestParser(), {"PSBCClassifier": PSBCClassifier}
    example = parser.get_doctest(PSBCClassifier.__doc__, names, "help", None, 0)
    assert doctest.DocTestRunner().run(example) == (0, 3)


def test_prototypes_are_the_headers(repository):
    header = (repository / "include" / "psbc.h").read_text()
    by_value = {
        "void": None,
        "size_t": _binding.SIZE,
        "int": ctypes.c_int,
        "double": ctypes.c_double,
        "psbc_status": _binding.STATUS,
        "psbc_type": _binding.ENUM,
        "psbc_spelling": _binding.ENUM,
        "psbc_progress_fn": _binding.PROGRESS,
        "psbc_notice_fn": _binding.NOTICE,
        "psbc_fetch_fn": _binding.FETCH,
    }
    for name, prototype in _binding.PROTOTYPES.items():
        result, arguments = re.search(rf"PSBC_API ([^(;]*)\b{name}\(([^)]*)\);", header).groups()
        declared = [result, *([] if arguments == "void" else arguments.split(","))]
        for text, bound in zip(declared, prototype, strict=True):
            if "*" in text:
                assert bound not in by_value.values(), name
            else:
                assert bound is by_value[text.split()[0]], name


def test_values_reach_the_library(images):
    given = {"layers": np.int64(3), "eps": np.float32(0.25), "flip": True, "phase": "none"}
    fitted = PSBCClassifier("paper", epochs=1, block_shape=(2, 3), random_state=9, **given)
    settings = fitted.fit(*images).describe()["settings"]
    assert settings.items() >= (given | {"block_shape": "2x3", "seed": 9}).items()


def test_the_seed_decides_and_the_threads_do_not(kind, blobs):
    def scores(**parameters):
        fitted = PSBCClassifier(kind, epochs=2, **parameters).fit(*blobs)
        return fitted.decision_function(blobs[0]).tolist()

    assert scores() == scores(random_state=0, n_jobs=1) == scores(n_jobs=3) == scores(n_jobs=-2)
    assert scores() != scores(random_state=1)
    stream = np.random.RandomState(0)
    first, second = scores(random_state=stream), scores(random_state=stream)
    assert second != first == scores(random_state=np.random.RandomState(0))


def test_grid(blobs):
    grid = {"lr": np.array([1e-9, 0.03]), "random_state": [4]}
    description = PSBCClassifier(grid=grid, folds=2, epochs=10).fit(*blobs).describe()
    assert description["committees"][0]["search"]
    assert description["settings"].items() >= {"lr": 0.03, "seed": 4}.items()


def test_given_bases(blobs):
    def scores(basis):
        fitted = PSBCClassifier("paper", basis=basis, npt=2, epochs=2).fit(*blobs)
        return fitted.decision_function(blobs[0]).tolist()

    first, last = np.eye(5)[:, :2], np.eye(5)[:, 3:]
    assert scores(first) == scores(first.tolist()) == scores([first]) != scores(last)
    assert scores([first, last]) != scores([first, first])
    assert scores(["pca", first]) != scores(["canonical", first])


def test_weights_move_the_boundary():
    X = np.random.default_rng(0).normal(size=(400, 2))
    y = np.array(["rare", "common", "common", "common"] * 100)

    def share_of_rare(sample_weight=None, **parameters):
        fitted = PSBCClassifier(epochs=20, **parameters).fit(X, y, sample_weight)
        return fitted.predict_proba(X)[:, 1].mean()

    assert share_of_rare() == pytest.approx(0.25, abs=0.1)
    assert share_of_rare(class_weight="balanced") == pytest.approx(0.5, abs=0.1)
    assert share_of_rare(class_weight={"rare": 9}) == pytest.approx(0.75, abs=0.1)
    assert share_of_rare(np.where(y == "rare", 9, 1)) == pytest.approx(0.75, abs=0.1)


def test_rows_of_zero_weight_are_as_if_absent(kind, blobs):
    X, y = blobs
    kept = np.arange(len(y)) < 150
    weighted = PSBCClassifier(kind, epochs=2).fit(X, np.where(kept, y, 0), sample_weight=kept)
    plain = PSBCClassifier(kind, epochs=2).fit(X[kept], y[kept])
    np.testing.assert_allclose(weighted.decision_function(X), plain.decision_function(X), atol=1e-6)


def test_warm_start_continues(kind, orders):
    X, y = orders
    classifier = PSBCClassifier(kind, epochs=3, warm_start=True)
    cold_loss = classifier.fit(X, y).history_[0]["loss"]
    assert classifier.fit(X, y).history_[-3]["loss"] < cold_loss

    schema = classifier.describe()["schema"]
    classifier.fit(X[y == "late"], y[y == "late"])
    assert classifier.classes_.tolist() == ["late", "on time"]
    assert classifier.describe()["schema"] == schema
    with pytest.raises(ValueError, match="`layers` cannot change"):
        classifier.set_params(layers=7).fit(X, y)


def test_a_failed_fit_leaves_the_model(blobs, images):
    classifier = PSBCClassifier(epochs=1).fit(*blobs)
    before = classifier.predict(blobs[0])
    with pytest.raises(ValueError, match="`lr` takes"):
        classifier.set_params(lr=-1).fit(*images)
    np.testing.assert_array_equal(classifier.predict(blobs[0]), before)


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"model": "forest"}, "`model` takes paper|additive|mixture|series|tokens, not 'forest'"),
        ({"lr_u": "--fast"}, "`lr_u` takes a number from 0 to 1000000, not '--fast'"),
        ({"eps": 1}, "`eps` does not apply to model='mixture'"),
        ({"epochs": 1.5}, "`epochs` takes a whole number"),
        ({"epochs": [1, 2]}, "`epochs` takes one value"),
        ({"random_state": -1}, "`random_state` takes a whole number"),
        ({"n_jobs": 0}, "`n_jobs` takes None or"),
        ({"shape": (2, 2)}, "the shape 2x2 has 4 features, but a row has 5"),
        ({"shape": (5, -1)}, "`shape` takes N, (H, W)"),
        ({"grid": {"lr": 0.1}}, "`grid` needs a list of values for 'lr'"),
        ({"grid": {"rate": [0.1]}}, "no option 'rate'"),
        ({"grid": "lr=0.1"}, "`grid` takes a dict"),
        ({"class_weight": {7: 1}}, "`class_weight` names [7]"),
        ({"class_weight": {0: -1}}, "needs a weight of 0 or more"),
        ({"class_weight": "even"}, '`class_weight` takes "balanced" or a dict'),
        ({"model": "paper", "basis": np.ones(5)}, "a basis is a matrix"),
        ({"model": "paper", "basis": np.ones((4, 2))}, "a given basis has 4 rows"),
        ({"categorical": [0]}, "`categorical` applies only where X is a frame"),
        ({"max_data_mb": 0}, "`max_data_mb` takes a whole number"),
    ],
)
def test_bad_parameters(blobs, parameters, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        PSBCClassifier(**parameters).fit(*blobs)


def test_advice_is_given_as_python_and_the_users_text_stays(tmp_path):
    path = tmp_path / "it's --seed {seed}.csv"
    path.write_text("".join(f"{row},{row % 2}\n" for row in [5, 3, 8, 2]) + "--lr,1\n")
    with pytest.raises(ValueError) as refusal:
        read(path)
    assert str(refusal.value).startswith(f"{path}, line 5: '--lr' in column 1")
    advice = "missing=['--lr'], or categorical=[1], or header='yes' and `skip_lines`"
    assert advice in str(refusal.value)
