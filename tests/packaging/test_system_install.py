"""`cmake --install` and `cpack`, from the build that the other tests use."""

import re
from pathlib import Path

import pytest

CONSUMER = """\
cmake_minimum_required(VERSION 3.21)
project(consumer C)
find_package(psbc 0.1 REQUIRED)
add_executable(classify "${EXAMPLE}")
target_link_libraries(classify PRIVATE psbc::psbc)
"""


@pytest.fixture(scope="module")
def prefix(run, psbc_binary, tmp_path_factory):
    """Moved after installing, so that a file which remembered its place would break."""
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", psbc_binary.parent, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved")


@pytest.fixture(scope="module")
def libraries(prefix):
    return next(prefix.rglob("libpsbc.so")).parent


@pytest.fixture(scope="module")
def helps(run, psbc_binary):
    listing = run(psbc_binary, "--help").split("Commands:\n")[1].split("\n\n")[0]
    commands = [line.split()[0] for line in listing.splitlines()]
    assert {"train", "predict", "simulate"} <= set(commands)
    return {command: run(psbc_binary, command, "--help-all") for command in commands}


def test_the_installed_command_trains(prefix, assert_command_trains):
    assert_command_trains(prefix / "bin" / "psbc")


@pytest.mark.parametrize("static", [False, True])
def test_c_example_with_pkg_config(run, repository, libraries, table, tmp_path, static):
    query = ["pkg-config", "--cflags", "--libs", "psbc", *["--static"] * static]
    flags = run(*query, PKG_CONFIG_PATH=libraries / "pkgconfig").split()
    flags = ["-l:libpsbc.a" if static and flag == "-lpsbc" else flag for flag in flags]
    source, program = repository / "examples" / "classify.c", tmp_path / "classify"
    run("cc", "-std=c11", "-Wall", "-Wextra", "-pedantic", "-Werror", source, *flags, "-o", program)
    output = run(program, table[0], table[0], LD_LIBRARY_PATH="" if static else libraries)
    assert output.split() == table[1]


def test_c_example_with_cmake(run, repository, prefix, table, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(CONSUMER)
    example = repository / "examples" / "classify.c"
    run("cmake", ".", f"-DCMAKE_PREFIX_PATH={prefix}", f"-DEXAMPLE={example}", cwd=tmp_path)
    run("cmake", "--build", tmp_path)
    assert run(tmp_path / "classify", table[0], table[0]).split() == table[1]


def test_exported_symbols(run, repository, libraries):
    """A name may join the list, but to remove one breaks the programs that use it."""
    pinned = set(Path(__file__).with_name("exported-symbols.txt").read_text().split())
    header = (repository / "include" / "psbc.h").read_text()
    assert set(re.findall(r"^PSBC_API [^(]*?(\w+)\(", header, re.MULTILINE)) == pinned
    for name, scope in {"libpsbc.so": "--dynamic", "libpsbc.a": "--extern-only"}.items():
        listing = run("nm", scope, "--defined-only", libraries / name)
        # A name with a leading dot is the compiler's, such as an OpenMP lock, and C cannot use it.
        assert set(re.findall(r"^\w+ \w (\w\S*)$", listing, re.MULTILINE)) == pinned, name


def test_the_man_page_holds_all_of_the_help(run, prefix, helps):
    command = 'man --warnings -E ascii -M "$0" psbc 2>&1'
    page = run("sh", "-c", command, prefix / "share" / "man", MANWIDTH=200, LC_ALL="C.UTF-8")
    assert "warning" not in page
    for text in helps.values():
        text = re.sub(r"^Usage:|^Examples:|(?<= flags):$", "", text, flags=re.MULTILINE)
        assert " ".join(text.split()) in " ".join(page.split())


def test_bash_completion(run, prefix, helps):
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        read -ra definition < <(complete -p psbc)
        "${definition[-2]}" "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}" """

    def offers(*words):
        completion = prefix / "share" / "bash-completion" / "completions" / "psbc"
        return run("bash", "-c", script, completion, prefix / "bin" / "psbc", *words).split()

    assert set(offers("")) == {*helps, "--help", "--version"}
    assert offers("tr") == offers("help", "tr") == ["train"]
    assert offers("train", "--out") == ["--output"]
    assert {"--lr-u", "--lr-p"} <= set(offers("train", "data.csv", "--lr-"))
    assert offers("predict", "--lr") == []
    assert offers("train", "--model", "") == ["paper", "additive", "mixture", "series", "tokens"]
    assert offers("train", "--model", "=", "a") == ["additive"]
    assert offers("train", "--labels", "") == offers("train", "") == []


def test_debian_package(run, psbc_binary, prefix, tmp_path, assert_command_trains):
    run("cpack", "--config", psbc_binary.parent / "CPackConfig.cmake", "-B", tmp_path)
    (package,) = tmp_path.glob("psbc_*.deb")
    assert run("dpkg-deb", "--field", package, "Version").strip() in run(psbc_binary, "--version")
    assert "libjansson" in run("dpkg-deb", "--field", package, "Depends")
    run("dpkg-deb", "--extract", package, tmp_path / "root")
    packed = {path.name for path in (tmp_path / "root" / "usr").rglob("*") if path.is_file()}
    assert packed == {path.name for path in prefix.rglob("*") if path.is_file()}
    assert_command_trains(tmp_path / "root" / "usr" / "bin" / "psbc")
