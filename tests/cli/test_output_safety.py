"""No input is overwritten, no earlier output is lost, and no failed write goes unreported."""

import os
import re
import resource
import shutil
import signal
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

EARLIER = b"the earlier file"


@pytest.fixture
def earlier(tmp_path):
    (tmp_path / "out").mkdir()
    path = tmp_path / "out" / "earlier"
    path.write_bytes(EARLIER)
    return path


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "line",
    [
        "train d.csv -o d.csv",
        "train d.csv -o ./symbolic",
        "train symbolic -o d.csv",
        "train d.csv -o hard",
        "train - -o d.csv",
        "train d.csv -o new --history d.csv",
        "train d.csv --from m -o m",
        "train d.csv --labels other -o other",
        "train d.csv --basis-file other --basis-file m -o other",
        "train few-images-idx3-ubyte -o few-labels-idx1-ubyte",
        "report m few-images.idx3-ubyte -o few-labels.idx2-int",
        "predict m d.csv -o m",
        "predict m d.csv -o d.csv",
        "report m d.csv -o d.csv",
        "import other -o other",
        "export m -o m",
        "simulate d.csv -o d.csv",
    ],
)
def test_output_never_overwrites_an_input(run_psbc, trained, table, tmp_path, line):
    shutil.copy(table, tmp_path / "d.csv")
    shutil.copy(trained(table, "additive"), tmp_path / "m")
    for name in ["other", "few-labels-idx1-ubyte", "few-labels.idx2-int"]:
        (tmp_path / name).write_bytes(EARLIER)
    (tmp_path / "symbolic").symlink_to("d.csv")
    (tmp_path / "hard").hardlink_to(tmp_path / "d.csv")
    before = snapshot(tmp_path)
    with open(tmp_path / "d.csv") as rows:
        result = run_psbc(*line.split(), status=2, cwd=tmp_path, stdin=rows)
    assert "would overwrite the input" in result.stderr
    assert snapshot(tmp_path) == before


def test_predictions_are_not_appended_to_the_data(run_psbc, trained, table, tmp_path):
    data = Path(shutil.copy(table, tmp_path))
    with open(data, "a") as end:
        run_psbc("predict", trained(table, "additive"), data, stdout=end, status=2)
    assert data.read_bytes() == table.read_bytes()


def test_standard_output_by_name_is_added_to(run_psbc, trained, table, earlier):
    with open(earlier, "a") as end:
        run_psbc("predict", trained(table, "additive"), table, "-o", "/dev/stdout", stdout=end)
    assert earlier.read_bytes().startswith(EARLIER + b"label\n")


@pytest.mark.parametrize("name", ["/dev/fd/{}", "/proc/self/fd/{}", "/proc/{pid}/fd/{}", "link"])
def test_a_log_is_added_to(run_psbc, trained, table, earlier, tmp_path, name):
    line = ["predict", trained(table, "additive"), table]
    with open(earlier, "a") as log:
        (tmp_path / "link").symlink_to(f"/dev/fd/{log.fileno()}")
        passed = [] if "pid" in name else [log.fileno()]
        name = name.format(log.fileno(), pid=os.getpid())
        run_psbc(*line, "-o", name, pass_fds=passed, cwd=tmp_path)
    assert snapshot(earlier.parent) == {"earlier": EARLIER + run_psbc(*line).stdout.encode()}


@pytest.mark.parametrize("by_own_name", [False, True])
def test_the_log_of_messages_is_added_to(run_psbc, trained, table, earlier, by_own_name):
    line = ["predict", trained(table, "additive"), table]
    with open(earlier, "a") as log:
        run_psbc(*line, "-o", earlier if by_own_name else "/dev/stderr", stderr=log)
    assert earlier.read_bytes() == EARLIER + run_psbc(*line).stdout.encode()


def test_descriptors_without_a_name(run_psbc, trained, table, tmp_path):
    line = ["predict", trained(table, "additive"), table]
    expected = run_psbc(*line).stdout.encode()
    with tempfile.TemporaryFile(dir=tmp_path, buffering=0) as file:
        file.write(b"before\n")
        run_psbc(*line, "-o", f"/dev/fd/{file.fileno()}", pass_fds=[file.fileno()])
        file.write(b"after")
        file.seek(0)
        assert file.read() == b"before\n" + expected + b"after" and os.listdir(tmp_path) == []
    for reader, writer in (os.pipe(), [end.detach() for end in socket.socketpair()]):
        run_psbc(*line, "-o", f"/dev/fd/{writer}", pass_fds=[writer])
        os.close(writer)
        with open(reader, "rb") as received:
            assert received.read() == expected


def test_a_descriptor_for_reading_is_refused(run_psbc, trained, table, earlier):
    with open(earlier) as file:
        line = ["predict", trained(table, "additive"), table, "-o", "/dev/stdin"]
        assert "Bad file descriptor" in run_psbc(*line, stdin=file, status=1).stderr
    assert snapshot(earlier.parent) == {"earlier": EARLIER}


def test_no_message_goes_into_an_output_for_want_of_standard_error(
    run_psbc, trained, table, earlier
):
    def close_streams():
        os.close(1)
        os.close(2)

    line = ["predict", trained(table, "additive"), "-"]
    rows = "size,noise,colour\n" + "1,0,red\n" * 5000 + "1,0,mauve\n"
    run_psbc(*line, "-o", earlier, input=rows, preexec_fn=close_streams)
    assert earlier.read_text() == run_psbc(*line, input=rows).stdout


@pytest.mark.parametrize(
    "line",
    [
        "train photos -o photos/a/0.png",
        "train list.csv -o new --history hard.csv",
        "predict m photos -o symbolic",
        "predict m list.csv -o photos/b/broken.png",
        "predict m photos/a photos/b -o photos/b/1.png",
        "predict m photos -o elsewhere.png",
        "report m list.csv -o photos/b/1.png",
        "eval m photos",
        "explain m list.csv",
        "cv photos",
    ],
)
def test_output_never_overwrites_an_image(run_psbc, photos, tmp_path, line):
    shutil.copytree(photos, tmp_path, dirs_exist_ok=True)
    (tmp_path / "symbolic").symlink_to("photos/a/1.png")
    (tmp_path / "hard.csv").hardlink_to(tmp_path / "photos/a/1.png")
    (tmp_path / "photos/b/2.png").rename(tmp_path / "elsewhere.png")
    (tmp_path / "photos/b/2.png").symlink_to("../../elsewhere.png")

    def contents():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    before = contents()
    with open(os.devnull if " -o " in line else tmp_path / "photos/b/0.png", "a") as end:
        result = run_psbc(*line.split(), status=2, cwd=tmp_path, stdout=end)
    assert "would overwrite the input photos/" in result.stderr
    assert contents() == before


@pytest.mark.parametrize("history", ["./a.csv", "hard.csv"])
def test_two_outputs_are_two_files(run_psbc, table, tmp_path, history):
    if history == "hard.csv":
        (tmp_path / "a.csv").touch()
        (tmp_path / history).hardlink_to(tmp_path / "a.csv")
    result = run_psbc("train", table, "-o", "a.csv", "--history", history, status=2, cwd=tmp_path)
    assert "are one file" in result.stderr


@pytest.mark.parametrize(("output", "cause"), [("no/m", "No such file"), (".", "Is a directory")])
def test_the_output_is_checked_before_the_data_is_read(run_psbc, tmp_path, output, cause):
    result = run_psbc("train", "absent.csv", "-o", output, status=1, cwd=tmp_path)
    assert f"cannot write {output}: {cause}" in result.stderr


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_is_written_through(run_psbc, trained, table, earlier, tmp_path, exists):
    earlier.chmod(0o600) if exists else earlier.unlink()
    (tmp_path / "link").symlink_to("out/earlier")
    run_psbc("predict", trained(table, "additive"), table, "-o", tmp_path / "link", umask=0o027)
    assert (tmp_path / "link").is_symlink()
    assert earlier.read_text().startswith("label\n")
    assert earlier.stat().st_mode & 0o777 == (0o600 if exists else 0o640)


@pytest.mark.parametrize("command", ["train", "predict", "report"])
def test_a_full_disk(run_psbc, trained, table, earlier, command):
    def leave_little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))

    first = ["--model", "additive"] if command == "train" else [trained(table, "additive")]
    places = {"cwd": earlier.parent, "env": {"HOME": str(earlier.parent)}}
    line = [command, *first, table, "-o", earlier]
    result = run_psbc(*line, status=1, preexec_fn=leave_little_room, **places)
    assert f"cannot write {earlier}" in result.stderr
    assert snapshot(earlier.parent) == {"earlier": EARLIER}


@pytest.mark.parametrize("command", ["predict", "eval", "explain"])
def test_a_failed_write_to_standard_output(run_psbc, trained, table, command):
    with open("/dev/full", "w") as full:
        result = run_psbc(command, trained(table, "additive"), table, stdout=full, status=1)
    assert "cannot write standard output: No space left on device" in result.stderr


def test_a_bad_row_leaves_earlier_predictions(run_psbc, trained, table, earlier):
    rows = "size,noise,colour\n" + "1,0,red\n" * 200_000 + "one,0,red\n"
    run_psbc("predict", trained(table, "additive"), "-", "-o", earlier, input=rows, status=1)
    assert snapshot(earlier.parent) == {"earlier": EARLIER}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_during_training(psbc_binary, table, earlier, number):
    line = ["train", table, "-o", earlier, "--epochs", "100000", "--patience", "0"]
    with subprocess.Popen([psbc_binary, *line], stderr=subprocess.PIPE) as process:
        first_line = process.stderr.readline()
        process.send_signal(number)
    assert first_line.startswith(b"Read 240 rows")
    assert process.returncode == -number
    assert snapshot(earlier.parent) == {"earlier": EARLIER}


@pytest.mark.parametrize("command", ["train", "predict"])
def test_ctrl_c_ends_a_blocked_read(psbc_binary, trained, table, earlier, command):
    model = [trained(table, "additive")] if command == "predict" else []
    line = [psbc_binary, command, *model, "-", "-o", earlier]
    with subprocess.Popen(line, stdin=subprocess.PIPE) as process:
        # Far more than a pipe holds, so the command is reading when this returns.
        process.stdin.write(b"size,noise,colour,kind\n" + b"1.000000,0.000000,red,ant\n" * 400_000)
        process.stdin.flush()
        files_while_reading = len(os.listdir(earlier.parent))
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == -signal.SIGINT
    assert files_while_reading == (2 if command == "predict" else 1)
    assert snapshot(earlier.parent) == {"earlier": EARLIER}


@pytest.fixture(scope="module")
def failing_malloc(sanitized, folder):
    if sanitized:
        pytest.skip("AddressSanitizer has its own malloc")
    library, source = folder / "failing_malloc.so", Path(__file__).with_name("failing_malloc.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)
    return {"LD_PRELOAD": str(library)}


def test_a_failed_allocation(psbc_binary, run_psbc, failing_malloc, table, earlier, kind):
    line = ["train", table, "-o", earlier, "--model", kind]
    line += ["--epochs", "1", "--committee", "1", "--threads", "1"]
    total = int(re.search(r"allocations: (\d+)", run_psbc(*line, env=failing_malloc).stderr)[1])
    whole = earlier.read_bytes()
    refusals = 0
    for doomed in range(1, total, total // 100):
        earlier.write_bytes(EARLIER)
        env = os.environ | failing_malloc | {"FAIL_ALLOCATION": str(doomed)}
        result = subprocess.run([psbc_binary, *line], env=env, capture_output=True, text=True)
        assert result.returncode in (0, 1), (doomed, result.stderr)
        assert result.returncode == 0 or "memory" in result.stderr.lower(), doomed
        # A failure may also come after the model is saved.
        expected = [whole, EARLIER] if result.returncode else [whole]
        assert snapshot(earlier.parent) in [{"earlier": one} for one in expected], doomed
        refusals += result.returncode
    assert refusals > 50


@pytest.mark.parametrize(("linked", "copies"), [(False, 1000), (True, 1000), (True, 1)])
def test_a_replaced_file_keeps_what_it_had(run_psbc, trained, table, earlier, linked, copies):
    earlier.write_bytes(EARLIER * copies)
    earlier.chmod(0o640)
    if os.getuid() == 0:
        os.chown(earlier, 1234, 4321)
    if linked:
        (earlier.parents[1] / "twin").hardlink_to(earlier)

    def facts():
        status = earlier.stat()
        return status.st_uid, status.st_gid, status.st_mode, status.st_nlink

    before, model = facts(), trained(table, "additive")
    run_psbc("predict", model, table, "-o", earlier)
    assert facts() == before
    assert snapshot(earlier.parent) == {
        "earlier": run_psbc("predict", model, table).stdout.encode()
    }


def test_a_replaced_file_keeps_its_attributes(run_psbc, linux_layer, trained, table, earlier):
    try:
        os.setxattr(earlier, "user.origin", b"lab")
    except OSError:
        pytest.skip("the file system has no extended attributes")
    run_psbc("predict", trained(table, "additive"), table, "-o", earlier)
    assert os.getxattr(earlier, "user.origin") == b"lab"


FULL_DISK = """
#define _GNU_SOURCE
#include <errno.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
ssize_t write(int file, const void *bytes, size_t size) {
    struct stat facts;
    const off_t room = 100 - lseek(file, 0, SEEK_CUR);
    if (fstat(file, &facts) == 0 && facts.st_nlink > 1 && (off_t)size > room) {
        size = room;
    }
    errno = ENOSPC;
    return size ? syscall(SYS_write, file, bytes, size) : -1;
}
"""


def test_a_full_disk_leaves_a_file_with_links(run_psbc, sanitized, trained, table, earlier):
    """The temporary file fits, but the linked one, which is overwritten, stops at 100 bytes."""
    if sanitized:
        pytest.skip("AddressSanitizer must be the first library")
    library = earlier.parents[1] / "full_disk.so"
    line = ["cc", "-shared", "-fPIC", "-o", library, "-xc", "-"]
    subprocess.run(line, input=FULL_DISK, text=True, check=True)
    library.with_name("twin").hardlink_to(earlier)
    line = ["predict", trained(table, "additive"), table, "-o", earlier]
    assert "No space left" in run_psbc(*line, env={"LD_PRELOAD": str(library)}, status=1).stderr
    assert snapshot(earlier.parent) == {"earlier": EARLIER}
