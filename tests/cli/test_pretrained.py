"""Training from an encoder. A small one with random weights stands in for the real one."""

import json
import shutil

import numpy as np
import pytest
from PIL import Image
from safetensors.numpy import load_file

from checkpoints import marked_image, write_checkpoint, write_marked_images


@pytest.fixture(scope="module")
def photos(tmp_path_factory):
    root = tmp_path_factory.mktemp("pretrained") / "photos"
    for number, (part, count) in enumerate({"train": 8, "valid": 2, "test": 3}.items()):
        write_marked_images(root / part, count, 100 * number)
    return root


@pytest.fixture(scope="module")
def train(run_psbc, photos, small_encoder):
    def run(model, *flags, data=photos / "train", encoder=small_encoder, **keywords):
        return run_psbc("train", data, "--encoder", encoder, "-o", model, *flags, **keywords)

    return run


@pytest.fixture(scope="module")
def model(train, photos):
    train(photos.with_name("model"))
    return photos.with_name("model")


def test_a_root_trains_on_one_part_and_reports_on_the_others(train, photos, tmp_path):
    lines = train(tmp_path / "m", data=photos).stderr.splitlines()
    assert "Held-out accuracy: 100.0%, with each row left out in turn. With 24 such" in lines[-3]
    assert lines[-2].startswith(f"Accuracy on {photos}/valid: 100.0%. With 6 such rows")
    assert lines[-1].startswith(f"Accuracy on {photos}/test: 100.0%. With 9 such rows")


def test_a_part_that_cannot_be_judged_costs_no_model(train, photos, tmp_path):
    root = shutil.copytree(photos, tmp_path / "root")
    (root / "valid/red").rename(root / "valid/rouge")
    said = train(tmp_path / "m", data=root).stderr
    assert f"there is no figure for {root}/valid" in said and "rouge" in said
    assert f"Accuracy on {root}/test" in said and (tmp_path / "m").exists()


def test_the_model_holds_its_encoder(run_psbc, train, photos, tmp_path):
    encoder = write_checkpoint(tmp_path / "mine", _name_or_path="/home/someone")
    (encoder / "README.md").write_text("---\nlicense: cc-by-4.0\n---\n")
    train(tmp_path / "m", encoder=encoder)
    shutil.rmtree(encoder)
    assert (
        json.loads(run_psbc("eval", tmp_path / "m", photos / "test", "--json").stdout)["accuracy"]
        == 1
    )
    shown = run_psbc("inspect", tmp_path / "m").stdout
    assert "mine" in shown and "cc-by-4.0" in shown
    content = (tmp_path / "m").read_bytes()
    assert b"someone" not in content and bytes(tmp_path) not in content
    assert load_file(tmp_path / "m")["encoder.encoder.layer.0.mlp.fc1.weight"].dtype == np.float16


@pytest.mark.parametrize("factor", [1e6, 1e-5])
def test_weights_that_halves_would_spoil_stay_whole(train, tmp_path, factor):
    name = "encoder.layer.0.mlp.fc2.weight"
    encoder = write_checkpoint(
        tmp_path / "e", change=lambda all_: all_ | {name: all_[name] * factor}
    )
    train(tmp_path / "m", encoder=encoder)
    stored = load_file(tmp_path / "m")[f"encoder.{name}"]
    assert np.array_equal(stored, load_file(encoder / "model.safetensors")[name])


def test_the_thread_count_changes_no_byte(train, model, tmp_path):
    for threads in (1, 3):
        train(tmp_path / "m", "--threads", threads)
        assert (tmp_path / "m").read_bytes() == model.read_bytes()


def test_two_images_a_class_are_enough(run_psbc, train, photos, tmp_path):
    said = train(tmp_path / "m", data=write_marked_images(tmp_path / "few", 2)).stderr
    assert "With 6 such rows" in said
    assert (
        json.loads(run_psbc("eval", tmp_path / "m", photos / "test", "--json").stdout)["accuracy"]
        == 1
    )


def test_eval_predict_and_arrays_agree(run_psbc, model, photos, tmp_path):
    files = sorted(photos.glob("train/*/*"))
    figures = json.loads(run_psbc("eval", model, photos / "train", "--json").stdout)
    lines = run_psbc("predict", model, photos / "train", "--proba").stdout.splitlines()[1:]
    np.save(tmp_path / "x.npy", [np.asarray(Image.open(file)) for file in files])
    of_array = run_psbc("predict", model, tmp_path / "x.npy", "--proba").stdout.splitlines()[1:]
    assert [
        line.replace(f",{file}", "") for line, file in zip(lines, files, strict=True)
    ] == of_array
    largest = [max(map(float, line.split(",")[1:])) for line in of_array]
    assert figures["log_loss"] == pytest.approx(-np.mean(np.log(largest)), rel=1e-3)
    assert figures["training_fraction"] == 1


@pytest.mark.parametrize("scale", [1, 1 / 255, 16])
def test_an_array_trains_on_any_scale(run_psbc, train, tmp_path, scale):
    X = np.array([marked_image(n % 3, n, n % 4, 21) for n in range(18)])
    np.save(tmp_path / "x.npy", (X * float(scale)).astype(np.float32))
    np.save(tmp_path / "y.npy", np.arange(18) % 3)
    said = train(tmp_path / "m", "--labels", tmp_path / "y.npy", data=tmp_path / "x.npy").stderr
    encoder = json.loads(run_psbc("inspect", tmp_path / "m", "--json").stdout)["schema"]["encoder"]
    assert "accuracy: 100.0%" in said and encoder["white"] == pytest.approx(255 * scale)


def test_sixteen_bits_are_stretched_over_the_range_that_they_use(run_psbc, train, tmp_path):
    for n in range(12):
        (tmp_path / "set" / str(n % 3)).mkdir(parents=True, exist_ok=True)
        counts = 30_000 + np.asarray(marked_image(n % 3, n).convert("L"), np.uint16)
        Image.fromarray(counts).save(tmp_path / f"set/{n % 3}/{n}.tif")
    assert "accuracy: 100.0%" in train(tmp_path / "m", data=tmp_path / "set").stderr
    encoder = json.loads(run_psbc("inspect", tmp_path / "m", "--json").stdout)["schema"]["encoder"]
    assert (encoder["black"], encoder["white"]) == (30_029, 30_150)


def test_explain_shows_where_the_class_is(run_psbc, train, tmp_path):
    def without_attention(weights):
        """Random attention would smear each patch over all the tokens."""
        return {name: values * ("layer_scale1" not in name) for name, values in weights.items()}

    model = tmp_path / "m"
    train(model, encoder=write_checkpoint(tmp_path / "local", change=without_attention))
    for corner in range(4):
        marked_image(0, 999, corner).save(tmp_path / "new.png")
        words = "explain", model, tmp_path / "new.png"
        explanation = json.loads(run_psbc(*words, "--json", "--top", 0).stdout)
        own, rival = (np.array(one["map"]) for one in explanation["maps"])
        assert explanation["label"] == explanation["maps"][0]["class"] == "red"
        corners = [own[y : y + 3, x : x + 3].sum() for y in (0, 4) for x in (0, 4)]
        assert np.argmax(corners) == corner
        effects = sorted(effect["effect"] for effect in explanation["effects"])
        assert effects == pytest.approx(np.sort(own - rival, None), abs=1e-5)
    drawing = run_psbc(*words).stdout.splitlines()[-7:]
    shades = np.array([[".:+#".index(mark) for mark in line[:14:2]] for line in drawing])
    assert np.array_equal(shades, np.round(3 * own.clip(0) / max(own.max(), rival.max())))


def test_cv_search_committees_and_continuing(
    run_psbc, train, model, photos, small_encoder, tmp_path
):
    result = run_psbc("cv", photos / "train", "--encoder", small_encoder, "--folds", 3, "--json")
    assert json.loads(result.stdout)["mean"]["accuracy"] == 1
    train(
        tmp_path / "m", "--grid", "species=32,64", "--folds", 2, "--committee", 2, "--vote", "boost"
    )
    said = run_psbc("train", photos, "--from", tmp_path / "m", "-o", tmp_path / "more").stderr
    assert "Read 24 rows" in said and f"Accuracy on {photos}/test: 100.0%" in said
    assert (
        json.loads(run_psbc("eval", tmp_path / "more", photos / "test", "--json").stdout)[
            "accuracy"
        ]
        == 1
    )


def test_copies_and_broken_files_are_found(train, photos, tmp_path):
    folder = shutil.copytree(photos / "train", tmp_path / "set")
    shutil.copy(folder / "red/000.png", folder / "red/again.png")
    (folder / "red/broken.png").write_bytes(b"nothing")
    said = train(tmp_path / "m", data=folder).stderr
    assert "1 of the 25 images is a copy" in said and "broken.png is left out" in said


@pytest.mark.parametrize(("flags", "grid"), [("--effort low", 9), ("", 14), ("--shape 64x64", 16)])
def test_the_effort_or_the_shape_sets_the_grid(run_psbc, train, tmp_path, flags, grid):
    said = train(tmp_path / "m", *flags.split()).stderr
    assert all("near copy" in line for line in said.splitlines() if "note" in line)
    schema = json.loads(run_psbc("inspect", tmp_path / "m", "--json").stdout)["schema"]
    assert schema["encoder"]["grid"] == grid and schema["shape"] == [4 * grid, 4 * grid, 3]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        (
            {"model_type": "vit"},
            "config.json: the model_type is 'vit', and psbc runs only 'dinov2' on images",
        ),
        ({"hidden_act": "relu"}, "'relu'"),
        ({"num_attention_heads": 5}, "config.json: psbc cannot take its 'num_attention_heads'"),
        (
            {"change": lambda all_: all_ | {"layernorm.bias": np.zeros(3, "f")}},
            "layernorm.bias has the wrong",
        ),
        (
            {"change": lambda all_: all_ | {"layernorm.bias": np.full(24, np.nan, "f")}},
            "not finite",
        ),
        ({"change": lambda all_: all_ | {"layernorm.bias": np.full(24, 1e30, "f")}}, "too large"),
    ],
)
def test_a_bad_checkpoint_is_refused_by_name(train, tmp_path, settings, cause):
    encoder = write_checkpoint(tmp_path / "e", **settings)
    assert cause in train(tmp_path / "m", encoder=encoder, status=1).stderr


@pytest.mark.parametrize("name", ["config.json", "model.safetensors"])
def test_a_missing_or_cut_file_is_named(train, tmp_path, name):
    file = write_checkpoint(tmp_path / "e") / name
    file.write_bytes(file.read_bytes()[:-99])
    assert str(file) in train(tmp_path / "m", encoder=file.parent, status=1).stderr
    file.unlink()
    assert f"{file}: No such file" in train(tmp_path / "m", encoder=file.parent, status=1).stderr


def test_flags_that_do_not_go_together(run_psbc, train, photos, tmp_path):
    assert (
        "--model mixture learns from the pixels"
        in train(tmp_path / "m", "--model", "mixture", status=2).stderr
    )
    assert "--epochs has no effect with --pretrained" in train(tmp_path / "m", "--epochs", 5).stderr
    said = run_psbc("train", photos, "--model", "tokens", "-o", tmp_path / "m", status=2).stderr
    assert "that --pretrained has encoded" in said


@pytest.mark.parametrize(("side", "is_recommended"), [(64, True), (28, False)])
def test_the_flag_is_recommended_for_photographs(run_psbc, tmp_path, side, is_recommended):
    folder = write_marked_images(tmp_path / "set", 2, side=side)
    words = "train", folder, "--epochs", 1, "--stages", "16x1", "-o", tmp_path / "m"
    said = run_psbc(*words, env={"HF_HOME": str(tmp_path / "cache")}).stderr
    assert said.count("--pretrained") == is_recommended and not (tmp_path / "cache").exists()


@pytest.mark.parametrize(("count", "flags", "judged"), [(10, "", 30), (250, "--effort low", 376)])
def test_few_images_from_nothing_get_a_figure_from_many(run_psbc, tmp_path, count, flags, judged):
    folder = write_marked_images(tmp_path / "set", count, side=8)
    words = "train", folder, "--epochs", 8, "--stages", "16x1", "-o", tmp_path / "m", *flags.split()
    assert "in shorter fits that each left out a quarter" in run_psbc(*words).stderr
    described = json.loads(run_psbc("inspect", tmp_path / "m", "--json").stdout)
    (member,) = described["committees"][0]["members"]
    assert member["held_out_rows"] == pytest.approx(judged, abs=3)
    assert described["settings"]["calibration"] == 0 and member["temperature"] != 1
