"""Makes up documents as LIBSVM files: a million words, of which a row has a hundred.

Words follow Zipf's law, and each of the two classes tilts their frequencies a little. So a linear
model is the best that there can be, which favours LIBLINEAR.
"""

from typing import Any

import numpy as np
from scipy import sparse
from sklearn.datasets import dump_svmlight_file

WORDS, ENTRIES, ROWS, TEST_ROWS = 1_000_000, 100, 100_000, 20_000
TILT = 0.15


def write(train: str, test: str) -> dict[str, Any]:
    random = np.random.default_rng(0)
    frequencies = random.permutation(1 / np.arange(10, WORDS + 10))
    tilts = np.exp(TILT * random.standard_normal(WORDS))
    bounds = [np.cumsum(own) / own.sum() for own in (frequencies * tilts, frequencies / tilts)]
    for path, rows in ((train, ROWS), (test, TEST_ROWS)):
        y = random.integers(2, size=rows)
        words = np.empty((rows, ENTRIES), np.int32)
        for row, label in enumerate(y):
            drawn = np.searchsorted(bounds[label], random.random(2 * ENTRIES)).clip(max=WORDS - 1)
            words[row] = sorted(list(dict.fromkeys(drawn.tolist()))[:ENTRIES])
        values = np.full(words.size, ENTRIES**-0.5)
        ends = np.arange(0, words.size + 1, ENTRIES, dtype=np.int32)
        X = sparse.csr_matrix((values, words.ravel(), ends), (rows, WORDS))
        dump_svmlight_file(X, y, path, zero_based=False)
    return {}
