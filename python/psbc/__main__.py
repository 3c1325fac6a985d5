"""python -m psbc onnx MODEL -o FILE: what only the Python package can do with a model file."""

import argparse
import os
import sys
import warnings

from ._binding import lib
from ._classifier import PSBCClassifier
from ._library import Handle, c_text, check
from ._options import PSBCWarning


def replace_file(path: str, content: bytes) -> None:
    """Whole or not at all, as the command writes its files."""
    output = Handle(lib.psbc_output_free, lib.psbc_output_open, c_text(path))
    with open(lib.psbc_output_descriptor(output), "wb", closefd=False) as file:
        file.write(content)
    check(lib.psbc_output_commit(output))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m psbc")
    commands = parser.add_subparsers(dest="command", required=True)
    onnx = commands.add_parser("onnx", help="write a model as an ONNX graph")
    onnx.add_argument("model", metavar="MODEL", help="a model file")
    onnx.add_argument("-o", "--output", metavar="FILE", required=True, help="the file to write")
    arguments = parser.parse_args()
    try:
        classifier = PSBCClassifier.load(arguments.model)
        if os.path.exists(arguments.output) and os.path.samefile(arguments.model, arguments.output):
            onnx.error(f"writing to {arguments.output} would overwrite the model")
        with warnings.catch_warnings(record=True) as notices:
            warnings.simplefilter("always", PSBCWarning)
            replace_file(arguments.output, classifier.to_onnx().SerializeToString())
        for notice in notices:
            print(f"note: {notice.message}", file=sys.stderr)
    except (ImportError, MemoryError, OSError, ValueError) as error:
        sys.exit(f"psbc: {error}")


if __name__ == "__main__":
    main()
