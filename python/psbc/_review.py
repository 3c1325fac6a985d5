"""What PSBCClassifier.review() returns."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Review(NamedTuple):
    """The first four have an entry for each row of X, from the most doubtful down.

    rows : places in X, from 0
    suggested : the likeliest class, or None where the label could not be checked
    doubt : from 0 to 1, or NaN
    nearest : the places in X of a few neighbours
    copies : groups of places, which count on from X through any unlabelled rows
    label_next : places in the unlabelled rows, with the most useful first
    """

    rows: NDArray[np.intp]
    suggested: NDArray[np.object_]
    doubt: NDArray[np.float64]
    nearest: NDArray[np.intp]
    copies: list[list[int]]
    label_next: NDArray[np.intp]


def review_from(found: Mapping[str, Any], classes: NDArray[Any], labelled: int) -> Review:
    labels, names = found["labels"], dict(enumerate(classes.tolist()))
    return Review(
        np.array(labels["row"], np.intp),
        np.array([names.get(code) for code in labels["suggested"]], object),
        np.array(labels["doubt"], np.float64),
        np.array(labels["nearest"], np.intp),
        found["copies"],
        np.array(found["label_next"]["row"], np.intp) - labelled,
    )
