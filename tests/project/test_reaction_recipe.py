"""The docs' recipe for another reaction term: its edit is applied, built and run."""

import json
import re
import shutil
import subprocess
import sys

USE = """
import json, numpy as np, psbc
X = np.random.default_rng(0).random((200, 3))
fitted = psbc.PSBCClassifier("additive", epochs=60).fit(X, X[:, 0] > 0.5)
fields, energy = psbc.simulate([0.8], alpha=0.3, steps=1, dt=0.01)
print(json.dumps([fitted.score(X, X[:, 0] > 0.5), fields[:, 0].tolist(), energy.tolist()]))
"""


def test_an_edit_of_one_file_changes_the_equation(
    repository, psbc_binary, user_environment, tmp_path
):
    folder = shutil.copytree(repository / "src/model/paper", tmp_path / "model/paper")
    header = (folder / "reaction.h").read_text()
    page = (repository / "docs/research.md").read_text()
    edits = re.findall(r"^-( +return.*)\n\+(.*)", page, re.M)
    assert len(edits) == 4
    for old, new in edits:
        assert header.count(old) == 1
        header = header.replace(old, new)
    (folder / "reaction.h").write_text(header)

    # Only that folder is compiled again. The built library lends its dependencies.
    build, library = psbc_binary.parent, tmp_path / "changed.so"
    objects = (build / "CMakeFiles/psbc_objects.dir/src").rglob("*.o")
    current = [
        path
        for path in objects
        if path.parent.name != "paper"
        and (repository / str(path).split("psbc_objects.dir/")[1].removesuffix(".o")).exists()
    ]
    flags = ["-O1", "-shared", "-fPIC", "-D_GNU_SOURCE", f"-I{tmp_path}"]
    flags += [f"-I{repository / name}" for name in ("src", "include")]
    lender = ["-Wl,--no-as-needed", build / "libpsbc.so", f"-Wl,-rpath,{build}"]
    subprocess.run(
        ["cc", *flags, *folder.glob("*.c"), *current, *lender, "-o", library], check=True
    )

    environment = user_environment | {"PSBC_LIBRARY": str(library)}
    output = subprocess.check_output([sys.executable, "-c", USE], env=environment)
    accuracy, (before, after), (energy_before, energy_after) = json.loads(output)
    rate = 4 * (0.8 * 0.2) ** 2 * 0.5
    assert accuracy > 0.95
    assert abs((after - before) / 0.01 - rate) < 1e-4
    assert abs((energy_before - energy_after) / 0.01 - rate**2) < 1e-4
