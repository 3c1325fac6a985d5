"""The encoder's tokens are those of the transformers package.

That package is too large to be a requirement, so its results are kept in transformers-tokens.npz.
Where it is installed they are checked, or written anew if the file has been removed.
"""

import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from sklearn.base import clone
from sklearn.datasets import load_sample_images

from checkpoints import write_checkpoint
from psbc import ImageEncoder

REFERENCES = Path(__file__).with_name("transformers-tokens.npz")
MEANS, DEVIATIONS = (0.485, 0.456, 0.406), (0.229, 0.224, 0.225)
GRID = 14
CHECKPOINTS = {
    "hub": None,
    "plain": {},
    "gated": {"use_swiglu_ffn": True, "hidden_size": 40, "num_hidden_layers": 5},
    "unbiased": {"qkv_bias": False, "dtype": np.float16, "patch_size": 5, "layer_norm_eps": 0.01},
    "fine-tuned": {"prefix": "dinov2.", "image_size": 80},
}


def photographs():
    """Taller and narrower than the encoder's square, so that it both shrinks and enlarges them."""
    return np.stack([image[:250, 300:340] for image in load_sample_images().images])


def folder_of(name, tmp_path):
    settings = CHECKPOINTS[name]
    return None if settings is None else write_checkpoint(tmp_path / name, **settings)


def tokens_by_transformers(source):
    transformers, torch = map(pytest.importorskip, ("transformers", "torch"))
    network = transformers.Dinov2Model.from_pretrained(source, dtype=torch.float32)
    size = (GRID * network.config.patch_size,) * 2
    planes = photographs().transpose(0, 3, 1, 2) / np.float32(255)
    resized = np.array(
        [
            [Image.fromarray(plane).resize(size, Image.BICUBIC) for plane in image]
            for image in planes
        ]
    )
    pixels = (resized - np.reshape(MEANS, (3, 1, 1))) / np.reshape(DEVIATIONS, (3, 1, 1))
    with torch.no_grad():
        tokens = network(torch.tensor(pixels, dtype=torch.float32)).last_hidden_state.numpy()
    return np.hstack([tokens[:, 0], tokens[:, 1:].mean(axis=1)])


def test_the_references_are_those_of_transformers(tmp_path):
    found = {
        name: tokens_by_transformers(folder_of(name, tmp_path) or "facebook/dinov2-small")
        for name in CHECKPOINTS
    }
    if not REFERENCES.exists():
        np.savez(REFERENCES, **found)
        pytest.skip("they have been written anew")
    for name, stored in np.load(REFERENCES).items():
        np.testing.assert_allclose(found[name], stored, atol=2e-3)


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_the_tokens_are_the_references(name, request, tmp_path, monkeypatch):
    if name == "hub":
        request.getfixturevalue("hub_weights")
    encoder, wanted = ImageEncoder(encoder=folder_of(name, tmp_path)), np.load(REFERENCES)[name]
    # Only weights that were not halves already are rounded.
    tolerance = 2e-5 if name == "unbiased" else 3e-3
    for kernels in ("", "scalar"):
        monkeypatch.setenv("PSBC_ISA", kernels)
        found = encoder.transform(photographs())
        assert np.linalg.norm(found - wanted) < tolerance * np.linalg.norm(wanted)


@pytest.mark.filterwarnings("ignore:.*with the channels first")
def test_an_image_has_the_same_tokens_however_it_comes(small_encoder, tmp_path):
    pixels = photographs()[:, :56, :28].repeat(2, axis=2)
    paths = [tmp_path / "a.png", tmp_path / "b.tif"]
    for image, path in zip(pixels, paths, strict=True):
        Image.fromarray(image).save(path)
    encoder = pickle.loads(pickle.dumps(clone(ImageEncoder(encoder=small_encoder, n_jobs=1))))
    wanted = encoder.fit_transform(paths)
    for X in (
        pixels,
        pixels / 255,
        pixels.transpose(0, 3, 1, 2),
        list(map(Image.fromarray, pixels)),
    ):
        np.testing.assert_allclose(encoder.transform(X), wanted, atol=1e-4)
    # Its neighbours do not count, whatever their size.
    assert np.array_equal(
        encoder.transform([paths[1], Image.new("L", (9, 9)), Image.new("L", (9, 9))])[0], wanted[1]
    )


@pytest.mark.parametrize(
    ("X", "cause"),
    [(np.zeros((3, 5)), "must hold images"), (np.zeros((2, 20, 20, 6)), "grey or colour")],
)
def test_what_is_no_image_is_refused(small_encoder, X, cause):
    with pytest.raises(ValueError, match=cause):
        ImageEncoder(encoder=small_encoder).transform(X)


def test_files_are_resized_as_pillow_does_it_for_the_encoder(small_encoder):
    encoder = ImageEncoder(encoder=small_encoder)
    image = Image.fromarray(photographs()[0])
    bicubic, bilinear = (
        image.resize((4 * GRID,) * 2, way) for way in (Image.BICUBIC, Image.BILINEAR)
    )
    found, wanted, other = encoder.transform([image, bicubic, bilinear])
    assert np.linalg.norm(found - wanted) < 0.3 * np.linalg.norm(found - other)
