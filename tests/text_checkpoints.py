"""Small BERT checkpoints with random weights, as the transformers package would save them."""

import csv
import json
import string
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from safetensors.numpy import save_file

Weights = dict[str, Any]

THINGS = {
    "fruit": ["apple", "pear", "plum", "grape", "lemon"],
    "tool": ["hammer", "drill", "spade", "knife", "wrench"],
}
FILLERS = ["please", "send", "another", "small", "large", "today", "with", "this", "that", "thanks"]
LETTERS = string.ascii_letters + string.digits + "éßıİ̇øαβσςаийبتשלकमกน中文のか゚ᄒ한😀"
VOCABULARY = [
    *("[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]"),
    *string.punctuation,
    *"¿、。—",
    *LETTERS,
    *(f"##{part}" for part in (*LETTERS, "ing", "in", "le", "aa", "aaa")),
    *(word for words in (*THINGS.values(), FILLERS) for word in words),
]
CONFIG = {
    "model_type": "bert",
    "hidden_size": 24,
    "num_attention_heads": 2,
    "num_hidden_layers": 2,
    "intermediate_size": 40,
    "max_position_embeddings": 300,
    "type_vocab_size": 2,
}


def shapes_of(config: Mapping[str, Any]) -> dict[str, tuple[int, ...]]:
    width, hidden = config["hidden_size"], config["intermediate_size"]
    parts: dict[str, tuple[int, ...]] = {
        **{f"attention.self.{part}": (width, width) for part in ("query", "key", "value")},
        "attention.output.dense": (width, width),
        "attention.output.LayerNorm": (width,),
        "intermediate.dense": (hidden, width),
        "output.dense": (width, hidden),
        "output.LayerNorm": (width,),
    }
    layers = {"embeddings.LayerNorm": (width,)} | {
        f"encoder.layer.{block}.{name}": shape
        for block in range(config["num_hidden_layers"])
        for name, shape in parts.items()
    }
    return {
        "embeddings.word_embeddings.weight": (config["vocab_size"], width),
        "embeddings.position_embeddings.weight": (config["max_position_embeddings"], width),
        "embeddings.token_type_embeddings.weight": (config["type_vocab_size"], width),
        **{f"{name}.weight": shape for name, shape in layers.items()},
        **{f"{name}.bias": shape[:1] for name, shape in layers.items()},
    }


def write_bert(
    folder: Path,
    vocabulary: Sequence[str] = VOCABULARY,
    change: Callable[[Weights], Weights] = dict,
    files: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Path:
    """`change` may alter the weights, which are all 16-bit floats. `files` are further JSON."""
    config = CONFIG | {"vocab_size": len(vocabulary)} | settings
    random = np.random.RandomState(0)
    weights = {
        name: (0.2 * random.standard_normal(shape) + ("Norm.weight" in name)).astype(np.float16)
        for name, shape in shapes_of(config).items()
    }
    for name, content in {"config.json": config, **(files or {})}.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(json.dumps(content))
    (folder / "vocab.txt").write_text("".join(f"{piece}\n" for piece in vocabulary), "utf-8")
    (folder / "README.md").write_text("---\nlanguage: en\nlicense: mit\n---\n")
    save_file(change(weights), folder / "model.safetensors", {"format": "pt"})
    return folder


def orders(count: int, seed: int = 0) -> list[tuple[str, str]]:
    """Sentences that each name a thing, with its class."""
    random = np.random.default_rng(seed)
    labels = [("fruit", "tool")[n % 2] for n in range(count)]
    sentences = [[random.choice(THINGS[label]), *random.choice(FILLERS, 5)] for label in labels]
    return [
        (" ".join(random.permutation(words)), label)
        for words, label in zip(sentences, labels, strict=True)
    ]


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, quoting=csv.QUOTE_NONNUMERIC).writerows([header, *rows])
    return path
