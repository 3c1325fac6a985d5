"""Sensors' recordings as a file each, as a list of those, and as one long table."""

import csv
import io
import json

import numpy as np
import pytest

from made_up_recordings import CHANNELS, waves, write_folder, write_lines

SERIES, LABELS = waves()
NEW, NEW_LABELS = waves(8, seed=1)


def read_csv(text):
    return list(csv.DictReader(io.StringIO(text)))


def probabilities(text):
    return np.array([float(row["p_fast"]) for row in read_csv(text)])


@pytest.fixture
def fit(run_psbc, tmp_path):
    def run(data, *flags, **keywords):
        result = run_psbc(
            "train", data, "-o", tmp_path / "model", "--species", 256, *flags, **keywords
        )
        return tmp_path / "model", result.stderr

    return run


@pytest.fixture
def settings_of(run_psbc):
    return lambda model: json.loads(run_psbc("inspect", model, "--json").stdout)["schema"][
        "recording"
    ]


def timed(one, _=None, step=0.02):
    return [[round(100 + t * step, 4), *values] for t, values in enumerate(one.tolist())]


def long_lines(series, labels):
    return [
        [f"take {index}", *line, label]
        for index, (one, label) in enumerate(zip(series, labels, strict=True))
        for line in timed(one)
    ]


def write_ts(path, series, labels, times=None):
    def channel(values, when):
        pairs = (
            (f"({t},{v})" for t, v in zip(when, values, strict=True)) if times else map(str, values)
        )
        return ",".join(pairs)

    lines = [
        ":".join([*(channel(values, times(len(one)) if times else ()) for values in one.T), label])
        for one, label in zip(series, labels, strict=True)
    ]
    header = f"@timeStamps {'true' if times else 'false'}\n@classLabel true slow fast\n@data\n"
    path.write_text(header + "\n".join(lines) + "\n")
    return path


def test_every_layout_gives_the_model_that_arrays_do(fit, run_psbc, tmp_path):
    order = np.argsort(LABELS, kind="stable")
    series, labels = [SERIES[i] for i in order], [LABELS[i] for i in order]
    new = write_ts(tmp_path / "new.ts", NEW, NEW_LABELS)
    folder = write_folder(tmp_path / "takes", series, labels, timed, ["time", *CHANNELS])
    for index, path in enumerate(sorted(folder.rglob("*.csv"), key=lambda path: path.name[2:])):
        path.rename(path.with_name(f"{index:02}.csv"))
    listed = [
        [path.relative_to(tmp_path), path.parent.name] for path in sorted(folder.rglob("*.csv"))
    ]
    lines = long_lines(series, labels)
    firsts = [line for line in lines if line[1] == 100]
    rest = [
        lines[i] for i in np.random.default_rng(0).permutation(len(lines)) if lines[i][1] != 100
    ]
    header = ["id", "time", *CHANNELS, "label"]
    layouts = [
        [write_ts(tmp_path / "plain.ts", series, labels)],
        [write_ts(tmp_path / "timed.ts", series, labels, lambda steps: range(0, 5 * steps, 5))],
        [folder],
        [write_lines(tmp_path / "list.csv", ["file", "label"], listed)],
        [write_lines(tmp_path / "long.csv", header, firsts + rest), "--series-id", "id"],
    ]
    outputs = {run_psbc("predict", fit(*layout)[0], new, "--proba").stdout for layout in layouts}
    assert len(outputs) == 1
    assert [row["label"] for row in read_csv(outputs.pop())] == NEW_LABELS


def test_clocks_counters_and_repeated_labels_are_no_channels(fit, settings_of, tmp_path):
    def lines_of(one, label):
        return [
            [f"2024-05-01 10:00:{t / 50:06.3f}", 7 + t, x, label, int(label == "fast"), y, 20 * t]
            for t, (x, y) in enumerate(one.tolist())
        ]

    header = ["when", "packet", "x", "activity", "code", "y", "uptime"]
    model, said = fit(write_folder(tmp_path / "takes", SERIES, LABELS, lines_of, header))
    settings = settings_of(model)
    assert settings["channels"] == CHANNELS and settings["clock"] == "when"
    assert settings["step"] == pytest.approx(0.02, rel=1e-3)
    assert "'code' is constant or repeats the label" in said and "'packet' is a clock" in said
    model, _ = fit(tmp_path / "takes", "--numeric", "uptime")
    assert settings_of(model)["channels"] == [*CHANNELS, "uptime"]


def test_channels_match_by_name_or_else_by_place(fit, run_psbc, tmp_path):
    model, _ = fit(write_folder(tmp_path / "takes", SERIES, LABELS))
    one = NEW[0].tolist()
    files = [
        write_lines(tmp_path / "same.csv", CHANNELS, one),
        write_lines(tmp_path / "other.csv", ["Y", "battery", "X"], [[y, x * y, x] for x, y in one]),
        write_lines(tmp_path / "bare.csv", None, timed(NEW[0])),
    ]
    assert len(set(probabilities(run_psbc("predict", model, *files, "--proba").stdout))) == 1
    model, _ = fit(write_folder(tmp_path / "unnamed", SERIES, LABELS, header=None))
    assert (
        len(set(probabilities(run_psbc("predict", model, files[0], files[2], "--proba").stdout)))
        == 1
    )
    model, _ = fit(tmp_path / "takes")
    lacking = write_lines(tmp_path / "lacking.csv", ["x", "z"], one)
    assert (
        "lacking.csv: it has no column 'y'" in run_psbc("predict", model, lacking, status=1).stderr
    )


@pytest.mark.parametrize("gaps", [[0.5], [2], [0.3, 1.2, 0.6]], ids=["twice", "half", "uneven"])
def test_another_rate_is_resampled(fit, run_psbc, tmp_path, gaps):
    """Taken line by line, a wave at another rate would have the other class's frequency."""
    model, _ = fit(write_folder(tmp_path / "takes", SERIES, LABELS, timed, ["time (s)", *CHANNELS]))

    def resampled(one, _):
        times = np.cumsum(np.tile(gaps, 200))
        times = times[times < len(one)]
        channels = (np.interp(times, range(len(one)), values) for values in one.T)
        return np.column_stack([20 * times, *channels]).tolist()

    new = write_folder(tmp_path / "new", NEW, NEW_LABELS, resampled, ["time_ms", *CHANNELS])
    assert json.loads(run_psbc("eval", model, new, "--json").stdout)["accuracy"] == 1


def test_the_timestamps_of_ts_count(fit, run_psbc, tmp_path):
    model, _ = fit(write_ts(tmp_path / "a.ts", SERIES, LABELS, range))
    halved = write_ts(
        tmp_path / "b.ts", [one[::2] for one in NEW], NEW_LABELS, lambda n: range(0, 2 * n, 2)
    )
    assert [
        row["label"] for row in read_csv(run_psbc("predict", model, halved).stdout)
    ] == NEW_LABELS


def test_a_long_table_gets_a_line_for_each_id(fit, run_psbc, tmp_path):
    header = ["id", "t", *CHANNELS, "label"]
    table = write_lines(tmp_path / "long.csv", header, long_lines(SERIES, LABELS))
    model, _ = fit(table, "--series-id", "id")
    longer, labels = waves(4, seed=2, steps=(200, 300))
    lines = [line[:-1] for line in reversed(long_lines(longer, labels))]
    piped = write_lines(tmp_path / "new.csv", header[:-1], lines).read_text()
    rows = read_csv(run_psbc("predict", model, "-", input=piped).stdout)
    assert rows == [{"label": labels[i], "id": f"take {i}"} for i in (3, 2, 1, 0)]
    said = fit(table, "--series-id", "take", status=1)[1]
    assert "there is no column 'take' for --series-id" in said


def test_a_pattern_or_a_column_gives_the_groups(fit, run_psbc, tmp_path):
    folder = write_folder(tmp_path / "takes", SERIES, LABELS)
    said = fit(folder, "--group", "^(.)_")[1]
    assert "4 groups (A, B, C, D)" in said and "with each group left out" in said
    figures = run_psbc("cv", folder, "--group", "^(.)_", "--folds", 4, "--species", 256, "--json")
    assert [fold["rows"] for fold in json.loads(figures.stdout)["folds"]] == [6] * 4
    assert "finds nothing in 'A_01.csv'" in fit(folder, "--group", "(z)", status=1)[1]
    assert "a pattern such as" in fit(folder, "--group", "person", status=2)[1]
    assert "no POSIX regular expression" in fit(folder, "--group", "(", status=2)[1]
    lines = [[line[0][-1], *line] for line in long_lines(SERIES, LABELS)]
    table = write_lines(tmp_path / "long.csv", ["person", "id", "t", *CHANNELS, "label"], lines)
    assert "10 groups" in fit(table, "--series-id", "id", "--group", "person")[1]


def test_a_broken_file_costs_only_its_own_row(fit, run_psbc, tmp_path):
    folder = write_folder(tmp_path / "takes", SERIES, LABELS)
    (folder / "slow/empty.csv").write_text("")
    (folder / "slow/header.csv").write_text("x,y\n")
    (folder / "slow/word.csv").write_text("x,y\n1,2\n3,4\n5,oops\n2,1\n")
    model, said = fit(folder)
    assert "Read 24 rows" in said and "empty.csv is left out: it is empty" in said
    assert "word.csv is left out: at line 4, 'y' holds 'oops'" in said
    rows = read_csv(run_psbc("predict", model, folder).stdout)
    lost = [row["file"].split("/")[-1] for row in rows if not row["label"]]
    assert len(rows) == 27 and lost == ["empty.csv", "header.csv", "word.csv"]


def test_one_long_recording_pads_no_other(fit, run_psbc, tmp_path):
    """Padded, the 201 would take 32 MB."""
    series, labels = waves(200, steps=(20, 30))
    series, labels = [*series, waves(2, steps=(20000, 20001))[0][0]], [*labels, "slow"]
    for data in (
        write_folder(tmp_path / "takes", series, labels),
        write_ts(tmp_path / "a.ts", series, labels),
    ):
        model, said = fit(data, "--max-data-mb", 15)
        assert "up to 20000 steps" in said
        assert (
            json.loads(run_psbc("eval", model, data, "--max-data-mb", 15, "--json").stdout)["rows"]
            == 201
        )


def test_the_mixture_takes_recordings_too(run_psbc, tmp_path):
    folder = write_folder(tmp_path / "takes", SERIES, LABELS)
    run_psbc("train", folder, "-o", tmp_path / "model", "--model", "mixture", "--epochs", 2)
    assert len(read_csv(run_psbc("predict", tmp_path / "model", folder).stdout)) == 24
