"""Fixtures for every pytest suite: the binary under test and the real data sets."""

import os
import re
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

from checkpoints import write_checkpoint, write_marked_images
from text_checkpoints import orders, write_table

ROOT = Path(__file__).resolve().parent.parent

# The sanitizers' own status is 1, which would pass for a refusal of bad data.
os.environ.setdefault("ASAN_OPTIONS", "exitcode=99:allocator_may_return_null=1")
os.environ.setdefault("UBSAN_OPTIONS", "exitcode=99:print_stacktrace=1")
# Tests share the cores, so a thread that spins while it waits holds up the one that it waits for.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")


@pytest.fixture(scope="session")
def repository() -> Path:
    return ROOT


@pytest.fixture(scope="session")
def psbc_binary() -> Path:
    path = Path(os.environ.get("PSBC", ROOT / "build" / "psbc")).resolve()
    if not path.is_file():
        pytest.fail(f"{path} does not exist: run make, or set PSBC to the binary")
    return path


@pytest.fixture(scope="session")
def sanitized(psbc_binary: Path) -> bool:
    """AddressSanitizer replaces malloc and reserves terabytes, which defeats tests of memory."""
    return b"__asan_init" in psbc_binary.read_bytes()


@pytest.fixture(scope="session")
def run_psbc(psbc_binary: Path) -> Callable[..., subprocess.CompletedProcess[str]]:
    """Runs the command and checks its exit status. Other keywords go to subprocess.run."""

    def run(*arguments, status=0, env=None, **keywords):
        defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        result = subprocess.run(
            [psbc_binary, *map(str, arguments)],
            env=os.environ | (env or {}),
            timeout=600,
            **(defaults | keywords),
        )
        assert result.returncode == status, result.stderr
        # Every message that any test sees must have its options spelled out.
        assert not re.search(r"\{[a-z_]+[=}]", str(result.stderr)), result.stderr
        return result

    return run


@pytest.fixture(scope="session")
def shared_data() -> Path:
    """The folder that holds data/mnist, data/tables and published-models."""
    if not os.environ.get("PSBC_DATA"):
        pytest.skip("PSBC_DATA is not set")
    return Path(os.environ["PSBC_DATA"]).resolve()


@pytest.fixture(scope="session")
def fashion_mnist() -> Path:
    path = Path("/usr/share/datasets/fashion-mnist")
    if not path.is_dir():
        pytest.skip("Debian's dataset-fashion-mnist is not installed")
    return path


@pytest.fixture(scope="session")
def small_encoder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return write_checkpoint(tmp_path_factory.mktemp("checkpoint") / "small-encoder")


def cached_by_training(psbc_binary: Path, arguments: list[str | Path], pattern: str) -> Path:
    """A file in the user's cache, which this fills if need be."""
    words = [psbc_binary, "train", *arguments, "--pretrained", "-o", os.devnull]
    result = subprocess.run(words, capture_output=True, text=True, check=False)
    if re.search("cannot download|has no sound copy", result.stderr):
        pytest.skip(result.stderr.splitlines()[-1])
    assert result.returncode == 0, result.stderr
    home = os.environ.get("HF_HOME") or Path(
        os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "huggingface"
    )
    return next(Path(os.environ.get("HF_HUB_CACHE") or Path(home, "hub")).glob(pattern))


@pytest.fixture(scope="session")
def hub_weights(psbc_binary: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = write_marked_images(tmp_path_factory.mktemp("hub"), 1)
    pattern = "models--facebook--dinov2-small/snapshots/*/model.safetensors"
    return cached_by_training(psbc_binary, [folder, "--shape", "14x14"], pattern)


@pytest.fixture(scope="session")
def hub_vocabulary(psbc_binary: Path, tmp_path_factory: pytest.TempPathFactory) -> Path:
    table = write_table(tmp_path_factory.mktemp("hub") / "t.csv", ["text", "label"], orders(8))
    pattern = "models--sentence-transformers--all-MiniLM-L6-v2/snapshots/*/vocab.txt"
    return cached_by_training(psbc_binary, [table, "--text", "text", "--epochs", "1"], pattern)
