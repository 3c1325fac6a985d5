"""The library and the command use nothing that only glibc has."""

import shutil
import subprocess

import pytest


@pytest.mark.skipif(not shutil.which("musl-gcc"), reason="musl-gcc is not installed")
def test_the_sources_compile_against_musl(repository):
    # The kernels include the compiler's intrinsics, and next to nothing of the C library.
    sources = [
        path
        for folder in ("src", "cli")
        for path in (repository / folder).rglob("*.c")
        if path.parent.name != "sets"
    ]
    multiarch = subprocess.check_output(["gcc", "-print-multiarch"], text=True).strip()
    # Only the other libraries' headers come from the system.
    others = [f"-idirafter/usr/include/{folder}" for folder in ("", multiarch)]
    own = [f"-I{repository / folder}" for folder in ("include", "src", "cli")]
    flags = "-std=c11 -D_XOPEN_SOURCE=700 -D_DEFAULT_SOURCE -fopenmp -fsyntax-only -Wall -Werror"
    result = subprocess.run(
        ["musl-gcc", *flags.split(), *own, *others, *sources],
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 0, result.stderr
