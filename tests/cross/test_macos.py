"""Every source compiles for macOS on Apple silicon. Nothing is linked or run."""

import subprocess
from pathlib import Path

import pytest

FLAGS = "-target aarch64-macos -std=c11 -O0 -g0 -fno-sanitize=all -Werror -Wall -Wextra -Wshadow"
OPTIONAL = [f"-DPSBC_{feature}" for feature in ("TIFF", "WEBP", "BMP", "SHA256", "CURL")]
OTHER_LIBRARIES = [
    "include/jansson*.h",
    "include/jerror.h",
    "include/jmorecfg.h",
    "include/jpeglib.h",
    "include/*-linux-gnu/jconfig.h",
    "include/png*.h",
    "include/nettle",
    "include/stb/stb_image.h",
    "include/*-linux-gnu/tiff*.h",
    "include/*-linux-gnu/curl",
    "include/webp",
    "include/utf8proc.h",
    "include/zconf.h",
    "include/zlib.h",
    "lib/llvm-*/lib/clang/*/include/omp.h",
]


@pytest.fixture
def compile_for_macos(repository, tmp_path, monkeypatch):
    zig = Path(pytest.importorskip("ziglang").__file__).with_name("zig")
    for scope in ("GLOBAL", "LOCAL"):
        monkeypatch.setenv(f"ZIG_{scope}_CACHE_DIR", str(tmp_path / "cache"))
    # Only these headers are lent, since glibc's would stand in for any that macOS lacks.
    lent = {path.name: path for pattern in OTHER_LIBRARIES for path in Path("/usr").glob(pattern)}
    for name, path in lent.items():
        (tmp_path / name).symlink_to(path)
    includes = [f"-isystem{tmp_path}", *(f"-I{repository / n}" for n in ("include", "src", "cli"))]

    def run(source, *flags):
        line = [zig, "cc", *FLAGS.split(), *flags, *includes, "-c", source, "-o", tmp_path / "o.o"]
        result = subprocess.run(line, capture_output=True, text=True, check=False)
        return result.stderr if result.returncode else ""

    return run


def test_the_sources_compile_for_macos(repository, compile_for_macos):
    sources = [path for folder in ("src", "cli") for path in (repository / folder).rglob("*.c")]
    errors = "".join(
        compile_for_macos(source, "-Xclang", "-fopenmp", *OPTIONAL) for source in sources
    )
    assert sources and not errors, errors


def test_the_threads_compile_without_openmp(repository, compile_for_macos):
    assert not compile_for_macos(repository / "src/learn/threads/jobs.c")
