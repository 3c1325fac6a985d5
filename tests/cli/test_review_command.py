"""psbc review, as CSV. test_report_page.py has its page."""

import io

import numpy as np
import pandas as pd
import pytest

from made_up_labels import moons, notes, write_scenes_with_copies


@pytest.fixture
def review(run_psbc, tmp_path):
    def run(*arguments):
        result = run_psbc("review", *arguments, cwd=tmp_path)
        return pd.read_csv(io.StringIO(result.stdout)), result.stderr

    return run


def test_wrong_labels_come_first(review, tmp_path):
    frame, wrong = moons(200), [20, 77, 150]
    truth = frame["band"].copy()
    frame.loc[wrong, "band"] = truth[wrong].map({"upper": "lower", "lower": "upper"})
    frame.loc[[5, 30], "band"] = None
    frame.to_csv(tmp_path / "moons.csv", index=False)
    before = (tmp_path / "moons.csv").read_bytes()
    found, said = review("moons.csv", "--effort", "low")
    assert sorted(found["row"][:3] - 1) == wrong
    assert list(found["suggested"][:3]) == list(truth[found["row"][:3] - 1])
    assert found["doubt"].dropna().is_monotonic_decreasing and found["doubt"].count() == 198
    assert "Doubtful labels: 3 of 198." in said
    assert sorted(found["row"][found["label_next"] > 0]) == [6, 31]
    points = frame[["x1", "x2"]].to_numpy()
    nearest = np.array(found["nearest"][0].split(), int) - 1
    assert np.linalg.norm(points[nearest] - points[found["row"][0] - 1], axis=1).max() < 0.25
    assert (tmp_path / "moons.csv").read_bytes() == before
    assert found.equals(review("moons.csv", "--effort", "low", "--threads", 1)[0])


def test_the_rows_to_label_next_cover_the_clusters_that_have_no_label(review, tmp_path):
    random, cluster = np.random.default_rng(0), np.arange(300) % 6
    frame = pd.DataFrame(8 * np.eye(6)[cluster] + random.normal(size=(300, 6))).add_prefix("x")
    frame[:2].assign(label=["a", "b"]).to_csv(tmp_path / "few.csv", index=False)
    frame[2:].to_csv(tmp_path / "many.csv", index=False)
    found, said = review("few.csv", "--unlabelled", "many.csv")
    assert "No label can be checked" in said and found["doubt"].isna().all()
    chosen = found[found["data"] == "many.csv"]
    assert list(chosen["label_next"]) == list(range(1, 51)) and chosen["row"].is_unique
    assert sorted(cluster[chosen["row"][:4] + 1]) == [2, 3, 4, 5]


def test_near_copies_are_listed_by_their_files(review, small_encoder, tmp_path):
    found, said = review(
        write_scenes_with_copies(tmp_path / "scenes", 12), "--encoder", small_encoder
    )
    scenes = found["file"].str.extract(r"(\d\d)-\w+\.\w+$")[0]
    assert "Groups of copies: 12." in said
    assert (scenes.groupby(found["copy_group"]).agg(["nunique", "size"]) == [1, 4]).all(axis=None)


def test_texts_are_shown_and_stay_text(review, tmp_path):
    frame = notes(60).assign(ticket=[f"T{n}" for n in range(60)])[["ticket", "note", "topic"]]
    frame.loc[0, ["note", "topic"]] = "=cmd() " + frame["note"][0], "garden"
    frame.to_csv(tmp_path / "notes.csv", index=False)
    first = review("notes.csv", "--carry", "ticket")[0].iloc[0]
    assert (first["ticket"], first["suggested"]) == ("T0", "kitchen")
    assert first["note"] == "'" + frame["note"][0]
