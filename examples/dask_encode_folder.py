"""Encodes photographs on Dask: python dask_encode_folder.py FOLDER [SCHEDULER_ADDRESS]

FOLDER has a subfolder for each class. Without an address it starts two workers on this machine.
Every worker needs psbc installed, and must see the folder under the same path. Only names go to the
workers, and only 3 kB of features for each image come back.
"""

import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from distributed import Client
from numpy.typing import NDArray
from sklearn.linear_model import RidgeClassifierCV
from sklearn.model_selection import cross_val_score

from psbc import ImageEncoder

# Each task loads the encoder, which takes as long as a few images do.
IMAGES_A_TASK = 200


def encode(client: Client, encoder: ImageEncoder, files: Sequence[Path]) -> NDArray[np.float32]:
    parts = [files[first : first + IMAGES_A_TASK] for first in range(0, len(files), IMAGES_A_TASK)]
    return np.concatenate(client.gather(client.map(encoder.transform, parts)))


def main(folder: str, address: str | None = None) -> None:
    files = sorted(Path(folder).resolve().glob("*/[!.]*"))
    local = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with Client(address) if address else Client(**local) as client:
        # Dask runs one task for each of a worker's threads, so each task takes one.
        features = encode(client, ImageEncoder(n_jobs=1), files)
    classifier = RidgeClassifierCV(np.logspace(0, 5, 11))
    accuracy = cross_val_score(classifier, features, [file.parent.name for file in files]).mean()
    print(f"{len(files)} images, {features.shape[1]} features, accuracy {accuracy:.3f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
