"""Marks: made on the page, kept by the browser, saved, and read by the next assessment."""

import csv
import re
from datetime import datetime

import numpy as np
from pytest import approx

import railnoise
from railnoise.io.field_notes.markers import read_markers
from tests.report.review.site import AWKWARD, mark, markers, press, save, unsettled

HEADER = "start,end,label,position,note\n"


def position(survey):
    return railnoise.assess(survey).as_dict()["positions"][0]


def test_round_trip(make_survey, review, run):
    survey = make_survey()
    assert position(survey)["events"][0]["evidence"] == "log"
    page = review(survey)
    press(page, "ArrowRight", "2", "ArrowRight", "ArrowRight", "1")
    mark(page, "2026-06-01 10:50", "2026-06-01 10:55", "exclude", "dog")
    made = markers(page)
    page.reload()
    page.wait_for_selector("#waiting", state="hidden")
    assert markers(page) == made
    assert page.inner_text("#status") == "You have unsaved changes"

    _, advice = save(page, survey.parent)
    assert "“site”, beside survey.toml" in advice
    assert page.inner_text("#status").startswith("Saved")
    survey.write_text(f"{page.text_content('#key')}\n{survey.read_text()}")
    result = run("assess", survey, "--json", "--only", "json,review").json["positions"][0]
    assert [(each["verdict"], each["evidence"]) for each in result["events"]] == [
        ("other", "marker"),
        ("rail", "log"),
        ("rail", "marker"),
    ]
    assert result["seconds"] == approx(3600 - 300)

    page.goto((survey.parent / "results" / "review.html").as_uri())
    page.wait_for_selector("#waiting", state="hidden")
    assert markers(page) == [[*row[:-1], "in the results"] for row in made]
    assert page.inner_text("#status") == "No changes"
    press(page, "ArrowRight")
    assert page.inner_text("#reason") == "Marked as not rail."


def test_the_page_leads_with_the_questions(make_survey, review):
    survey = unsettled(make_survey)
    assessment = railnoise.assess(survey)
    rail = assessment.positions[0].measurement.rail
    page = review(survey, assessment, is_asking=True)
    assert "listen to" in page.inner_text("#level-lead").lower()
    assert page.inner_text("#level-figure") == f"up to {rail.average.range['Lday'][1]:.1f} dBA"
    assert page.is_visible("#no-guess")  # there is no recording
    assert "its shape alone" in page.inner_text("#facts")
    press(page, *["ArrowRight"] * len(rail.questions))
    assert "could not tell" in page.inner_text("#closing")
    page.click("#ask-again")
    page.dblclick("[data-answer='rail']")
    (answer,) = read_markers(save(page, survey.parent)[0], "America/Toronto").markers
    assert (answer.start, answer.end) == (rail.questions[0].start, rail.questions[0].end)


def test_confirming_a_train_keeps_its_time_and_level(make_survey, review):
    survey = make_survey(start=datetime(2026, 6, 1, 10, 0, 0, 250_400))
    before = position(survey)["events"][0]
    page = review(survey)
    press(page, "ArrowRight", "1")
    save(page, survey.parent)
    survey.write_text(f"markers = 'markers.csv'\n{survey.read_text()}")
    after = position(survey)["events"][0]
    assert after["reason"].startswith("Marked as rail")
    assert [after[key] for key in ("start", "end", "LAE")] == [
        before[key] for key in ("start", "end", "LAE")
    ]


def test_earlier_markers_of_every_position_and_file_are_kept(make_survey, review):
    survey = make_survey(
        "markers = ['markers.csv', 'more.csv']", "[[position]]\nname = 'Porch'\nfiles = 'log.csv'"
    )
    first, second = survey.with_name("markers.csv"), survey.with_name("more.csv")
    first.write_text(HEADER + "2026-06-01 10:30,10:31,autre,porch,truck\nsoon,later,rail,,\n")
    second.write_text(
        HEADER + '2026-06-01 10:01,10:02,exclude,,"two\nlines"\n2025-01-01 1:00,2:00,idle,Gone,\n'
    )
    earlier = [m for path in (first, second) for m in read_markers(path, "America/Toronto").markers]
    page = review(survey)
    press(page, "ArrowRight", "2")
    path, advice = save(page, survey.parent)
    assert path.name == "markers-2.csv"
    assert "replace the markers line" in advice
    assert "Lines that could not be read" in advice
    *kept, new = read_markers(path, "America/Toronto").markers
    assert kept == earlier
    assert (new.label, new.position) == ("not rail", AWKWARD)


def test_text_is_inert_in_a_spreadsheet_and_read_back_unchanged(make_survey, review):
    notes = ["=A1", "'=A1", "@x", "-3 dB", "a;=B2;c", "Same", '"', "'tis", 'é, "b"', "<i>$&</i>"]
    notes.append(";".join(map(str, range(30))))  # more figures than the commas set apart
    survey = make_survey()
    page = review(survey)
    for minute, note in enumerate(notes, 10):
        mark(page, f"2026-06-01 10:{minute}", f"2026-06-01 10:{minute}:30", "exclude", note)
    assert [row[4] for row in markers(page)] == notes
    path, _ = save(page, survey.parent)
    for delimiter in ",;":
        rows = csv.reader(path.read_text("utf-8-sig").splitlines(), delimiter=delimiter)
        assert not [cell for row in rows for cell in row if re.match(r"\s*[-=+@]", cell)]
    read = read_markers(path, "America/Toronto").markers
    assert [(each.position, each.note) for each in read] == [(AWKWARD, note) for note in notes]


def test_relabel_delete_and_undo(make_survey, review):
    survey = make_survey("markers = 'mine.csv'")
    survey.with_name("mine.csv").write_text(HEADER + "2026-06-01 10:01,10:02,idling,,\n")
    page = review(survey)

    def labels():
        return [row[2] for row in markers(page)]

    page.click("#markers >> text=Delete")
    press(page, "ArrowRight", "ArrowRight", "2", "5")
    assert labels() == ["Exclude"]
    press(page, "Control+Z")  # as with Caps Lock on
    assert labels() == ["Not rail"]
    page.click("#undo")
    path, advice = save(page, survey.parent / "downloads")
    assert (path.name, read_markers(path, "").markers) == ("mine.csv", ())
    assert "in place of the mine.csv" in advice
    page.click("#undo")
    assert labels() == ["Idling"]
    assert page.inner_text("#status") == "You have unsaved changes"


def test_unsaved_marks_outlive_an_assessment_and_stay_with_their_survey(make_survey, review):
    survey = make_survey()
    page, twin = review(survey), review(survey)
    press(page, "ArrowRight", "2")
    save(page, survey.parent)
    twin.wait_for_selector("#markers tbody tr")
    press(twin, "ArrowLeft", "1")
    page.locator("#markers tbody tr").nth(1).wait_for()
    assert markers(review(make_survey(folder="copy"))) == []
    survey.write_text(f"markers = 'markers.csv'\n{survey.read_text()}")
    assert [(row[2], row[5]) for row in markers(review(survey))] == [
        ("Not rail", "in the results"),
        ("Rail", "new"),
    ]


def test_changes_made_after_saving_outlive_the_assessment_of_what_was_saved(make_survey, review):
    survey = make_survey()
    page = review(survey)
    press(page, "ArrowRight", "5", "ArrowRight", "5")
    save(page, survey.parent)
    survey.write_text(f"markers = 'markers.csv'\n{survey.read_text()}")
    press(page, "Control+z", "ArrowLeft", "2")
    page.close()
    page = review(survey)
    assert [(row[2], row[5]) for row in markers(page)] == [("Not rail", "new")]
    # Both exclusions are in these results, and both have been taken back.
    assert "excluded" not in page.inner_text("#list")


def test_a_marker_is_edited_in_place_and_no_note_is_lost(make_survey, review):
    page = review(make_survey())
    page.fill("#note", "before")
    press(page, "Enter", "ArrowRight", "2", "ArrowRight", "2")
    page.fill("#note", "after")
    press(page, "Enter")
    assert [row[4] for row in markers(page)] == ["before", "after"]
    page.fill("#to", "2026-06-01 10:25:40")
    page.click("[data-label='not rail']")
    page.click("#markers >> text=Show")
    page.fill("#to", "2026-06-01 10:10:30")
    press(page, "Enter")
    assert [(row[1][11:], row[4]) for row in markers(page)] == [
        ("10:10:30", "before"),
        ("10:25:40", "after"),
    ]
    page.dblclick("#markers >> text=Delete")
    assert [row[4] for row in markers(page)] == ["after"]


def test_excluded_time_says_why_and_promises_nothing(make_survey, review):
    mower = "[[exclude]]\nstart = 2026-06-01 10:05:00\nend = '10:15'\nreason = 'mower'"
    page = review(make_survey(more=mower))
    first, second, *_ = page.locator("#list option").all_text_contents()
    assert ("excluded: by hand: mower" in first, "excluded" in second) == (True, False)
    press(page, "ArrowRight", "1")
    assert page.inner_text("#pending").startswith("Your mark: Rail. This time is excluded (by hand")
    assert "It counts" not in page.inner_text("#pending")
    page.select_option("#filter", "excluded")
    assert "mower" in page.inner_text("#list")


def test_a_browser_that_keeps_nothing_is_pointed_out(make_survey, review):
    page = review(make_survey())
    page.evaluate("() => { Storage.prototype.setItem = () => { throw new Error('full') } }")
    assert page.is_hidden("#no-storage")
    press(page, "ArrowRight", "2")
    assert page.is_visible("#no-storage")
    assert len(markers(page)) == 1


def test_a_bad_stretch_is_refused_with_its_reason(make_survey, review):
    page = review(make_survey())
    for start, end, problem in [
        ("10:05", "10:06", "Write times as 2026-06-01 10:00:00"),
        ("2026-05-32 10:05", "2026-06-01 10:06", "Write times"),
        ("2026-04-31 10:05", "2026-06-01 10:06", "Write times"),
        ("2026-06-01 10:06", "2026-06-01 10:05", "The end must come after"),
        ("2026-06-02 10:05", "2026-06-02 10:06", "This stretch is outside"),
        ("2026-06-01 10:05", "2062-06-01 10:06", "This stretch reaches far outside"),
    ]:
        mark(page, start, end, "rail")
        assert page.inner_text("#problem").startswith(problem)
    press(page, "ArrowRight", "4")
    assert "only the seconds in which the whistle" in page.inner_text("#problem")
    assert markers(page) == []


def test_the_hour_that_autumn_repeats(make_survey, review):
    # The meter runs straight on from 00:30 daylight time; clocks go back at 06:00 UTC.
    survey = make_survey(start=datetime(2026, 11, 1, 0, 30), hours=3)
    page = review(survey)
    assert page.inner_text("#view") == "2026-11-01 00:30:00 to 2026-11-01 02:30:00"
    mark(page, "2026-11-01 01:50", "2026-11-01 01:10-05:00", "exclude")
    assert markers(page)[0][:2] == ["2026-11-01 01:50:00-04:00", "2026-11-01 01:10:00-05:00"]
    (read,) = read_markers(save(page, survey.parent)[0], "America/Toronto").markers
    assert read.start == np.datetime64("2026-11-01T05:50")
    assert read.end == np.datetime64("2026-11-01T06:10")


def test_without_a_zone_stamps_stand_as_written(make_survey, review):
    survey = make_survey(zone="")
    page = review(survey)
    assert "as the meter wrote them" in page.inner_text("#notes")
    mark(page, "2026-06-01 10:01", "2026-06-01 10:02", "whistle")
    text = save(page, survey.parent)[0].read_text("utf-8-sig")
    assert "2026-06-01 10:01:00,2026-06-01 10:02:00,whistle," in text
