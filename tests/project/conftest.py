import os
import sys

import pytest


@pytest.fixture(scope="session")
def user_environment(repository, psbc_binary):
    """As if the command and the package were installed."""
    return os.environ | {
        "PATH": os.pathsep.join(
            [str(psbc_binary.parent), os.path.dirname(sys.executable), os.environ["PATH"]]
        ),
        "PYTHONPATH": os.pathsep.join([str(repository / "python"), str(repository)]),
        "PSBC_LIBRARY": str(psbc_binary.parent / "libpsbc.so"),
    }
