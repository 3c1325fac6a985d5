"""Classification by phase separation, as a scikit-learn estimator over libpsbc."""

from ._classifier import Explanation, PSBCClassifier, WordExplanation
from ._encoder import ImageEncoder
from ._library import kernel_set, version
from ._options import PSBCWarning
from ._reading import read
from ._review import Review
from ._simulation import Simulation, simulate

__version__ = version()

__all__ = [
    "Explanation",
    "ImageEncoder",
    "PSBCClassifier",
    "PSBCWarning",
    "Review",
    "Simulation",
    "WordExplanation",
    "kernel_set",
    "read",
    "simulate",
]
