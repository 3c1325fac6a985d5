"""Control groups, stacks, the memory of a whole job, and files too large for others to open."""

import os
import re
import resource
import subprocess
from pathlib import Path

import numpy as np
import pytest

VERSION_2 = "0::/slice/job", "30 24 0:26 / {root}/all rw - cgroup2 cgroup2 rw"
VERSION_1 = (
    "5:memory:/slice/job\n3:cpu,cpuacct:/slice/job\n2:cpuset:/other",
    "31 24 0:27 / {root}/memory rw - cgroup cgroup rw,memory\n"
    "32 24 0:28 / {root}/cpu rw shared:9 - cgroup cgroup rw,cpu,cpuacct",
)
CONTAINER = "0::/docker/abc/job", "30 24 0:26 /docker/abc {root}/all rw - cgroup2 cgroup2 rw"


@pytest.fixture
def machine(linux_layer, sanitized, tmp_path):
    if sanitized:
        pytest.skip("AddressSanitizer must be the first library")
    library, source = tmp_path / "mock.so", Path(__file__).with_name("mock_machine.c")
    subprocess.run(["cc", "-shared", "-fPIC", "-o", library, source], check=True)

    def build(layout, files):
        files |= {"cgroup": layout[0], "mountinfo": layout[1].format(root=tmp_path)}
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text + "\n")
        return {"LD_PRELOAD": str(library), "MOCK_ROOT": str(tmp_path)}

    return build


@pytest.mark.parametrize(
    ("layout", "files"),
    [
        (VERSION_2, {"all/slice/job/memory.max": "40000000", "all/slice/memory.max": "max"}),
        (VERSION_2, {"all/slice/job/memory.max": "900000000", "all/slice/memory.max": "40000000"}),
        (VERSION_1, {"memory/slice/memory.limit_in_bytes": "40000000"}),
        (CONTAINER, {"all/job/memory.max": "40000000", "all/other/memory.max": "1000"}),
    ],
)
def test_memory_follows_the_group_and_its_ancestors(
    run_psbc, machine, table, tmp_path, layout, files
):
    line = ["train", table, "-o", tmp_path / "m", "--species", 1024]
    assert "the limit is 40 MB" in run_psbc(*line, env=machine(layout, files), status=1).stderr


@pytest.mark.parametrize(
    ("layout", "files", "flags", "threads"),
    [
        (VERSION_2, {"all/slice/job/cpu.max": "max 100000"}, [], 8),
        (VERSION_2, {"all/slice/cpu.max": "250000 100000"}, [], 3),
        (VERSION_2, {"all/slice/cpu.max": "250000 100000"}, ["--threads", 5], 5),
        (
            VERSION_1,
            {"cpu/slice/job/cpu.cfs_quota_us": "20000", "cpu/slice/job/cpu.cfs_period_us": "10000"},
            [],
            2,
        ),
        (VERSION_1, {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, [], 8),
    ],
)
def test_threads_follow_the_quota(
    run_psbc, machine, table, tmp_path, monkeypatch, layout, files, flags, threads
):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    line = ["train", table, "-o", tmp_path / "m", "--committee", 9, "--epochs", 1, *flags]
    teams = re.findall(r"team of (\d+)", run_psbc(*line, env=machine(layout, files)).stderr)
    assert max(map(int, teams)) == threads


def test_without_proc_a_process_is_no_fork(run_psbc, machine, table, tmp_path):
    """A fork would wrap each of its teams in a team of one."""
    mock = machine(VERSION_2, {}) | {"MOCK_ROOT": str(tmp_path / "absent")}
    line = ["train", table, "-o", tmp_path / "m", "--committee", 2, "--epochs", 1, "--threads", 2]
    assert set(re.findall(r"team of (\d+)", run_psbc(*line, env=mock).stderr)) == {"2"}


def test_the_stack_of_a_thread_on_macos_is_enough(
    run_psbc, sanitized, table, images, tmp_path, kind
):
    if sanitized:
        pytest.skip("AddressSanitizer enlarges every frame")

    def limit():
        resource.setrlimit(resource.RLIMIT_STACK, (512 << 10, 512 << 10))  # threads inherit it

    for data in table, images:
        flags = ["--model", kind, "--epochs", 1, "--committee", 2, "--threads", 3]
        run_psbc("train", data, "-o", tmp_path / "m", *flags, preexec_fn=limit)
        run_psbc("eval", tmp_path / "m", data, preexec_fn=limit)


@pytest.mark.parametrize(
    "flags",
    [
        "--species 1024 --committee 1000",
        "--grid species=16,4096 --epochs 1000000",
        "--species 512 --epochs 1000000 --snapshots --history h.csv",
    ],
)
def test_a_job_that_cannot_fit_is_refused_before_it_starts(
    run_psbc, sanitized, table, tmp_path, flags
):
    if sanitized:
        pytest.skip("AddressSanitizer reserves too much memory")

    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))

    result = run_psbc(
        "train", table, "-o", "m", *flags.split(), cwd=tmp_path, preexec_fn=limit, status=1
    )
    assert re.search(r"would take about \d+ MB of memory, and the limit is 1000 MB", result.stderr)


@pytest.mark.parametrize(
    ("rows", "words"), [(20000, 2), (600, 20000)], ids=["residuals", "weights"]
)
def test_the_estimate_counts_a_linear_path(run_psbc, machine, tmp_path, rows, words):
    """It has a value for each class of each word, and its fit has one for each of each row."""
    classes, random = 200, np.random.default_rng(0)
    lines = (f"{row % classes} {random.integers(1, words)}:1 {words}:1\n" for row in range(rows))
    (tmp_path / "rows.svm").write_text("".join(lines))
    small = machine(VERSION_2, {"all/slice/job/memory.max": "10000000"})

    def megabytes(share):
        line = ["train", "rows.svm", "-o", "m", "--threads", 1, "--linear", share]
        refusal = run_psbc(*line, "--committee", 200, env=small, cwd=tmp_path, status=1).stderr
        return int(re.search(r"would take about (\d+) MB", refusal)[1])

    assert megabytes(0.5) - megabytes(0) >= 4 * classes * max(rows, words) / 1e6


def test_a_header_past_the_limit_of_safetensors_is_announced(run_psbc, sanitized, tmp_path):
    """JSON inside JSON writes each of these backslashes as four bytes."""
    if sanitized:
        pytest.skip("it takes minutes")
    names = ["c" + "\\" * 12_600_000 + str(n) for n in range(2)]
    (tmp_path / "t.csv").write_text("c,y\n" + "".join(f"{names[n]},{n}\n" for n in (0, 1)))
    line = ["train", tmp_path / "t.csv", "-o", tmp_path / "m", "--epochs", 1, "--header", "yes"]
    assert "safetensors package refuses more than 100 MB" in run_psbc(*line).stderr
    assert os.path.getsize(tmp_path / "m") > 10**8
    run_psbc("predict", tmp_path / "m", "-", input="c\nother\n")
