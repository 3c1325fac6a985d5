"""Floors under the accuracy on real data, a little below what several seeds give."""

import json


def test_one_epoch_of_fashion_mnist(run_psbc, fashion_mnist, tmp_path):
    model = tmp_path / "model"
    run_psbc("train", fashion_mnist / "train-images-idx3-ubyte.gz", "--epochs", 1, "-o", model)
    result = run_psbc("eval", model, fashion_mnist / "t10k-images-idx3-ubyte.gz", "--json")
    assert json.loads(result.stdout)["accuracy"] > 0.875
