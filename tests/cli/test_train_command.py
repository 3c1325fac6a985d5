"""train, and inspect's view of what it made."""

import csv
import json
import os
import pty
import re
import signal
import subprocess

import numpy as np
import pytest


@pytest.fixture
def inspect(run_psbc):
    return lambda model: json.loads(run_psbc("inspect", model, "--json").stdout)


def test_messages_go_to_standard_error(run_psbc, table, tmp_path):
    line = ["train", table, "-o", tmp_path / "m", "--model", "additive"]
    result = run_psbc(*line)
    assert result.stdout == ""
    assert re.search(r"^Read 240 rows.*kind.*3 classes", result.stderr, re.M)
    assert "\x1b" not in result.stderr
    assert run_psbc(*line, "--quiet").stderr == ""


def test_progress_on_a_terminal(psbc_binary, table, tmp_path):
    ours, theirs = pty.openpty()
    line = ["train", table, "-o", tmp_path / "m", "--epochs", "100000", "--patience", "0"]
    with subprocess.Popen([psbc_binary, *line], stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        try:
            while b" left" not in shown:
                shown += os.read(ours, 4096)
        finally:
            process.send_signal(signal.SIGINT)
    os.close(ours)
    assert re.search(rb"\] +\d+%  \d.* left", shown)


@pytest.mark.parametrize("data", ["table", "images"])
def test_threads_never_change_the_model(request, trained, kind, data):
    def model(seed, threads):
        flags = ["--seed", seed, "--threads", threads, "--committee", 2, "--epochs", 2]
        return trained(request.getfixturevalue(data), kind, *flags).read_bytes()

    assert model(7, 1) == model(7, 2) == model(7, 5)
    assert model(7, 1) != model(8, 1)


@pytest.mark.parametrize(("data", "members"), [("table", 2), ("images", 1), ("images", 3)])
def test_nor_do_many_threads_that_share_members_and_muon(request, trained, data, members):
    def model(threads):
        flags = ["--committee", members, "--epochs", 2, "--batch-size", 120, "--species", 96]
        return trained(request.getfixturevalue(data), "mixture", *flags, "--threads", threads)

    assert model(1).read_bytes() == model(16).read_bytes()


def test_flags_reach_the_model(trained, inspect, table):
    flags = ["--classes", "cat,ant", "--layers=3", "--lr_u", "0.5", "--committee", 3]
    description = inspect(trained(table, "paper", *flags))
    (committee,) = description["committees"]
    assert (description["model"], description["rows"]) == ("paper", 160)
    assert sorted(description["classes"]) == ["ant", "cat"]
    assert (committee["settings"]["layers"], committee["settings"]["lr_u"]) == (3, 0.5)
    assert len(committee["members"]) == 3


@pytest.mark.parametrize("target", ["colour", "3"])
def test_target_by_name_or_number(trained, inspect, table, target):
    classes = inspect(trained(table, "additive", "--target", target))["classes"]
    assert classes == ["blue", "green", "red"]


@pytest.mark.parametrize(
    ("flag", "shape"), [("4x6", [4, 6, 1]), ("2x4x3", [2, 4, 3]), ("24", [1, 24, 1])]
)
def test_shape_and_labels_flags(run_psbc, inspect, tmp_path, flag, shape):
    np.save(tmp_path / "x.npy", np.random.default_rng(0).random((20, 24)))
    np.save(tmp_path / "y.npy", np.arange(20) % 2)
    flags = ["--labels", "y.npy", "--shape", flag, "--epochs", 1]
    run_psbc("train", "x.npy", "-o", "m", *flags, cwd=tmp_path)
    assert inspect(tmp_path / "m")["schema"]["shape"] == shape


def test_inspect_for_people(run_psbc, trained, table, kind):
    text = run_psbc("inspect", trained(table, kind)).stdout
    for line in [
        f"Model +{kind}",
        "Classes +ant, bee, cat",
        "colour +categorical +blue, green, red",
    ]:
        assert re.search(f"^{line}$", text, re.M)


def test_grids_multiply_and_the_table_is_brief_for_pairs(run_psbc, inspect, table, tmp_path):
    model = tmp_path / "m"
    flags = ["--grid", "lr=0.01,0.1", "--grid", "layers=1,2,3", "--folds", 2, "--epochs", 2]
    brief = run_psbc("train", table, "-o", model, "--model", "additive", *flags).stdout
    assert len(re.findall(r"%.*%", brief)) == 3
    whole = run_psbc("inspect", model).stdout
    assert len(re.findall(r"%.*%", whole)) == 3 * 6
    winners = re.findall(r"([\d.]+)% +[\d.]+% +best$", whole, re.M)
    searches = [committee["search"] for committee in inspect(model)["committees"]]
    assert winners == [f"{100 * s['points'][s['best']]['accuracy']:.2f}" for s in searches]
    assert winners == re.findall(r"([\d.]+)% +[\d.]+%$", brief, re.M)


def test_tune_shows_the_published_grid(run_psbc, table, tmp_path):
    flags = ["--model", "paper", "--classes", "ant,cat", "--tune"]
    text = run_psbc("train", table, "-o", tmp_path / "m", *flags).stdout
    rates = ["0.001", "0.01", "0.1"]
    points = re.findall(r"^ *([\d.]+) +([\d.]+) +[\d.]+%", text, re.M)
    assert sorted(points) == [(u, p) for u in rates for p in rates]


def test_history_as_csv_and_json(run_psbc, table, tmp_path):
    line = ["train", table, "-o", "m", "--model", "additive", "--epochs", 4, "--patience", 0]
    run_psbc(*line, "--snapshots", "--history", "h.csv", cwd=tmp_path)
    run_psbc(*line, "--snapshots", "--history", "h.json", cwd=tmp_path)
    run_psbc("inspect", "m", "--history", "stored.json", cwd=tmp_path)
    rows = list(csv.DictReader((tmp_path / "h.csv").read_text().splitlines()))
    epochs = json.loads((tmp_path / "h.json").read_text())
    assert len(epochs) == 3 * 4
    for row, epoch in zip(rows, epochs, strict=True):
        flat = epoch | {f"weight_{i}": weight for i, weight in enumerate(epoch.pop("weights"))}
        flat.pop("weights", None)
        assert {key: float(cell) if cell else None for key, cell in row.items()} == pytest.approx(
            flat
        )
    assert json.loads((tmp_path / "stored.json").read_text()) == epochs


def test_continuing_starts_from_the_weights(run_psbc, trained, table, tmp_path):
    start = trained(table, "additive")
    run_psbc("train", table, "--from", start, "--epochs", 1, "--lr", 0, "-o", tmp_path / "m")
    before, after = (
        json.loads(run_psbc("eval", model, table, "--json").stdout)["log_loss"]
        for model in (start, tmp_path / "m")
    )
    assert after == pytest.approx(before, rel=1e-3)


def test_a_basis_for_each_layer(run_psbc, inspect, table, tmp_path):
    np.savetxt(tmp_path / "a.csv", np.eye(5)[:, :2], delimiter=",", fmt="%g")
    np.save(tmp_path / "b.npy", np.eye(5)[:, 3:])
    line = ["train", table, "--model", "paper", "--epochs", 1, "--basis-file", "a.csv"]
    run_psbc(*line, "-o", "one", cwd=tmp_path)
    run_psbc(*line, "-o", "two", "--basis-file", "b.npy", cwd=tmp_path)
    settings = inspect(tmp_path / "two")["committees"][0]["settings"]
    assert (settings["basis"], settings["npt"]) == ("given+given", 2)
    assert (tmp_path / "one").read_bytes() != (tmp_path / "two").read_bytes()


def test_a_bad_basis_is_named(run_psbc, table, tmp_path):
    np.save(tmp_path / "wide.npy", np.ones((2, 5)))
    flags = ["--model", "paper", "--basis-file", "wide.npy"]
    result = run_psbc("train", table, "-o", "m", *flags, status=1, cwd=tmp_path)
    assert re.search("wide.npy: .*2 rows and 5 columns", result.stderr)


def test_series_shows_no_settings_of_steps(run_psbc, inspect, repository, tmp_path):
    model = tmp_path / "m"
    told = run_psbc("train", repository / "tests/models/version-4/series.ts", "-o", model).stderr
    shown = run_psbc("inspect", model).stdout
    assert re.search(r"^eps +0.35$", shown, re.M)
    assert not re.search(r"batch|optimi[sz]er|\blr\b|epoch|dt_u", told + shown)
    assert "with each row left out in turn" in told
    assert {"batch_size", "optimizer", "lr"} <= set(inspect(model)["settings"])


def test_a_class_of_no_weight_is_not_the_commonest(run_psbc, write_csv, tmp_path):
    rows = [[n * 37 % 401, int(n < 100), "c" if n >= 100 else "ab"[n % 4 == 0]] for n in range(400)]
    data = write_csv(tmp_path / "d.csv", ["x", "w", "y"], rows)
    said = run_psbc("train", data, "--weight-column", "w", "-o", tmp_path / "m").stderr
    assert "commonest class has 75.0%" in said
