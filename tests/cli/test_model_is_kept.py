"""A path is refused before the data is read, or else the trained model ends up on the disk."""

import os
import re
import resource
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

QUICK = ["--model", "additive", "--epochs", "2", "--threads", "1"]
LONGER_THAN_A_MODEL = b"earlier" * 100_000


@pytest.fixture(scope="module")
def model(run_psbc, table, folder):
    run_psbc("train", table, *QUICK, "-o", folder / "expected.psbc")
    return (folder / "expected.psbc").read_bytes()


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


def kept_model(messages):
    return Path(re.search(r"the model is kept as (.*)", messages)[1])


@pytest.mark.parametrize("mock", [{}, {"MOCK_READ_ONLY": "1"}])
def test_a_mount_point(run_psbc, sanitized, table, model, folder, tmp_path, mock):
    if sanitized:
        pytest.skip("AddressSanitizer must be the first library")
    library, source = folder / "mock_mount.so", Path(__file__).with_name("mock_mount.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    env, path = mock | {"LD_PRELOAD": str(library)}, tmp_path / "m"
    path.write_bytes(LONGER_THAN_A_MODEL)
    run_psbc("train", tmp_path / "absent.csv", "-o", path, env=env, status=1)
    assert path.read_bytes() == LONGER_THAN_A_MODEL
    run_psbc("train", table, *QUICK, "-o", path, env=env)
    assert path.read_bytes() == model and os.listdir(tmp_path) == ["m"]


@pytest.mark.parametrize("mode", [0o555, 0o1777])
def test_a_writable_file_in_a_closed_or_sticky_folder(psbc_binary, table, model, mode):
    with tempfile.TemporaryDirectory() as name:
        top, user = Path(name), {"user": 65534} if os.getuid() == 0 else {}
        for path in (top / "out", top / "spare"):
            path.mkdir()
        (top / "out/m").write_bytes(LONGER_THAN_A_MODEL)
        for path, bits in {".": 0o755, "spare": 0o777, "out/m": 0o666, "out": mode}.items():
            (top / path).chmod(bits)
        line = [shutil.copy(psbc_binary, top), "train", "-", *QUICK, "-o", top / "out/m"]
        env = os.environ | {"TMPDIR": str(top / "spare")}
        subprocess.run(line, input=table.read_bytes(), env=env, check=True, **user)
        assert (top / "out/m").read_bytes() == model
        assert os.listdir(top / "out") == ["m"] and os.listdir(top / "spare") == []


def test_what_is_refused_before_the_data_is_read(run_psbc, table, tmp_path):
    def refusal(output, status=1, **keywords):
        said = run_psbc("train", table, "-o", output, status=status, cwd=tmp_path, **keywords)
        assert "Read" not in said.stderr and os.listdir(tmp_path) == []
        return said.stderr

    def leave_no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    assert "File name too long" in refusal("m" * 300)
    assert "File too large" in refusal("m", preexec_fn=leave_no_room)
    assert "Bad file descriptor" in refusal("/dev/fd/77")
    assert "where the messages go" in refusal("/dev/stderr", status=2)
    screen, terminal = os.openpty()
    with open(screen), open(terminal):
        assert "is a terminal" in refusal("/dev/stdout", status=2, stdout=terminal)


@pytest.mark.parametrize("loses_own_folder", [False, True])
def test_the_folder_goes_during_training(psbc_binary, table, model, tmp_path, loses_own_folder):
    out, home = tmp_path / "out", tmp_path / "home"
    out.mkdir()
    home.mkdir()
    os.mkfifo(tmp_path / "rows")
    with subprocess.Popen(
        [psbc_binary, "train", tmp_path / "rows", *QUICK, "-o", out / "m"],
        cwd=out if loses_own_folder else tmp_path,
        env=os.environ | {"HOME": str(home)},
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        with open(tmp_path / "rows", "wb") as rows:  # returns once the output has been checked
            out.rmdir()
            rows.write(table.read_bytes())
        kept = kept_model(process.communicate()[1])
    assert process.returncode == 1 and kept.read_bytes() == model
    assert kept.parent.samefile(home if loses_own_folder else tmp_path)


@pytest.mark.parametrize("output", ["/dev/full", "/dev/stdout"])
def test_a_write_that_fails(run_psbc, table, model, tmp_path, closed_pipe, output):
    line = ["train", table, *QUICK, "-o", output]
    said = run_psbc(*line, cwd=tmp_path, stdout=closed_pipe, status=1).stderr
    assert f"cannot write {output}" in said and kept_model(said).read_bytes() == model


def test_the_reader_of_the_messages_leaves(run_psbc, table, model, tmp_path, closed_pipe):
    run_psbc("train", table, *QUICK, "-o", tmp_path / "m", stderr=closed_pipe)
    assert (tmp_path / "m").read_bytes() == model


def test_other_outputs_fail_after_the_model(run_psbc, table, model, tmp_path, closed_pipe):
    line = ["train", table, *QUICK, "-o", tmp_path / "m"]
    (tmp_path / "h.csv").symlink_to("/dev/full")
    assert "h.csv: No space" in run_psbc(*line, "--history", tmp_path / "h.csv", status=1).stderr
    assert (tmp_path / "m").read_bytes() == model
    run_psbc(*line, "--grid", "lr=0.01,0.1", stdout=closed_pipe, status=1)
    assert "0.01" in run_psbc("inspect", tmp_path / "m").stdout


def test_no_table_follows_a_model_on_standard_output(run_psbc, table, tmp_path):
    line = ["train", table, *QUICK, "--grid", "lr=0.01,0.1", "-o"]
    run_psbc(*line, tmp_path / "m")
    assert run_psbc(*line, "/dev/stdout", encoding=None).stdout == (tmp_path / "m").read_bytes()
