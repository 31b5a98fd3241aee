"""What the page shows, and getting about in it."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import soundfile
from pytest import approx

import railnoise
from railnoise.core.history import BANDS, build_history
from railnoise.report import language
from railnoise.report.review import levels
from tests.report.review.site import (
    AWKWARD,
    CHART,
    TRAINS,
    curve,
    mark,
    markers,
    point,
    press,
    ticks,
)


def facts(page):
    names, values = (page.locator(f"#facts {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(names, values, strict=True))


def with_history(survey, history):
    """Return the survey's assessment with other rows to draw, which spares a huge log."""
    assessment = railnoise.assess(survey)
    (position,) = assessment.positions
    inputs = replace(position.measurement.inputs, history=history)
    position = replace(position, measurement=replace(position.measurement, inputs=inputs))
    return replace(assessment, positions=(position,))


def test_stepping_shows_verdict_levels_and_log_line(make_survey, review):
    page = review(make_survey(more="[[position]]\nname = 'Porch'\nfiles = 'log.csv'"))
    assert page.locator("#position option").all_text_contents() == [AWKWARD, "Porch"]
    assert page.inner_text("h1 span") == AWKWARD
    assert page.inner_text("#view") == "2026-06-01 10:00:00 to 2026-06-01 11:00:00"
    press(page, "ArrowRight", "ArrowRight")
    assert page.inner_text("#title") == "Rail: Freight"
    assert page.inner_text("#reason").startswith("In the train log")
    assert facts(page)["LAeq,1s"] == "80.0 dB"
    assert facts(page)["Log, line 3"] == "Freight, 50 car(s), <b>slow</b>"
    assert "10:25:00" in ticks(page)
    assert page.inner_text("#clip-note") == "There is no recording of this time."
    press(page, "ArrowRight", "ArrowRight")
    assert page.inner_text("#place") == "3 of 3"
    page.select_option("#position", "Porch")
    page.wait_for_selector("#title", state="hidden")
    page.select_option("#filter", "rail")
    press(page, "ArrowLeft", "5")
    assert page.inner_text("#place") == "3 of 3"
    assert markers(page)[0][2:4] == ["Exclude", "Porch"]


def test_the_mouse_selects_picks_zooms_and_moves(make_survey, review):
    page = review(make_survey())

    def at(second, height=0.5):  # the view has a margin of 1 % at each end
        return point(page, (second + 36) / 3672, height)

    def drag(start, end):
        page.mouse.move(*start)
        page.mouse.down()
        page.mouse.move(*end, steps=3)
        page.mouse.up()

    def typed(name):
        return (datetime.fromisoformat(page.input_value(name)) - datetime(2026, 6, 1, 10)).seconds

    page.check("#drag-select")
    drag(at(1800), at(2100))
    assert page.inner_text("#title") == "Selected stretch"
    assert (typed("#from"), typed("#to")) == approx((1800, 2100), abs=6)
    page.mouse.click(*at(630))
    page.wait_for_selector("#title >> text=Rail: Freight")
    page.click("#whole")
    page.mouse.move(*at(1530))
    page.wait_for_selector("#readout >> text=LAeq 80.0 dB")
    page.mouse.wheel(0, -200)
    page.wait_for_selector("#view >> text=10:00:00 to", state="detached")
    zoomed = page.inner_text("#view")
    page.check("#drag-move")
    drag(point(page, 0.6), point(page, 0.4))
    assert page.inner_text("#view") > zoomed


@pytest.mark.parametrize(("step", "most_rows"), [(1, 10**6), (0.1, 10**6), (0.1, 10**5)])
def test_one_loud_row_among_600_000_shows_at_every_zoom(
    make_survey, review, monkeypatch, step, most_rows
):
    monkeypatch.setattr(levels, "MOST_ROWS", most_rows)
    rows = np.delete(np.arange(604_800), slice(400_000, 450_000))
    heard = np.full(rows.size, 40.0)
    heard[round(3723 / step)] = 97.3  # at 11:02:03
    time = np.datetime64("2026-06-01T14:00") + rows * np.timedelta64(int(1000 * step), "ms")
    survey = make_survey()
    page = review(survey, with_history(survey, build_history(time, step, {"LAeq": heard})))
    is_merged = most_rows < rows.size
    assert ("merged into steps of 1 s" in page.inner_text("#notes")) == is_merged
    x, y = curve(page, int(is_merged))
    assert np.nanmax(y) == approx(97.3)
    assert len(x) < 3000
    assert np.isnan(y).sum() == 1  # the gap
    mark(page, "2026-06-01 11:02:03", "2026-06-01 11:02:04", "rail")
    press(page, *"++++")
    x, y = map(np.array, curve(page, int(is_merged)))
    peak = np.datetime64("2026-06-01T15:02:03", "ms").astype(int)
    assert list(x[y > 97] - peak) == [0, 1000 if is_merged else 1000 * step]
    if is_merged:
        assert max(curve(page)[1]) == approx(87.3)  # a tenth of the energy


def test_events_impulses_and_exclusions_are_drawn_and_listed(make_survey, review):
    mower = (
        "[[exclude]]\nstart = 2026-06-01 10:50:00\nend = 2026-06-01 10:55:00\nreason = '<mower>'"
    )
    survey = make_survey(more=mower)
    log, trains = survey.with_name("log.csv"), survey.with_name("trains.csv")
    _, *rows = log.read_text().splitlines()
    rows = [f"{row},{float(row.split(',')[1]) + 1:.1f}" for row in rows]
    rows[120] = "2026-06-01 10:02:00,72,85"
    log.write_text("\n".join(["Time,LAeq,LAImax", *rows, ""]))
    trains.write_text(f"{trains.read_text()}2026-06-01 10:35,Ghost,1,\n")
    page = review(survey)

    def drawn(test, column):
        layers = f"{CHART}.renderers.filter(({{glyph}}) => {test})"
        times = page.evaluate(f"{layers}.flatMap((each) => each.data_source.data.{column})")
        return sorted((time / 1000 - 14 * 3600) % 86400 for time in times)

    assert drawn("glyph.marker?.value == 'diamond'", "moment") == [120]
    assert drawn("glyph.hatch_pattern?.value", "start") == [3000]
    events = drawn("['inverted_triangle', 'circle'].includes(glyph.marker?.value)", "moment")
    assert events[-3:] == approx([first + 30 for first in TRAINS], abs=31)
    assert drawn("glyph.marker?.value == 'x'", "moment") == approx([2100], abs=60)
    for kind, text in [("impulse", "85.0 dB"), ("excluded", "<mower>"), ("line", "Ghost")]:
        page.select_option("#filter", kind)
        press(page, "ArrowRight")
        assert text in page.inner_text("#details")


def test_ticks_follow_the_spring_change(make_survey, review):
    page = review(make_survey(start=datetime(2026, 3, 8, 0, 30), hours=3))
    shown = [label.split("\n")[0] for label in ticks(page)]
    assert shown[shown.index("01:45") + 1] == "03:00"
    mark(page, "2026-03-08 02:30", "2026-03-08 03:30", "rail")
    assert page.inner_text("#problem").startswith("Write times")


def test_a_clip_plays_beside_its_spectrum(make_survey, review):
    survey = make_survey(more="full_scale = 100\nstart = 2026-06-01 10:10:20")
    tone = 0.1 * np.sin(2 * np.pi * 1000 * np.arange(5 * 16000) / 16000)  # 77 dB
    soundfile.write(survey.with_name("log.wav"), tone, 16000)
    assessment = railnoise.assess(survey)
    assert BANDS in assessment.positions[0].measurement.inputs.history
    page = review(survey, assessment)
    press(page, "ArrowRight", "Space")
    page.locator("#player").evaluate(
        "(audio) => new Promise((done) => audio.addEventListener('timeupdate', done))"
    )
    assert page.evaluate("player.duration") == approx(5, abs=0.2)
    assert not page.evaluate("player.paused")
    note = page.inner_text("#clip-note")
    assert "Clip from 10:10:20 to 10:10:25. The clip holds only part" in note
    assert "log.wav, from 0:00:00" in note
    assert "the 5 s of it that have band levels" in page.inner_text("#spectrum-note")
    bars = page.evaluate(
        "Bokeh.documents.flatMap((each) => each.roots()[0].renderers)"
        ".find((each) => each.glyph.type == 'VBar').data_source.data"
    )
    assert dict(zip(bars["x"], bars["y"], strict=True))[30] == approx(77, abs=0.2)
    press(page, "ArrowRight")
    assert page.is_hidden("#player")


@pytest.mark.parametrize(
    ("log", "name", "why"),
    [({"step": 900}, "LAeq", "rows of 15 min"), ({"column": "LCeq"}, "LCeq", "no LAeq")],
)
def test_a_log_without_events_can_still_be_marked(make_survey, review, log, name, why):
    page = review(make_survey(**log))
    assert why in page.inner_text("#notes")
    assert page.inner_text("#curve-0") == name
    assert curve(page)[1]
    press(page, "ArrowRight", "Space", "1")
    mark(page, "2026-06-01 10:00", "2026-06-01 10:15", "exclude")
    assert markers(page)[-1][2] == "Exclude"


def test_every_clip_beside_long_rows_is_listed_and_plays(make_survey, review):
    survey = make_survey(more="full_scale = 100", step=900)
    for time in ("100200", "103000", "104530"):
        tone = 0.01 * np.sin(np.arange(3 * 16000))
        soundfile.write(survey.with_name(f"log.20260601_{time}.wav"), tone, 16000)
    page = review(survey)
    page.select_option("#filter", "recording")
    for index, time in enumerate(("10:02:00", "10:30:00", "10:45:30")):
        page.select_option("#list", index=index)
        assert page.inner_text("#clip-note").startswith(f"Clip from {time}")


def test_a_survey_with_nothing_measured(tmp_path, review):
    survey = tmp_path / "survey.toml"
    survey.write_text("[[position]]\nname = 'Yard'\ndistance = 30\n")
    page = review(survey)
    assert "Nothing was measured" in page.inner_text("body")
    assert page.locator("button, script").count() == 0


def test_the_page_follows_the_surveys_language(make_survey, review, monkeypatch):
    french = {"Next": "Suivant", "{number} of {count}": "{number} sur {count}"}
    monkeypatch.setattr(language, "catalogue", lambda _: french)
    # Without its cache, which would keep these words for the tests that follow.
    monkeypatch.setattr(language, "_french", language._french.__wrapped__)
    page = review(make_survey("language = 'fr'"))
    assert page.get_attribute("html", "lang") == "fr"
    page.click("text=Suivant")
    assert page.inner_text("#place") == "1 sur 3"
    assert facts(page)["LAeq,1s"] == "80,0\N{NO-BREAK SPACE}dB"
