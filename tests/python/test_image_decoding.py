"""psbc.read() on image files gives the pixels that Pillow does."""

import numpy as np
import pytest
from PIL import Image, ImageOps

import psbc

ORIENTATION = 274


def smooth(width, height):
    coarse = np.random.default_rng(width).integers(0, 256, (4, 5, 3), np.uint8)
    return Image.fromarray(coarse).resize((width, height), Image.Resampling.BICUBIC)


def pixels_of(path, **options):
    X, y = psbc.read(path, **options)
    assert y is None and X.dtype == np.uint8
    return X[0].astype(int)


def gap(ours, image):
    return np.abs(ours - np.asarray(image).astype(int)).max()


@pytest.mark.parametrize(
    ("ending", "mode", "options"),
    [
        *(("png", mode, {}) for mode in ("1", "L", "P", "RGB")),
        ("png", "P", {"bits": 2}),
        *(("jpg", mode, {}) for mode in ("L", "RGB", "CMYK")),
        ("jpg", "RGB", {"progressive": True}),
        ("jpg", "RGB", {"subsampling": 0, "keep_rgb": True}),
    ],
)
def test_every_colour_model(ending, mode, options, tmp_path):
    path = tmp_path / f"image.{ending}"
    image = smooth(21, 13)
    (image.quantize(4) if mode == "P" else image.convert(mode)).save(path, **options)
    assert gap(pixels_of(path), Image.open(path).convert("L" if mode in "1L" else "RGB")) <= 2


def test_sixteen_bits_are_scaled_to_bytes(tmp_path):
    levels = np.arange(0, 65536, 257 * 3, dtype=np.uint16)[:80].reshape(8, 10)
    Image.fromarray(levels).save(tmp_path / "deep.png")
    assert gap(pixels_of(tmp_path / "deep.png"), levels // 257) == 0


@pytest.mark.parametrize("mode", ["RGBA", "LA", "P"])
def test_transparency_shows_white(mode, tmp_path):
    image = smooth(16, 12)
    image.putalpha(Image.linear_gradient("L").resize(image.size))
    (image.quantize(16) if mode == "P" else image.convert(mode)).save(tmp_path / "clear.png")
    stored = Image.open(tmp_path / "clear.png").convert("RGBA")
    shown = Image.alpha_composite(Image.new("RGBA", image.size, "white"), stored)
    assert (
        gap(pixels_of(tmp_path / "clear.png"), shown.convert("L" if mode == "LA" else "RGB")) <= 1
    )


@pytest.mark.parametrize("ending", ["jpg", "png"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation(orientation, ending, tmp_path):
    exif, path = Image.Exif(), tmp_path / f"turned.{ending}"
    exif.endian = "<>"[orientation % 2]
    exif[ORIENTATION] = orientation
    smooth(24, 16).save(path, exif=exif)
    assert gap(pixels_of(path), ImageOps.exif_transpose(Image.open(path))) <= 2


@pytest.mark.parametrize("size", [(97, 61), (7, 9), (300, 20), (1, 1)])
def test_resizing_is_pillows_bilinear(size, tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (size[1], size[0], 3), np.uint8)
    Image.fromarray(noise).save(tmp_path / "noise.png")
    wanted = Image.fromarray(noise).resize((20, 16), Image.Resampling.BILINEAR)
    assert gap(pixels_of(tmp_path / "noise.png", shape=(16, 20)), wanted) <= 1


def test_cropping_and_padding_keep_the_aspect_ratio(tmp_path):
    image, bilinear = smooth(96, 48), Image.Resampling.BILINEAR
    image.save(tmp_path / "wide.png")
    cropped, padded = (
        pixels_of(tmp_path / "wide.png", shape=(16, 16), resize=rule) for rule in ("crop", "pad")
    )
    assert gap(cropped, ImageOps.fit(image, (16, 16), bilinear)) <= 1
    assert gap(padded, ImageOps.pad(image, (16, 16), bilinear, (128, 128, 128))) <= 1


@pytest.mark.parametrize("ending", ["jpg", "png"])
def test_fine_stripes_do_not_alias(ending, tmp_path):
    stripes = np.tile(np.arange(1000) % 3 == 0, (700, 1)).astype(np.uint8) * 255
    Image.fromarray(stripes).save(tmp_path / f"stripes.{ending}", quality=98)
    assert np.abs(pixels_of(tmp_path / f"stripes.{ending}", shape=(32, 32)) - 85).max() <= 5


@pytest.mark.parametrize(
    ("sizes", "shape"),
    [
        ([(40, 30)] * 2, (30, 40, 3)),
        ([(640, 480)] * 2, (111, 148, 3)),
        ([(500, 333), (240, 320), (180, 180)], (128, 128, 3)),
        ([(200, 40), (240, 50), (150, 44)], (48, 192, 3)),
    ],
)
def test_the_default_size_follows_the_files(sizes, shape, tmp_path):
    for n, size in enumerate(sizes):
        smooth(*size).convert("RGB" if n else "L").save(tmp_path / f"{n}.jpg")
    assert psbc.read(tmp_path)[0].shape == (len(sizes), *shape)


def test_a_model_gives_the_size_and_files_name_the_rows(tmp_path):
    for n in range(6):
        (tmp_path / "train" / "ab"[n % 2]).mkdir(parents=True, exist_ok=True)
        smooth(12 + n % 2, 12).save(tmp_path / "train" / "ab"[n % 2] / f"{n}.png")
    X, y = psbc.read(tmp_path / "train")
    assert list(y) == list("aaabbb")
    model = psbc.PSBCClassifier(epochs=1).fit(X, y)
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "a.png").write_bytes(b"broken")
    smooth(90, 70).convert("L").save(tmp_path / "new" / "b.png")
    with pytest.warns(psbc.PSBCWarning, match="a.png is left out"):
        new, none, files = psbc.read(tmp_path / "new", model=model, return_files=True)
    assert (new.shape, none, files) == ((1, *X.shape[1:]), None, [str(tmp_path / "new" / "b.png")])
