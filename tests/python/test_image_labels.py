"""Which images a folder or a list means, and what their labels are."""

import tarfile
import warnings
from pathlib import Path

import pytest
from PIL import Image

import psbc

QUICK = ("--epochs", 1, "--stages", "16x1", "--threads", 1)


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def paint(*files):
    """Each image is as bright as ten times its place among the arguments."""
    for n, file in enumerate(files):
        Path(file).parent.mkdir(parents=True, exist_ok=True)
        Image.new("L", (4, 4), 10 * n % 256).save(file, "PNG")


def fill(top, folders, count=1):
    paint(*(f"{top}/{folder}/{n}.png" for folder in folders for n in range(count)))


def read(path, **options):
    """The labels, the files, the images' places in paint(), and the notices."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        X, y, files = psbc.read(path, return_files=True, **options)
    notices = [str(warning.message) for warning in caught]
    return list(map(str, y)), files, (X[:, 0, 0] // 10).tolist(), notices


def test_wrappers_are_passed_through():
    fill("download/set/images", ["a", "b/deeper"])
    Path("download/set/README").write_text("about")
    labels, _, _, notices = read("download")
    assert (labels, notices) == (["a", "b"], [])


@pytest.mark.parametrize(
    ("training", "others"),
    [
        ("Training", ["Testing"]),
        ("seg_train/seg_train", ["seg_test/seg_test"]),
        ("myTrainSet", ["dev", "extra"]),
        ("TRAIN", ["zweiter"]),
        ("lernen", ["kontrolle"]),
    ],
)
def test_only_the_training_part_is_read(training, others):
    fill(f"set/{training}", "abc", 2)
    for other in others:
        fill(f"set/{other}", "abc")
    labels, files, _, (notice,) = read("set")
    assert labels == list("aabbcc") and all(file.startswith(f"set/{training}/") for file in files)
    assert f"such as set/{others[0].split('/')[0]}" in notice


def test_a_test_part_may_have_no_classes():
    fill("set", ["train/a", "train/b", "test"])
    assert read("set")[0] == ["a", "b"]


@pytest.mark.parametrize(
    ("folders", "is_close"),
    [
        (["bus/old", "bus/new", "train/steam", "train/diesel"], False),
        (["bus", "car", "train/steam", "train/diesel"], False),
        (["test", "train", "valve", "wheel"], False),
        (["cat/day", "cat/night", "dog/day", "dog/night"], True),
        ([f"{pet}/{part}" for pet in ("cat", "dog") for part in ("test", "train", "val")], True),
        ([f"{pet}/visit{n}" for pet in ("cat", "dog") for n in range(4)], True),
    ],
)
def test_classes_may_have_subfolders(folders, is_close):
    fill("set", folders)
    labels, _, _, notices = read("set")
    assert labels == sorted(folder.split("/")[0] for folder in folders)
    assert len(notices) == is_close


def test_listing_the_classes_settles_which_folders_they_are():
    fill("set", [f"{pet}/{view}" for pet in ("cat", "dog") for view in ("back", "front", "side")])
    assert "`classes`" in read("set")[3][0]
    assert read("set", classes=["cat", "dog"])[::3] == (["cat"] * 3 + ["dog"] * 3, [])


def test_a_model_is_judged_on_the_test_part_and_predicts_all(run_psbc):
    for part, count in ("train", 3), ("valid", 2), ("test", 1):
        fill(f"set/{part}", ["car", "train"], count)
    run_psbc("train", "set", "-o", "model", *QUICK)
    model = psbc.PSBCClassifier.load("model")
    labels, files, _, _ = read("set", model=model)
    assert (labels, files) == (["car", "train"], ["set/test/car/0.png", "set/test/train/0.png"])
    assert len(run_psbc("predict", "model", "set").stdout.splitlines()) == 1 + 12
    fill("one/train", ["steam", "diesel"])
    assert read("one", model=model)[0] == ["train"] * 2


@pytest.mark.parametrize(
    "names", [["0E01", "0E02", "4E00"], ["1", "1.0", "+1"], ["007", "7", "1e3"]]
)
def test_folders_are_labels_as_written(names, run_psbc):
    fill("set", names, 2)
    run_psbc("train", "set", "-o", "model", *QUICK)
    model = psbc.PSBCClassifier.load("model")
    assert sorted(model.classes_) == sorted(names)
    assert read("set", model=model)[0] == sorted(names * 2)


def test_numbers_in_a_list_match_folders_and_the_reverse(run_psbc):
    fill("set", ["1.0", "2.0"], 2)
    Path("list.csv").write_text("file,label\nset/1.0/0.png,1\nset/2.0/0.png,2.00\n")
    for data, other, labels in ("set", "list.csv", {"1.0", "2.0"}), ("list.csv", "set", {"1", "2"}):
        run_psbc("train", data, "-o", "model", *QUICK)
        assert set(read(other, model=psbc.PSBCClassifier.load("model"))[0]) == labels
    assert set(read("set", classes=[1, 2])[0]) == {"1.0", "2.0"}


@pytest.mark.parametrize(
    ("written", "meant"),
    [("4E00 4E09 4E8C", "4E00 4E09 4E8C"), ("0E01 0E02", "0E01 0E02"), ("1e1 2.0 3e+0", "10 2 3")],
)
def test_a_table_keeps_codes_that_look_like_exponents(written, meant):
    rows = [f"{n * n % 7}.5,{label}" for n, label in enumerate(written.split() * 3)]
    Path("table.csv").write_text("\n".join(["x,label", *rows]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert list(map(str, psbc.read("table.csv")[1])) == meant.split() * 3


LISTS = {
    "ids": ("id,breed\nf0a,x\nf1b,y\n", ["train/f0a.jpg", "train/f1b.png"]),
    "numbers": ("label,image_id\nx,1\ny,2\n", ["pics/1.png", "pics/2.png"]),
    "no header": ("f0a,x\nf1b,y\n", ["f0a.png", "f1b.png"]),
    "two folders": ("id,dx\na.1,x\nb.2,y\n", ["part1/a.1.jpg", "part2/b.2.jpg"]),
    "bare": (
        "image,label\n0.png,x\n1.png,y\n",
        ["i/train/0.png", "i/train/1.png", "i/test/0.png", "i/test/1.png"],
    ),
    "masks": (
        "file,label\n0.png,x\n1.png,y\n",
        ["images/0.png", "images/1.png", "masks/0.png", "masks/1.png"],
    ),
    "by class": ("file,label\n0.png,x\n0.png,y\n", ["all/x/0.png", "all/y/0.png"]),
    "ids by class": ("kind,id\nx,k\ny,k\n", ["all/x/k.png", "all/y/k.png"]),
    "backslashes": ("\ufefffile,label\r\n.\\p\\a.png,x\r\np\\b.png,y\r\n", ["p/a.png", "p/b.png"]),
    "drive": (
        "file;label\r\nC:\\Me\\Set\\X\\a.JPG;x\r\nC:\\Me\\Set\\Y\\a.jpg;y\r\n",
        ["x/a.jpg", "y/a.JPG"],
    ),
    "case": ("id,label\nAb,x\naB,y\n", ["p/Ab.png", "p/aB.png"]),
    "one-hot": ("filename, x, y\na.png, 1, 0\nb.png, 0, 1\n", ["a.png", "b.png"]),
    "one-hot ids": ("image,y,z,x\na,0.0,0.0,1.0\nb,1.0,0.0,0.0\n", ["p/a.png", "p/b.png"]),
    "true and false": ("file,x,y\na.png,True,False\nb.png,False,True\n", ["a.png", "b.png"]),
}


@pytest.mark.parametrize("name", LISTS)
def test_a_list_finds_its_images_and_labels(name, run_psbc):
    text, files = LISTS[name]
    paint(*(f"set/{file}" for file in files))
    Path("set/labels.csv").write_bytes(text.encode())
    labels, _, places, notices = read("set/labels.csv")
    assert (labels, places, notices) == (["x", "y"], [0, 1], [])
    run_psbc("train", "set/labels.csv", "-o", "model", *QUICK)
    assert read("set/labels.csv", model=psbc.PSBCClassifier.load("model"))[::2] == (labels, places)
    assert len(run_psbc("predict", "model", "set/labels.csv").stdout.splitlines()) == 3


def test_a_missing_image_is_not_replaced_by_its_namesake():
    paint(*(f"train/{n}.png" for n in range(1, 12)), *(f"test/{n}.png" for n in range(12)))
    Path("train.csv").write_text("id,label\n" + "".join(f"{n},{n % 2}\n" for n in range(12)))
    _, _, places, (notice,) = read("train.csv")
    assert places == list(range(11)) and "line 2" in notice


def test_a_list_that_leaves_its_images_in_doubt_is_refused():
    paint("left/0.png", "left/1.png", "right/0.png", "right/1.png")
    Path("list.csv").write_text("file,label\n0.png,x\n1.png,y\n")
    with pytest.raises(ValueError, match=r"could be left/0\.png or right/0\.png"):
        psbc.read("list.csv")
    Path("list.csv").write_text("file,label\nup/0.png,x\nup/1.png,y\n")
    with pytest.raises(ValueError, match="found none of the images"):
        psbc.read("list.csv")


@pytest.mark.parametrize("header", ["size,label", "id,size,label", "id,wet,hot"])
def test_a_table_beside_numbered_images_stays_a_table(header):
    paint(*(f"plots/{n}.png" for n in range(8)))
    rows = [[n, n // 2 % 2, n % 2] if "id" in header else [n, n % 2] for n in range(8)]
    Path("table.csv").write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        X, y = psbc.read("table.csv")
    assert X.ndim == 2 and list(y) == [0, 1] * 4


def test_categories_beside_their_icons_stay_a_table():
    paint("icons/sun.png", "icons/rain.png")
    Path("table.csv").write_text("weather,label\n" + "sun,out\nrain,in\n" * 4)
    X, y = psbc.read("table.csv", as_frame=False)
    assert X.shape == (8, 2) and list(y) == ["out", "in"] * 4


def test_rows_that_mark_no_one_class():
    paint(*(f"{n}.png" for n in range(10)))
    rows = ["file,x,y", "0.png,1,1", *(f"{n}.png,{n % 2},{1 - n % 2}" for n in range(1, 10))]
    Path("list.csv").write_text("\n".join(rows))
    labels, _, _, (notice,) = read("list.csv")
    assert labels == list("xyxyxyxyx") and "1 of 10 rows" in notice
    Path("list.csv").write_text("\n".join(rows[:4]))
    with pytest.raises(ValueError, match="one class, and `target` names one column"):
        psbc.read("list.csv", image_column="file")
    assert read("list.csv", image_column="file", target="x")[0] == ["1", "1", "0"]


def test_a_label_that_is_only_the_last_column_is_told():
    paint("a.png", "b.png")
    Path("list.csv").write_text("file,colour,form\na.png,red,x\nb.png,blue,y\n")
    labels, _, _, (notice,) = read("list.csv", image_column="file")
    assert labels == ["x", "y"] and "`target`" in notice


def test_lost_files_are_summed_up_by_cause():
    fill("set", "ab")
    for folder in "cdef":
        Path("set", folder).mkdir()
    for n in range(30):
        Image.new("F" if n % 3 else "L", (4, 4)).save(f"set/c/{n:02}.{'tif' if n % 3 else 'gif'}")
    empty, gif, tiff, lost = read("set")[3]
    assert empty.endswith("d, e, f") and lost.endswith("1 class (c)")
    assert "GIF" in gif and gif.endswith("4 more") and "TIFF" in tiff and tiff.endswith("14 more")


@pytest.mark.parametrize("name", ["set.tar", "set.tgz", "set.tar.bz2", "set.txz", "download"])
@pytest.mark.parametrize("form", [tarfile.GNU_FORMAT, tarfile.PAX_FORMAT])
def test_an_archive_is_named(name, form):
    fill("set", "ab")
    packing = {"tar": "", "bz2": "bz2", "txz": "xz"}.get(name[-3:], "gz")
    with tarfile.open(name, f"w:{packing}", format=form) as archive:
        archive.add("set", "." if form == tarfile.GNU_FORMAT else "a long name")
    with pytest.raises(ValueError, match=f"^{name} is a tar archive; unpack it"):
        psbc.read(name)


def test_a_folder_of_recordings_is_read_as_series():
    for file in ("walk/1.csv", "walk/2.csv", "run/1.csv", "run/2.csv"):
        Path("set", file).parent.mkdir(parents=True, exist_ok=True)
        Path("set", file).write_text("1\n4\n2\n")
    X, y = psbc.read("set")
    assert X.tolist() == [[[1, 4, 2]]] * 4 and list(y) == ["run", "run", "walk", "walk"]
