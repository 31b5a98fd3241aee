"""From an empty folder to a downloaded report, in Chromium."""

import json
import math
import tomllib
from datetime import datetime

import pytest

from tests.io.weather.stand_in import stand_in
from tests.report.review.site import TRAINS, markers, press, unsettled


@pytest.fixture
def page(browser):
    """A page at laptop size. It may have no fault, and ask nothing of any other address."""
    context = browser.new_context(viewport={"width": 1366, "height": 680}, locale="en-CA")
    context.set_default_timeout(90_000)
    faults, asked = [], []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("console", lambda line: line.type == "error" and faults.append(line.text))
    context.on("request", lambda request: asked.append(request.url))
    yield context.new_page()
    context.close()
    assert faults == []
    assert all(url.startswith((asked[0], "blob:")) for url in asked)


def settle(page):
    page.wait_for_selector("body[aria-busy=false]", state="attached")
    assert page.is_hidden("#notice"), page.inner_text("#notice")


def enter(page, label, text):
    page.get_by_label(label).last.fill(text)
    press(page, "Tab")
    settle(page)


def go_to(page, step):
    page.click(f"nav [href={step}]")
    page.wait_for_url(f"**/{step}")


def test_from_an_empty_folder_to_a_verified_report(
    page, serve, make_survey, run, tmp_path, monkeypatch
):
    card = make_survey(folder="card", start=datetime(2026, 6, 9, 10)).parent
    folder = tmp_path / "surveys" / "Côté cour #1"
    page.goto(serve(folder.parent, is_survey=False))
    page.get_by_label("Give it a name").fill(folder.name)
    press(page, "Enter")
    page.set_input_files("#files", card / "log.csv")
    page.get_by_label("Time zone").select_option("America/Vancouver")
    settle(page)
    page.wait_for_function("() => document.querySelector('.history').naturalWidth")

    with stand_in(monkeypatch):
        page.fill("#near", "49, -123")
        press(page, "Enter")
        page.click("#stations .primary")
        settle(page)
    assert "weather/eccc-" in page.inner_text("#content")

    go_to(page, "site")
    enter(page, "Name of this place", "<b>Yard</b>")
    enter(page, "Distance to the track", "thirty")
    assert page.inner_text(".fault") == "Write a number alone, such as 1.5."
    enter(page, "Distance to the track", "30")
    page.wait_for_selector(".sketch img:visible")
    for time in ("2062-06-09 10:10", "2026-06-09 10:10"):
        page.fill("#train-time", time)
        press(page, "Enter")
        settle(page)
        assert page.is_visible("text=The meter ran from") == time.startswith("2062")

    go_to(page, "listen")
    page.click("#show-all")
    page.select_option("#list", index=0)
    assert page.inner_text("#title") == "Rail: train"
    press(page, "2")
    page.wait_for_selector("#title >> text=Not rail")
    press(page, "Control+z")
    page.wait_for_selector("#title >> text=Rail: train")
    press(page, "ArrowRight", "2")
    page.fill("#note", "a truck")
    press(page, "Enter")
    settle(page)
    assert [row[2:] for row in markers(page)] == [
        ["Not rail", "<b>Yard</b>", "a truck", "in the results"]
    ]

    go_to(page, "report")
    page.click("#language")
    enter(page, "Auteur", "L’auteure")
    page.click("#make")
    with page.expect_download() as saving:
        page.click("text=Rapport (PDF)")
    assert saving.value.path().read_bytes() == (folder / "results" / "report.pdf").read_bytes()
    enter(page, "Date du rapport", "2026-07-02")
    assert page.is_hidden("text=Rapport (PDF)")  # it no longer shows the survey as it is

    enter(page, "Date du rapport", "")
    survey = tomllib.loads((folder / "survey.toml").read_text("utf-8"))
    assert survey["report"] == {"author": "L’auteure"}
    (position,) = json.loads((folder / "results" / "results.json").read_text("utf-8"))["positions"]
    assert [each["verdict"] for each in position["events"]][:2] == ["rail", "other"]
    assert run("verify", folder / "results").status == 0


def test_answers_narrow_the_range_until_the_level_is_settled(page, serve, make_survey):
    survey = unsettled(make_survey)
    page.goto(serve(survey.parent))
    go_to(page, "listen")
    page.wait_for_selector("#level-figure >> text=up to")
    for _ in TRAINS:
        if page.is_visible("#answers"):
            press(page, "1")
            settle(page)
    assert page.inner_text("#level-lead") == "The level is settled."
    # Three in the hour, each with two slopes of 1 dB/s that add up to 20 / ln 10 s at 80 dB.
    level = float(page.inner_text("#level-figure").removesuffix(" dBA"))
    assert level == pytest.approx(80 + 10 * math.log10(3 * 20 / math.log(10) / 3600), abs=0.2)
    while page.is_enabled("#undo"):
        page.click("#undo")
    settle(page)
    assert page.inner_text("#level-figure").startswith("up to")
    assert page.inner_text("#question") == "Question 1"
