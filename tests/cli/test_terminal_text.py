"""Users' text cannot drive a terminal, and reaches files and pipes as it is."""

import json
import os
import re
import shutil
import subprocess
import tty

import pytest

CONTROLS = "\x1b[2J\x07\x7f\x9b\u202e"
RAW_CONTROL = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202e]")
LABELS = [f"é{CONTROLS}a", f"é{CONTROLS}b"]


@pytest.fixture(scope="module")
def on_terminal(psbc_binary, run_psbc, write_csv, photos, tmp_path_factory):
    """Gives what a command shows on a terminal, and what it sends down a pipe."""
    top = tmp_path_factory.mktemp("terminal")
    rows = [[n % 7 + n / 99, f"v{CONTROLS}{n % 3}", LABELS[n % 2]] for n in range(40)]
    write_csv(top / "d.csv", [f"x{CONTROLS}x", f"c{CONTROLS}c", f"y{CONTROLS}y"], rows)
    run_psbc("train", "d.csv", "-o", "m", "--model", "paper", "--epochs", 1, cwd=top)
    shutil.copy(photos / "m", top / "images.psbc")
    shutil.copy(photos / "photos/a/0.png", top / f"p{CONTROLS}\n.png")

    def run(*line, status=0):
        screen, terminal = os.openpty()
        tty.setraw(terminal)
        streams = {"stdout": terminal, "stderr": terminal}
        with subprocess.Popen([psbc_binary, *line], cwd=top, **streams):
            os.close(terminal)
            shown = b""
            try:
                while part := os.read(screen, 1 << 16):
                    shown += part
            except OSError:  # how Linux says that the other end is closed
                pass
        os.close(screen)
        without_progress = re.sub("\r\x1b\\[K", "", shown.decode())
        return without_progress, run_psbc(*line, cwd=top, status=status).stdout

    return run


@pytest.mark.parametrize(
    "line",
    [
        ["train", "d.csv", "--model", "paper", "--epochs", "1", "-o", f"m{CONTROLS}"],
        ["predict", "m", "d.csv", "--scores", "--carry", "2"],
        ["predict", "m", "d.csv", "-o", "/dev/stderr"],
        ["predict", "images.psbc", f"p{CONTROLS}\n.png"],
        ["eval", "m", "d.csv"],
        ["inspect", "m"],
        ["explain", "m", "d.csv"],
        ["report", "m", "d.csv", "-o", "-"],
    ],
    ids=lambda line: line[0],
)
def test_no_raw_control_is_shown(on_terminal, line):
    shown, _ = on_terminal(*line)
    assert not RAW_CONTROL.search(shown)
    assert "\\x1b[2J\\x07" in shown or "\\u001B[2J\\u0007\\u007f" in shown


@pytest.mark.parametrize("line", ["eval m d.csv --quiet", "inspect m", "explain m d.csv"])
def test_json_means_the_same_on_a_terminal(on_terminal, line):
    shown, piped = on_terminal(*line.split(), "--json")
    assert not RAW_CONTROL.search(shown) and "\x7f\x9b\u202e" in piped
    assert json.loads(shown) == json.loads(piped)


def test_a_pipe_gets_the_text_unchanged(on_terminal):
    _, piped = on_terminal("predict", "m", "d.csv", "--carry", "2")
    header, first = piped.split("\n")[:2]
    assert header == f"label,c{CONTROLS}c"
    assert first in [f"{label},v{CONTROLS}0" for label in LABELS]


def test_a_name_cannot_start_a_line_of_its_own(on_terminal):
    shown, _ = on_terminal(f"x\nSaved{CONTROLS}", status=2)
    assert shown.count("\n") == 1 and not RAW_CONTROL.search(shown)
