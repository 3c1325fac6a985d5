"""TIFF, WebP and BMP files mean what a PNG of the same pixels does."""

import io
import struct

import numpy as np
import pytest
from PIL import Image

PIXELS = np.random.default_rng(0).integers(0, 256, (19, 21, 4), np.uint8)
ORIENTATION = 274


def encoded(image, kind, **settings):
    file = io.BytesIO()
    image.save(file, kind, **settings)
    return file.getvalue()


def picture(mode):
    return Image.fromarray(PIXELS).convert("RGBA" if "A" in mode else "RGB").convert(mode)


def tiff(values, order="<", tile=0, planes=False, **tags):
    """What Pillow does not write: tiles, separate planes, colour of 16 bits and other tags."""
    height, width, samples = values.shape
    values = values.astype(values.dtype.newbyteorder(order))
    tall, wide = (tile, tile) if tile else (height, width)
    padded = np.pad(values, ((0, -height % tall), (0, -width % wide), (0, 0))).astype(values.dtype)
    pieces = [
        plane[y : y + tall, x : x + wide].tobytes()
        for plane in (np.split(padded, samples, 2) if planes else [padded])
        for y in range(0, height, tall)
        for x in range(0, width, wide)
    ]
    sizes = list(map(len, pieces))
    starts = list(8 + np.cumsum([0, *sizes[:-1]]))
    entries = {256: [width], 257: [height], 258: [8 * values.itemsize], 277: [samples]}
    entries |= {262: [tags.get("photometric", 2 if samples > 2 else 1)], 284: [1 + planes]}
    entries |= (
        {322: [tile], 323: [tile], 324: starts, 325: sizes} if tile else {273: starts, 279: sizes}
    )
    entries |= {338: [tags["extra"]]} if "extra" in tags else {}
    body, directory = b"".join(pieces), b""
    for tag, numbers in sorted(entries.items()):
        place = numbers[0] if len(numbers) == 1 else 8 + len(body)
        directory += struct.pack(f"{order}HHII", tag, 4, len(numbers), place)
        body += struct.pack(f"{order}{len(numbers)}I", *numbers)
    head = (b"II" if order == "<" else b"MM") + struct.pack(f"{order}HI", 42, 8 + len(body))
    return head + body + struct.pack(f"{order}H", len(entries)) + directory + bytes(4)


@pytest.fixture(scope="module")
def predict(run_psbc, tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    for n in range(8):
        (folder / "set" / str(n % 2)).mkdir(parents=True, exist_ok=True)
        Image.fromarray(np.roll(PIXELS[..., :3], n)).save(folder / f"set/{n % 2}/{n}.png")
    run_psbc("train", folder / "set", "-o", folder / "model", "--model", "additive", "--epochs", 9)

    def run(*contents):
        """Each file's label and scores, and the notices."""
        paths = [folder / f"{n}.png" for n in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content)
        result = run_psbc("predict", folder / "model", *paths, "--scores")
        lines = result.stdout.splitlines()[1:]
        return [
            line.replace(str(path), "") for line, path in zip(lines, paths, strict=True)
        ], result.stderr

    return run


@pytest.mark.parametrize(
    ("kind", "modes", "settings"),
    [
        ("TIFF", "1 L P RGB RGBA LA", {}),
        ("TIFF", "L RGB", {"compression": "tiff_lzw", "strip_size": 100}),
        ("TIFF", "RGB", {"big_tiff": True}),
        ("TIFF", "1", {"compression": "group4"}),
        ("WEBP", "L RGB RGBA", {"lossless": True}),
        ("BMP", "1 L P RGB", {}),
    ],
)
def test_what_pillow_writes(predict, kind, modes, settings):
    images = [picture(mode) for mode in modes.split()]
    found, notices = predict(*(encoded(image, kind, **settings) for image in images))
    assert found == predict(*(encoded(image, "PNG") for image in images))[0]
    assert len(set(found)) == len(found) and not notices


def test_lossy_files_have_the_pixels_that_pillow_reads(predict):
    for content in (
        encoded(picture("RGB"), "WEBP"),
        encoded(picture("RGB"), "TIFF", compression="jpeg"),
    ):
        (found, wanted), _ = predict(content, encoded(Image.open(io.BytesIO(content)), "PNG"))
        assert found == wanted


def test_the_layouts_of_tiff(predict):
    colour, grey = PIXELS[..., :3], PIXELS[..., :1]
    deep = colour.astype(np.uint16) * 257
    found, _ = predict(
        encoded(picture("RGB"), "PNG"),
        tiff(colour, tile=16),
        tiff(colour, planes=True),
        tiff(deep, ">", tile=16, planes=True),
        tiff(deep),
        tiff(PIXELS, extra=0),
    )
    assert len(set(found)) == 1
    assert len(set(predict(tiff(grey), tiff(255 - grey, photometric=0))[0])) == 1
    faint = np.dstack([colour // 5 * 5, np.full_like(grey, 51)])
    premultiplied = np.dstack([colour // 5, faint[..., 3:]])
    assert len(set(predict(tiff(faint, extra=2), tiff(premultiplied, extra=1))[0])) == 1


@pytest.mark.parametrize("orientation", [3, 6])
def test_orientation(predict, orientation):
    exif = Image.Exif()
    exif[ORIENTATION] = orientation
    for mode in ("RGB", "P"):
        found, _ = predict(
            encoded(picture(mode), "PNG"),
            encoded(picture(mode), "PNG", exif=exif),
            encoded(picture(mode), "TIFF", tiffinfo={ORIENTATION: orientation}),
            encoded(picture(mode), "WEBP", exif=exif, lossless=True),
        )
        assert found[0] != found[1] == found[2] == found[3]


def test_a_blank_webp_is_not_too_large_for_its_bytes(predict):
    blank = Image.new("RGB", (1500, 1500), "red")
    (found, wanted), _ = predict(encoded(blank, "WEBP", lossless=True), encoded(blank, "PNG"))
    assert found == wanted


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (encoded(picture("RGB"), "TIFF")[:-99], "the TIFF is broken"),
        (encoded(picture("P"), "TIFF")[:-99], "the TIFF is broken"),
        (encoded(picture("RGB"), "WEBP")[:-99], "the WebP is broken"),
        (encoded(picture("RGB"), "BMP")[:-99], "the BMP is broken"),
        (encoded(picture("F"), "TIFF"), "floating-point"),
        (tiff(np.zeros((4, 4, 6), np.uint8), photometric=1), "6 bands"),
        (encoded(picture("RGB"), "WEBP", save_all=True, append_images=[picture("L")]), "animated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(predict, content, cause):
    (good, bad), notices = predict(encoded(picture("RGB"), "PNG"), content)
    assert good[0] in "01" and bad.startswith(",")
    assert cause in notices and len(notices.splitlines()) == 1
