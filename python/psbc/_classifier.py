"""The scikit-learn estimator."""

import copy
import importlib.util
import inspect
import math
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.metrics import accuracy_score
from sklearn.utils import Tags
from sklearn.utils.metaestimators import available_if
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from ._binding import lib
from ._data import Data
from ._frames import column_names, is_frame, is_pandas
from ._inputs import Rows, as_one_row, input_places
from ._labels import labels_named, name_of
from ._library import FilePath, c_count, c_text, check, fetch_array, fetch_json
from ._model import Model, Output, Predictor
from ._options import CATALOG, Options, PSBCWarning
from ._parameters import (
    Parameters,
    input_settings,
    parameters_docstring,
    thread_count,
    training_options,
)
from ._prepared_text import prepared_text
from ._recordings import RecordedRows, is_one_recording, recordings_in
from ._review import Review, review_from
from ._series_frames import channels_in_frame, unstacked
from ._targets import checked_labels, checked_weights
from ._unlabelled import NO_LABEL, with_unlabelled

if TYPE_CHECKING:
    from onnx import ModelProto

# Importances cost a prediction for each cell, so fit() only sets this much aside for them.
_KEPT_ROWS = 200
_KEPT_CELLS = 50_000
# How far the score of a class that had no weight lies below the others.
_FAR_BEHIND = 10


class Explanation(NamedTuple):
    """effects[i] is how much of `label`'s lead over `rival` is lost if column i is hidden."""

    label: Any
    rival: Any
    effects: NDArray[np.float64]


class WordExplanation(NamedTuple):
    """effects[column][word], from the word that speaks most for `label` down."""

    label: Any
    rival: Any
    effects: dict[str, dict[str, float]]


def _labels_of(rows: Rows, y: ArrayLike) -> NDArray[Any]:
    """Those of recordings may have been given line by line."""
    labels = rows.labels if isinstance(rows, RecordedRows) else None
    return checked_labels(y) if labels is None else labels


def _has_probabilities(estimator: "PSBCClassifier") -> bool:
    fitted = getattr(estimator, "_model", None)
    kind, option = fitted.kind if fitted else estimator.model, CATALOG["model"]
    if kind in option["choices"] and kind not in option["with_probabilities"]:
        raise AttributeError(f"model={kind!r} gives scores, not probabilities")
    return True


class PSBCClassifier(ClassifierMixin, Parameters, BaseEstimator):
    """Classifies by phase separation.

    >>> from sklearn.datasets import load_iris
    >>> X, y = load_iris(return_X_y=True)
    >>> PSBCClassifier().fit(X, y).predict(X[:2])
    array([0, 0])

    No parameter is needed. The ones to know:

    pretrained    True suits a few hundred photos or texts
    effort        "low", "medium" or "high": time for accuracy
    class_weight  "balanced" makes all classes count the same
    model         "series" if an array holds time series
    random_state  the same seed gives the same model
    n_jobs        threads; by default, every core

    X is a frame of pandas, polars or Arrow, a sparse matrix, or an array of rows or of
    N×H×W, N×H×W×C or N×C×H×W images. A frame may hold numbers, categories, dates and
    free text; a column of IDs is left out, with a warning. An N×C×T or N×T×C array with
    few channels holds time series, and so does a list of arrays of unequal lengths, or a
    frame with a Series in each cell or an index of case and time. NaN is a missing value.
    A list, Series or array of strings is free text, unless they are the paths of images,
    sounds or sensors' files. `series_id` and `window` read a frame with a line for each step.
    With few labels, give `fit` the `unlabelled` rows too. `review` finds wrong labels.

    Every parameter follows. One that is left at None takes the default for the model.
    """

    classes_: NDArray[Any]
    n_features_in_: int
    feature_names_in_: NDArray[np.object_]

    def fit(
        self,
        X: Any,
        y: ArrayLike,
        sample_weight: ArrayLike | None = None,
        *,
        unlabelled: Any = None,
    ) -> "PSBCClassifier":
        """Trains a model. After a failure or Ctrl-C the estimator is as it was.

        `unlabelled` is more rows like those of X. The labels spread to them from neighbour to
        neighbour, and the model learns from them too.
        """
        before = dict(vars(self))
        try:
            self._fit(X, y, sample_weight, unlabelled)
        except BaseException:
            self.__dict__ = before
            raise
        return self

    def _training_rows(self, X: Any, y: ArrayLike) -> Rows:
        settings = input_settings(self)
        self._is_from_file, self._channels, self._row_shape = False, None, None
        rows = recordings_in(X, y, settings, None)
        if rows is None:
            self._channels = channels_in_frame(X, y, self.model == "series")
            X = unstacked(X, self._channels)
            self._row_shape = getattr(X, "shape", (0,))[1:] or None
            rows = recordings_in(X, y, settings, None) if self._channels else None
        if rows is None:
            rows = Rows.check(X, settings, None)
        self._check_columns(rows.values if isinstance(rows, RecordedRows) else X, rows, reset=True)
        return rows

    def _training_data(self, X: Any, y: ArrayLike, unlabelled: Any) -> tuple[Rows, Data, int]:
        """Sets the classes. The count is that of the labelled rows, which come first."""
        if unlabelled is None:
            rows = self._training_rows(X, y)
            labels, data = _labels_of(rows, y), rows.data()
            check_classification_targets(labels)
            self.classes_ = data.set_labels(labels)
            return rows, data, len(rows)
        labels = checked_labels(y)
        with warnings.catch_warnings():
            # With a label or two of each class, most labels do differ.
            warnings.filterwarnings("ignore", "The number of unique classes")
            check_classification_targets(labels)
        self.classes_, codes = np.unique(labels, return_inverse=True)
        X, codes = with_unlabelled(X, codes, unlabelled, input_settings(self))
        rows = self._training_rows(X, codes)
        codes, data = _labels_of(rows, codes), rows.data()
        data.set_codes(codes, self.classes_)
        return rows, data, int(np.sum(codes != NO_LABEL))

    def _fit(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None, unlabelled: Any) -> None:
        start = getattr(self, "_model", None) if self.warm_start else None
        if start is None:
            rows, data, count = self._training_data(X, y, unlabelled)
        elif unlabelled is not None:
            raise ValueError("`warm_start` cannot continue with `unlabelled` rows")
        else:
            rows = self._rows(X, y)
            if rows.model is not start:
                start, self.n_features_in_ = rows.model, rows.values.shape[1]
            labels, data, count = _labels_of(rows, y), rows.data(), len(rows)
            data.set_labels(labels)
        if sample_weight is not None:
            data.set_weights(checked_weights(sample_weight, count), len(rows) - count)

        options = training_options(self, self.classes_)
        with options.watched():
            self._model = Model(lib.psbc_train, data, options, start)
        most = max(2, min(_KEPT_ROWS, _KEPT_CELLS // self.n_features_in_))
        self._kept_rows: Rows | None = replace(rows, model=self._model, settings={}).spread(most)
        self._importances: NDArray[np.float64] | None = None

    def review(self, X: Any, y: ArrayLike, *, unlabelled: Any = None) -> Review:
        """Finds doubtful labels, copies, and the unlabelled rows that are most worth labelling.

        It trains models of its own under these parameters, and leaves this one as it is.
        """
        reviewer = copy.copy(self)
        _, data, count = reviewer._training_data(X, y, unlabelled)
        options = training_options(reviewer, reviewer.classes_)
        with options.watched():
            found = fetch_json(lib.psbc_review, data, options)
        return review_from(found, reviewer.classes_, count)

    def predict(self, X: Any, *, threshold: float | None = None) -> NDArray[Any]:
        """The class of each row.

        With two classes, a `threshold` chooses `classes_[1]` wherever its probability, or the score
        of `paper`, is at least that.
        """
        if threshold is None:
            indices = self._predict(X, "labels")
            return self._learned_classes().take(indices)
        if len(self._fitted().classes) != 2 or not 0 <= threshold <= 1:
            raise ValueError("`threshold` is for two classes, and takes a number from 0 to 1")
        values = self._predict(X, "probabilities" if hasattr(self, "predict_proba") else "scores")
        return self._learned_classes().take((values[:, 1] >= threshold).astype(int))

    def predict_recordings(self, X: Any) -> dict[Any, NDArray[Any]]:
        """Columns for a frame: the `label` of each recording or window, the ID or the place in X
        of its recording, and a window's `start` and `end`."""
        rows = self._rows(X)
        places = rows.places() if isinstance(rows, RecordedRows) else {}
        return {"label": self._learned_classes().take(self._outputs(rows, "labels")), **places}

    def decision_function(self, X: Any) -> NDArray[np.float64]:
        """A score for each row and class, of which the predicted class has the highest.

        With two classes it is one number a row, positive for `classes_[1]`: the log-odds, or for
        `paper` the paper's score less ½.
        """
        scores = self._predict(X, "scores")
        # Finite, so that an ensemble can add it to the scores of members that have the class.
        scores = self._for_every_class(scores, scores.min(axis=1, keepdims=True) - _FAR_BEHIND)
        return (scores[:, 1] - scores[:, 0]) / 2 if len(self.classes_) == 2 else scores

    @available_if(_has_probabilities)
    def predict_proba(self, X: Any) -> NDArray[np.float64]:
        """The probability of each class for each row. `paper` has none."""
        return self._for_every_class(self._predict(X, "probabilities"), 0)

    def score(self, X: Any, y: ArrayLike, sample_weight: ArrayLike | None = None) -> float:
        """The fraction of the rows that are classified correctly."""
        rows = self._rows(X, y)
        predicted = self._learned_classes().take(self._outputs(rows, "labels"))
        return float(accuracy_score(_labels_of(rows, y), predicted, sample_weight=sample_weight))

    def evaluate(self, X: Any, y: ArrayLike) -> dict[str, Any]:
        """Accuracy, F1, the confusion matrix and the rest of `psbc eval --json`."""
        rows = self._rows(X, y)
        data = rows.data()
        data.set_labels(_labels_of(rows, y))
        return dict(fetch_json(lib.psbc_evaluate, self._predictor(rows), data))

    def describe(self) -> dict[str, Any]:
        """The settled settings, the columns, and each committee's tensors and search table."""
        return self._fitted().describe()

    @property
    def history_(self) -> list[dict[str, Any]]:
        """One record for each committee, member and epoch."""
        return list(fetch_json(lib.psbc_model_history, self._fitted()))

    def tensor(self, name: str, committee: int = 0, member: int = 0) -> NDArray[np.float32]:
        """A copy of one of the tensors that `describe()` lists for a committee."""
        place = c_count("committee", committee), c_count("member", member)
        return fetch_array(lib.psbc_model_tensor, self._fitted(), *place, c_text(name))

    def fields(self, row: Any, committee: int = 0, member: int = 0) -> NDArray[np.float32]:
        """One row's fields before and after each layer: (layers + 1, height, width, species).

        Where the grid coarsens, its sites are repeated to keep that shape; see `stage_fields`.
        """
        place = c_count("committee", committee), c_count("member", member)
        rows = self._one_row(row)
        return fetch_array(lib.psbc_fields, rows.model, *place, rows.data(), 0)

    def stage_fields(
        self, row: Any, committee: int = 0, member: int = 0
    ) -> list[NDArray[np.float32]]:
        """The same as an array for each stage, with that stage's own grid and species."""
        place = c_count("committee", committee), c_count("member", member)
        rows = self._one_row(row)
        model, data = rows.model, rows.data()
        stages = range(max(lib.psbc_model_stage_count(model, place[0]), 1))
        return [fetch_array(lib.psbc_stage_fields, model, *place, data, 0, n) for n in stages]

    def explain(self, row: Any, label: Any = None, rival: Any = None) -> Explanation:
        """What each column adds to a class's lead: by default the winner's over the runner-up."""
        rows = self._one_row(row)
        data, predictor = rows.data(), self._predictor(rows)
        first, second = self._contest(predictor, data, label, rival)
        effects = self._by_column(predictor.effects(data, first, second), predictor.model)
        classes = self._learned_classes().tolist()
        return Explanation(classes[first], classes[second], effects)

    def explain_words(self, row: Any, label: Any = None, rival: Any = None) -> WordExplanation:
        """The same for each word of the row's free text, by what is lost if it is left out."""
        rows = self._one_row(row)
        data, predictor = rows.data(), self._predictor(rows)
        first, second = self._contest(predictor, data, label, rival)
        words = {}
        for cell in fetch_json(lib.psbc_explain_words, predictor, data, 0, first, second):
            effects = {piece["word"]: piece["effect"] for piece in cell["pieces"] if piece["word"]}
            words[cell["column"]] = dict(sorted(effects.items(), key=lambda item: -item[1]))
        classes = self._learned_classes().tolist()
        return WordExplanation(classes[first], classes[second], words)

    def class_maps(self, image: Any) -> NDArray[np.float32]:
        """Where in one image each class is seen, as (classes, side, side). It needs `pretrained`.

        Each value is what the phases of a square of the image add to that class's score.
        """
        rows = self._one_row(image)
        maps = fetch_array(lib.psbc_class_maps, self._predictor(rows), rows.data(), 0)
        widened = self._for_every_class(maps.reshape(len(maps), -1).T.astype(np.float64), 0)
        return widened.T.reshape(-1, *maps.shape[1:]).astype(np.float32)

    def importances(self, X: Any, max_rows: int = _KEPT_ROWS) -> NDArray[np.float64]:
        """The mean size of each column's effect over evenly spaced rows of X, summing to 1."""
        if c_count("max_rows", max_rows) == 0:
            raise ValueError("max_rows must be at least 1")
        return self._importances_over(self._rows(X).spread(max_rows))

    @property
    def feature_importances_(self) -> NDArray[np.float64]:
        """`importances` over a few training rows, which are kept until this is first read."""
        self._fitted()
        rows = self._kept_rows
        if rows is not None:
            with warnings.catch_warnings():
                # fit() has already given any notice about these rows.
                warnings.simplefilter("ignore", PSBCWarning)
                self._importances = self._importances_over(rows)
            self._kept_rows = None
        if self._importances is None:
            raise AttributeError("a model file holds no training rows; use importances(X)")
        return self._importances

    def save(self, path: FilePath) -> None:
        """Writes a model file, which the command line and the safetensors package open too."""
        options = Options({})
        with options.watched():
            check(lib.psbc_model_notices(self._fitted(), options))
        check(lib.psbc_model_save(self._fitted(), c_text(path)))

    def to_onnx(self) -> "ModelProto":
        """The model as an ONNX graph, with the outputs `label` and any `probabilities`.

        After a fit on an array the input is `X`, in that array's shape. After one on a frame there
        is an input for each column, but see `onnx_text`. It needs the `onnx` package.
        """
        model = self._fitted()
        if importlib.util.find_spec("onnx") is None:
            raise ImportError("exporting needs the onnx package: pip install 'psbc[onnx]'")
        from ._onnx import export

        shape = getattr(self, "_row_shape", None)
        fits = shape is not None and math.prod(shape) == model.schema["features"]
        return export(model, self.classes_, shape if fits else None)

    def onnx_text(self, X: Any) -> dict[str, NDArray[Any]]:
        """The inputs that give X's free text to the graph of `to_onnx`, by their names."""
        return prepared_text(self._rows(X))

    @classmethod
    def load(cls, path: FilePath) -> "PSBCClassifier":
        """Reads a model file. It finds its columns in a frame by name, as the command line does."""
        model = Model(lib.psbc_model_load, c_text(path))
        estimator = cls(model=model.kind)
        estimator._model, estimator._is_from_file = model, True
        estimator._kept_rows = estimator._importances = None
        estimator.classes_ = labels_named(model.classes)
        columns = model.schema["columns"]
        estimator.n_features_in_ = len(columns) if columns else model.schema["features"]
        if model.schema["named"]:
            estimator.feature_names_in_ = np.array([c["name"] for c in columns], dtype=object)
        return estimator

    def __dir__(self) -> list[str]:
        """scikit-learn's reads every attribute to see if it is there, and these two take work."""
        has_rows = any(vars(self).get(name) is not None for name in ("_kept_rows", "_importances"))
        is_fitted = self.__sklearn_is_fitted__()
        known = {"history_": is_fitted, "feature_importances_": is_fitted and has_rows}
        names = object.__dir__(self)
        return [name for name in names if (known[name] if name in known else hasattr(self, name))]

    def _get_fitted_attr_html(self, *arguments: Any, **keywords: Any) -> Any:
        """A notebook's table of attributes, without those that the model would have to compute."""
        shown = copy.copy(self)
        shown.__dict__.pop("_model", None)
        return BaseEstimator._get_fitted_attr_html(shown, *arguments, **keywords)

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        tags.input_tags.sparse = True
        tags.input_tags.three_d_array = True
        return tags

    def _fitted(self) -> Model:
        check_is_fitted(self)
        return self._model

    def _is_learned(self) -> NDArray[np.bool_]:
        """`classes_` keeps a class that had no weight, as scikit-learn's do. The model lacks it."""
        names = set(self._model.classes)
        return np.array([name_of(label) in names for label in self.classes_])

    def _learned_classes(self) -> NDArray[Any]:
        if len(self._model.classes) == len(self.classes_):
            return self.classes_
        return self.classes_[self._is_learned()]

    def _for_every_class(self, values: NDArray[np.float64], filler: Any) -> NDArray[np.float64]:
        if values.shape[1] == len(self.classes_):
            return values
        widened = np.full((len(values), len(self.classes_)), filler, np.float64)
        widened[:, self._is_learned()] = values
        return widened

    def _predictor(self, rows: Rows) -> Predictor:
        """The rows' model is the fitted one, or a copy of it for series of their length."""
        return Predictor(rows.model or self._fitted(), thread_count(self.n_jobs))

    def _check_columns(self, X: Any, rows: Rows, reset: bool) -> None:
        # Images count by their pixels.
        seen = X if is_pandas(X) else rows.values
        validate_data(self, seen, reset=reset, skip_check_array=True)

    def _lacks_only_unused_columns(self, X: Any) -> bool:
        schema = self._model.schema
        if not is_frame(X) or not schema["named"] or X.shape[1] >= self.n_features_in_:
            return False
        needed = {c["name"] for c in schema["columns"] if not c.get("constant")}
        needed -= {column["name"] for column in self._model.text_columns}
        return needed <= {name_of(name).strip() for name in column_names(X)}

    def _rows(self, X: Any, y: ArrayLike | None = None) -> Rows:
        model, settings = self._fitted(), input_settings(self)
        if not model.schema.get("recording", {}).get("channels"):
            X = unstacked(X, getattr(self, "_channels", None), model)
        if (rows := recordings_in(X, y, settings, model)) is not None:
            return rows
        rows = Rows.check(X, settings, model)
        has_own_columns = not self._is_from_file and rows.model is self._model
        if has_own_columns and not self._lacks_only_unused_columns(rows.values):
            self._check_columns(X, rows, reset=False)
        return rows

    def _one_row(self, row: Any) -> Rows:
        model = self._fitted()
        rows = self._rows([row] if is_one_recording(row, model) else as_one_row(row, model))
        if len(rows) != 1:
            raise ValueError(f"give one row, not {len(rows)}")
        return rows

    def _predict(self, X: Any, output: Output) -> NDArray[Any]:
        return self._outputs(self._rows(X), output)

    def _outputs(self, rows: Rows, output: Output) -> NDArray[Any]:
        predictor = self._predictor(rows)
        return np.concatenate([predictor.predict(chunk, output) for chunk in rows.chunks()])

    def _contest(self, predictor: Predictor, data: Data, label: Any, rival: Any) -> tuple[int, int]:
        ranking = np.argsort(-predictor.predict(data, "scores")[0], kind="stable").tolist()
        first = ranking[0] if label is None else self._class_index(label)
        ranking.remove(first)
        return first, ranking[0] if rival is None else self._class_index(rival)

    def _class_index(self, label: Any) -> int:
        if name_of(label) not in self._model.classes:
            raise ValueError(
                f"{label!r} is not one of the classes {self._learned_classes().tolist()}"
            )
        return self._model.classes.index(name_of(label))

    def _importances_over(self, rows: Rows) -> NDArray[np.float64]:
        predictor = self._predictor(rows)
        return self._by_column(predictor.importances(rows.data()), predictor.model)

    def _by_column(self, by_feature: NDArray[np.float64], model: Model) -> NDArray[np.float64]:
        """Sums each column's features. A column that was left out gets 0."""
        columns = model.schema["columns"]
        if not columns:
            return by_feature
        sums = np.add.reduceat(by_feature, [column["first"] for column in columns])
        if self._is_from_file:
            return sums
        by_column = np.zeros(self.n_features_in_)
        by_column[input_places(model)] = sums
        return by_column


PSBCClassifier.__doc__ = f"{inspect.getdoc(PSBCClassifier)}\n\n{parameters_docstring()}"
