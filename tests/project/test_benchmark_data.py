"""The fetcher of the benchmark's data sets, on tiny archives in place of the downloads."""

import io
import sys
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image

sys.path.append(str(Path(__file__).resolve().parents[2]))

from bench.datasets import job, tables
from bench.datasets.__main__ import fetch, main
from bench.datasets.sources import SOURCES

NAMED = {source.name: source for source in SOURCES}


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, own in members.items():
            archive.writestr(name, own)
    return content.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w:gz") as archive:
        for name, own in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(own)
            archive.addfile(member, io.BytesIO(own))
    return content.getvalue()


def jpeg(size, shade=0):
    Image.new("RGB", size, (shade,) * 3).save(content := io.BytesIO(), "JPEG")
    return content.getvalue()


def files_in(folder):
    paths = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in paths}


@pytest.fixture(autouse=True)
def served(monkeypatch):
    """The content of each file, by the last part of its address."""
    files = {}

    def download(address):
        if (name := address.rpartition("/")[2]) not in files:
            raise OSError("not found")
        return files[name]

    monkeypatch.setattr(job, "download", download)
    monkeypatch.setattr(tables, "fetch_openml", lambda data_id, **_: files[str(data_id)])
    return files


@pytest.fixture
def convert(served, tmp_path):
    def run(name, content, *size):
        source = NAMED[name]._replace(size=size)
        served[source.address.rpartition("/")[2]] = content
        assert fetch(source, tmp_path)
        return tmp_path / source.path

    return run


def test_cifar_gets_its_batches_in_order_and_its_channels_last(convert):
    X = np.random.default_rng(0).integers(0, 256, (3, 32, 32, 3), np.uint8)
    names = {"data_batch_2": 1, "test_batch": 2, "data_batch_1": 0}
    batches = {
        f"c/{n}.bin": bytes([i]) + X[i].transpose(2, 0, 1).tobytes() for n, i in names.items()
    }
    folder = convert("cifar10", tarred(batches), 2, 1)
    for split, rows in (("train", [0, 1]), ("test", [2])):
        np.testing.assert_array_equal(np.load(folder / f"{split}-x.npy"), X[rows])
        assert np.load(folder / f"{split}-y.npy").tolist() == rows


def test_a_sample_is_fixed_and_ignores_the_archives_paths(convert, tmp_path):
    images = {f"2750/{'ab'[i % 2]}/x_{i}.jpg": jpeg((8, 8), 20 * i) for i in range(9)}
    images |= {"../../a/x.jpg": jpeg((8, 8), 250), "../x.jpg": b"", "__MACOSX/a/._x.jpg": b""}
    folder = convert("eurosat", zipped(images), 6, 4)
    first = files_in(folder)
    assert len(set(first.values()) - {b""}) == len(files_in(tmp_path)) == 10
    assert [len(list(folder.glob(f"{split}/[ab]/*"))) for split in ("train", "test")] == [6, 4]
    folder.rename(tmp_path / "first")
    assert files_in(convert("eurosat", zipped(dict(reversed(images.items()))), 6, 4)) == first


@pytest.mark.parametrize(
    ("name", "before", "after", "mode"),
    [("trashnet", (512, 384), (299, 224), "RGB"), ("steel", (200, 200), (200, 200), "L")],
)
def test_photographs_shrink_but_never_grow(convert, name, before, after, mode):
    folder = convert(name, zipped({f"top/a-b/x.{i}.jpg": jpeg(before) for i in range(3)}), 1, 1)
    assert list(files_in(folder)) == ["test/a-b/1.jpg", "train/a-b/0.jpg"]
    with Image.open(folder / "train/a-b/0.jpg") as image:
        assert (image.size, image.mode) == (after, mode)


def test_recordings_are_named_as_the_benchmark_reads_them(convert):
    sensors = ["B-row-heavy_Accelerometer", "A-row-heavy2_Accelerometer", "A-row-heavy_Gyroscope"]
    archive = zipped({f"r/data/raw/MetaMotion/{n}_12.500Hz_1.4.4.csv": n[0] for n in sensors})
    assert files_in(convert("barbell", archive, 2)) == {"row/A_0.csv": b"A", "row/B_1.csv": b"B"}
    archive = tarred({f"r/recordings/7_theo_{take}.wav": b"w" for take in (24, 25)})
    assert files_in(convert("digits", archive, 1)) == {"7/7_theo_24.wav": b"w"}
    logs = dict.fromkeys(["datatest.txt", "datatest2.txt", "datatraining.txt"], b"log")
    assert files_in(convert("occupancy", zipped(logs), 3)) == logs


TWEETS = """tweet_id,airline_sentiment,airline,text,tweet_created,user_timezone
1,negative,United,@United @ann a.b@c.org (555) 010-0199 UA123,2015-02-03 11:35:52 -0800,
"""
# fmt: off
TABLES = {
    "adult-train": (zipped({"adult.data": "1, " * 14 + ">50K\n\n", "old.adult.data": ""}),
                    "income", "1," * 14 + ">50K"),
    "adult-test": (zipped({"adult.test": "|1x3 Cross validator\n" + "?, " * 14 + ">50K.\n"}),
                   "income", "?," * 14 + ">50K"),
    "german": (zipped({"german.data": "A1 " * 20 + "2\n"}), "label", "A1," * 20 + "2"),
    "penguins": (b"species,mass,sex\nAdelie,3750,\n", "species", "3750,,Adelie"),
    "online-shoppers": (zipped({"online_shoppers_intention.csv": "Month,Revenue\nFeb,FALSE\n"}),
                        "Revenue", "Feb,FALSE"),
    "airline-tweets": (zipped({"Tweets.csv": TWEETS}), "airline_sentiment",
                       "United,@United @user email phone UA123,03-02-2015 11:35,,negative"),
    "videogame-genre": (zipped({"v/videogame_sales.csv": "Rank,Name,Genre,Year\n1,NA,Misc,2006"}),
                        "Genre", "NA,2006,Misc"),
    "sonar": ((pd.DataFrame({"a": [0.5]}), ["Rock"]), "label", "0.5,Rock"),
    "churn": ((pd.DataFrame({"a": [1], "phone_number": [2]}), ["0"]), "label", "1,0"),
    "pol": ((pd.DataFrame({"a": [1, 2, 3]}), [0, 9, 90]), "label", "1,below\n2,below\n3,above"),
}
# fmt: on


@pytest.mark.parametrize("name", TABLES)
def test_a_table_has_a_header_and_its_label_last(convert, name):
    content, label, expected = TABLES[name]
    rows = expected.split("\n")
    header, *lines = (
        convert(name, content, len(rows), rows[0].count(",") + 1).read_text().splitlines()
    )
    assert (header.split(",")[-1], lines) == (label, rows)


def test_bankings_two_files_are_joined(convert, served):
    served["test.csv"] = b"text,category\nb,y\n"
    table = convert("banking77", b"text,category\na,x\n", 2, 2)
    assert table.read_text() == "text,category\na,x\nb,y\n"


def test_a_failure_is_explained_and_leaves_nothing_and_stops_no_other_set(served, tmp_path, capsys):
    served |= dict.fromkeys(["Beef_TRAIN.ts", "Car_TRAIN.ts", "Car_TEST.ts"], b"@data\n1,2:a\n")
    served |= {"neu-surface-defect-database": b"<html>Sign in", "penguins.csv": b"species\nAdelie"}
    causes = {
        "steel": "BadZipFile",
        "penguins": "ValueError: its rows",
        "Beef": "OSError: not found",
    }
    with pytest.raises(SystemExit, match=r"Not fetched: steel penguins Beef$"):
        main([str(tmp_path), "Car", *causes])
    said = capsys.readouterr().err
    for name, cause in causes.items():
        assert f"{name}: {NAMED[name].address}: {cause}" in said
    assert {path.name for path in tmp_path.rglob("*")} == {"series", "Car_TRAIN.ts", "Car_TEST.ts"}

    saved = tmp_path / "downloads/Beef/Beef_TEST.ts"
    assert f"/files/Beef_TEST.ts as {saved}" in said
    job.write(saved, b"@data\n")
    del served["Car_TEST.ts"]
    main([str(tmp_path), "Beef", "Car"])
    assert (tmp_path / "series/Beef_TEST.ts").read_bytes() == b"@data\n"


def test_the_list_has_every_set_once_and_other_names_are_refused(tmp_path, capsys):
    main(["--list"])
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert [(line[0], line[-1]) for line in lines] == [(n, s.address) for n, s in NAMED.items()]
    with pytest.raises(SystemExit):
        main([str(tmp_path), "tables", "cifar"])
    assert "no set is named cifar;" in capsys.readouterr().err
