"""What is filed, what goes to the annex, and what is left for the author."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import railnoise
from railnoise.report.contents import build_report
from railnoise.report.document import Signature, exhibits, is_drawn
from railnoise.report.language import Words
from railnoise.report.render.items import PageTable, Prose
from railnoise.report.render.layout import lay_out
from railnoise.report.to_do import to_do
from tests.report.conftest import TRAFFIC, write_day


def pages_of(assessment):
    return lay_out(build_report(assessment), defaultdict(Path))


def filed_text(pages):
    for item in (*pages.summary, *pages.body):
        if isinstance(item, Prose):
            yield "".join(span.text for span in item.spans)
        elif isinstance(item, PageTable):
            yield from (*item.notes, *(cell for row in item.rows for cell in row))
        yield from getattr(item, "items", ())


def test_the_filed_text_names_no_key_and_the_list_names_them_all(whole_day):
    key = re.compile(r"survey file|\b[a-z]+_[a-z]+\b|\b(report|position|site)\.[a-z]|--[a-z]|`")
    assert [text for text in filed_text(pages_of(whole_day)) if key.search(text)] == []
    tasks = {(each.kind, each.position, key) for each in to_do(whole_day) for key in each.keys}
    assert {
        ("write", "", "report.conclusions"),
        ("write", "Bedroom", "position.description"),
        ("state", "", "report.qualifications"),
        ("state", "Garden", "position.equipment.meter_class"),
    } <= tasks
    assert ("state", "", "report.conclusions") not in tasks


def test_what_the_author_has_given_is_printed_and_leaves_the_list(whole_day):
    given = {"author": "A. Author", "qualifications": "P.Eng.", "conclusions": "Build a wall."}
    text = whole_day.survey.report.model_copy(update=given)
    signed = replace(whole_day, survey=whole_day.survey.model_copy(update={"report": text}))
    report = build_report(signed)
    conclusion, signature = report.sections[5].blocks
    assert (conclusion.text, signature) == ("Build a wall.", Signature(["A. Author", "P.Eng."]))
    assert dict(report.details)["Qualifications"] == "P.Eng."
    asked = {key for each in to_do(signed) if each.kind == "write" for key in each.keys}
    assert "report.conclusions" not in asked


def test_each_table_and_figure_is_written_once_and_each_citation_leads_to_one(whole_day):
    blocks = Counter(id(block) for _, block in exhibits(build_report(whole_day).blocks))
    assert set(blocks.values()) == {1}
    pages = pages_of(whole_day)
    filed = [*pages.summary, *pages.body]
    items = [*filed, *(item for section in pages.annex.values() for item in section)]
    anchors = [item.caption.anchor for item in items if hasattr(item, "caption")]
    cited = {span.target for item in items if isinstance(item, Prose) for span in item.spans}
    assert len(anchors) == len(set(anchors))
    assert cited - {""} <= set(anchors)
    assert {item.caption.anchor for item in pages.body if hasattr(item, "caption")} <= cited


def test_a_garden_has_no_level_indoors_and_stripes_are_no_map(whole_day):
    report = build_report(whole_day)
    every = {(owner, each.name): each for owner, each in exhibits(report.blocks)}
    (row,) = every["", "summary-indoors"].rows
    outdoors = int(every["", "summary"].rows[1][1].split()[0])
    assert (row[0], int(row[1]), int(row[2])) == (
        "Bedroom",
        outdoors - 15,
        outdoors - 27,
    )
    hidden = [("Garden", "indoors"), ("", "levels-indoors"), ("", "map")]
    assert [key for key in hidden if key in every and is_drawn(every[key])] == []


def test_a_stray_row_weeks_late_adds_no_pages(whole_day, tmp_path):
    def length(pages):
        items = [*pages.body, *(item for section in pages.annex.values() for item in section)]
        return sum(len(getattr(item, "rows", "1")) for item in items)

    late = railnoise.assess(write_day(tmp_path, ["2026-07-15 03:00:00,40.0"]))
    stray = pages_of(late)
    (history,) = (e for _, e in exhibits(build_report(late).sections) if e.name == "time-history")
    history.draw(figure := Figure(), Words())
    assert np.diff(figure.axes[0].get_xlim()) == pytest.approx([1])  # day
    assert length(stray) < length(pages_of(whole_day)) + 40  # lines; a page has fifty
    assert dict(stray.details)["Sound measured"] == "from 1 to 2 June 2026"


def test_a_control_point_is_brief_but_keeps_its_tables(tmp_path):
    rows = "\n".join(f"2026-06-01 {hour:02}:00,50" for hour in range(24))
    (tmp_path / "log.csv").write_text(f"Time,LAeq\n{rows}\n")
    (tmp_path / "survey.toml").write_text(
        "[[position]]\nname = 'A'\nfiles = 'log.csv'\ncontrol = 'B'\n"
        f"[[position]]\nname = 'B'\nfiles = 'log.csv'\n{TRAFFIC}"
    )
    report = build_report(railnoise.assess(tmp_path / "survey.toml"))
    tables = {each.name: each for owner, each in exhibits(report.annex) if owner == "B"}
    assert (tables["days"].place, tables["hours"].place) == ("body", "files")


@pytest.mark.parametrize(("hum", "is_named"), [(40, True), (70, False)])
def test_no_night_is_called_the_loudest_if_another_may_be_louder(tmp_path, hum, is_named):
    levels = np.full(2 * 1440, 40.0)  # minutes from 07:00
    levels[[1000, 2440]], levels[1100:1200] = (75, 80), hum
    times = np.datetime64("2026-06-01T07:00") + np.arange(levels.size)
    rows = [f"{time},{level}" for time, level in zip(times, levels, strict=True)]
    (tmp_path / "log.csv").write_text("\n".join(["Time,LAeq", *rows]))
    marks = [f"{times[each]},{times[each + 1]},rail" for each in (1000, 2440)]
    (tmp_path / "marks.csv").write_text("\n".join(["start,end,label", *marks]))
    (tmp_path / "survey.toml").write_text(
        "markers = 'marks.csv'\n[[position]]\nname = 'A'\nfiles = 'log.csv'\n"
    )
    text = " ".join(filed_text(pages_of(railnoise.assess(tmp_path / "survey.toml"))))
    assert ("The loudest night was that of 2 June" in text.replace("\xa0", " ")) == is_named
    assert ("does not settle on which night" in text) != is_named
