"""Depth and transparency survive decoding, under one rule that the model keeps."""

import io
import struct
import warnings
import zlib

import numpy as np
import pytest
from PIL import Image

import psbc

QUICK = {
    "epochs": 12,
    "stages": "16x1+16x1",
    "n_jobs": 1,
    "shift": 0,
    "flip": False,
    "rotate": False,
}
Y = np.arange(40) % 2


def masks(seed=0):
    """Bars across for class 0, and down for class 1."""
    bars = np.zeros((len(Y), 12, 12), bool)
    for bar, label, at in zip(
        bars, Y, np.random.default_rng(seed).integers(1, 9, len(Y)), strict=True
    ):
        (bar.T if label else bar)[at : at + 2, 1:11] = True
    return bars


def counts(low, high, seed=0):
    noise = np.random.default_rng(seed).integers(0, (high - low) // 5, (len(Y), 12, 12))
    return np.where(masks(seed), high, low + noise).astype(np.uint16)


def drawings(*inks, seed=0):
    pixels = np.zeros((len(Y), 12, 12, 4), np.uint8)
    for n, image in enumerate(pixels):
        image[..., :3] = inks[n // 2 % len(inks)]
    pixels[..., 3] = masks(seed) * 255
    return pixels


def saved(folder, images, **options):
    folder.mkdir()
    paths = [folder / f"{n:02}.png" for n in range(len(images))]
    for path, image in zip(paths, images, strict=True):
        (Image.fromarray(image) if isinstance(image, np.ndarray) else image).save(path, **options)
    return paths


def fitted(X, **more):
    return psbc.PSBCClassifier(**QUICK, **more).fit(X, Y)


def chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def deep_png(pixels, colour_type, before=b""):
    """Pillow writes 16 bits in grey alone."""
    header = struct.pack(">IIBBBBB", pixels.shape[1], len(pixels), 16, colour_type, 0, 0, 0)
    lines = b"".join(b"\0" + line.astype(">u2").tobytes() for line in pixels)
    body = chunk(b"IHDR", header) + before + chunk(b"IDAT", zlib.compress(lines))
    return b"\x89PNG\r\n\x1a\n" + body + chunk(b"IEND", b"")


@pytest.mark.parametrize(("low", "high"), [(0, 40), (100, 4095), (60000, 60090)])
def test_sixteen_bits_keep_their_counts(low, high, tmp_path):
    model = fitted(saved(tmp_path / "old", counts(low, high)))
    new = counts(low, high, seed=1)
    paths = saved(tmp_path / "new", new)
    X, _ = psbc.read(tmp_path / "new", model=model)
    assert X.dtype == np.float32 and np.array_equal(X, new)
    assert model.score(paths, Y) > 0.9
    assert np.array_equal(model.predict_proba(new), model.predict_proba(paths))


def test_images_keep_their_brightness_beside_each_other(tmp_path):
    saved(tmp_path / "flat", [np.full((30, 20), level, np.uint16) for level in (401, 403)])
    X, _ = psbc.read(tmp_path / "flat", shape=(6, 6), resize="pad")
    assert np.allclose(X[:, :, 2].T, [401, 403]) and (X[:, :, 0] == 402).all()


def test_deep_colour_and_alpha(tmp_path):
    pixels = np.random.default_rng(0).integers(0, 2000, (6, 7, 4))
    pixels[..., 3] = np.where(np.eye(6, 7), 0, 65535)
    (tmp_path / "a.png").write_bytes(deep_png(pixels, 6))
    wanted = np.where(pixels[..., 3:], pixels[..., :3], 4095)
    assert np.array_equal(psbc.read(tmp_path / "a.png")[0][0], wanted)
    (tmp_path / "b.png").write_bytes(deep_png(np.array([[7, 300]] * 2), 0, chunk(b"tRNS", b"\0\7")))
    assert psbc.read(tmp_path / "b.png")[0][0].tolist() == [[1023, 300]] * 2


@pytest.mark.parametrize("deep", [1, 3])
def test_mixed_depths_meet_on_the_scale_of_the_most(deep, tmp_path):
    twelve_bits = np.array([[0, 1365], [2730, 4095]], np.uint16)
    eight_bits = np.array([[0, 85], [170, 255]], np.uint8)
    saved(tmp_path / "mixed", [twelve_bits] * deep + [eight_bits] * (4 - deep))
    with pytest.warns(psbc.PSBCWarning, match=f"1 image of {8 if deep > 1 else 16} bits"):
        X, _ = psbc.read(tmp_path / "mixed")
    assert np.array_equal(X, [twelve_bits if deep > 1 else eight_bits] * 4)


def test_another_depth_than_in_training_is_scaled_and_told(tmp_path):
    deep = counts(0, 4095)
    shallow = np.rint(deep / 4095 * 255).astype(np.uint8)
    model = fitted(saved(tmp_path / "deep", deep))
    for X in (shallow, saved(tmp_path / "shallow", shallow)):
        with pytest.warns(psbc.PSBCWarning, match="40 images of 8 bits") as caught:
            assert np.allclose(model.predict_proba(X), model.predict_proba(deep), atol=0.02)
        assert len(caught) == 1


@pytest.mark.parametrize(
    ("inks", "ground"),
    [([0], 255), ([255], 0), ([(255, 255, 0)], 255), ([245, (200, 0, 0)], 0), ([0, 255], 128)],
)
def test_the_ground_sets_off_the_drawings(inks, ground, tmp_path):
    pixels = drawings(*inks)
    saved(tmp_path / "icons", pixels)
    X, _ = psbc.read(tmp_path / "icons")
    assert np.array_equal(X, np.where(pixels[..., 3:], pixels[..., :3], ground))


@pytest.mark.parametrize("mode", ["P", "L", "RGB"])
def test_a_transparent_colour_is_ground_too(mode, tmp_path):
    images = [Image.fromarray(mask * np.uint8(254) + 1).convert(mode) for mask in masks()[:2]]
    paths = saved(tmp_path / "keyed", images, transparency=(1, 1, 1) if mode == "RGB" else 1)
    assert np.array_equal(np.atleast_3d(psbc.read(paths[0])[0][0])[..., 0], masks()[0] * 255)


def test_the_model_keeps_its_ground(tmp_path):
    fitted(saved(tmp_path / "white", drawings(255))).save(tmp_path / "model")
    model = psbc.PSBCClassifier.load(tmp_path / "model")
    assert model.score(saved(tmp_path / "new", drawings(255, seed=1)), Y) > 0.9
    saved(tmp_path / "grey", drawings(90))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert np.array_equal(psbc.read(tmp_path / "grey", model=model)[0][..., 0], masks() * 90)


@pytest.mark.parametrize("images", [counts(400, 510), drawings(255)], ids=["deep", "white"])
def test_a_model_of_what_read_gave_takes_the_files(images, tmp_path):
    paths = saved(tmp_path / "files", images)
    X, _ = psbc.read(tmp_path / "files")
    model = fitted(X)
    assert np.array_equal(model.predict_proba(paths), model.predict_proba(X))
    assert np.array_equal(model.predict_proba(images), model.predict_proba(X))


def test_a_model_of_rgba_arrays_takes_their_files(tmp_path):
    model = fitted(drawings(255))
    paths = saved(tmp_path / "files", drawings(255))
    assert np.array_equal(model.predict_proba(paths), model.predict_proba(drawings(255)))
    with pytest.raises(ValueError, match="3 channels, and the model takes 4"):
        model.predict([Image.new("RGB", (12, 12))])


def test_a_model_from_before_levels_decodes_as_it_did(tmp_path, pytestconfig):
    model = psbc.PSBCClassifier.load(
        pytestconfig.rootpath / "tests/models/version-1/mixture-images.psbc"
    )
    height, width, _ = model.describe()["schema"]["shape"]
    deep = np.random.default_rng(0).integers(0, 65536, (height, width)).astype(np.uint16)
    saved(tmp_path / "new", [deep, drawings(255)[0]])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        X = psbc.read(tmp_path / "new", model=model)[0].reshape(2, height, width, -1)
    assert np.array_equal(X[0, ..., 0], np.rint(deep / 257)) and (X[1] == 255).all()


def encoded(form, **options):
    content = io.BytesIO()
    noise = np.random.default_rng(0).integers(0, 256, (48, 48, 3), np.uint8)
    Image.fromarray(noise).save(content, form, **options)
    return content.getvalue()


PLAIN, PROGRESSIVE = encoded("JPEG", quality=98), encoded("JPEG", progressive=True)
CUT = {
    "in its header": PLAIN[:300],
    "near its end": PLAIN[:-40],
    "between scans": PROGRESSIVE[: PROGRESSIVE.rindex(b"\xff\xc4")],
    "in the last scan": PROGRESSIVE[:-30],
    "filled with zeros": PLAIN[:2000].ljust(len(PLAIN), b"\0"),
    "png": encoded("PNG")[:-100],
    "png in its header": encoded("PNG")[:20],
}


@pytest.mark.parametrize("where", CUT)
def test_a_file_that_is_cut_short_is_named(where, tmp_path):
    (tmp_path / "cut.png").write_bytes(CUT[where])
    with pytest.raises(ValueError, match=r"cut\.png: .* it is cut short"):
        psbc.read(tmp_path / "cut.png")


@pytest.mark.parametrize("whole", [PLAIN, PROGRESSIVE], ids=["plain", "progressive"])
def test_only_the_closing_marker_may_be_missing(whole, tmp_path):
    for name, content in ("a.jpg", whole), ("b.jpg", whole[:-2]), ("c.jpg", whole + bytes(99)):
        (tmp_path / name).write_bytes(content)
    X, _ = psbc.read(tmp_path)
    assert np.array_equal(X, [X[0]] * 3)


def test_metadata_of_any_size_is_passed_over(tmp_path):
    exif = Image.Exif()
    exif[274] = 6
    png, jpeg = encoded("PNG", exif=exif), encoded("JPEG", exif=exif)
    packed = b"x\0\0" + zlib.compress(bytes(9_000_000))
    notes = chunk(b"zTXt", packed) + chunk(b"iCCP", packed) + chunk(b"tEXt", bytes(9_000_000))
    segments = (b"\xff\xe1\xff\xff" + bytes(65533)) * 20
    for name, bare, laden in (
        ("a.png", png, png[:33] + notes + png[33:]),
        ("a.jpg", jpeg, jpeg[:2] + segments + jpeg[2:]),
    ):
        (tmp_path / name).write_bytes(laden)
        upright = np.rot90(Image.open(io.BytesIO(bare)), -1).astype(int)
        assert np.abs(psbc.read(tmp_path / name)[0][0] - upright).max() <= 2
