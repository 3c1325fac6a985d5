"""PSBCClassifier's parameters, and their translation into the library's options."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Literal

import joblib
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._labels import name_of
from ._library import FilePath
from ._options import CATALOG, Options, option_text

Count = int | Literal["auto"] | None
Real = float | Literal["auto"] | None
Switch = bool | Literal["auto"] | None
Names = str | Sequence[Any] | None

# The two options for which scikit-learn has its own names.
PARAMETER_NAMES = {"seed": "random_state", "threads": "n_jobs"}
_OPTION_NAMES = {parameter: option for option, parameter in PARAMETER_NAMES.items()}

# Help for the parameters whose Python form is not the flag's.
_OWN_HELP = {
    "basis": '"canonical", "pca", a (features, npt) matrix, or a list of these for one a layer',
    "class_weight": '"balanced", or a dict from class to weight',
    "grid": "a dict from parameter to a list of values, to search by cross-validation",
    "n_jobs": "threads; None and -1 use every core, and -2 all but one",
    "random_state": "seed of every random choice, or a RandomState to draw it from; None is 0",
    "shape": "(H, W) or (H, W, C) where rows are flattened images, N or (1, N, C) for series",
    "warm_start": "continue from the fitted model, with its columns, classes and settings",
}


@dataclass(eq=False, repr=False)
class Parameters:
    """Only names and types. A test pins them to the option table, which has all the rest."""

    model: str | None = None
    _: KW_ONLY
    layers: Count = None
    dt_u: float | None = None
    dt_p: float | None = None
    share: int | None = None
    npt: Count = None
    block_shape: str | tuple[int, int] | None = None
    basis: str | ArrayLike | Sequence[str | ArrayLike] | None = None
    phase: str | None = None
    eps: float | None = None
    boundary: str | None = None
    diffusion: str | None = None
    train_diffusion: str | None = None
    theta: float | None = None
    stencil_order: int | None = None
    species: Count = None
    stages: str | None = None
    patch: Count = None
    pool: Count = None
    thresholds: Count = None
    embedding: Count = None

    effort: str | None = None
    epochs: Count = None
    batch_size: Count = None
    optimizer: str | None = None
    lr: Real = None
    lr_u: Real = None
    lr_p: Real = None
    lr_diffusion: Real = None
    schedule: str | None = None
    lr_decay: float | None = None
    decay_every: int | None = None
    decay_unit: str | None = None
    warmup: float | None = None
    weight_decay: Real = None
    ridge: float | None = None
    label_smoothing: Real = None
    dropout: Real = None
    patience: Count = None
    validation: float | None = None
    calibration: Real = None
    skip_below: Real = None
    class_weight: Literal["balanced"] | Mapping[Any, float] | None = None
    shift: Count = None
    flip: Switch = None
    rotate: Switch = None
    average_flips: Switch = None
    average_shifts: Switch = None
    random_state: int | np.random.RandomState | None = None
    committee: Count = None
    vote: str | None = None

    tune: bool | None = None
    grid: Mapping[str, Iterable[Any]] | None = None
    folds: int | None = None
    search_epochs: Count = None
    linear: Real = None
    graph_steps: int | None = None

    n_jobs: int | None = None
    snapshots: bool | None = None
    warm_start: bool = False

    shape: int | str | Sequence[int] | None = None
    pretrained: Switch = None
    encoder: FilePath | None = None
    series_id: str | int | None = None
    window: int | str | None = None
    group: str | None = None
    ignore: Names = None
    numeric: Names = None
    categorical: Names = None
    text: Names = None
    max_categories: Count = None
    missing: Names = None
    not_missing: Names = None
    date_order: str | None = None
    max_data_mb: Count = None


# help() prints the signature first, and with its types spelled out that would fill the screen.
Parameters.__init__.__annotations__ = {}


def _option_values(parameters: Parameters, *, for_input: bool) -> dict[str, Any]:
    values = {
        _OPTION_NAMES.get(field.name, field.name): getattr(parameters, field.name)
        for field in fields(Parameters)
        if field.name != "warm_start"
    }
    return {k: v for k, v in values.items() if (CATALOG[k]["group"] == "input") == for_input}


def input_settings(parameters: Parameters) -> dict[str, Any]:
    """The input options, and the four others that bear on how data is read."""
    settings = _option_values(parameters, for_input=True)
    # The library judges the values, even those that an array gives it no use for.
    if any(value is not None for value in settings.values()):
        Options(settings)
    return settings | {
        "model": parameters.model,
        "embedding": parameters.embedding,
        "effort": parameters.effort,
        "threads": thread_count(parameters.n_jobs),
    }


def thread_count(n_jobs: Any) -> int:
    """0 is the library's "every core", which heeds the limit that joblib gives its workers."""
    if n_jobs is None:
        return 0
    if not isinstance(n_jobs, int | np.integer) or n_jobs == 0:
        raise ValueError(f"`n_jobs` takes None or a whole number other than 0, not {n_jobs!r}")
    if n_jobs < -1:
        return max(1, joblib.cpu_count() + 1 + int(n_jobs))
    return int(min(max(n_jobs, 0), CATALOG["threads"]["max"]))


def _class_weight_text(weights: Any, classes: NDArray[Any]) -> Any:
    if not isinstance(weights, Mapping):
        if weights is None or (isinstance(weights, str) and weights == "balanced"):
            return weights
        raise ValueError(f'`class_weight` takes "balanced" or a dict, not {weights!r}')
    known = [label for label in classes.tolist() if label in weights]
    # As in scikit-learn, a stray key is a mistake only if it leaves a class without a weight.
    if len(known) < min(len(weights), len(classes)):
        strays = [label for label in weights if label not in known]
        raise ValueError(f"`class_weight` names {strays}, but the classes are {classes.tolist()}")
    return ",".join(f"{name_of(label)}={weights[label]}" for label in known)


def _grid_text(grid: Any) -> str | None:
    if grid is None:
        return None
    if not isinstance(grid, Mapping):
        raise ValueError(f"`grid` takes a dict from parameter to a list of values, not {grid!r}")
    axes = []
    for parameter, values in grid.items():
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise ValueError(f"`grid` needs a list of values for {parameter!r}, not {values!r}")
        name = str(_OPTION_NAMES.get(parameter, parameter))
        texts = [option_text(name, value) for value in values]
        axes.append(f"{name}={','.join(texts)}")
    return ";".join(axes)


def _split_basis(basis: Any) -> tuple[str | None, list[Any]]:
    """The option's text, and the matrices that its "given" entries stand for."""
    if basis is None or isinstance(basis, str):
        return basis, []
    is_list = isinstance(basis, list | tuple) and all(
        isinstance(entry, str) or np.ndim(entry) == 2 for entry in basis
    )
    entries = list(basis) if is_list else [basis]
    matrices = [entry for entry in entries if not isinstance(entry, str)]
    words = (entry if isinstance(entry, str) else "given" for entry in entries)
    return (None if len(matrices) == len(entries) else "+".join(words)), matrices


def training_options(parameters: Parameters, classes: NDArray[Any]) -> Options:
    values = _option_values(parameters, for_input=False)
    if isinstance(values["seed"], np.random.RandomState):
        values["seed"] = values["seed"].randint(2**31)
    values["threads"] = thread_count(parameters.n_jobs)
    values["class_weight"] = _class_weight_text(parameters.class_weight, classes)
    values["grid"] = _grid_text(parameters.grid)
    values["basis"], matrices = _split_basis(parameters.basis)
    options = Options(values)
    for matrix in matrices:
        options.add_basis(matrix)
    return options


def _catalog_entry(option: Mapping[str, Any]) -> tuple[str, str]:
    kind = " | ".join(map(repr, option.get("choices", []))) or option["type"]
    if "min" in option:
        kind += f" from {option['min']:g} to {option['max']:g}"
    defaults = {
        m: t or "none" for m, t in option["defaults"].items() if m not in option["unused_by"]
    }
    if len(defaults) == len(CATALOG["model"]["choices"]) and len(set(defaults.values())) == 1:
        return kind, f"{option['help']}. Default: {defaults.popitem()[1]}"
    each = ", ".join(f"{text} for {model}" for model, text in defaults.items())
    return kind, f"{option['help']}. Default: {each}"


def parameters_docstring() -> str:
    lines = ["Parameters", "----------"]
    for name in (field.name for field in fields(Parameters)):
        kind, text = ("", _OWN_HELP[name]) if name in _OWN_HELP else _catalog_entry(CATALOG[name])
        lines.append(f"{name} : {kind}" if kind else name)
        lines += textwrap.wrap(f"{text}.", 88, initial_indent="    ", subsequent_indent="    ")
    return "\n".join(lines)
