"""Every part of the reproduction, on a few tiny images."""

import csv
import struct
import subprocess
import sys

import numpy as np


def write_digits(folder, split, rows):
    labels = np.arange(rows, dtype=np.uint8) % 10
    patterns = np.random.default_rng(0).integers(0, 200, (10, 4, 4))
    images = patterns[labels] + np.random.default_rng(rows).integers(0, 50, (rows, 4, 4))
    header = struct.pack(">4I", 0x803, *images.shape)
    (folder / f"{split}-images-idx3-ubyte").write_bytes(header + images.astype(np.uint8).tobytes())
    header = struct.pack(">2I", 0x801, rows)
    (folder / f"{split}-labels-idx1-ubyte").write_bytes(header + labels.tobytes())


def test_every_part_writes_its_tables_and_figures(tmp_path, user_environment):
    write_digits(tmp_path, "train", 100)
    write_digits(tmp_path, "t10k", 50)
    output = tmp_path / "output"
    command = [sys.executable, "-m", "experiments", "--mnist", tmp_path, "--output", output]
    subprocess.run([*command, "--fits", "2"], env=user_environment, check=True)

    def table(name):
        return list(csv.DictReader((output / f"{name}.csv").read_text().splitlines()))

    sizes = {"pairs": 45, "multiclass-confusion": 10, "pca": 4, "viscosity-all": 450}
    assert {name: len(table(name)) for name in sizes} == sizes
    assert float(table("pairs-summary")[0]["mean"]) > 80
    cells = [row[model].split() for row in table("extensions") for model in ("paper", "additive")]
    accuracies, gains = np.array([(a.rstrip("%"), g.strip("()")) for a, g in cells], float).T
    np.testing.assert_allclose(
        gains, accuracies - np.resize(accuracies[:2], len(cells)), atol=0.011
    )
    assert gains.any()
    assert all(
        float(row["last energy"]) < float(row["first energy"]) for row in table("allen-cahn")
    )
    assert len(list(output.glob("*.png"))) == 9
