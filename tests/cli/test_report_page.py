"""The report, as headless Chromium shows it."""

import json
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from made_up_labels import notes, write_scenes_with_copies
from made_up_recordings import write_sounds

WITH_DATA = ["evaluation", "mistakes", "importance"]
ALWAYS = ["learning", "weights"]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if not chromium:
        pytest.skip("chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def report(browser, run_psbc, tmp_path):
    """Opens a report. A script error, a broken drawing or any request fails the test."""
    page, path, problems = browser.new_page(offline=True), tmp_path / "report.html", []
    page.on("pageerror", lambda error: problems.append(error.stack))
    page.on("console", lambda message: problems.append(message.text))
    page.on("request", lambda request: request.url == path.as_uri() or problems.append(request.url))

    def open_report(*arguments, command="report"):
        told = run_psbc(command, *arguments, "-o", path).stderr
        assert command != "report" or told.endswith(f"Saved {path}\n")
        page.goto(path.as_uri())
        assert problems == []
        assert not re.search(r"NaN|undefined|\[object", page.inner_html("main"))
        return page

    yield open_report
    page.close()
    assert problems == []


def sections(page):
    return page.eval_on_selector_all("section", "all => all.map(one => one.id)")


def pictures(page, selector):
    return page.eval_on_selector_all(f"{selector} canvas", "all => all.map(one => one.toDataURL())")


def embedded(page):
    return json.loads(page.text_content("#content"))


@pytest.mark.parametrize("source", ["table", "images"])
def test_every_section(request, report, run_psbc, trained, kind, source):
    data = request.getfixturevalue(source)
    model = trained(data, kind)
    page = report(model, data)
    assert sections(page) == [*WITH_DATA, *["curves"] * (kind == "additive"), "separation", *ALWAYS]
    assert page.locator("#learning svg").count() == (3 if kind == "mixture" else 4)
    assert page.locator("#weights h3").count() >= 2

    confusion = json.loads(run_psbc("eval", model, data, "--json").stdout)["confusion"]
    shown = page.locator("#evaluation .confusion td").all_text_contents()
    assert shown == [str(count) for counts in confusion for count in counts]

    last = pictures(page, ".frame")
    page.locator("input[type=range]").press("Home")
    assert page.text_content("output").startswith("0 of ")
    assert pictures(page, ".frame") != last
    page.locator("input[type=range]").press("End")
    assert pictures(page, ".frame") == last
    page.select_option("#separation select", index=1)
    assert pictures(page, ".frame") != last


def test_mistakes_are_the_most_confident(report, run_csv, trained, images):
    model = trained(images, "additive")
    truths = images.with_name("few-labels-idx1-ubyte").read_bytes()[8:]
    wrong = [
        (-float(line["p_" + line["label"]]), row + 1)
        for row, line in enumerate(run_csv("predict", model, images, "--proba"))
        if line["label"] != str(truths[row])
    ]
    shown = re.findall(r"row (\d+),", report(model, images).text_content("#mistakes"))
    assert shown == [str(row) for _, row in sorted(wrong)[:12]]
    assert len(shown) == 12


def test_curves_are_the_models_own_log_odds(report, run_csv, trained, table):
    model = trained(table, "additive", "--classes", "ant,cat")
    page = report(model, table, "--classes", "ant,cat")
    curves = {curve["feature"]: curve for curve in embedded(page)["curves"]}
    assert page.locator("#curves .card > b").first.text_content() == "size"
    rows = [f"{size},NA,NA" for size in curves["size"]["values"]]
    rows += [f"NA,NA,{colour}" for colour in curves["colour"]["values"]]
    text = "\n".join(["size,noise,colour", "NA,NA,NA", *rows])
    zero, *odds = (
        float(one["score"]) for one in run_csv("predict", model, "-", "--scores", input=text)
    )
    drawn = curves["size"]["lines"][0]["effects"] + curves["colour"]["lines"][0]["effects"]
    assert drawn == pytest.approx(np.array(odds) - zero, abs=1e-3)


def test_pictures_hold_the_rows_pixels(report, trained, images):
    page = report(trained(images, "additive"), images)
    row = embedded(page)["mistakes"][0]["row"] - 1
    pixels = np.frombuffer(images.read_bytes(), np.uint8, offset=16).reshape(300, -1)[row]
    read = "one => [...one.getContext('2d').getImageData(0, 0, one.width, one.height).data]"
    drawn = page.locator("#mistakes canvas").first.evaluate(read)[::4]
    assert drawn == pytest.approx(np.interp(pixels, [pixels.min(), pixels.max()], [0, 255]), abs=1)


def test_without_data(report, trained, images, kind):
    page = report(trained(images, kind))
    assert sections(page) == ["curves"] * (kind == "additive") + ALWAYS
    if kind != "mixture":
        first = pictures(page, "#weights")
        page.select_option("#weights select", label="1 against 6")
        assert pictures(page, "#weights") != first


def test_without_labels(report, trained, table, write_csv, tmp_path):
    data = write_csv(tmp_path / "new.csv", ["size", "noise", "colour"], [[1, "NA", "red"]])
    assert sections(report(trained(table, "mixture"), data)) == [
        "importance",
        "separation",
        *ALWAYS,
    ]


def test_an_imported_model(report, run_psbc, trained, images, tmp_path):
    run_psbc("export", trained(images, "paper"), "--pair", "0,1", "-o", tmp_path / "w.json")
    run_psbc("import", tmp_path / "w.json", "-o", tmp_path / "m")
    page = report(tmp_path / "m", images, "--classes", "0,1")
    assert "no history" in page.text_content("#learning")
    assert len(pictures(page, "#weights")) > 2


@pytest.mark.parametrize("shape", [(7, 5, 3), (1, 105)], ids=["colour", "signal"])
def test_colour_images_and_signals(report, trained, kind, shape, tmp_path):
    np.save(tmp_path / "x.npy", np.random.default_rng(0).random((30, *shape)))
    np.save(tmp_path / "y.npy", np.arange(30) % 2)
    flags = ["--labels", tmp_path / "y.npy"]
    page = report(trained(tmp_path / "x.npy", kind, *flags), tmp_path / "x.npy", *flags)
    assert pictures(page, ".filmstrip")


@pytest.mark.parametrize("channels", [1, 3])
def test_a_series_shows_its_phases_by_scale(report, run_psbc, channels, tmp_path):
    X = np.random.default_rng(0).random((30, 1, 200, channels))
    X[::2, :, 150:] = np.nan
    np.save(tmp_path / "x.npy", X)
    np.save(tmp_path / "y.npy", np.arange(30) % 3)
    data = [tmp_path / "x.npy", "--labels", tmp_path / "y.npy"]
    run_psbc("train", *data, "-o", tmp_path / "m", "--effort", "low")
    page = report(tmp_path / "m", *data)
    assert sections(page) == [*WITH_DATA, "separation", *ALWAYS]
    assert "Taps 1 step apart" in page.text_content("#separation")
    assert len(set(pictures(page, "#separation"))) > 4
    assert "left out in turn" in page.text_content("#learning")


def test_results_have_curves_and_own_up_to_training_rows(report, trained, table, kind):
    page = report(trained(table, kind), table)
    assert "trained on these rows" in page.text_content("#warning")
    assert page.locator("#evaluation svg").count() == (1 if kind == "paper" else 2)


def test_names_stay_text(report, trained, write_csv, kind, tmp_path):
    classes = ["</script><script>console.log(1)</script>", "<!--<script>", "\"'&amp; é @content@"]
    column, category = "<img src=x onerror=console.log(2)>", "<u>__proto__</u>"
    rows = [[row % 3 + row / 40, [category, "b"][row % 2], classes[row % 3]] for row in range(90)]
    data = write_csv(tmp_path / "<u>.csv", [column, "constructor", "y"], rows)
    page = report(trained(data, kind), data)
    assert page.locator("main img, main script, main u").count() == 0
    text = page.text_content("main")
    for name in [*classes, column, category, data.name]:
        assert name in text


def test_many_classes_show_their_commonest_confusions(report, run_psbc, write_csv, tmp_path):
    rows = [[n % 5 + n / 999, f"c{n % 50}"] for n in range(400)]
    data = write_csv(tmp_path / "d.csv", ["x", "y"], rows)
    run_psbc("train", data, "-o", tmp_path / "m", "--epochs", 1, "--effort", "low")
    result = json.loads(run_psbc("eval", tmp_path / "m", data, "--json").stdout)
    cells = report(tmp_path / "m", data).locator(".confusions td").all_text_contents()
    wrong = np.array(result["confusion"]) * (1 - np.eye(50, dtype=int))
    assert [int(count) for count in cells[2::3]] == sorted(wrong.flat, reverse=True)[:20]
    assert wrong[tuple(map(result["classes"].index, cells[:2]))] == wrong.max()


@pytest.mark.parametrize("kind", ["additive", "mixture"])
def test_words_are_shaded_and_listed_by_class(report, run_psbc, trained, reviews, kind):
    model = trained(reviews, kind, "--text", "review,title")
    page = report(model, reviews)
    assert sections(page)[:2] == ["evaluation", "words"]
    bad, good = (
        set(card.locator("th").all_text_contents()[:3])
        for card in page.locator("#words .card").all()
    )
    assert (bad, good) == ({"awful", "糟糕", "😡"}, {"lovely", "满意", "👍🏽"})

    row = embedded(page)["samples"][0]["row"]
    review = reviews.read_text().splitlines()[row].split(",")[0]
    assert page.locator("#separation blockquote").first.text_content() == review
    said = json.loads(run_psbc("explain", model, reviews, "--row", row, "--json").stdout)
    strongest = page.locator("#separation blockquote span[style*=',1.00)']")
    assert strongest.all_text_contents() == [said["words"][0]["word"]]
    assert [curve["feature"] for curve in embedded(page).get("curves", [])] in ([], ["size"])


def test_free_text_stays_text_and_the_page_small(report, trained, reviews, write_csv, tmp_path):
    hostile = "lovely </script><img src=x onerror=console.log(1)> __proto__ \u202eשלום &amp;"
    rows = [[hostile, 0, "", "bad"], ["lovely lamp " * 90000, 0, "a", "bad"]]
    data = write_csv(tmp_path / "d.csv", ["review", "size", "title", "mood"], rows)
    page = report(trained(reviews, "mixture", "--text", "review,title"), data)
    assert page.locator("main img, main script").count() == 0
    shown = page.locator("#mistakes blockquote").all_text_contents()
    assert hostile in shown
    assert any(text.startswith("lovely lamp") and text.endswith(" …") for text in shown)
    assert len(page.text_content("#content")) < 200_000


@pytest.mark.parametrize("share", [0, 0.25, 1])
def test_a_linear_path_is_told_of(report, run_psbc, table, tmp_path, share):
    flags = ["--linear", share, "--effort", "low"]
    said = [
        run_psbc("train", table, "-o", tmp_path / "m", *flags).stderr,
        run_psbc("inspect", tmp_path / "m").stdout,
        report(tmp_path / "m").text_content("header"),
    ]
    for text in said:
        found = re.findall(r"[Ll]inear path\D+(\d+)% of the scores", text)
        assert found == [f"{100 * share:.0f}"] * (share > 0)
        assert ("have no say" in text) == (share == 1)


def test_a_review_shows_the_pictures_of_encoded_images(report, small_encoder, tmp_path):
    folder = write_scenes_with_copies(tmp_path / "scenes", 8)
    page = report(folder, "--encoder", small_encoder, command="review")
    assert sections(page) == ["doubts", "copies"]
    assert len(set(pictures(page, "#copies"))) == 32


def test_a_review_shows_sounds(report, tmp_path):
    page = report(write_sounds(tmp_path / "sounds"), command="review")
    assert len(pictures(page, "#doubts")) == 12 * 4


def test_a_review_shows_texts_as_text(report, tmp_path):
    frame, markup = notes(80), "</script><img src=x onerror=alert(1)>"
    frame.loc[0] = f"{markup} {frame['note'][0]}", "garden"
    frame.assign(topic=frame["topic"][:60]).to_csv(tmp_path / "notes.csv", index=False)
    page = report(tmp_path / "notes.csv", command="review")
    assert sections(page) == ["doubts", "next", "copies"]
    first = page.inner_text(".doubted")
    assert markup in first and "looks like kitchen" in first
