"""The same data in any form gives the same predictions."""

import gzip
import io
import json
import struct
import zipfile

import numpy as np
import pandas as pd
import pytest
from PIL import Image

IDX_CODES = {">u1": 0x08, ">i1": 0x09, ">i2": 0x0B, ">i4": 0x0C, ">f4": 0x0D, ">f8": 0x0E}


def as_idx(array, dtype=">u1"):
    header = struct.pack(f">HBB{array.ndim}I", 0, IDX_CODES[dtype], array.ndim, *array.shape)
    return header + array.astype(dtype).tobytes()


def as_npy(array, version=None):
    stream = io.BytesIO()
    np.lib.format.write_array(stream, array, version)
    return stream.getvalue()


def as_libsvm(values, labels, first=1):
    def entries(row):
        return " ".join(f"{i + first}:{row[i]}" for i in np.flatnonzero(row)[::-1])

    lines = (f"+{label} {entries(row)}\n" for row, label in zip(values, labels, strict=True))
    return "".join(lines).encode()


def as_csv(values, labels):
    lines = [[f"größe{i}" for i in range(values.shape[1])] + ["y"]]
    lines += np.column_stack([values, labels]).tolist()
    return "".join("\t".join(map(str, line)) + "\r\n" for line in lines)


def written(path, content):
    path.write_bytes(content)
    return path


@pytest.fixture
def labels_flag(sample, tmp_path):
    return ["--labels", written(tmp_path / "y.npy", as_npy(sample[1]))]


FORMS = {
    "utf-8": lambda x, y: as_csv(x, y).encode("utf-8-sig"),
    "utf-16": lambda x, y: as_csv(x, y).encode("utf-16"),
    "utf-16-be": lambda x, y: as_csv(x, y).encode("utf-16-be"),
    "windows-1252": lambda x, y: as_csv(x, y).encode("cp1252"),
    "libsvm": as_libsvm,
    "libsvm from 0": lambda x, y: as_libsvm(x, y, 0),
    "npy": lambda x, y: as_npy(x.astype("f4")),
    "npy in Fortran order": lambda x, y: as_npy(np.asfortranarray(x)),
    "idx": lambda x, y: as_idx(x),
}


@pytest.mark.parametrize("piped", [False, True], ids=["file", "pipe"])
@pytest.mark.parametrize("packed", [False, True], ids=["plain", "gzip"])
@pytest.mark.parametrize("form", FORMS)
def test_every_format(assert_same_as_reference, sample, labels_flag, tmp_path, form, packed, piped):
    content = FORMS[form](*sample)
    content = gzip.compress(content) if packed else content
    flags = labels_flag if form.startswith(("npy", "idx")) else []
    if piped:
        assert_same_as_reference("-", *flags, piped=content)
    else:
        assert_same_as_reference(written(tmp_path / "data", content), *flags)


def test_gzip_members_may_end_anywhere(assert_same_as_reference, reference, tmp_path):
    content = reference[0].read_bytes()
    stream = io.BytesIO()
    for start in range(0, len(content), 7):
        # Long names make the headers straddle the blocks in which the file is read.
        with gzip.GzipFile("n" * 999, "wb", fileobj=stream) as member:
            member.write(content[start : start + 7])
    assert_same_as_reference(written(tmp_path / "data", stream.getvalue() + bytes(100)))


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", [*"bBhHiIqQefdg", "U3", "S3"])
def test_npy_element_types(assert_same_as_reference, sample, labels_flag, tmp_path, code, order):
    content = as_npy(sample[0].astype(np.dtype(code).newbyteorder(order)))
    assert_same_as_reference(written(tmp_path / "x.npy", content), *labels_flag)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_npy_versions(assert_same_as_reference, sample, labels_flag, tmp_path, version):
    content = as_npy(sample[0], (version, 0))
    assert_same_as_reference(written(tmp_path / "x.npy", content), *labels_flag)


@pytest.mark.parametrize("dtype", ["i1", "<i2", ">i4", "i8", "f2", ">f4", "?"])
def test_npy_signs_and_fractions(reference, run_psbc, tmp_path, dtype):
    values = (np.random.default_rng(1).integers(-40, 40, (5, 12)) / 4).astype(dtype)
    np.savetxt(tmp_path / "x.csv", values.astype(float))
    np.save(tmp_path / "x.npy", values)
    table, array = (
        run_psbc("predict", reference[1], tmp_path / name, "--proba") for name in ("x.csv", "x.npy")
    )
    assert array.stdout == table.stdout


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("shape", [(3, 4), (2, 2, 3)])
def test_npy_images(reference, sample, labels_flag, train, run_psbc, tmp_path, shape, order):
    images = written(tmp_path / "x.npy", as_npy(sample[0].reshape(-1, *shape).copy(order)))
    assert run_psbc("predict", reference[1], images, "--proba").stdout == reference[2]
    size = "x".join(map(str, shape))
    assert f"images of {size}" in train(images, tmp_path / "a", *labels_flag).stderr
    turned = written(tmp_path / "turned.npy", as_npy(sample[0].reshape(-1, 6, 2)))
    assert "6x2" in run_psbc("predict", tmp_path / "a", turned, status=1).stderr


def test_a_long_fortran_array_is_read_in_bands(reference, sample, run_psbc, tmp_path):
    copies = 200
    np.save(tmp_path / "x.npy", np.asfortranarray(np.tile(sample[0], (copies, 1))))
    result = run_psbc("predict", reference[1], tmp_path / "x.npy", "--proba", "--max-data-mb", 1)
    assert result.stdout.splitlines()[1:] == reference[2].splitlines()[1:] * copies


@pytest.mark.parametrize("dtype", IDX_CODES)
def test_idx_element_types(assert_same_as_reference, sample, tmp_path, dtype):
    written(tmp_path / "a-labels-idx1-ubyte.gz", gzip.compress(as_idx(sample[1], dtype)))
    assert_same_as_reference(written(tmp_path / "a-images-idx3-ubyte", as_idx(sample[0], dtype)))


def test_a_label_matrix_needs_a_column(reference, sample, train, run_psbc, tmp_path):
    matrix = np.column_stack([np.arange(60), sample[1]])
    flags = ["--labels", written(tmp_path / "labels", as_idx(matrix, ">i4"))]
    data = written(tmp_path / "data", as_idx(sample[0]))
    assert "--target" in train(data, tmp_path / "m", *flags, status=1).stderr
    train(data, tmp_path / "m", *flags, "--target", 2)
    assert run_psbc("predict", tmp_path / "m", data, "--proba").stdout == reference[2]


@pytest.mark.parametrize("form", ["npy", "lines", "lines with a header"])
def test_labels_may_be_words(sample, train, run_psbc, tmp_path, form):
    names = np.array(["New York", "São Paulo", "Cape Town"])[sample[1] - 1]
    lines = ("city\n" if "header" in form else "") + "\n".join(names)
    labels = written(tmp_path / "y", as_npy(names) if form == "npy" else lines.encode())
    data = written(tmp_path / "x.npy", as_npy(sample[0]))
    train(data, tmp_path / "m", "--labels", labels)
    result = json.loads(run_psbc("eval", tmp_path / "m", data, "--labels", labels, "--json").stdout)
    assert (result["rows"], result["classes"]) == (60, ["Cape Town", "New York", "São Paulo"])


def test_classes_selects_rows_to_predict(reference, sample, run_psbc):
    result = run_psbc("predict", reference[1], reference[0], "--proba", "--classes", "3,1")
    lines = np.array(reference[2].splitlines()[1:])
    assert result.stdout.splitlines()[1:] == lines[sample[1] != 2].tolist()


def npy_header(shape):
    stream = io.BytesIO()
    header = {"descr": "<f4", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream, header)
    return stream.getvalue()


ROWS = np.ones((60, 12))
PACKED = gzip.compress(as_idx(ROWS))
BAD_FILES = {
    "object array": as_npy(ROWS.astype(object)),
    "structured array": as_npy(np.zeros(3, [("a", "f4")])),
    "complex": as_npy(ROWS.astype(complex)),
    "5 axes": as_npy(ROWS.reshape(60, 1, 2, 2, 3)),
    "version 4": b"\x93NUMPY\x04" + as_npy(ROWS)[7:],
    "row 1: 'inf' in column 1 is infinite": as_npy(ROWS * np.inf),
    "too short for the 60 rows": as_idx(ROWS)[:-1],
    "more data than the 60 rows": as_idx(ROWS) + b"\0",
    "60 labels, but": as_idx(ROWS[1:]),
    "gzip data is truncated": PACKED[:-3],
    "gzip data is corrupt": PACKED[:-8] + bytes([PACKED[-8] ^ 1]) + PACKED[-7:],
    "zip archive": b"PK\3\4" + bytes(40),
    "binary data": bytes(4000),
    "2147483648 rows": npy_header((2**31, 784)),
    "index 2000000000 is past the limit": b"1 2000000000:1\n0 1:1\n",
    "MB of memory": b"1 16000000:0.5\n0 1:1\n" * 100_000,
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_bad_files_are_refused_by_name(train, labels_flag, tmp_path, message):
    data = written(tmp_path / "bad", BAD_FILES[message])
    flags = [] if BAD_FILES[message].startswith(b"1 ") else labels_flag
    if message == "MB of memory":
        flags = ["--missing", 9]  # which has the rows made dense
    errors = train(data, tmp_path / "m", *flags, status=1).stderr
    assert message in errors
    assert str(data) in errors
    assert not (tmp_path / "m").exists()


@pytest.mark.parametrize("rows", [2**31 - 1, 2**31])
def test_a_huge_header_on_a_pipe_is_refused(train, labels_flag, tmp_path, rows):
    header = npy_header((rows, 100_000)).decode("latin-1")
    result = train("-", tmp_path / "m", *labels_flag, input=header, encoding="latin-1", status=1)
    assert f"standard input: {rows} rows" in result.stderr


def test_an_array_without_labels_names_the_flags(sample, train, tmp_path):
    data = written(tmp_path / "x.npy", as_npy(np.column_stack(sample)))
    assert "--labels, or their column with --target" in train(data, tmp_path / "m", status=1).stderr
    assert "3 classes" in train(data, tmp_path / "m", "--target", 13).stderr


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("t.parquet", "a Parquet file; save it as CSV"),
        ("t.feather", "Feather"),
        ("t.json", "one JSON object"),
        ("t.npz", ".npz archive"),
        ("t.xlsx", "an Excel workbook; save the sheet as CSV"),
    ],
)
def test_other_formats_are_named_with_a_way_forward(train, tmp_path, name, words):
    frame, path = pd.DataFrame({"x": [1, 2], "y": ["a", "b"]}), tmp_path / name
    if path.suffix == ".npz":
        np.savez(path, X=np.eye(2))
    elif path.suffix == ".xlsx":
        with zipfile.ZipFile(path, "w") as workbook:
            workbook.writestr("[Content_Types].xml", "")
            workbook.writestr("xl/workbook.xml", "")
    else:
        getattr(frame, f"to_{path.suffix[1:]}")(path)
    assert words in train(path.rename(tmp_path / "data"), tmp_path / "m", status=1).stderr


@pytest.mark.parametrize("threads", [1, 4])
def test_plain_lines_keep_their_places_among_others(reference, run_psbc, tmp_path, threads):
    """Plain lines are split in blocks. Quotes, blank lines and the header end a block."""
    table, model, expected = reference
    header = ",".join(f"x{i}" for i in range(12)) + ",label"
    lines = [header]
    for number, line in enumerate(table.read_text().splitlines() * 200):
        lines += {37: [""], 511: [header]}.get(number % 1000, [])
        lines.append('"' + line.replace(",", '",', 1) if number % 701 == 0 else line)
    path = tmp_path / "long.csv"
    path.write_text("\n".join(lines))
    flags = ["--proba", "--threads", threads]
    predicted = run_psbc("predict", model, path, *flags).stdout.splitlines()
    assert predicted[1:] == expected.splitlines()[1:] * 200
    lines[9000] = "1,2,3"
    path.write_text("\n".join(lines))
    refused = run_psbc("predict", model, path, *flags, status=1)
    assert "line 9001: the row has 3 cells" in refused.stderr


@pytest.mark.parametrize("declared", ["numeric", "{0,1}"])
def test_wide_sparse_arff_stays_sparse(run_psbc, tmp_path, declared):
    """With the class first, as Weka's filter for text has it. Dense, the rows would take 3 MB."""
    words = "".join(f"@attribute w{i} {declared}\n" for i in range(2000))
    head = "@relation r\n@attribute @@class@@ {no,yes}\n" + words + "@attribute n numeric\n@data\n"
    rows = [f"{{{'0 yes,1 1,' * (i % 2)}{2 + i} 1}},{{2}}\n" for i in range(1500)]
    data, model = tmp_path / "words.arff", tmp_path / "m"
    data.write_text(head + "".join(rows))
    flags = ["--max-data-mb", 1, "--effort", "low", "--epochs", 3]
    said = run_psbc("train", data, "-o", model, *flags).stderr
    assert "labels in column '@@class@@'" in said and "from the first column" in said
    assert run_psbc("predict", model, data).stdout.split()[1:] == ["no", "yes"] * 750
    names = ",".join(["n", *(f"w{i}" for i in reversed(range(2000)))])
    (tmp_path / "new.csv").write_text(f"{names}\n{'0,' * 2000}1\n{'0,' * 2000}0\n")
    assert run_psbc("predict", model, tmp_path / "new.csv").stdout == "label\nyes\nno\n"


def test_joined_files_of_labels_and_of_rows_to_predict(train, run_psbc, tmp_path):
    rows = "colour,size\nred,S\nblue,L\nred,L\nblue,S\n"
    (tmp_path / "x.csv").write_text(rows + rows)
    (tmp_path / "y.csv").write_text("label\nhot\ncold\nhot\ncold\n" * 2)
    said = train(tmp_path / "x.csv", tmp_path / "m", "--labels", tmp_path / "y.csv").stderr
    assert "8 rows" in said and "2 classes" in said and "(4 features)" in said
    assert len(run_psbc("predict", tmp_path / "m", tmp_path / "x.csv").stdout.split()) == 9


def test_joined_lists_of_images(train, run_psbc, tmp_path):
    for index in range(4):
        Image.new("L", (8, 8), 60 * index).save(tmp_path / f"{index}.png")
    (tmp_path / "list.csv").write_text(
        "file,pet\n0.png,cat\n1.png,dog\nfile,pet\n2.png,cat\n3.png,dog\n"
    )
    said = train(tmp_path / "list.csv", tmp_path / "m").stderr
    assert "4 rows" in said and "2 classes" in said and "the header comes again" in said
    (tmp_path / "new.csv").write_text("file\n0.png\nfile\n1.png\n")
    assert len(run_psbc("predict", tmp_path / "m", tmp_path / "new.csv").stdout.split()) == 3
