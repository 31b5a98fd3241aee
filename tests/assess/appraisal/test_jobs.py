"""Whole surveys, from their files to the report, against a simulated line's true levels."""

import pytest
from pytest import approx

import railnoise
from railnoise.core.errors import InputError
from railnoise.report.annex import build_annex
from railnoise.report.contents import build_report
from railnoise.report.drawing import draw_png
from railnoise.report.language import Words
from tests.assess.appraisal.line import IS_NIGHT, TRAFFIC, Line, ldn, level, write_survey

CROSSING = "crossing = 100"
ENDED = "[[scenario]]\nname = 'Ended'\nwhistle = false\n"
LOG = "[trains]\nlog = 'trains.csv'\n"
CARRIED = 0.8  # dB; the simulated air takes 0.5 dB between the positions, and STEAM has none


def assess(*arguments, **keys):
    return railnoise.assess(write_survey(*arguments, **keys))


def criterion(descriptor, limit=50, more=""):
    return f"[[criterion]]\nname = 'Limit'\ndescriptor = '{descriptor}'\nlimit = {limit}\n{more}\n"


def write_sheet(folder, line, apart=False):
    rows = ["Time,Type,Locos,Cars,Speed,SEL (dBA),LAFmax" + ",Horn SEL" * apart]
    for index in range(8):
        _, train, horn = line.train(index, 30)
        levels = [level((train + horn).sum()), level((train + horn).max())]
        levels += [level(horn.sum())] if apart else []
        rows.append(f"{line.time(index)},Freight,2,40,72," + ",".join(f"{e:.1f}" for e in levels))
    (folder / "sheet.csv").write_text("\n".join(rows), "utf-8")


@pytest.mark.parametrize("step", [1, 60])
def test_typical_traffic_alone_gives_a_plot_and_a_calibration(tmp_path, step):
    line = Line()
    line.write_log(tmp_path, step)
    rest = TRAFFIC + LOG * (step > 1) + "[calibration]\nby = 'period'"
    survey = write_survey(tmp_path, "files = 'log.csv'", rest)
    if step == 1:  # with no log, the user answers the first questions: they are all trains
        asked = railnoise.assess(survey).as_dict()
        assert [each["basis"] for each in asked["extrapolations"][1:]] == ["predicted"] * 2
        answers = [
            f"{e['start']},{e['end']},rail" for e in asked["positions"][0]["rail"]["questions"]
        ]
        (tmp_path / "markers.csv").write_text("\n".join(["start,end,label", *answers[:5]]), "utf-8")
        survey.write_text("markers = 'markers.csv'\n" + survey.read_text("utf-8"), "utf-8")
    found = railnoise.assess(survey)
    day, night = found.positions[0].reconciliation["steam"].periods
    truth = [level(line.rail(30)[hours].mean()) for hours in (~IS_NIGHT, IS_NIGHT)]
    assert [day.measured, night.measured] == approx(truth, abs=0.2)
    house = found.appraisal.relied_on("House")
    assert (house.basis, house.periods.by) == ("calibrated", "period")
    assert house.levels["Ldn"] == approx(ldn(line.rail(60)), abs=CARRIED)
    assert house.interval["Ldn"][0] < ldn(line.rail(60)) < house.interval["Ldn"][1]
    if step == 1:  # no log gives the trains' make-up, but their maxima are still carried
        # Kilde spreads a long train as a line, though its locomotives fall off faster.
        assert 0 < house.levels["Lmax"] - level(line.rail(60).max()) < 2
        assert house.basis_of("Lmax") == "calibrated"
    annex = build_annex(found)
    assert annex.find("Microphone", "measured-against-predicted")
    assert "any difference in traffic" in annex.find("Microphone", "periods-steam")[0].notes[0]


def test_horn_and_train_are_fitted_apart(tmp_path):
    line = Line(horn=108)
    line.write_log(tmp_path)
    limits = criterion("Lday", more="whistle = false") + criterion("Leq1h", more="period = 'night'")
    found = assess(tmp_path, "files = 'log.csv'", TRAFFIC + LOG + ENDED + limits, CROSSING)
    for scenario, distance in zip(found.appraisal.scenarios, (30, 60), strict=True):
        change = ldn(line.rail(distance, horns=False)) - ldn(line.rail(distance))
        assert scenario.change["Ldn"] == approx(change, abs=CARRIED)
    house = found.appraisal.relied_on("House")
    assert house.levels["Lmax"] == approx(level(line.rail(60).max()), abs=CARRIED)
    margins = [each for each in found.appraisal.criteria if each.relied_on and not each.scenario]
    truth = [level(line.rail(distance, horns=False)[~IS_NIGHT].mean()) for distance in (30, 60)]
    truth += [level(line.rail(far)[IS_NIGHT].reshape(9, -1).mean(1).max()) for far in (30, 60)]
    assert [each.level for each in margins] == approx(truth, abs=CARRIED)


def test_a_field_sheet_calibrates_the_other_positions_and_the_barrier(tmp_path):
    line = Line(horn=108)
    write_sheet(tmp_path, line, apart=True)
    wall = "barrier = { distance = 15, target = 50 }\n"
    found = assess(tmp_path, "field_sheet = 'sheet.csv'", wall + TRAFFIC + ENDED, CROSSING)
    assert found.as_dict()["positions"][0]["reconciliation"]["steam"]["n"] == 8
    microphone, house = map(found.appraisal.relied_on, ("Microphone", "House"))
    assert microphone.levels["Ldn"] == approx(ldn(line.rail(30)), abs=0.3)
    assert house.levels["Ldn"] == approx(ldn(line.rail(60)), abs=CARRIED)
    assert house.levels["Lmax"] == approx(level(line.rail(60).max()), abs=CARRIED)
    quiet = found.appraisal.scenarios[0].after.levels["Ldn"]
    assert quiet == approx(ldn(line.rail(30, horns=False)), abs=0.3)

    # The one lowest barrier of the report is that of the calibrated table.
    (table,) = found.appraisal.barriers
    lowest = found.positions[1].prediction.models["steam"].levels.lowest_barrier
    assert (lowest, lowest.calibrated_at) == (table.lowest, "Microphone")
    assert min(e.height for e in table.heights if e.outdoor_living_area <= 50) == lowest.height
    truth = level(line.rail(60, horns=False)[~IS_NIGHT].mean())
    assert table.heights[0].outdoor_living_area == approx(truth, abs=CARRIED)

    chart, levels = build_annex(found).find("Microphone", "field-sheet")
    assert [row[0] for row in levels.rows] == list(range(1, 9))
    assert draw_png(chart, Words("fr")).startswith(b"\x89PNG")
    assert build_report(found).sections


def test_horns_that_were_not_measured_apart_leave_a_stated_doubt(tmp_path):
    write_sheet(tmp_path, Line(horn=108))
    found = assess(tmp_path, "field_sheet = 'sheet.csv'", TRAFFIC + ENDED, CROSSING)
    after = found.appraisal.scenarios[0].after
    assert "not measured apart from their horns" in after.remarks["Ldn"]
    assert "Ldn" not in after.interval
    # No train's own maximum is known, and the model's must not pass for a calibrated one.
    assert found.as_dict()["scenarios"][0]["Lmax"] is None


def test_idling_in_the_layout_of_appendix_c(tmp_path):
    (tmp_path / "sheet.csv").write_text(
        "Time,Train Type,No of Locomotives,Idling Duration,Ambient Sound Environment,"
        "Weather Conditions,Leq (dBA),Leq (dBC)\n"
        '23:10,Freight,1,30 min,"road, 42 dBA",clear,60.0,75\n'
        "0:30,Freight,2,1:00,57,clear,63.0 dBA,78\n"
        "2:00,Freight,1,20,59,clear,60,75\n",
        "utf-8",
    )
    found = assess(tmp_path, "field_sheet = 'sheet.csv'", criterion("Leq1h"))
    sheet = found.positions[0].field_sheet
    assert [each.duration for each in sheet.events] == [1800, 3600, 1200]
    corrected = level(10**6.3 - 10**5.7)
    assert [each.LAeq for each in sheet.events] == approx([60, corrected, 60])
    assert [each.upper_bound for each in sheet.events] == [False, False, True]
    assert found.appraisal.criteria[0].level == approx(corrected - 3.01, abs=0.01)
    one, two, _ = found.positions[0].reconciliation["iso9613"].fit.trains
    assert (one.train.name, two.predicted - one.predicted) == ("23:10:00", approx(3.01, abs=0.01))
    assert build_report(found).sections


def test_lines_of_a_sheet_that_cannot_be_used_are_left_out(tmp_path):
    (tmp_path / "sheet.csv").write_text(
        "date;heure;type;locomotives;wagons;vitesse;durée;Leq;SEL;vent (km/h);exclure\n"
        "2026-06-01;9:00;Freight;2;40;72;1:40;80,0;;5;\n"
        ";10:00;Freight;2;40;72;100;80;140;5;\n"
        ";11:00;Freight;2;40;72;100;80;100;35;\n"
        ";12:00;Freight;2;40;72;100;80;100;5;chien\n"
        ";13:00;Freight;2;40;72;100;80;100;5;\n",
        "utf-8",
    )
    mower = "[[exclude]]\nstart = 2026-06-01 13:01:00\nend = 13:30:00\nreason = 'mower'"
    position = assess(tmp_path, "field_sheet = 'sheet.csv'", mower).positions[0]
    assert [each.excluded for each in position.field_sheet.events] == [
        (),
        ("its levels contradict each other",),
        ("wind",),
        ("by hand: chien",),
        ("by hand: mower",),
    ]
    assert [each.measured for each in position.reconciliation["steam"].fit.used] == approx([100])


def test_levels_in_a_train_log_are_not_ignored_in_silence(tmp_path):
    write_sheet(tmp_path, Line())
    found = assess(tmp_path, "", TRAFFIC + "[trains]\nlog = 'sheet.csv'")
    assert any("sheet.csv holds sound levels" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("time,type,Leq (dBC)\n2026-06-01 9:00,Freight,90", "", "A-weighted level"),
        ("time,type,SEL\n2026-06-01 9:00,Freight,loud", "", "both a time and a level"),
        ("time,type,SEL\n", "", "both a time and a level"),
        ("time,type,SEL\n2026-06-01 9:00,Freight,90", "files = 'sheet.csv'", "either files or"),
    ],
)
def test_a_sheet_without_levels_is_refused(tmp_path, text, keys, message):
    (tmp_path / "sheet.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=message):
        assess(tmp_path, f"field_sheet = 'sheet.csv'\n{keys}")


@pytest.mark.parametrize("train", ["", "23:40,Freight,2,60,85\n"])
def test_idling_alone_is_carried_only_where_no_train_would_be_missed(tmp_path, train):
    text = (
        f"time,type,locos,duration (s),Leq\n23:00,idling,2,1800,60\n0:00,idling,2,3600,60\n{train}"
    )
    (tmp_path / "sheet.csv").write_text(text, "utf-8")
    rest = "source_distance = 100\n" + criterion("Leq1h", more="positions = 'House'")
    found = assess(tmp_path, "field_sheet = 'sheet.csv'\nsource_distance = 50", rest)
    # Twice the distance from a point over hard ground is 6 dB, and the air takes a little more.
    levels = [each.level for each in found.appraisal.criteria]
    assert levels == ([] if train else [approx(54, abs=0.3)])
