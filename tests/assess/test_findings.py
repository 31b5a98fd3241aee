"""The opening page says what the data show, and what they do not."""

import math
import re

import pytest

import railnoise
from railnoise.report.contents import build_report
from railnoise.report.document import Chart, Section, Table
from railnoise.report.exports import named_blocks
from railnoise.report.findings import findings_blocks

TRAFFIC = "[[traffic]]\nname = 'Freight'\nday = 9\nlocomotives = 2\ncars = 60\nspeed = 70\n"


def findings(survey):
    blocks = findings_blocks(railnoise.assess(survey))
    return " ".join(blocks[0].items), [each for each in blocks if isinstance(each, Table)]


def test_a_short_survey_gives_its_leq_and_no_table_of_dashes(make_survey):
    text, tables = findings(make_survey())
    # Each train has 60 s at 80 dB, and two flanks that fall by 4 dB a second from 78 dB.
    level = 80 + 10 * math.log10(6 * (60 + 2 * 10**-0.2 / (1 - 10**-0.4)) / 7200)
    assert f"an Leq of {level:.1f} dBA" in text
    assert "6, with maximum levels (LAeq,1s) of 80 dBA" in text
    assert "The weather is not known" in text
    assert not tables


def test_nothing_is_claimed_of_time_that_is_all_excluded(make_survey):
    out = "[[exclude]]\nstart = 2026-06-01 09:00:00\nend = '13:00'\nreason = 'Mower'"
    text, _ = findings(make_survey(tables=out))
    assert text.endswith("No valid time is left (by hand: Mower).")


def test_no_position_is_passed_over(tmp_path):
    (tmp_path / "survey.toml").write_text(
        "[[position]]\nname = 'A'\n"
        "[[position]]\nname = 'B'\nsource = [{ kind = 'idling', distance = 80, minutes = 60 }]\n"
        + "".join(f"[[position]]\nname = '{name}'\ndistance = 50\n" for name in "CDE")
        + TRAFFIC
    )
    report = build_report(railnoise.assess(tmp_path / "survey.toml"))
    nothing, stationary, line, rest = report.summary.blocks[0].items
    assert "Nothing is predicted" in nothing
    assert "ISO 9613-2 predicts" in stationary
    assert "STEAM predicts" in line
    assert "D, E" in rest
    assert dict(report.details)["Method"].endswith("Method B")


def test_a_control_point_is_brief_but_keeps_its_tables(make_survey):
    control = "[[position]]\nname = 'Control'\nfiles = 'log.csv'\ndistance = 30"
    survey = make_survey(f"distance = 30\ncontrol = 'Control'\n{control}")
    appendix = build_report(railnoise.assess(survey)).appendices[-1]
    assert not any(isinstance(block, Section) for block in appendix.blocks)
    tables = {name: each for name, each, _ in named_blocks([appendix]) if isinstance(each, Table)}
    assert (tables["control-days"].place, tables["control-hours"].place) == ("body", "files")


def test_a_carried_level_stands_beside_the_same_traffic_where_it_was_calibrated(make_survey):
    far = "[[position]]\nname = 'Far'\ndistance = 600\nground = 'hard'"
    text, _ = findings(make_survey(f"distance = 60\nground = 'hard'\n{far}", tables=TRAFFIC))
    found = re.search(
        r"Ldn of (\S+) dBA \(outside the model's range\)\. The same .* (\S+) dBA", text
    )
    assert float(found[2]) - float(found[1]) == pytest.approx(10)  # a line source, ten times as far
    assert re.search(r"Kilde 67/130 predicts \([^)]*unconfirmed coefficients", text)


def test_a_short_survey_gives_the_calibrated_ldn_outdoors_and_indoors(make_survey):
    report = build_report(railnoise.assess(make_survey("distance = 30", tables=TRAFFIC)))
    text = report.summary.blocks[0].items[0]
    found = re.search(
        r"cannot be given.* calibrated at Yard, predicts an Ldn of (\S+) dBA\.$", text
    )
    indoors = next(
        each for name, each, _ in named_blocks(report.sections) if name == "levels-indoors"
    )
    row = next(each for each in indoors.rows if each[1:3] == ("Calibrated model", "windows closed"))
    assert row[6] == pytest.approx(float(found[1]) - 27, abs=0.05)


def test_the_plot_gives_way_on_a_full_page(make_survey):
    def has_plot(**keys):
        blocks = findings_blocks(railnoise.assess(make_survey("distance = 30", **keys)))
        return isinstance(blocks[-1], Chart)

    assert has_plot()
    assert not has_plot(name="The yard of the house on the corner, " * 20)


def test_sound_that_nobody_has_marked_is_neither_hidden_nor_confirmed(tmp_path):
    def row(second):
        level, c_level = (57, 80) if 1200 <= second < 2400 else (40, 45)
        impulse = 85 if second in (300, 600) else level
        return f"2026-06-01 10:{second // 60:02}:{second % 60:02},{level},{c_level},{impulse}"

    (tmp_path / "log.csv").write_text("\n".join(["Time,LAeq,LCeq,LAImax", *map(row, range(3600))]))
    (tmp_path / "survey.toml").write_text("[[position]]\nname = 'A'\nfiles = 'log.csv'")
    text, _ = findings(tmp_path / "survey.toml")
    assert "2, from 85 to 85 dBAi. None is in a rail event" in text
    assert "Probable idling, not confirmed" in text
    assert "Idling:" not in text


def test_criteria_and_scenarios_are_on_the_page(tmp_path):
    (tmp_path / "survey.toml").write_text(
        "".join(
            f"[[position]]\nname = '{m} m'\ndistance = {m}\nground = 'hard'\n" for m in (60, 15)
        )
        + TRAFFIC
        + "[[criterion]]\nname = 'Bylaw'\ndescriptor = 'Leq16'\nlimit = 55\n"
        + "".join(f"[[scenario]]\nname = 'In {n}'\nyears = {n}\n" for n in (10, 20, 30))
    )
    text, _ = findings(tmp_path / "survey.toml")
    # STEAM (5.4) and (5.5) at 15 m, for nine trains in 16 h.
    engines = 10 * math.log10(18 * 1.5) + 0.15 * 30 + 24.2 + 13.5 * math.log10(70)
    wheels = 6.1 + 10 * math.log10(9 * 62 * 1.5) + 15.7 * math.log10(70)
    level = 10 * math.log10(10 ** (engines / 10) + 10 ** (wheels / 10))
    assert f"limit 55 dBA. Highest rail level: {level:.1f} dBA at 15 m (model alone)." in text
    assert re.search(r"“In 10”: [^:]* from \+1\.1 dB at \d+ m to \+1\.1 dB", text)  # 1.025 ** 10
    assert text.endswith("“Assessment of impacts”: 1.")


def test_a_carried_level_names_the_rail_sound_that_it_leaves_out(tmp_path):
    (tmp_path / "survey.toml").write_text(
        "[[position]]\nname = 'A'\ndistance = 30\nground = 'hard'\ncrossing = 0\n"
        "source = [{ kind = 'shunting', distance = 100 }]\n"
        f"{TRAFFIC}[[criterion]]\nname = 'Bylaw'\ndescriptor = 'Lmax'\nlimit = 80"
    )
    text, _ = findings(tmp_path / "survey.toml")
    assert re.search(r"Ldn of \S+ dBA \(without the stationary sources\)", text)
    assert re.search(r"Highest rail level: .* without whistles\)", text)
    # A bang of no stated length has no Leq. Its 130 dB lose 51 and 0.2, and hard ground adds 3.
    assert "ISO 9613-2 predicts an Lmax of 81.8 dBA" in text
    warnings = " ".join(railnoise.assess(tmp_path / "survey.toml").warnings)
    assert "Lmax by Kilde 67/130, without the stationary sources, without whistles" in warnings
