"""Folders, lists and single files of JPEG and PNG images, through the command."""

import csv
import io
import json
import os
import shutil
import struct
import subprocess
import sys
import zlib

import numpy as np
import pytest
from PIL import Image, ImageOps

QUICK = ("--epochs", 12, "--stages", "16x1+16x1")


def blob(kind, size, seed):
    """Noise with a red or a blue square in its middle."""
    width, height = size
    pixels = np.random.default_rng(seed).integers(60, 120, (height, width, 3), np.uint8)
    pixels[height // 4 : -height // 4, width // 4 : -width // 4, 0 if kind == "red" else 2] = 250
    return Image.fromarray(pixels)


def fill(folder, count=12):
    for kind in ("red", "blue"):
        (folder / kind).mkdir(parents=True)
        for n in range(count):
            image = blob(kind, (14 + n, 20 - n % 5), n)
            image.save(folder / kind / f"{n:02}.{'png' if n % 2 else 'JPG'}")
    return folder


@pytest.fixture(scope="module")
def photos(tmp_path_factory):
    return fill(tmp_path_factory.mktemp("images") / "photos")


@pytest.fixture(scope="module")
def model(photos, run_psbc):
    run_psbc("train", photos, "-o", photos.with_name("model"), *QUICK)
    return photos.with_name("model")


@pytest.fixture(scope="module")
def predict(model, run_psbc):
    def run(*arguments, **keywords):
        result = run_psbc("predict", model, *arguments, **keywords)
        return list(csv.DictReader(io.StringIO(result.stdout))), result.stderr

    return run


def test_a_folder_trains_evaluates_and_predicts(photos, model, run_psbc, predict):
    result = json.loads(run_psbc("eval", model, photos, "--json").stdout)
    assert (result["rows"], result["classes"], result["accuracy"]) == (24, ["blue", "red"], 1)
    rows, notices = predict(photos)
    assert [row["file"] for row in rows] == sorted(map(str, photos.glob("*/*")))
    assert [row["label"] for row in rows] == ["blue"] * 12 + ["red"] * 12
    assert notices == ""


def test_single_images_are_predicted_in_the_order_given(photos, predict):
    files = [photos / "red" / "03.png", photos / "blue" / "00.JPG", photos / "red" / "02.JPG"]
    rows, _ = predict(*files)
    assert [(row["label"], row["file"]) for row in rows] == [(f.parent.name, str(f)) for f in files]


def test_explain_and_report_name_the_file(photos, model, run_psbc, tmp_path):
    file = photos / "red" / "03.png"
    explained = json.loads(run_psbc("explain", model, file, "--json", "--top", 1).stdout)
    assert (explained["file"], explained["label"]) == (str(file), "red")
    y, x = map(int, explained["effects"][0]["feature"].removeprefix("pixel ").split(","))
    assert 3 <= y <= 14 and 3 <= x <= 14
    run_psbc("report", model, photos, "-o", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text()
    assert "00.JPG" in page and str(photos) not in page


def test_neither_the_order_on_disk_nor_the_threads_change_the_model(
    photos, model, run_psbc, tmp_path
):
    for file in sorted(photos.glob("*/*"), reverse=True):
        (tmp_path / "copy" / file.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copy(file, tmp_path / "copy" / file.parent.name)
    run_psbc("train", tmp_path / "copy", "-o", tmp_path / "model", "--threads", 3, *QUICK)
    assert (tmp_path / "model").read_bytes() == model.read_bytes()


@pytest.mark.parametrize(
    ("header", "line", "flags"),
    [
        ("path,label", "{file},{kind}", ()),
        ("label;file", "{kind};{file}", ()),
        (None, "{file},{kind}", ()),
        ("id,image,class", "{n},{file},{kind}", ()),
        ("picture,colour,note", "{file},{kind},x{n}", ("--image-column", 1, "--target", "colour")),
    ],
)
def test_a_list_gives_the_folders_model(header, line, flags, photos, model, run_psbc, tmp_path):
    (tmp_path / "photos").symlink_to(photos)
    lines = [
        line.format(n=n, file=file.relative_to(photos.parent), kind=file.parent.name)
        for n, file in enumerate(sorted(photos.glob("*/*")))
    ]
    (tmp_path / "list.csv").write_text("\n".join([header, *lines] if header else lines))
    run_psbc("train", tmp_path / "list.csv", "-o", tmp_path / "model", *flags, *QUICK)
    assert (tmp_path / "model").read_bytes() == model.read_bytes()
    result = run_psbc("eval", model, tmp_path / "list.csv", "--json", *flags)
    assert json.loads(result.stdout)["correct"] == 24


@pytest.mark.parametrize("header", ["", "file\n"])
def test_a_list_without_labels_is_predicted(header, photos, predict, tmp_path):
    shutil.copy(photos / "red" / "01.png", tmp_path / "my first photo.png")
    shutil.copy(photos / "blue" / "01.png", tmp_path / "my other photo.png")
    (tmp_path / "list.txt").write_text(f"{header}my first photo.png\nmy other photo.png\n")
    rows, _ = predict(tmp_path / "list.txt")
    assert [tuple(row.values()) for row in rows] == [
        ("red", "my first photo.png"),
        ("blue", "my other photo.png"),
    ]


def test_a_list_carries_columns_and_names_a_missing_file(photos, predict, tmp_path):
    (tmp_path / "list.csv").write_text(f"key,path\nk1,gone.jpg\nk2,{photos}/red/01.png\n")
    rows, notices = predict(tmp_path / "list.csv", "--carry", "key")
    assert [(row["label"], row["key"]) for row in rows] == [("", "k1"), ("red", "k2")]
    assert "list.csv, line 2" in notices and "gone.jpg" in notices and "No such file" in notices


def test_a_table_that_also_names_images_stays_a_table(photos, run_psbc, tmp_path):
    lines = [f"{f},{f.stat().st_size % 7},{f.parent.name}" for f in sorted(photos.glob("*/*"))]
    (tmp_path / "sizes.csv").write_text("\n".join(["path,size,label", *lines]))
    result = run_psbc("train", tmp_path / "sizes.csv", "-o", tmp_path / "model", "--epochs", 1)
    assert "24 rows of CSV" in result.stderr and "--image-column 'path'" in result.stderr


def test_litter_nesting_and_names_in_any_script(run_psbc, tmp_path):
    folder = fill(tmp_path / "photos", 3)
    (folder / "red").rename(folder / "赤")
    (folder / "blue").rename(folder / "NA")
    (folder / "赤" / "deeper").mkdir()
    (folder / "赤" / "00.JPG").rename(folder / "赤" / "deeper" / "без окончания")
    (folder / "赤" / "01.png").rename(folder / "赤" / os.fsdecode(b"caf\xe9.png"))
    (folder / "赤" / "loop").symlink_to(folder)
    (folder / ".cache").mkdir()
    for litter in (".DS_Store", "NA/._00.JPG", "NA/Thumbs.db", ".cache/00.png"):
        (folder / litter).write_bytes(b"litter")
    result = run_psbc("train", folder, "-o", tmp_path / "model", *QUICK)
    assert "6 rows" in result.stderr and "2 classes (NA, 赤)" in result.stderr
    assert "passed over" not in result.stderr and "left out" not in result.stderr
    assert "caf\\xE9.png" in run_psbc("predict", tmp_path / "model", folder).stdout


def chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def png_claiming(side):
    header = chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 2, 0, 0, 0))
    return b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", zlib.compress(b"\0" * 99))


def encoded(form, **keywords):
    content = io.BytesIO()
    blob("red", (64, 64), 0).save(content, form, **keywords)
    return content.getvalue()


def jpeg_claiming(side):
    content = encoded("JPEG")
    at = content.index(b"\xff\xc0") + 5
    return content[:at] + struct.pack(">HH", side, side) + content[at + 4 :]


BROKEN = {
    "empty.jpg": (b"", "empty"),
    "text.png": (b"<html>not found</html>", "not a JPEG, PNG, TIFF, WebP or BMP"),
    "half.jpg": (encoded("JPEG")[:1200], "broken"),
    "half.png": (encoded("PNG")[:3000], "cut short"),
    "moving.gif": (encoded("GIF"), "GIF is not supported"),
    "disguised.jpg": (encoded("GIF"), "GIF is not supported"),
    "huge.png": (png_claiming(2_000_000), "too large"),
    "hollow.png": (png_claiming(12_000), "too large for its"),
    "huge.jpg": (jpeg_claiming(65_000), "too large"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_image_is_named_and_shifts_nothing(
    name, photos, model, run_psbc, predict, tmp_path
):
    content, cause = BROKEN[name]
    folder = shutil.copytree(photos, tmp_path / "photos")
    broken = folder / "blue" / f"05 {name}"
    broken.write_bytes(content)
    rows, notices = predict(folder, "--proba")
    assert str(broken) in notices and cause in notices
    assert rows.pop(5) == {"label": "", "p_blue": "", "p_red": "", "file": str(broken)}
    assert [row["p_red"] for row in rows] == [row["p_red"] for row in predict(photos, "--proba")[0]]
    assert cause in predict(broken, status=1)[1]
    result = run_psbc("train", folder, "-o", tmp_path / "model", *QUICK)
    assert f"{broken} is left out" in result.stderr
    assert (tmp_path / "model").read_bytes() == model.read_bytes()


@pytest.mark.skipif(sys.platform != "linux", reason="ru_maxrss is in kB only there")
@pytest.mark.parametrize("form", ["PNG", "JPEG"])
def test_metadata_costs_no_memory(form, model, run_psbc, tmp_path):
    def peak_kilobytes(content):
        """A child starts with its parent's peak, so the parent is a small one."""
        (tmp_path / "image").write_bytes(content)
        command = run_psbc("predict", model, tmp_path / "image").args
        script = "import os, sys; print(os.wait4(os.spawnv(1, sys.argv[1], sys.argv[1:]), 0)[2][2])"
        return int(subprocess.check_output([sys.executable, "-Sc", script, *command]).split()[-1])

    bare = encoded(form)
    text = chunk(b"iTXt", b"note\0\1\0\0\0" + zlib.compress(b" " * 5_000_000))
    extra = 6 * text + chunk(b"eXIf", b"MM" + bytes(30_000_000))
    at, extra = (33, extra) if form == "PNG" else (2, (b"\xff\xe1\xff\xff" + bytes(65533)) * 450)
    assert peak_kilobytes(bare[:at] + extra + bare[at:]) < peak_kilobytes(bare) + 8000


def test_what_is_not_a_data_set_is_explained(photos, model, run_psbc, tmp_path):
    def refusal(*arguments, status=1):
        return run_psbc("train", *arguments, "-o", tmp_path / "out", status=status).stderr

    (tmp_path / "nothing").mkdir()
    assert "without images" in refusal(tmp_path / "nothing")
    assert "a subfolder for each class" in refusal(photos / "red")
    assert "1 or 3 channels" in refusal(photos, "--shape", "8x8x2")
    assert "--labels does not apply" in refusal(photos, "--labels", model, status=2)
    (tmp_path / "table.csv").write_text("x,y\n1,a\n2,b\n4,a\n3,b\n")
    run_psbc("train", tmp_path / "table.csv", "-o", tmp_path / "table", "--epochs", 1)
    assert "on a table" in run_psbc("predict", tmp_path / "table", photos, status=1).stderr


def test_the_model_keeps_its_rule_for_resizing(photos, run_psbc, tmp_path):
    """Cropping leaves out the sides of a wide image, so what they hold changes nothing."""
    flags = ("--resize", "crop", "--shape", "12x12")
    run_psbc("train", photos, "-o", tmp_path / "model", *flags, *QUICK)
    schema = json.loads(run_psbc("inspect", tmp_path / "model", "--json").stdout)["schema"]
    assert (schema["shape"], schema["resize"]) == ([12, 12, 3], "crop")
    blob("red", (12, 12), 0).save(tmp_path / "a.png")
    ImageOps.expand(blob("red", (12, 12), 0), (20, 0), "blue").save(tmp_path / "b.png")
    files = tmp_path / "a.png", tmp_path / "b.png"
    lines = run_psbc("predict", tmp_path / "model", *files, "--scores").stdout.splitlines()
    assert lines[1].split(",")[1] == lines[2].split(",")[1]
