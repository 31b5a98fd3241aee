"""`railnoise init` on folders that the tests lay out."""

import io
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from PIL import Image
from pytest import approx

import railnoise
from railnoise.assess.survey.load import load_survey
from railnoise.io.paths import find_files

SAMPLE = Path(__file__).parents[3] / "sample_data"
RATE = 8000


def text(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content, encoding="utf-8")


def log(path, day="2026-06-09", level=50):
    rows = (f"{day} 08:{minute:02}:00,{level + minute % 7}.0\n" for minute in range(30))
    text(path, "time,LAeq\n" + "".join(rows))


def sound(path, tone=False):
    path.parent.mkdir(parents=True, exist_ok=True)
    noise = np.random.default_rng(1).normal(0, 0.01, 4 * RATE)
    sine = 0.1 * np.sin(2 * np.pi * 1000 * np.arange(4 * RATE) / RATE)
    soundfile.write(path, sine if tone else noise, RATE)


def named(folder):
    """Return the files that each position of the written survey finds."""
    return {
        each.name: sorted(
            path.relative_to(folder).as_posix() for path in find_files(each.files, folder).all
        )
        for each in load_survey(folder / "survey.toml").position
    }


def gaps(result, required):
    return {gap["key"] for gap in result["gaps"] if gap["required"] == required}


def test_the_sample_survey_is_found_and_nothing_is_invented(run, tmp_path):
    folder = shutil.copytree(
        SAMPLE, tmp_path / "s", ignore=shutil.ignore_patterns("survey.toml", "results")
    )
    result = run("init", folder, "--json").json
    survey = load_survey(folder / "survey.toml")
    assert {name: len(files) for name, files in named(folder).items()} == {
        "Back yard": 6,
        "control": 3,
    }
    assert (survey.trains.log, survey.markers) == (("trains.csv",), ("markers.csv",))
    assert survey.weather.files == ("weather/simulated.csv",)
    assert [each["file"] for each in result["unplaced"]] == ["truth.json"]
    assert "timezone" not in survey.model_fields_set
    assert all(each.model_fields_set == {"name", "files"} for each in survey.position)
    assert gaps(result, False) == {"timezone", "full_scale", "distance", "height", "ground"}
    assert (folder / "survey.toml").read_text(encoding="utf-8").count("# TODO") == len(
        result["gaps"]
    )


def test_every_example_in_the_comments_is_a_key_that_loads(run, tmp_path):
    log(tmp_path / "a" / "log.csv")
    log(tmp_path / "b" / "log.csv")
    assert run("init", tmp_path, "--tz", "America/Regina").status == 0
    written = (tmp_path / "survey.toml").read_text(encoding="utf-8")
    written = re.sub(r"(?m)^# ([\w.]+ = \S|\[\[)", r"\1", written.replace('control = "..."', ""))
    text(
        tmp_path / "survey.toml", re.sub(r"(?m)^(control_spacing|covers|timetable).*", "", written)
    )
    survey = load_survey(tmp_path / "survey.toml")
    assert (survey.timezone, survey.traffic[0].cars) == ("America/Regina", 90)
    assert survey.position[1].equipment.windscreen


def test_a_survey_file_is_never_overwritten(run, tmp_path):
    log(tmp_path / "log.csv")
    text(tmp_path / "survey.toml", "mine")
    result = run("init", tmp_path)
    assert (result.status, "already exists" in result.err) == (2, True)
    assert (tmp_path / "survey.toml").read_text(encoding="utf-8") == "mine"


def test_a_folder_without_measurements_gets_no_survey_file(run, tmp_path):
    text(tmp_path / "notes.txt", "Bring boots.\n")
    result = run("init", tmp_path)
    assert (result.status, "notes.txt: " in result.err) == (2, True)
    assert not (tmp_path / "survey.toml").exists()


def test_folders_of_days_and_kinds_are_one_position(run, tmp_path):
    log(tmp_path / "House" / "2026-06-09" / "log.csv")
    log(tmp_path / "House" / "Day 2" / "log.csv", "2026-06-10")
    sound(tmp_path / "House" / "audio" / "20260609_080000.wav")
    log(tmp_path / "Park" / "log.csv")
    for path in (tmp_path / "House" / "front.jpg", tmp_path / "plan.png"):
        Image.new("RGB", (4, 4)).save(path)
    run("init", tmp_path)
    survey = load_survey(tmp_path / "survey.toml")
    assert {name: len(files) for name, files in named(tmp_path).items()} == {"House": 3, "Park": 1}
    assert [each.file for each in survey.position[0].photo] == ["House/front.jpg"]
    assert [each.file for each in survey.report.photo] == ["plan.png"]


def test_two_meters_in_one_folder_are_kept_apart_but_a_copy_is_not(run, tmp_path):
    for day in (9, 10):
        log(tmp_path / f"north_{day}.csv", f"2026-06-{day:02}")
        log(tmp_path / f"south_{day}.csv", f"2026-06-{day:02}", level=60)
    log(tmp_path / "north_9 - Copy.csv")
    run("init", tmp_path)
    assert named(tmp_path) == {
        "north": ["north_10.csv", "north_9 - Copy.csv", "north_9.csv"],
        "south": ["south_10.csv", "south_9.csv"],
    }


def test_a_visit_in_another_year_is_another_position(run, tmp_path):
    log(tmp_path / "new.csv")
    log(tmp_path / "old.csv", "2019-06-09")
    run("init", tmp_path)
    assert named(tmp_path) == {"new": ["new.csv"], "old": ["old.csv"]}


def test_odd_names_come_back_unchanged(run, tmp_path):
    place = "Côté [cour] l'été #1" + ("" if sys.platform == "win32" else ' "a"\\*?\n')
    names = [f"{place}/[a] {day}.csv" for day in range(1, 6)]
    for day, name in enumerate(names, 1):
        log(tmp_path / name, f"2026-06-0{day}")
    text(tmp_path / place / "notes.txt", "Bring boots.\n")
    assert run("init", tmp_path).status == 0
    assert named(tmp_path) == {place.strip(): names}


@pytest.mark.parametrize("has_list", [True, False])
def test_earlier_results_are_skipped(has_list, run, tmp_path):
    log(tmp_path / "log.csv")
    log(tmp_path / "out" / "tables" / "hours.csv", level=70)
    for name in ("results.json", "report.html"):
        text(tmp_path / "out" / name, "{}")
    if has_list:
        text(tmp_path / "out" / ".railnoise-files", "results.json\nreport.html\ntables/hours.csv\n")
    result = run("init", tmp_path, "--json").json
    assert ([each["file"] for each in result["files"]], result["unplaced"]) == (["log.csv"], [])


@pytest.mark.parametrize(("name", "level"), [("take 1.wav", None), ("cal 114dB.wav", 114)])
def test_a_calibrator_is_known_by_its_tone_and_its_level_only_if_told(name, level, run, tmp_path):
    sound(tmp_path / name, tone=True)
    sound(tmp_path / "calm_20260609_080000.wav")
    result = run("init", tmp_path, "--json").json
    (position,) = load_survey(tmp_path / "survey.toml").position
    assert (position.calibrator, position.files) == ((name,), ("calm_20260609_080000.wav",))
    assert ("calibrator_level" in gaps(result, False)) == (level is None)
    assert position.calibrator_level == (level or 94)
    assert not gaps(result, True)


def test_recordings_without_a_scale_do_not_hold_up_the_log(run, tmp_path):
    log(tmp_path / "log.csv")
    sound(tmp_path / "20260609_080000.wav")
    result = run("init", tmp_path, "--json").json
    assert named(tmp_path) == {"Position 1": ["log.csv"]}
    assert "full_scale" in gaps(result, False)


def test_what_would_stop_the_assessment_is_marked_as_required(run, tmp_path):
    log(tmp_path / "a" / "log.csv", "03/04/2026")
    sound(tmp_path / "b" / "take.wav")
    text(tmp_path / "wx.csv", "time,wind\n03/04/2026 08:00,5\n")
    text(tmp_path / "seen.csv", "time,cars\n03/04/2026 08:10,5\n")
    text(tmp_path / "marks.csv", "start,end,label\n2026-04-03 08:10,08:12,dog\n")
    assert gaps(run("init", tmp_path, "--json").json, True) == {
        *("date_order", "full_scale", "start", "markers"),
        *("weather.date_order", "weather.units", "trains.date_order"),
    }


def test_damaged_files_are_listed_with_the_reason(run, tmp_path):
    log(tmp_path / "log.csv")
    for name in ("empty.csv", "cut.wav", "cut.jpg"):
        text(tmp_path / name, "")
    (tmp_path / "cut.zip").write_bytes(b"PK\x03\x04")
    unplaced = {
        each["file"]: each["reason"] for each in run("init", tmp_path, "--json").json["unplaced"]
    }
    assert set(unplaced) == {"empty.csv", "cut.wav", "cut.jpg", "cut.zip"}
    assert "damaged" in unplaced["cut.zip"]


def test_the_written_survey_can_be_assessed(run, tmp_path):
    from railnoise.assess.pipeline import assess_survey

    text(tmp_path / "log.csv", "time,LAeq\n2026-06-09 08:00,50\n2026-06-09 08:01,60\n")
    run("init", tmp_path)
    (position,) = assess_survey(tmp_path / "survey.toml").as_dict()["positions"]
    assert position["overall"]["LAeq"] == approx(10 * np.log10(550_000), abs=0.01)


def test_real_meters_are_told_apart_by_serial_number(corpus, run, tmp_path):
    folder = shutil.copytree(corpus / "nti", tmp_path / "nti", copy_function=shutil.copyfile)
    folder.chmod(0o700)
    result = run("init", folder, "--json").json
    serials = [each["instrument"].split()[-1] for each in result["positions"]]
    assert serials == ["A2A-05186-E0", "A2A-11831-E4"]
    assert [each["file"] for each in result["unplaced"]] == ["xl2_adpcm_agc.wav"]


def test_each_station_of_a_file_is_a_position(run, tmp_path):
    rows = [
        f"2026-06-09 08:{minute:02}:00,Town,{name},{level}"
        for minute in range(30)
        for name, level in (("N-1", 45), ("N-2", 70))
    ]
    text(tmp_path / "network.csv", "\n".join(["time,city,station,LAeq", *rows]))
    assert run("init", tmp_path).status == 0
    positions = railnoise.assess(tmp_path / "survey.toml").positions
    found = {each.keys.name: each.measurement.levels.valid.overall["LAeq"] for each in positions}
    assert found == approx({"N-1": 45, "N-2": 70})


SHEET = (
    "Date,Time,Type,Locomotives,Cars,Speed,SEL,Lmax\n"
    "2026-06-09,08:05,Freight,2,80,60,98.5,88\n2026-06-09,08:20,Freight,3,95,70,101,90\n"
)


def test_a_field_sheet_alone_is_a_position(run, tmp_path):
    text(tmp_path / "notes.csv", SHEET)
    result = run("init", tmp_path, "--json").json
    (position,) = load_survey(tmp_path / "survey.toml").position
    assert (position.field_sheet, position.files, position.attended) == (("notes.csv",), (), True)
    assert result["positions"][0]["start"] == "2026-06-09T08:05:00"
    assert "trains.log" not in gaps(result, False)


@pytest.mark.parametrize(("day", "sheets"), [("2026-06-09", 0), ("2026-06-20", 1)])
def test_a_field_sheet_kept_beside_a_logging_meter_is_its_train_log(run, tmp_path, day, sheets):
    text(tmp_path / "notes.csv", SHEET)
    log(tmp_path / "log.csv", day)
    run("init", tmp_path)
    survey = load_survey(tmp_path / "survey.toml")
    assert [each.field_sheet for each in survey.position] == [(), *[("notes.csv",)] * sheets]
    assert survey.trains.log == ("notes.csv",) * (1 - sheets)


def test_the_complaint_sets_the_keys_that_follow_from_it(run, tmp_path):
    log(tmp_path / "log.csv")
    assert run("init", tmp_path, "--complaint", "rumble").status == 2
    result = run("init", tmp_path, "--complaint", "Idling,whistle,squeal", "--json").json
    survey = load_survey(tmp_path / "survey.toml")
    assert survey.complaint == ("whistles", "idling", "squeal")
    assert survey.position[0].activity == "yard"
    assert gaps(result, False) > {"crossing", "source_distance", "site.curve_radius"}


def test_at_a_terminal_the_complaint_is_asked_until_it_is_understood(run, tmp_path, monkeypatch):
    log(tmp_path / "log.csv")
    monkeypatch.setattr("railnoise.cli.init._is_at_terminal", lambda: True)
    monkeypatch.setattr(sys, "stdin", io.StringIO("9\n1, 4\n"))
    assert "What is the complaint about?" in run("init", tmp_path).err
    assert load_survey(tmp_path / "survey.toml").complaint == ("pass-bys", "shunting")
