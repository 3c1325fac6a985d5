"""The sdist, a wheel built from it, and the Git repository, each in a new virtual environment."""

import json
import os
import re
import shutil
import sys
import tempfile
from itertools import cycle
from pathlib import Path

import pytest
from PIL import Image

from checkpoints import write_marked_images
from made_up_recordings import waves, write_folder, write_sounds
from text_checkpoints import orders, write_table

TRAIN = """
import sys, psbc
assert psbc.__file__.startswith(sys.prefix) and "pandas" not in sys.modules
X, y = psbc.read(sys.argv[1])
psbc.PSBCClassifier("paper", basis="pca", epochs=1).fit(X, y)  # needs LAPACK
print(psbc.__version__, *psbc.PSBCClassifier().fit(X, y).predict(X))
"""

# What the manylinux standard lets a wheel take from the system.
SYSTEM_LIBRARIES = {
    "libc",
    "libdl",
    "libgcc_s",
    "libm",
    "libmvec",
    "libpthread",
    "librt",
    "libstdc++",
    "libz",
}


@pytest.fixture(scope="module")
def compile_once():
    """With ccache, and the same relative paths in each build, only the first one compiles."""
    variables = {
        "CMAKE_BUILD_PARALLEL_LEVEL": os.environ.get("JOBS", os.cpu_count()),
        "SKBUILD_CMAKE_DEFINE": "CMAKE_C_FLAGS_RELEASE=-O1",  # the other tests run the full build
    }
    if shutil.which("ccache"):
        variables |= {
            "CMAKE_C_COMPILER_LAUNCHER": "ccache",
            "CCACHE_BASEDIR": tempfile.gettempdir(),
            "SKBUILD_BUILD_DIR": "build",
        }
    return variables


@pytest.fixture(scope="module")
def sdist(run, repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sdist")
    run(sys.executable, "-m", "build", "--sdist", "--outdir", folder, repository)
    (path,) = folder.iterdir()
    return path


@pytest.fixture(scope="module")
def other_kinds(tmp_path_factory, small_encoder):
    """Each kind of data but a plain table, with its flags. Between them they use every library."""
    folder = tmp_path_factory.mktemp("kinds")
    images = write_marked_images(folder / "images", 8)
    for path, ending in zip(sorted(images.glob("*/*")), cycle(["jpg", "tiff", "webp", "bmp"])):
        Image.open(path).save(path.with_suffix(f".{ending}"))
    write_folder(folder / "sensors", *waves())
    write_sounds(folder / "sounds")
    texts = write_table(folder / "texts.csv", ["text", "label"], orders(80))
    return [
        (images, "--effort", "low", "--epochs", 30, "--calibration", 0),
        (images, "--encoder", small_encoder),
        (texts, "--text", "text"),
        (folder / "sensors",),
        (folder / "sounds",),
    ]


@pytest.fixture
def install_and_train(run, compile_once, table, other_kinds, tmp_path, assert_command_trains):
    def check(requirement):
        environment = tmp_path / "venv"
        python, command = environment / "bin" / "python", environment / "bin" / "psbc"
        run(sys.executable, "-m", "venv", "--without-pip", environment)
        pip = [sys.executable, "-m", "pip", "--python", python]
        run(*pip, "install", "--no-compile", requirement, **compile_once)
        version, *labels = run(python, "-c", TRAIN, table[0]).split()
        assert labels == table[1]
        assert run(command, "--version").split()[1] == version
        assert any(environment.glob(f"lib/*/site-packages/psbc-{version}.dist-info"))
        assert any(environment.glob("lib/*/site-packages/psbc/py.typed"))
        assert_command_trains(command)
        for data, *flags in other_kinds:
            run(command, "train", data, "-o", tmp_path / "model.psbc", *flags)
            figures = json.loads(run(command, "eval", tmp_path / "model.psbc", data, "--json"))
            assert figures["accuracy"] > 0.9, data
            assert data.is_file() or figures["rows"] == len(list(data.glob("*/*"))), data
            assert (
                run(command, "predict", tmp_path / "model.psbc", data).count("\n") > figures["rows"]
            )
        return environment

    yield check
    shutil.rmtree(tmp_path / "venv", ignore_errors=True)


def test_wheel(run, repository, sdist, compile_once, install_and_train, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, sdist, **compile_once)
    (plain,) = tmp_path.glob("*.whl")
    run(sys.executable, repository / "scripts" / "repair-wheel", plain, tmp_path / "out")
    (wheel,) = (tmp_path / "out").iterdir()
    assert "-py3-none-manylinux" in wheel.name

    (packages,) = install_and_train(wheel).glob("lib/*/site-packages")
    for binary in (packages / "psbc" / "libpsbc.so", packages / "psbc" / "bin" / "psbc"):
        loaded = dict(re.findall(r"(\S+) => (\S+)", run("ldd", binary)))
        assert any("jansson" in name for name in loaded)
        for name, place in loaded.items():
            assert Path(place).is_relative_to(packages) or name.split(".")[0] in SYSTEM_LIBRARIES
    licences = {path.stem for path in packages.glob("psbc-*.dist-info/licenses/bundled/lib*.txt")}
    bundled = {
        re.match(r"lib[a-z]+", path.name.lower())[0] for path in packages.glob("psbc.libs/*")
    }
    assert "libjansson" in bundled and not bundled & {"liblapack", "libgfortran", "libopenblas"}
    for library in bundled | {"liblapack", "libblas"}:
        assert any(name.startswith(library) for name in licences), library
    assert not any("cross" in name for name in licences)

    # The system's Python, since a virtual environment has no place for a user's packages.
    python, home = Path(sys.base_prefix, "bin", "python3"), tmp_path / "home"
    pip = [sys.executable, "-m", "pip", "--python", python, "install", "--user", "--no-deps"]
    run(*pip, "--break-system-packages", wheel, PYTHONUSERBASE=home)
    assert run(home / "bin" / "psbc", "--version", PYTHONUSERBASE=home).startswith("psbc ")


def test_sdist(sdist, install_and_train):
    install_and_train(sdist)


def test_git(repository, install_and_train):
    """This installs the last commit, without any changes made since."""
    if not (repository / ".git").exists():
        pytest.skip("the sources are not a Git checkout")
    install_and_train(f"git+{repository.as_uri()}")
