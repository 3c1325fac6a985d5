"""import and export, against the author's published models."""

import json

import pytest

PAIRS = ["0-vs-1", "2-vs-3", "3-vs-5", "4-vs-9", "6-vs-7"]


@pytest.fixture(params=PAIRS)
def published(request, run_psbc, shared_data, tmp_path):
    document = shared_data / "published-models" / f"{request.param}.json"
    run_psbc("import", document, "-o", tmp_path / "m")
    return document, tmp_path / "m"


def test_published_scores_and_counts(run_psbc, run_csv, shared_data, published):
    document, model = published
    digits = shared_data / "data/mnist/t10k-images-idx3-ubyte.gz"
    expected = json.loads(document.with_name("expected.json").read_text())[document.stem]
    scores = [float(line["score"]) for line in run_csv("predict", model, digits, "--scores")]
    assert len(scores) == 10000
    assert scores[:50] == pytest.approx(expected["first_scores"], rel=0, abs=2e-6)

    classes = document.stem.replace("-vs-", ",")
    result = json.loads(run_psbc("eval", model, digits, "--classes", classes, "--json").stdout)
    assert result["rows"] == expected["test_rows"]
    correct = result["confusion"][0][0] + result["confusion"][1][1]
    assert abs(correct - expected["correct_as_published"]) <= 1


def test_published_documents_round_trip(run_psbc, published, tmp_path):
    document, model = published
    run_psbc("export", model, "-o", tmp_path / "again.json")
    original = json.loads(document.read_text())
    exported = json.loads((tmp_path / "again.json").read_text())
    for key, value in original.items():
        if key in ("w_u", "w_p"):
            assert exported[key] == [pytest.approx(row, rel=1e-6) for row in value]
        elif key in ("classes", "boundary"):
            assert exported[key] == value
        else:
            assert exported[key] == pytest.approx(value, rel=1e-6)
    run_psbc("import", tmp_path / "again.json", "-o", tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == model.read_bytes()


def test_a_trained_network_survives_export(run_psbc, run_csv, trained, images, tmp_path):
    model = trained(images, "paper", "--classes", "0,1", "--eps", 0.5)
    (tmp_path / "w.json").write_text(run_psbc("export", model).stdout)
    run_psbc("import", tmp_path / "w.json", "-o", tmp_path / "m")
    before, after = (
        [float(line["score"]) for line in run_csv("predict", one, images, "--scores")]
        for one in (model, tmp_path / "m")
    )
    assert after == pytest.approx(before, rel=0, abs=1e-7)


def test_choosing_the_network(run_psbc, trained, images):
    model = trained(images, "paper", "--committee", 2)
    first = json.loads(run_psbc("export", model, "--pair", "6,1").stdout)
    second = json.loads(run_psbc("export", model, "--pair", "1,6", "--member", 2).stdout)
    assert first["classes"] == second["classes"] == ["1", "6"]
    assert first["w_u"] != second["w_u"]
    assert "--pair" in run_psbc("export", model, status=2).stderr
    assert "no pair '1,2'" in run_psbc("export", model, "--pair", "1,2", status=2).stderr
    assert "only 2" in run_psbc("export", model, "--pair", "0,1", "--member", 3, status=2).stderr
    assert "only a paper" in run_psbc("export", trained(images, "additive"), status=2).stderr


def test_a_broken_document_is_named(run_psbc, tmp_path):
    (tmp_path / "w.json").write_text('{"classes": ["0", "1"]}')
    assert "w.json" in run_psbc("import", "w.json", "-o", "m", status=1, cwd=tmp_path).stderr
    assert not (tmp_path / "m").exists()


def test_what_was_learned_from_missing_values_round_trips(run_psbc, tmp_path):
    rows = "".join(f"{n % 5},{'' if n % 2 else 3},{n % 2}\n" for n in range(40))
    run_psbc("train", "-", "--model", "paper", "-o", tmp_path / "m", input=rows)
    run_psbc("export", tmp_path / "m", "-o", tmp_path / "w.json")
    run_psbc("import", tmp_path / "w.json", "-o", tmp_path / "again")
    scores = [
        run_psbc("predict", tmp_path / n, "-", "--scores", input=rows).stdout
        for n in ("m", "again")
    ]
    assert scores[0] == scores[1]
