"""Text columns with an encoder. A small one with random weights stands in for the real one."""

import json
import re
import shutil
import zlib

import numpy as np
import pytest
from safetensors.numpy import load_file

from text_checkpoints import VOCABULARY, orders, write_bert, write_table

HEADER = ["size", "order", "shop", "remark", "label"]
NOT_ENGLISH = "does not look like English"


def rows_of(count, seed=0):
    """A third of the remarks are empty."""
    remarks = [text * (n % 3 > 0) for n, (text, _) in enumerate(orders(count + 1, seed + 1)[1:])]
    return [
        (n % 7, text, "ab"[n // 2 % 2], remarks[n // 2], label)
        for n, (text, label) in enumerate(orders(count, seed))
    ]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    return write_table(tmp_path_factory.mktemp("texts") / "train.csv", HEADER, rows_of(120))


@pytest.fixture(scope="module")
def bert(table):
    return write_bert(table.with_name("small-bert"))


@pytest.fixture(scope="module")
def train(run_psbc, table, bert):
    def run(model, *flags, data=table, encoder=bert, **keywords):
        flags = ("--encoder", encoder, "--text", "order,remark", *flags)
        return run_psbc("train", data, "-o", model, *flags, **keywords)

    return run


@pytest.fixture(scope="module")
def model(train, table):
    assert NOT_ENGLISH not in train(table.with_name("model")).stderr
    return table.with_name("model")


def test_the_model_holds_its_encoder_and_vocabulary(run_psbc, train, bert, table, tmp_path):
    copy = shutil.copytree(bert, tmp_path / "mine")
    train(tmp_path / "m", encoder=copy)
    shutil.rmtree(copy)
    said = run_psbc("inspect", tmp_path / "m", "--json").stdout
    description = json.loads(said)
    encoder, columns = description["schema"]["encoder"], description["schema"]["columns"]
    assert (description["model"], encoder["name"], encoder["licence"]) == ("mixture", "mine", "mit")
    assert [column.get("meaning_width") for column in columns] == [None, 24, None, 24]
    assert "wrench" not in said
    tensors = load_file(tmp_path / "m")
    assert bytes(tensors["encoder.vocabulary"].astype(np.uint8)).decode().split() == VOCABULARY
    matrices = [v for name, v in tensors.items() if name.startswith("encoder.") and v.ndim == 2]
    assert {matrix.dtype.name for matrix in matrices} == {"float16"}
    assert json.loads(run_psbc("eval", tmp_path / "m", table, "--json").stdout)["accuracy"] > 0.9


def test_the_thread_count_changes_no_byte(train, model, tmp_path):
    for threads in (1, 3):
        train(tmp_path / "m", "--threads", threads)
        assert (tmp_path / "m").read_bytes() == model.read_bytes()


def test_every_chunk_of_a_stream_is_encoded(run_psbc, model, tmp_path):
    rows = rows_of(50, seed=5)
    once, often = (
        run_psbc("predict", model, write_table(tmp_path / "t.csv", HEADER, rows * n), "--proba")
        for n in (1, 90)
    )
    assert often.stdout.splitlines()[1:] == once.stdout.splitlines()[1:] * 90


def test_the_vectors_tell_of_words_that_training_never_saw(run_psbc, hub_vocabulary, tmp_path):
    animals = "dog cat horse cow sheep goat pig rabbit lion wolf deer mouse tiger zebra fox bear"
    tools = "hammer drill saw wrench chisel pliers shovel axe clamp rake nail bolt knife lathe"
    tools += " screwdriver crowbar"
    rows = [
        (f"{start} {word}", label)
        for pair in zip(animals.split(), tools.split(), strict=True)
        for word, label in zip(pair, ("animal", "tool"), strict=True)
        for start in ("I saw a", "there is the", "look at that")
    ]
    known = write_table(tmp_path / "known.csv", ["text", "label"], rows[:72])
    new = write_table(tmp_path / "new.csv", ["text", "label"], rows[72:])
    run_psbc("train", known, "--text", "text", "--pretrained", "-o", tmp_path / "m")
    assert json.loads(run_psbc("eval", tmp_path / "m", new, "--json").stdout)["accuracy"] > 0.85


def test_the_other_commands_take_it(run_psbc, train, model, bert, table, tmp_path):
    flags = ["--encoder", bert, "--text", "order,remark", "--folds", 2, "--json"]
    assert json.loads(run_psbc("cv", table, *flags).stdout)["mean"]["accuracy"] > 0.8
    run_psbc("train", table, "--from", model, "--epochs", 1, "-o", tmp_path / "more")
    assert np.array_equal(
        *(load_file(path)["encoder.vocabulary"] for path in (model, tmp_path / "more"))
    )
    assert "order" in run_psbc("explain", model, table).stdout
    run_psbc("report", model, table, "-o", tmp_path / "r.html")
    assert "small-bert" in (tmp_path / "r.html").read_text()


@pytest.mark.parametrize(
    ("text", "is_foreign"),
    [
        ("пришлите, пожалуйста, ещё один молоток", True),
        ("请再寄一把锤子", True),
        ("bitte schicken sie heute noch einen hammer", True),
        ("@Kowalczyk please send another hammer 😀 #gobbledygook http://t.co/xyzzy", False),
        ("Zbigniew Okonkwo and Xiomara Papadopoulos", False),
        ("zbigniew okonkwo", False),
    ],
)
def test_another_language_gets_one_notice(run_psbc, train, model, tmp_path, text, is_foreign):
    rows = [(*row[:3], f"{text} {n}", row[4]) for n, row in enumerate(rows_of(30))]
    few, many = (write_table(tmp_path / f"{n}.csv", HEADER, rows * n) for n in (1, 150))
    for result in (
        train(tmp_path / "m", "--epochs", 1, data=few),
        run_psbc("predict", model, many),
    ):
        assert result.stderr.count(f"the text in 'remark' {NOT_ENGLISH}") == is_foreign


def test_nothing_is_fetched_without_the_flag_or_without_text(run_psbc, table, tmp_path):
    offline = {"env": {"HF_HUB_CACHE": str(tmp_path), "HF_HUB_OFFLINE": "1"}}
    words = ["train", table, "--epochs", 1, "-o", tmp_path / "m"]
    run_psbc(*words, **offline)
    said = run_psbc(*words, "--pretrained", "--ignore", "order,remark", **offline).stderr
    assert "--pretrained has no effect, as there are no images, and no column is read as" in said
    said = run_psbc(*words, "--pretrained", status=1, **offline).stderr
    assert "no sound copy of sentence-transformers/all-MiniLM-L6-v2" in said


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (rb'"encoder\":', rb'"encodes\":', "'meaning_width' is not that of the encoder"),
        (rb'"max_seq_length\":300', rb'"max_seq_length\":301', "'max_seq_length'"),
        (rb'"hidden_size\":24', rb'"hidden_size\":48', "has the wrong type, shape or place"),
        (b'"encoder.vocabulary"', b'"encoder.vocabularx"', "encoder.vocabulary is missing"),
    ],
)
def test_an_altered_model_is_refused(run_psbc, model, table, tmp_path, old, new, cause):
    blank = b'"checksum":"00000000'
    altered = re.sub(rb'"checksum":"\w{8}', blank, model.read_bytes().replace(old, new), count=1)
    (tmp_path / "m").write_bytes(altered.replace(blank, b'"checksum":"%08x' % zlib.crc32(altered)))
    assert cause in run_psbc("predict", tmp_path / "m", table, status=1).stderr


def with_bias(values):
    return {"change": lambda weights: weights | {"embeddings.LayerNorm.bias": values}}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"model_type": "dinov2"}, "the model_type is 'dinov2', and psbc runs only 'bert' on text"),
        ({"position_embedding_type": "relative_key"}, "config.json: its 'position_embedding_type'"),
        ({"is_decoder": True}, "'is_decoder'"),
        ({"vocab_size": 50}, "more pieces than the 'vocab_size' of 50"),
        ({"vocabulary": VOCABULARY[2:]}, "the vocabulary lacks [UNK]"),
        ({"files": {"1_Pooling/config.json": {"pooling_mode_lasttoken": True}}}, "'lasttoken'"),
        ({"files": {"sentence_bert_config.json": {"max_seq_length": 2}}}, "no room for a word"),
        (with_bias(np.zeros(3, "f")), "embeddings.LayerNorm.bias has the wrong"),
        (with_bias(np.full(24, 3e38, "f")), "too large"),
    ],
)
def test_a_bad_checkpoint_is_refused_by_name(train, tmp_path, settings, cause):
    encoder = write_bert(tmp_path / "e", **settings)
    assert cause in train(tmp_path / "m", encoder=encoder, status=1).stderr


@pytest.mark.parametrize("name", ["config.json", "model.safetensors", "vocab.txt"])
def test_a_missing_file_is_named(train, tmp_path, name):
    (write_bert(tmp_path / "e") / name).unlink()
    assert name in train(tmp_path / "m", encoder=tmp_path / "e", status=1).stderr
