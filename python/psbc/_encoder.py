"""The pretrained encoder as a scikit-learn transformer."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags

from ._binding import lib
from ._inputs import Rows
from ._library import FilePath, fetch_array
from ._parameters import thread_count


class ImageEncoder(TransformerMixin, BaseEstimator):
    """Turns images into the features of the pretrained encoder DINOv2.

    X is what PSBCClassifier takes for images: paths, Pillow images, or an array of bytes or of
    values from 0 to 1. A row of the result is the encoder's class token and then the mean of its
    other tokens, which makes 768 values. Nothing is learned, so `transform` needs no `fit`, and the
    transformer is small enough to send to other machines. Each call loads the weights.

    Parameters
    ----------
    effort : "low", "medium" or "high", for images of 126, 196 or 280 pixels a side
    encoder : the folder of a DINOv2 checkpoint of your own; None takes facebook/dinov2-small
    n_jobs : threads; None uses every core
    """

    def __init__(
        self,
        *,
        effort: str | None = None,
        encoder: FilePath | None = None,
        n_jobs: int | None = None,
    ) -> None:
        self.effort = effort
        self.encoder = encoder
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> "ImageEncoder":
        return self

    def transform(self, X: Any) -> NDArray[np.float32]:
        settings = {
            "pretrained": True,
            "encoder": self.encoder,
            "effort": self.effort,
            "threads": thread_count(self.n_jobs),
        }
        rows = Rows.check(X, settings, None)
        if rows.shape is None or rows.shape[0] == 1:
            raise ValueError(
                "X must hold images: paths, Pillow images, or an N×H×W or N×H×W×C array"
            )
        return fetch_array(lib.psbc_data_tokens, rows.data()).reshape(len(rows), -1)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags
