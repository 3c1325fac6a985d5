"""No setting is dropped without a word."""

import json

import pytest


@pytest.fixture
def train(run_psbc, table, tmp_path):
    """Gives the model's description and the notices."""

    def run(name, *flags, data=table):
        errors = run_psbc("train", data, "-o", tmp_path / name, *flags).stderr
        notes = [line for line in errors.splitlines() if line.startswith("note:")]
        notes = [note for note in notes if "'size' by itself all but gives" not in note]
        return json.loads(run_psbc("inspect", tmp_path / name, "--json").stdout), notes

    return run


def test_continuing_keeps_the_class_weights(train, tmp_path):
    start = ["--from", tmp_path / "first"]
    train("first", "--model", "additive", "--epochs", 2, "--class-weight", "ant=9")
    assert train("kept", *start)[0]["committees"][0]["class_weight"] == "ant=9"
    train("repeated", *start, "--class-weight", "ant=9")
    assert train("reset", *start, "--class-weight", "")[0]["committees"][0]["class_weight"] is None
    kept, repeated, reset = ((tmp_path / n).read_bytes() for n in ("kept", "repeated", "reset"))
    assert kept == repeated and kept[-800:] != reset[-800:]


def test_continuing_without_the_rows_weights_is_told(train, write_csv, tmp_path):
    rows = write_csv(tmp_path / "w.csv", "xwy", [[n % 7, 1 + n % 3, n % 2] for n in range(20)])
    train("first", "--epochs", 1, "--weight-column", "w", data=rows)
    assert "weighted rows" in train("next", "--from", tmp_path / "first", data=rows)[1][0]


def test_a_pair_without_new_rows_keeps_its_boosted_votes(train, tmp_path):
    first, _ = train(
        "first", "--model", "paper", "--committee", 3, "--vote", "boost", "--epochs", 2
    )
    second, _ = train("second", "--from", tmp_path / "first", "--classes", "ant")
    assert second["committees"][2]["members"] == [
        member | {"epochs": member["best_epoch"]} for member in first["committees"][2]["members"]
    ]


def test_validation_stops_a_continued_fit_early(train, tmp_path):
    train("first", "--epochs", 5, "--committee", 1)
    flags = ["--from", tmp_path / "first", "--validation", 0.2, "--epochs", 300]
    assert train("early", *flags)[0]["committees"][0]["members"][0]["epochs"] < 100
    assert (
        train("whole", *flags, "--patience", 0)[0]["committees"][0]["members"][0]["epochs"] == 305
    )


@pytest.mark.parametrize("seed", range(4))
def test_all_pairs_get_one_voting_rule(train, seed):
    search = ["--grid", "vote=hard,soft", "--grid", "lr=0.001,0.01", "--folds", 2, "--epochs", 1]
    model, _ = train("m", "--model", "additive", "--committee", 3, "--seed", seed, *search)
    assert len({committee["settings"]["vote"] for committee in model["committees"]}) == 1


@pytest.mark.parametrize(
    ("flags", "unused"),
    [
        ("--patch 3 --pool 2 --lr-diffusion 0.1", "--patch --pool --lr-diffusion"),
        ("--model paper --tune --lr 0.1 --folds 2 --search-epochs 1", "--lr"),
        (
            "--model paper --boundary periodic --theta 0.5 --lr-diffusion 1",
            "--boundary --theta --lr-diffusion",
        ),
        ("--folds 3 --lr-decay 0.5", "--lr-decay --folds"),
        ("--grid pool=1,2 --folds 2", "--pool"),
        ("--lr 0.1 --grid lr=0.1,0.2 --folds 2", "--lr"),
        ("--model mixture --shape 5 --thresholds 3", "--thresholds"),
        ("--model paper --boundary periodic --grid eps=0,1 --folds 2", ""),
        ("--model paper --lr 0.1 --lr-u 0.2 --lr-decay 0.5 --vote soft", ""),
    ],
)
def test_an_option_without_effect_gets_a_notice(train, flags, unused):
    _, notes = train("m", "--epochs", 1, *flags.split())
    assert all("has no effect" in note for note in notes)
    assert [note.split()[1] for note in notes] == unused.split()
