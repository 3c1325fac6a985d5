"""Help, the version, and what a wrong command line is told."""

import re
import shlex

import pytest

COMMANDS = [
    "train",
    "predict",
    "eval",
    "cv",
    "review",
    "inspect",
    "explain",
    "report",
    "import",
    "export",
    "simulate",
]


def flags_in(text):
    return set(re.findall(r"^  (?:-., )?--([\w-]+)", text, re.M))


def test_version_is_the_headers(run_psbc, repository):
    version = re.search(r'PSBC_VERSION "(.*)"', (repository / "include/psbc.h").read_text())[1]
    result = run_psbc("--version", env={"PSBC_ISA": "scalar"})
    assert result.stdout == f"psbc {version} (scalar)\n"


def test_overview_lists_every_command(run_psbc):
    assert re.findall(r"^  (\w+)  ", run_psbc("--help").stdout, re.M) == COMMANDS


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_that_parse(run_psbc, command, tmp_path):
    text = run_psbc(command, "--help").stdout
    assert text == run_psbc("help", command).stdout == run_psbc(command, "-h").stdout
    whole = run_psbc(command, "--help-all").stdout
    assert len(text.splitlines()) <= 45
    assert text == whole or f"'psbc {command} --help-all'" in text
    assert flags_in(text) <= flags_in(whole)
    assert max(map(len, (text + whole).splitlines())) <= 80
    examples = re.findall(rf"^  (?:.* \| )?psbc ({command} .*)", text, re.M)
    assert examples
    for example in examples:
        # Only the input is missing, which is a failure and not bad usage.
        result = run_psbc(*shlex.split(example), status=1, cwd=tmp_path)
        assert "No such file" in result.stderr


@pytest.mark.parametrize(
    ("command", "flag", "notes"),
    [
        (
            "train",
            "batch-size",
            "not for series or tokens; default: paper 32, additive 32, mixture auto",
        ),
        ("train", "eps", "not for mixture or tokens; default: paper 0, additive 0, series 0.35"),
        ("train", "ridge", "series and tokens only; default: 0"),
        ("train", "grid", "repeatable"),
        ("simulate", "eps", "default: 0"),
    ],
)
def test_help_gives_the_defaults_that_apply(run_psbc, command, flag, notes):
    text = run_psbc(command, "--help-all").stdout.split(f"\n  --{flag} ")[1]
    assert re.search(r"\[(.*?)\]", " ".join(text.split()))[1] == notes


def test_train_has_a_flag_for_every_option(run_psbc, repository):
    declared = "".join(path.read_text() for path in (repository / "src/base").rglob("*.def"))
    options = {name.replace("_", "-") for name in re.findall(r"^OPTION\((\w+)", declared, re.M)}
    assert options - flags_in(run_psbc("train", "--help-all").stdout) == {
        "no-target",
        "for-training",
    }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "give a command"),
        ("trian", "did you mean train?"),
        ("evaluate", "did you mean eval?"),
        ("--verison", "did you mean --version?"),
        ("zzz", "'psbc --help' lists the commands"),
        ("train d.csv -o m --epoch 3", "no flag --epoch; did you mean --epochs?"),
        ("train d.csv -o m -seed 3", "no flag -seed; did you mean --seed?"),
        ("train d.csv -o m --comittee=3", "no flag --comittee; did you mean --committee?"),
        ("train d.csv -o m --zzz", "'psbc train --help-all' lists its flags"),
        ("predict m d.csv --epochs 3", "predict has no flag --epochs"),
        ("train d.csv -o m --epochs", "--epochs needs a value"),
        ("train d.csv -o m --epochs --tune", "--epochs needs a value"),
        ("train d.csv -o m --epochs 0", "--epochs takes a whole number from 1"),
        (
            "train d.csv -o m --model svm",
            "--model takes paper|additive|mixture|series|tokens, not 'svm'",
        ),
        ("train d.csv", "train needs -o MODEL"),
        ("train -o m", "train needs DATA"),
        ("train a.csv b.csv -o m", "'b.csv' is one argument too many"),
        ("train d.csv -o -", "not to standard output"),
        ("train d.csv -o m --history h.txt", "ends in .csv or .json"),
        ("train d.csv -o m --snapshots", "--snapshots needs --history"),
        ("eval m d.csv --json=yes", "--json takes no value"),
        ("explain m d.csv --row 0", "--row takes a whole number from 1"),
        ("simulate t.csv --dt fast", "--dt takes a number"),
    ],
)
def test_bad_usage(run_psbc, tmp_path, line, message):
    result = run_psbc(*line.split(), status=2, cwd=tmp_path)
    assert message in result.stderr
    assert result.stdout == ""
    assert list(tmp_path.iterdir()) == []


def test_an_option_of_another_model_is_bad_usage(run_psbc, table, tmp_path):
    flags = ["--model", "paper", "--species", 32]
    assert "--species" in run_psbc("train", table, "-o", tmp_path / "m", *flags, status=2).stderr


def test_unknown_kernel_set(run_psbc):
    result = run_psbc("inspect", "m", env={"PSBC_ISA": "mmx"}, status=2)
    assert "PSBC_ISA" in result.stderr
    assert "mmx" in result.stderr


def test_two_dashes_end_the_flags(run_psbc, tmp_path):
    assert "--json" in run_psbc("inspect", "--", "--json", status=1, cwd=tmp_path).stderr


def test_swapped_arguments_name_the_file(run_psbc, table, trained):
    result = run_psbc("predict", table, trained(table, "additive"), status=1)
    assert table.name in result.stderr
