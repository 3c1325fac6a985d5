"""Which column holds the labels, whether the rest is a series, and when that is in doubt."""

import numpy as np
import pytest

LABELS = np.arange(60) % 2 + 1
RANDOM = np.random.default_rng(0)
WAVES = np.sin(np.arange(48) * 0.25 * LABELS[:, None] + RANDOM.uniform(0, 7, (60, 1))).round(3)
COUNTS = RANDOM.poisson(1 + WAVES)
NOISE = RANDOM.normal(size=(60, 14)).round(3)
RATINGS = RANDOM.integers(1, 6, (60, 14))
SCALES = NOISE * 10.0 ** (np.arange(14) % 4) + NOISE[:, :1]


def lines(*columns, between="\t"):
    rows = zip(*columns, strict=True)
    return "".join(
        between.join(str(c) for part in row for c in np.ravel(part)) + "\n" for row in rows
    )


def arff(X, last="target", name="att{}"):
    head = "".join(f"@attribute {name.format(i + 1)} numeric\n" for i in range(X.shape[1]))
    return f"@relation r\n{head}@attribute {last} {{1,2}}\n@data\n" + lines(X, LABELS, between=",")


@pytest.fixture
def said(train, tmp_path):
    """The notices of training on the text, and its summary of what it read."""

    def run(name, text, *flags):
        (tmp_path / name).write_text(text)
        before, _, summary = train(tmp_path / name, tmp_path / "m", *flags).stderr.partition(
            "Read "
        )
        return before, summary.splitlines()[0]

    return run


FIRST, SERIES, TABLE = "labels in column 1: 2 classes", "series of 48 steps", "14 numeric columns"
WORDS = np.array(["", "sit", "walk"])[LABELS]
CASES = {
    "counts": ("a_TRAIN.tsv", lines(LABELS, COUNTS), [FIRST, SERIES], None),
    "counts renamed": ("a.tsv", lines(LABELS, COUNTS), [FIRST, SERIES], "--target 1"),
    "counts, label last": ("a_TRAIN.tsv", lines(COUNTS, LABELS), ["column 49"], "--target"),
    "older archive": ("a_TRAIN", lines(LABELS, WAVES, between=","), [FIRST, SERIES], None),
    "words first": ("a.csv", lines(WORDS, WAVES, between=","), [FIRST, SERIES], None),
    "series, label last": ("a.tsv", lines(WAVES, LABELS), ["column 49", "48 numeric"], None),
    "unrelated": ("a.tsv", lines(LABELS, NOISE), [FIRST, TABLE], "--model series"),
    "many scales": ("a.tsv", lines(LABELS, SCALES), [FIRST, TABLE], "--model series"),
    "unrelated, named": ("a_TRAIN.tsv", lines(LABELS, NOISE), [FIRST, "series"], "--target 1"),
    "ratings": ("a.tsv", lines(LABELS, RATINGS), ["column 15"], "the first could hold them"),
    "ratings, label last": ("a.tsv", lines(RATINGS, LABELS), ["column 15", TABLE], None),
    "letters": (
        "a.tsv",
        lines(WORDS, NOISE, COUNTS[:, :3].sum(axis=1)),
        ["column 16"],
        "the first could",
    ),
    "one-hot": (
        "a.tsv",
        lines(NOISE, np.eye(3, dtype=int)[np.arange(60) % 3]),
        ["column 17"],
        "one of 3 columns",
    ),
    "rival": (
        "a.tsv",
        "true_label\tx\tn\n" + lines(LABELS, NOISE[:, 0], RATINGS[:, 0]),
        ["'n'"],
        "'true_label' is a feature",
    ),
    "place": ("a.tsv", "x\ty\tkind\n" + lines(NOISE[:, :2], WORDS), ["'kind'"], None),
    "fold": (
        "a.tsv",
        "x\tkind\tfold\n" + lines(NOISE[:, 0], WORDS, RATINGS[:, 0]),
        ["'fold'"],
        "no usual name",
    ),
    "arff": ("a.arff", arff(WAVES), [SERIES], None),
    "arff by name": ("a_TEST.arff", arff(WAVES, "class", "t{}"), [SERIES], None),
    "arff in doubt": ("a.arff", arff(WAVES, "class"), ["48 numeric"], "--model series"),
    "arff unrelated": ("a.arff", arff(NOISE), [TABLE], "--model series"),
    "arff table": ("a.arff", arff(SCALES, "class"), [TABLE], None),
}


@pytest.mark.parametrize("case", CASES)
def test_the_choice_and_its_notice(said, case):
    name, text, read, notice = CASES[case]
    notices, summary = said(name, text)
    assert all(part in summary for part in read), summary
    assert notices.count("note:") == bool(notice) and (notice or "") in notices


def test_the_flag_that_a_notice_names_settles_it(said):
    for case, flags, read in [
        ("counts renamed", ["--target", 1], "48 numeric"),
        ("unrelated", ["--target", 1], TABLE),
        ("arff", ["--target", "target"], "48 numeric"),
        ("arff in doubt", ["--shape", 48], SERIES),
    ]:
        notices, summary = said(*CASES[case][:2], *flags)
        assert read in summary and not notices


@pytest.mark.parametrize(
    ("text", "is_long"),
    [
        ("v\tw\tlabel\n" + lines(NOISE[:, :2], LABELS), True),
        (
            "Time\t"
            + "\t".join("abcdefghijklmn")
            + "\tlabel\n"
            + lines(NOISE[:, 0], NOISE, LABELS),
            True,
        ),
        (lines(np.arange(60) // 15, np.arange(60) % 15, NOISE, np.arange(60) // 30), True),
        (lines(WAVES, LABELS), False),
    ],
    ids=["few columns", "a clock's name", "steps that start again", "a row for each series"],
)
def test_a_line_for_each_step_is_pointed_out(run_psbc, tmp_path, text, is_long):
    (tmp_path / "a.tsv").write_text(text)
    flags = ["--model", "series", "--effort", "low", "-o", tmp_path / "m"]
    told = run_psbc("train", tmp_path / "a.tsv", *flags).stderr
    assert ("takes each row as a series of its own" in told) == is_long
