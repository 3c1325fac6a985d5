"""The kernel checks, cross-compiled for 64-bit Arm and run under qemu-user."""

import shutil
import subprocess

import pytest

COMPILER = "aarch64-linux-gnu-gcc"
EMULATOR = "qemu-aarch64"
FLAGS = "-std=c11 -O2 -Wall -Wextra -Werror -ffp-contract=off -fno-math-errno -D_GNU_SOURCE -static"
SOURCES = [
    "src/kernels/**/*.c",
    "src/base/error.c",
    "src/base/memory.c",
    "src/base/message.c",
    "src/base/number.c",
    "src/base/platform/*.c",
    "src/base/random.c",
    "src/base/resources.c",
    "tests/unit/support/kernel_checks*.c",
    "tests/cross/kernel_main.c",
]


@pytest.mark.skipif(
    not (shutil.which(COMPILER) and shutil.which(EMULATOR)),
    reason=f"needs {COMPILER} and {EMULATOR}",
)
def test_neon_kernels_match_the_plain_loops(repository, tmp_path):
    program = tmp_path / "kernels"
    includes = [f"-I{repository / folder}" for folder in ("include", "src")]
    sources = [path for pattern in SOURCES for path in repository.glob(pattern)]
    subprocess.run(
        [COMPILER, *FLAGS.split(), *includes, *sources, "-lm", "-o", program], check=True
    )
    result = subprocess.run([EMULATOR, program], capture_output=True, text=True, check=True)
    assert result.stdout == "neon: 0 mismatches\nscalar: 0 mismatches\n"
