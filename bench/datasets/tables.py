"""Tables, with or without free text, as CSV files that have a header and the label last."""

import io
from typing import Any

import pandas as pd
from sklearn.datasets import fetch_openml

from .job import Job

ADULT = "age workclass fnlwgt education education-num marital-status occupation relationship race"
ADULT += " sex capital-gain capital-loss hours-per-week native-country income"
PRIVATE = {
    r"[\w.+-]+@[\w-]+\.[\w.]*\w": "email",
    r"(?:\(\d{3}\)|\b\d{3})[-. ]?\d{3}[-. ]?\d{4}\b": "phone",
    r"(?i)@(?!americanair|jetblue|southwestair|united|usairways|virginamerica)\w+": "@user",
}


def cells(content: bytes, **layout: Any) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), dtype=str, keep_default_na=False, **layout)


def save(job: Job, table: pd.DataFrame, label: str) -> None:
    job.check("rows and columns", *table.shape)
    table[[*table.columns.drop(label), label]].to_csv(job.target, index=False)


def from_openml(job: Job) -> pd.DataFrame:
    number = int(job.address.rpartition("/")[2])
    X, y = fetch_openml(data_id=number, as_frame=True, return_X_y=True, cache=False)
    return X.assign(label=y)


def openml(job: Job) -> None:
    save(job, from_openml(job), "label")


def churn(job: Job) -> None:
    save(job, from_openml(job).drop(columns="phone_number"), "label")


def pol(job: Job) -> None:
    table = from_openml(job)
    above = table["label"] > table["label"].mean()
    save(job, table.assign(label=above.map({True: "above", False: "below"})), "label")


def adult(job: Job) -> None:
    """The test file opens with a remark, and ends each label with a full stop."""
    content = job.members(r"adult\.test" if "test" in job.target.name else r"adult\.data")[0][1]
    table = cells(content, names=ADULT.split(), skipinitialspace=True, comment="|")
    save(job, table.assign(income=table["income"].str.rstrip(".")), "income")


def german(job: Job) -> None:
    table = cells(job.members(r"german\.data")[0][1], sep=r"\s+", header=None).add_prefix("x")
    save(job, table.rename(columns={"x20": "label"}), "label")


def penguins(job: Job) -> None:
    save(job, cells(job.get()), "species")


def shoppers(job: Job) -> None:
    save(job, cells(job.members(r"online_shoppers_intention\.csv")[0][1]), "Revenue")


def banking(job: Job) -> None:
    addresses = job.address, job.address.replace("train.csv", "test.csv")
    save(job, pd.concat([cells(job.get(address)) for address in addresses]), "category")


def tweets(job: Job) -> None:
    """Without people's handles and contacts. The peers read times day first, and with no zone."""
    table = cells(job.members(r"Tweets\.csv")[0][1])
    for pattern, word in PRIVATE.items():
        table["text"] = table["text"].str.replace(pattern, word, regex=True)
    times = pd.to_datetime(table["tweet_created"].str[:16], format="%Y-%m-%d %H:%M")
    table["tweet_created"] = times.dt.strftime("%d-%m-%Y %H:%M")
    kept = ["airline", "text", "tweet_created", "user_timezone", "airline_sentiment"]
    save(job, table[kept], "airline_sentiment")


def games(job: Job) -> None:
    table = cells(job.members(r"videogame_sales\.csv")[0][1])
    save(job, table.drop(columns="Rank", errors="ignore"), "Genre")
