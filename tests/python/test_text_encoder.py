"""Texts get the pieces of the tokenizers package, and the vectors of the transformers package.

The second is too large to be a requirement, so its results are kept in transformers-vectors.npz.
Where it is installed they are checked, or written anew if the file has been removed.
"""

import io
import json
import unicodedata
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from safetensors.numpy import load_file
from tokenizers import BertWordPieceTokenizer

import psbc
from text_checkpoints import LETTERS, VOCABULARY, orders, write_bert, write_table

pytestmark = pytest.mark.filterwarnings("ignore::psbc.PSBCWarning")

REFERENCES = Path(__file__).with_name("transformers-vectors.npz")
TEXTS = [
    "Please send another hammer, today!",
    "Déjà vu: İstanbul'da ılık Straße, Ærø, Việt Nam ¿qué? ǅ ẞ ﬁn",
    "ΟΔΥΣΣΕΎΣ και ο σοφός ς",
    "Йошкар-Ола — ещё один город",
    "مَرْحَبًا بِالعالم، كيف حالك؟",
    "שָׁלוֹם עוֹלָם־גדול",
    "नमस्ते दुनिया। क़लम",
    "สวัสดีครับ น้ำ",
    "中文分词、測試。a中b 豈 \U00020000\U0002b820",
    "がぎぐ、カタカナのパンとｶﾀｶﾅ",
    "한국어 문장입니다",
    "ok😀 😀😀 👩‍👩‍👧 ❤️ 🇫🇷",
    "a\x01b\x7fc\x85d\u200be\u00adf\ufffdg\ue000h\x0bi\tj\nk\u00a0l\u2028m\u3000n",
    "[CLS] a[SEP]b [MASK][PAD] [UNK] [cls] [SE\u200bP] [SEP",
    "$5+a<b=c>d^e`f|g~h €9 © 3.14 a_b",
    "a" * 100 + " " + "a" * 101 + " " + "é" * 100 + " apple☃s",
    "apple " * 253 + "hammering drill",
    "apple " * 297 + "abc☃ drill",
    "\u0301\u200b",
]


def older_names(weights):
    renamed = {"Norm.weight": "Norm.gamma", "Norm.bias": "Norm.beta"}
    for ending, older in renamed.items():
        weights = {name.replace(ending, older): values for name, values in weights.items()}
    return {f"bert.{name}": values for name, values in weights.items()}


CHECKPOINTS = {
    "hub": None,
    "plain": {},
    "cased": {
        "files": {
            "tokenizer_config.json": {"do_lower_case": False, "model_max_length": 40},
            "1_Pooling/config.json": {"pooling_mode_cls_token": True},
        },
        "hidden_size": 40,
        "layer_norm_eps": 0.01,
    },
    "older": {
        "files": {
            "sentence_bert_config.json": {"max_seq_length": 12},
            "1_Pooling/config.json": {"pooling_mode": "max"},
        },
        "change": older_names,
    },
}
CUTS_AND_POOLINGS = {
    "hub": (256, np.mean),
    "plain": (300, np.mean),
    "cased": (40, lambda states, axis: states.take(0, axis)),
    "older": (12, np.max),
}


def folder_of(name, tmp_path):
    settings = CHECKPOINTS[name]
    return None if settings is None else write_bert(tmp_path / name, **settings)


def unit(vector):
    return vector / np.linalg.norm(vector)


@pytest.fixture
def encoder_from(run_psbc, tmp_path):
    """Gives a function from texts to their vectors, by a model that has been saved and loaded."""

    def load(folder):
        table = write_table(tmp_path / "train.csv", ["text", "label"], orders(8))
        flags = ["--encoder", folder] if folder else ["--pretrained"]
        run_psbc("train", table, "--text", "text", "--epochs", 1, "-o", tmp_path / "m", *flags)
        model = psbc.PSBCClassifier.load(tmp_path / "m")
        width = json.loads((folder / "config.json").read_text())["hidden_size"] if folder else 384

        def encode(texts):
            table = write_table(tmp_path / "new.csv", ["text"], zip(texts))
            rows, _ = psbc.read(table, model=model, as_sparse=True, text=["text"])
            return rows[:, -width:].toarray()

        return encode

    return load


def vectors_by_transformers(name, source):
    transformers, torch = map(pytest.importorskip, ("transformers", "torch"))
    network = transformers.BertModel.from_pretrained(source, dtype=torch.float32)
    tokeniser = transformers.BertTokenizer.from_pretrained(source)
    cut, pool = CUTS_AND_POOLINGS[name]
    inputs = (tokeniser(t, truncation=True, max_length=cut, return_tensors="pt") for t in TEXTS)
    with torch.no_grad():
        states = [network(**one).last_hidden_state[0].numpy() for one in inputs]
    return np.array([unit(pool(one, axis=0)) for one in states])


def test_the_references_are_those_of_transformers(tmp_path):
    hub = "sentence-transformers/all-MiniLM-L6-v2"
    found = {
        name: vectors_by_transformers(name, folder_of(name, tmp_path) or hub)
        for name in CHECKPOINTS
    }
    if not REFERENCES.exists():
        np.savez(REFERENCES, **found)
        pytest.skip("they have been written anew")
    for name, stored in np.load(REFERENCES).items():
        np.testing.assert_allclose(found[name], stored, atol=1e-5)


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_the_vectors_are_the_references(name, encoder_from, request, tmp_path, monkeypatch):
    if name == "hub":
        request.getfixturevalue("hub_vocabulary")
    # Only the hub's weights are not halves already, and so are rounded.
    tolerance, kernel_sets = (3e-3, [""]) if name == "hub" else (1e-5, ["", "scalar"])
    for kernels in kernel_sets:
        monkeypatch.setenv("PSBC_ISA", kernels)
        found = encoder_from(folder_of(name, tmp_path))(TEXTS)
        assert np.linalg.norm(found - np.load(REFERENCES)[name], axis=1).max() < tolerance


def test_a_vector_does_not_depend_on_its_company(encoder_from, tmp_path):
    encode = encoder_from(write_bert(tmp_path / "e"))
    alone = np.vstack([encode([text]) for text in TEXTS])
    order = np.random.default_rng(0).integers(len(TEXTS), size=200)
    assert encode([TEXTS[n] for n in order]).tobytes() == alone[order].tobytes()


def test_a_frame_gives_the_commands_predictions(run_psbc, tmp_path):
    folder, frame = write_bert(tmp_path / "e"), pd.DataFrame(orders(60), columns=["text", "label"])
    classifier = psbc.PSBCClassifier(encoder=folder, epochs=3).fit(frame[["text"]], frame["label"])
    classifier.save(tmp_path / "m")
    assert "encoder.vocabulary" in load_file(tmp_path / "m")
    frame.to_csv(tmp_path / "t.csv", index=False)
    said = run_psbc("predict", tmp_path / "m", tmp_path / "t.csv", "--proba").stdout
    wanted = pd.read_csv(io.StringIO(said))[["p_fruit", "p_tool"]]
    np.testing.assert_allclose(classifier.predict_proba(frame[["text"]]), wanted, atol=1e-5)


def test_a_cell_of_a_megabyte_is_cut(encoder_from, tmp_path):
    encode = encoder_from(write_bert(tmp_path / "e"))
    cells = ["plum " * 200_000, "a" * 1_000_000 + " plum", "a" + "\u0301" * 500_000 + " plum"]
    assert np.array_equal(encode(cells), encode(["plum " * 298, "[UNK] plum", "a plum"]))


def test_the_vocabulary_may_be_in_tokenizer_json(encoder_from, tmp_path):
    folder = write_bert(tmp_path / "e")
    BertWordPieceTokenizer(str(folder / "vocab.txt")).save(str(folder / "tokenizer.json"))
    (folder / "vocab.txt").unlink()
    np.testing.assert_allclose(encoder_from(folder)(TEXTS), np.load(REFERENCES)["plain"], atol=1e-5)


def random_texts(count):
    """Of characters that Unicode 3.2 had, and whose categories have not changed since."""
    old = unicodedata.ucd_3_2_0
    stable = [
        c
        for c in map(chr, range(1, 0x10000))
        if old.category(c) == unicodedata.category(c) and old.category(c) not in ("Cn", "Cs")
    ]
    pools = [stable, stable[:1500], LETTERS, "abcdeilng", " ", ["[SEP]", "##", "'", "\u0301"]]
    random = np.random.default_rng(0)
    choices = random.choice(len(pools), (count, 30), p=[0.05, 0.15, 0.25, 0.3, 0.2, 0.05])
    return [
        "x " + "".join(pools[n][random.integers(len(pools[n]))] for n in row) + " x"
        for row in choices
    ]


def without_blocks(weights):
    """The blocks then add nothing, and a text's vector is the mean of its normalised embeddings."""
    return {
        name: values if "_embeddings" in name else np.full_like(values, "Norm.weight" in name)
        for name, values in weights.items()
    }


@pytest.mark.parametrize(
    ("is_real", "lower", "strip", "chinese"),
    [
        (True, True, None, True),
        (False, True, None, True),
        (False, False, None, True),
        (False, True, False, False),
        (False, False, True, True),
    ],
)
def test_the_pieces_are_those_of_tokenizers(
    is_real, lower, strip, chinese, encoder_from, request, tmp_path
):
    vocabulary = VOCABULARY
    if is_real:
        vocabulary = request.getfixturevalue("hub_vocabulary").read_text("utf-8").split("\n")[:-1]
    rules = {"do_lower_case": lower, "strip_accents": strip, "tokenize_chinese_chars": chinese}
    folder = write_bert(
        tmp_path / "e", vocabulary, without_blocks, {"tokenizer_config.json": rules}
    )
    tokeniser = BertWordPieceTokenizer(
        str(folder / "vocab.txt"),
        lowercase=lower,
        strip_accents=strip,
        handle_chinese_chars=chinese,
    )
    tokeniser.enable_truncation(300)
    weights = load_file(folder / "model.safetensors")
    words, positions, segments = (
        weights[f"embeddings.{table}_embeddings.weight"].astype(float)
        for table in ("word", "position", "token_type")
    )
    texts = TEXTS + random_texts(1000)
    for text, found in zip(texts, encoder_from(folder)(texts), strict=True):
        pieces = tokeniser.encode(text).ids
        states = words[pieces] + positions[: len(pieces)] + segments[0]
        states = (states - states.mean(1, keepdims=True)) / states.std(1, keepdims=True)
        assert np.abs(found - unit(states.mean(0))).max() < 1e-5, ascii(text)
