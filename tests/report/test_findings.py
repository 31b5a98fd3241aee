"""The opening page says what the data show, and what they do not."""

import math
import re
from dataclasses import replace

import pytest

import railnoise
from railnoise.report.contents import build_report
from railnoise.report.document import Chart, Paragraph, Table, exhibits
from railnoise.report.filing.criteria import standing
from railnoise.report.filing.wording import Level
from railnoise.report.findings import findings_blocks
from tests.assess.conftest import make_survey  # noqa: F401
from tests.report.conftest import TRAFFIC, TRAIN_LEVEL, text_of


def findings(survey):
    blocks = findings_blocks(railnoise.assess(survey))
    return text_of(blocks), [each for each in blocks if isinstance(each, Table)]


def test_the_page_answers_the_readers_questions_in_whole_decibels(whole_day):
    blocks = findings_blocks(whole_day)
    text = text_of(blocks)
    # By day, six trains and the loud one, which counts as ten; at night, two.
    day = TRAIN_LEVEL + 10 * math.log10(16 / (15 * 3600))
    night = TRAIN_LEVEL + 10 * math.log10(2 / (9 * 3600))
    whole = 10 * math.log10((15 * 10 ** (day / 10) + 90 * 10 ** (night / 10)) / 24)
    other = 40 + 10 * math.log10((15 + 90) / 24)
    assert f"averaged {day:.0f} dBA by day and {night:.0f} dBA at night" in text
    assert f"{round(whole) - round(other)} dB above all other sound" in text
    assert "9 trains passed, 2 of them at night. All are counted" in text
    assert re.search(
        r"“Express”\) passed at 1(4:59|5:00) on 1 June 2026 and reached.* 90 dBA", text
    )
    assert f"{round(night) - 50} dB over the limit at “Garden” (within the uncertainty)" in text
    assert "Kilde" not in text
    assert not re.search(r"\d\.\d+ dB", text)
    assert sum(isinstance(each, Chart) for each in blocks) == 1
    (table,) = (each for each in blocks if isinstance(each, Table))
    assert [(row[0], "±" in row[3]) for row in table.rows][:1] == [("Garden", True)]
    assert [row[4] for row in table.rows] == ["Measured", "STEAM model, calibrated at “Garden”"]


def test_a_survey_that_is_not_settled_shows_its_range_and_no_margin(whole_day):
    garden, *rest = whole_day.positions
    rail = garden.measurement.rail
    ranges = {"Lday": (55, 66), "Lnight": (-math.inf, 58), "Leq24": (53, 64), "Ldn": (53, 67)}
    rail = replace(rail, average=replace(rail.average, settled=False, range=ranges))
    garden = replace(garden, measurement=replace(garden.measurement, rail=rail))
    measured, *models = whole_day.appraisal.extrapolations
    rows = (replace(measured, settled=False, range=ranges), *models)
    appraisal = replace(whole_day.appraisal, extrapolations=rows)
    report = build_report(replace(whole_day, positions=(garden, *rest), appraisal=appraisal))
    text = text_of([report.summary])
    assert "between 55 and 66 dBA by day and at most 58 dBA at night" in text
    assert "uncertain by" not in text
    tables = {e.name: e for _, e in exhibits([report.summary, *report.sections])}
    assert tables["summary"].rows[0][1:4] == ("55 to 66", "≤ 58", "53 to 67")
    assert not {"uncertainty", "train-types"} & tables.keys()
    assert "Ldn = " not in text_of(report.sections)


@pytest.mark.parametrize(
    ("level", "said"),
    [
        (Level(58.8), "4 dB over the limit"),
        (Level(55.4), "about at the limit"),
        (Level(53.8), "1 dB under the limit"),
        (Level(60, (50, 62)), "not shown to be over or under the limit"),
        (Level(60, (58, 66)), "at least 3 dB over the limit"),
        (Level(60, is_bound=True), "not shown to be over or under the limit"),
        (Level(50, is_bound=True), "at least 5 dB under the limit"),
    ],
)
def test_a_limit_inside_the_range_gets_no_verdict(level, said):
    assert standing(level, 55) == said


def test_a_short_survey_gives_its_leq_and_no_table_of_dashes(make_survey):  # noqa: F811
    text, tables = findings(make_survey())
    # Each train has 60 s at 80 dB, and two flanks that fall by 4 dB a second from 78 dB.
    level = 80 + 10 * math.log10(6 * (60 + 2 * 10**-0.2 / (1 - 10**-0.4)) / 7200)
    assert f"All sound together averaged {level:.0f} dBA" in text
    assert "reached at least 80 dBA" in text  # no maximum was logged
    assert "The weather is not known" in text
    assert not tables


def test_nothing_is_claimed_of_time_that_is_all_excluded(make_survey):  # noqa: F811
    out = "[[exclude]]\nstart = 2026-06-01 09:00:00\nend = '13:00'\nreason = 'Mower'"
    text, _ = findings(make_survey(tables=out))
    assert "All of that time had to be left out" in text
    assert not re.search("dBA|train", text)


def test_no_position_is_passed_over(tmp_path):
    (tmp_path / "survey.toml").write_text(
        "[[position]]\nname = 'A'\n"
        "[[position]]\nname = 'B'\nsource = [{ kind = 'idling', distance = 80, minutes = 60 }]\n"
        + "".join(f"[[position]]\nname = '{name}'\ndistance = 50\n" for name in "CDEFGH")
        + TRAFFIC
    )
    report = build_report(railnoise.assess(tmp_path / "survey.toml"))
    text = text_of([report.summary])
    assert "No level can be given at “A”" in text
    assert "At “B”, the stationary sources" in text
    assert "all 8 places are in section 5" in text
    tables = {each.name: each for _, each in exhibits(report.sections)}
    assert [row[0] for row in tables["summary-all-places"].rows] == list("CDEFGH")
    assert dict(report.details)["Method"].endswith("Method B")


def test_criteria_and_scenarios_are_on_the_page(tmp_path):
    (tmp_path / "survey.toml").write_text(
        "".join(
            f"[[position]]\nname = '{m} m'\ndistance = {m}\nground = 'hard'\n" for m in (600, 15)
        )
        + TRAFFIC
        + "[[criterion]]\nname = 'Bylaw'\ndescriptor = 'Leq16'\nlimit = 55\n"
        + "".join(f"[[scenario]]\nname = 'In {n}'\nyears = {n}\n" for n in (10, 20, 30))
    )
    text, (table,) = findings(tmp_path / "survey.toml")
    # STEAM (5.4) and (5.5) at 15 m, for nine trains in 16 h.
    engines = 10 * math.log10(18 * 1.5) + 0.15 * 30 + 24.2 + 13.5 * math.log10(70)
    wheels = 6.1 + 10 * math.log10(9 * 62 * 1.5) + 15.7 * math.log10(70)
    level = 10 * math.log10(10 ** (engines / 10) + 10 ** (wheels / 10))
    assert f"{level - 55:.0f} dB over the limit at “15 m” (predicted)" in text
    assert "“In 10” is predicted to raise the day-night level by 1 dB" in text  # 1.025 ** 10
    assert "Section 5 gives the others" in text
    assert ["outside the model's range" in row[4] for row in table.rows] == [True, False]


def test_a_carried_level_names_the_rail_sound_that_it_leaves_out(tmp_path):
    (tmp_path / "survey.toml").write_text(
        "[[position]]\nname = 'A'\ndistance = 30\nground = 'hard'\ncrossing = 0\n"
        f"source = [{{ kind = 'shunting', distance = 100 }}]\n{TRAFFIC}"
    )
    text, (table,) = findings(tmp_path / "survey.toml")
    assert "without the stationary sources" in table.rows[0][4]
    # A bang of no stated length has no Leq. Its 130 dB lose 51 and 0.2, and hard ground adds 3.
    assert "predicted to reach 82 dBA" in text


def test_every_section_opens_with_what_it_shows(whole_day):
    def openings(sections):
        for each in sections:
            if blocks := getattr(each, "blocks", None):
                yield each.heading, blocks[0]
                yield from openings(blocks)

    bare = [
        heading
        for heading, first in openings(build_report(whole_day).sections)
        if not isinstance(first, Paragraph) and not hasattr(first, "blocks")
    ]
    assert bare == ["References"]
