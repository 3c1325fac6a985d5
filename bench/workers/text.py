"""Tables with free text: their splits, and the peers, each from a CSV file to its predictions."""

import itertools
import re
import subprocess
import time
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from sklearn.compose import make_column_transformer
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV, GroupKFold, GroupShuffleSplit
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, QuantileTransformer
from sklearn.svm import LinearSVC

from .common import timed

ENCODER = "sentence-transformers/all-MiniLM-L6-v2"


def read(path: str) -> tuple[pd.DataFrame, Any, str]:
    """The label is the last column, and the text is the one with the most different strings."""
    table = pd.read_csv(path)
    labels = table.pop(table.columns[-1])
    text = table.select_dtypes(exclude="number").nunique().idxmax()
    table[text] = table[text].fillna("")
    for name in table.select_dtypes(exclude="number").columns.drop(text):
        dates = pd.to_datetime(table[name], format="mixed", dayfirst=True, errors="coerce")
        if dates.count() == table[name].count():
            table[name] = (dates - pd.Timestamp(0)).dt.total_seconds()
    return table, labels, text


def quarter_of(texts: Any) -> Any:
    return next(GroupShuffleSplit(1, test_size=0.25, random_state=0).split(texts, groups=texts))


def split(source: str, train: str, test: str) -> dict[str, Any]:
    """A quarter is held out, and rows with the same text stay together."""
    warnings.simplefilter("ignore")
    table, labels, text = read(source)
    kept, held = quarter_of(table[text])
    cells = pd.read_csv(source, dtype=str, keep_default_na=False)
    cells.iloc[kept].to_csv(train, index=False)
    cells.iloc[held].to_csv(test, index=False)
    return {"labels": labels.iloc[held].astype(str).tolist(), "rows": len(kept)}


def meanings(texts: list[str]) -> NDArray[np.float32]:
    """As sentence-transformers computes them, in batches of like length."""
    import torch
    from transformers import AutoModel, AutoTokenizer

    tokenizer, network = AutoTokenizer.from_pretrained(ENCODER), AutoModel.from_pretrained(ENCODER)
    distinct = sorted(set(texts), key=lambda text: (len(text), text))
    vectors: dict[str, NDArray[np.float32]] = {}
    for first in range(0, len(distinct), 32):
        batch = distinct[first : first + 32]
        tokens = tokenizer(
            batch, padding=True, truncation=True, max_length=256, return_tensors="pt"
        )
        with torch.inference_mode():
            states = network(**tokens).last_hidden_state
        sums = (states * tokens["attention_mask"][..., None]).sum(1)
        vectors |= dict(zip(batch, torch.nn.functional.normalize(sums).numpy(), strict=True))
    return np.array([vectors[text] for text in texts])


def features_for(table: pd.DataFrame, text: str) -> Any:
    numbers = list(table.select_dtypes("number"))
    tf_idf = partial(TfidfVectorizer, sublinear_tf=True)
    return make_column_transformer(
        (tf_idf(ngram_range=(1, 2)), text),
        (tf_idf(analyzer="char_wb", ngram_range=(2, 5)), text),
        (make_pipeline(QuantileTransformer(), SimpleImputer()), numbers),
        (OneHotEncoder(handle_unknown="ignore"), list(table.columns.drop([text, *numbers]))),
    )


def svm(train: str, test: str, pretrained: bool, cores: int) -> dict[str, Any]:
    """With C = 1, and with the best of four C by 3-fold cross-validation."""
    warnings.simplefilter("ignore")
    began = time.perf_counter()
    table, y, text = read(train)
    features = features_for(table, text)

    def with_meanings(X: Any, rows: pd.DataFrame) -> Any:
        return sparse.hstack([X, meanings(list(rows[text]))], "csr") if pretrained else X

    X = with_meanings(features.fit_transform(table), table)
    preparing = time.perf_counter() - began
    new = read(test)[0]
    X_new = with_meanings(features.transform(new), new)
    search = GridSearchCV(LinearSVC(), {"C": [0.03, 0.1, 0.3, 1]}, cv=GroupKFold(3), n_jobs=cores)
    fits = {
        "C = 1": timed(partial(LinearSVC().fit, X, y)),
        "C searched": timed(partial(search.fit, X, y, groups=table[text])),
    }
    return {
        name: {"seconds": preparing + seconds, "labels": model.predict(X_new).astype(str).tolist()}
        for name, (seconds, model) in fits.items()
    }


def fasttext_lines(table: pd.DataFrame, text: str, edges: dict[str, Any]) -> Any:
    """Lower case with the punctuation set apart, and one more word for each other column."""
    lines = table[text].map(lambda cell: " ".join(re.findall(r"\w+|[^\w\s]", cell.lower())))
    for place, name in enumerate(table.columns.drop(text)):
        cells = np.digitize(table[name], edges[name]) if name in edges else table[name]
        lines += [f" {place}=" + "_".join(str(cell).split()) for cell in cells]
    return lines


def fasttext(train: str, test: str, room: str, cores: int) -> dict[str, Any]:
    """The best of eight settings on a quarter of the training rows. Only its last fit is timed."""
    warnings.simplefilter("ignore")
    table, labels, text = read(train)
    classes, y = np.unique(labels.astype(str), return_inverse=True)
    numbers = table.select_dtypes("number")
    edges = {name: np.nanquantile(numbers[name], np.arange(1, 5) / 5) for name in numbers}
    lines = fasttext_lines(table, text, edges)
    rows, model = Path(room, "fasttext.txt"), Path(room, "fasttext")

    def fit(kept: Any, setting: str) -> None:
        kept = np.random.default_rng(0).permutation(kept)
        rows.write_text("".join(f"__label__{y[i]} {lines[i]}\n" for i in kept))
        fixed = f"-wordNgrams 2 -dim 50 -bucket 500000 -thread {cores} -verbose 0 {setting}"
        command = ["fasttext", "supervised", "-input", str(rows), "-output", str(model)]
        subprocess.run([*command, *fixed.split()], check=True)

    def predict(new: Any) -> NDArray[np.int_]:
        command = ["fasttext", "predict", f"{model}.bin", "-"]
        output = subprocess.check_output(command, input="\n".join(new) + "\n", text=True)
        return np.array([int(label.removeprefix("__label__")) for label in output.split()])

    kept, held = quarter_of(table[text])

    def validate(setting: str) -> float:
        fit(kept, setting)
        return float(np.mean(predict(lines[held]) == y[held]))

    choices = ("-epoch 10", "-epoch 50"), ("-lr 0.2", "-lr 1"), ("-maxn 0", "-minn 3 -maxn 5")
    best = max((" ".join(setting) for setting in itertools.product(*choices)), key=validate)
    seconds = timed(partial(fit, np.arange(len(y)), best))[0]
    predicted = predict(fasttext_lines(read(test)[0], text, edges))
    return {"seconds": seconds, "labels": classes[predicted].tolist()}


def write_messages(source: str, path: str, count: int) -> dict[str, Any]:
    """Each joins the start of one of the source's texts to the end of another of its class."""
    warnings.simplefilter("ignore")
    table, labels, text = read(source)
    random = np.random.default_rng(0)
    words = table[text].str.split().to_numpy()
    of_class = labels.groupby(labels).indices
    chosen = labels.sample(count, replace=True, random_state=0)
    pairs = (of_class[label][random.integers(len(of_class[label]), size=2)] for label in chosen)
    texts = [
        " ".join(words[a][: len(words[a]) // 2] + words[b][len(words[b]) // 2 :]) for a, b in pairs
    ]
    pd.DataFrame({"text": texts, "label": chosen.to_numpy()}).to_csv(path, index=False)
    return {"characters": float(np.mean([len(own) for own in texts]))}
