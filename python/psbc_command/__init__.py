"""Starts the psbc command, wherever pip has put the package.

It stands apart from that package, whose import of scikit-learn would delay every command.
"""

import importlib.util
import os
import signal
import sys


def main() -> None:
    if sys.argv[1:2] == ["onnx"]:
        from psbc.__main__ import main as export

        return export()
    package = importlib.util.find_spec("psbc")
    assert package is not None and package.origin is not None
    # Python ignores these, and the command would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    os.execv(os.path.join(os.path.dirname(package.origin), "bin", "psbc"), ["psbc", *sys.argv[1:]])
