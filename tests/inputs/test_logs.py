"""A continuous log, cut into windows."""

import csv
import io
import json
import re
import select
import subprocess

import numpy as np
import pytest

from made_up_recordings import write_lines

HEADER = ["time_ms", "x", "state"]


def log_lines(count, seed=0):
    """A line every 100 ms. The state changes every 200 lines, and sets the noise's size."""
    random = np.random.default_rng(seed)
    states = np.arange(count) // 200 % 2
    noise = (random.normal(size=count) * (0.2 + states)).round(3)
    return [[100 * t, noise[t], ["calm", "rough"][states[t]]] for t in range(count)]


def windows_in(text):
    return [
        (row["label"], int(row["start"]), int(row["end"]))
        for row in csv.DictReader(io.StringIO(text))
    ]


@pytest.fixture(scope="module")
def model(run_psbc, tmp_path_factory):
    folder = tmp_path_factory.mktemp("log")
    log = write_lines(folder / "log.csv", HEADER, log_lines(3000))
    run_psbc("train", log, "--window", "2s", "--species", 256, "-o", folder / "model")
    return folder / "model"


def test_a_window_in_time_is_so_many_steps(model, run_psbc, tmp_path):
    log = model.with_name("log.csv")
    run_psbc("train", log, "--window", 20, "--species", 256, "-o", tmp_path / "model")
    assert (tmp_path / "model").read_bytes() == model.read_bytes()


def test_each_window_has_its_start_end_and_class(model, run_psbc, tmp_path):
    """There are more lines than are read at once."""
    lines = log_lines(9000, seed=1)
    log = write_lines(tmp_path / "new.csv", HEADER, lines)
    windows = windows_in(run_psbc("predict", model, log).stdout)
    assert [window[1:] for window in windows] == [(t, t + 1900) for t in range(0, 898001, 1000)]
    pure = [(label, lines[start // 100][2]) for label, start, _ in windows if start % 20000 < 19000]
    assert np.mean([label == truth for label, truth in pure]) > 0.97
    figures = json.loads(run_psbc("eval", model, log, "--json").stdout)
    assert figures["rows"] == len(windows) and figures["accuracy"] > 0.93
    assert windows_in(run_psbc("predict", model, log, "--window", "4s").stdout)[1][1:] == (
        2000,
        5900,
    )


@pytest.mark.parametrize("leap", [3000, -50000])
def test_no_window_spans_a_break(model, run_psbc, tmp_path, leap):
    lines = [[time + leap * (time >= 3500), x] for time, x, _ in log_lines(70)]
    windows = windows_in(
        run_psbc("predict", model, write_lines(tmp_path / "a.csv", HEADER[:2], lines)).stdout
    )
    assert [start for _, start, _ in windows] == [0, 1000, 3500 + leap, 4500 + leap]


def test_a_few_lost_lines_are_bridged(model, run_psbc, tmp_path):
    lines = [line for line in log_lines(60) if line[0] not in (1300, 1400, 3300)]
    windows = windows_in(
        run_psbc("predict", model, write_lines(tmp_path / "a.csv", HEADER, lines)).stdout
    )
    assert [start for _, start, _ in windows] == [0, 1000, 2000, 3000, 4000]


def test_overlapping_windows_never_flatter(run_psbc, tmp_path):
    """Nothing tells these labels, but a window's neighbours have its label and half its steps."""
    random = np.random.default_rng(0)
    values, labels = (
        random.normal(size=(12000, 2)).round(2),
        np.repeat(random.integers(2, size=100), 120),
    )
    log = write_lines(tmp_path / "log.csv", None, np.column_stack([values, labels]).tolist())
    flags = "--window", 60, "--species", 256
    said = run_psbc("train", log, *flags, "-o", tmp_path / "model").stderr
    assert float(re.search(r"Held-out accuracy: ([\d.]+)%, with each group", said)[1]) < 62
    assert json.loads(run_psbc("cv", log, *flags, "--json").stdout)["mean"]["accuracy"] < 0.62


def test_no_window_holds_two_people(run_psbc, tmp_path):
    lines = [[f"p{line[0] // 10500}", *line] for line in log_lines(420)]
    log = write_lines(tmp_path / "log.csv", ["person", *HEADER], lines)
    said = run_psbc("train", log, "--window", 20, "--group", "person", "-o", tmp_path / "m").stderr
    assert "Read 36 rows" in said and "4 groups" in said


def test_a_pipe_is_predicted_as_its_lines_arrive(model, psbc_binary):
    lines = [",".join(map(str, line)) + "\n" for line in [HEADER, *log_lines(40)]]
    command = [psbc_binary, "predict", model, "-"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0
    ) as child:

        def answer_to(part):
            child.stdin.write("".join(part).encode())
            assert select.select([child.stdout], [], [], 60)[0]
            return child.stdout.readline().decode()

        assert answer_to(lines[:21]) == "label,start,end\n"
        assert answer_to([]) == "calm,0,1900\n"
        assert answer_to([*lines[21:33], lines[33][:3]]) == "calm,1000,2900\n"
        assert answer_to([lines[33][3:], *lines[34:]]) == "calm,2000,3900\n"
        child.stdin.close()
    assert child.returncode == 0


@pytest.mark.parametrize(
    ("header", "window", "status", "message"),
    [
        (HEADER, "soon", 2, "--window takes a number of steps, or a time"),
        (HEADER, "1", 2, "--window comes to 1 steps"),
        (HEADER, "1h", 1, "there are no 36000 steps without a break"),
        (HEADER[1:], "2s", 1, "no column was found to be a clock"),
    ],
)
def test_a_window_that_cannot_be(run_psbc, tmp_path, header, window, status, message):
    log = write_lines(
        tmp_path / "log.csv", header, [line[-len(header) :] for line in log_lines(400)]
    )
    assert (
        message
        in run_psbc("train", log, "--window", window, "-o", tmp_path / "m", status=status).stderr
    )


def test_a_word_far_down_a_channel_is_named(model, run_psbc, tmp_path):
    lines = log_lines(6000)
    lines[5000][1] = "overload"
    said = run_psbc(
        "predict", model, write_lines(tmp_path / "a.csv", HEADER, lines), status=1
    ).stderr
    assert "a.csv: at line 5002, 'x' holds 'overload'" in said
