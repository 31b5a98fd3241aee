"""`railnoise levels` on logs whose answers are known in closed form."""

import csv
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from tests.measure.character.sounds import write_log

TORONTO = ("--tz", "America/Toronto")


def mean(*pairs):
    """The energy mean of (level, weight) pairs."""
    total = sum(weight * 10 ** (level / 10) for level, weight in pairs)
    return approx(10 * np.log10(total / sum(weight for _, weight in pairs)), abs=0.006)


def write(path, rows, header="Time,LAeq"):
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return path


def stamps(start, count, step=60):
    first = datetime.fromisoformat(start)
    return [first + timedelta(seconds=step * index) for index in range(count)]


def on_the_wall(start_utc, count):
    """Stamps a minute apart from a clock that follows the change."""
    zone = ZoneInfo("America/Toronto")
    instants = (each.replace(tzinfo=UTC) for each in stamps(start_utc, count))
    return [each.astimezone(zone).replace(tzinfo=None) for each in instants]


@pytest.fixture
def one_day(tmp_path):
    rows = [(at, 60 if 7 <= at.hour < 22 else 45) for at in stamps("2026-06-01 07:00", 1440)]
    return write(tmp_path / "day.csv", rows)


def test_the_profile_of_one_day(run, one_day):
    result = run("levels", one_day, *TORONTO, "--json").json
    assert (result["start"], result["seconds"]) == ("2026-06-01T07:00:00-04:00", 86400)
    (day,) = result["days"]
    assert (day["date"], day["Lday"], day["Lnight"]) == ("2026-06-01", 60, 45)
    assert day["Leq24"] == result["overall"]["LAeq"] == mean((60, 15), (45, 9))
    assert day["Ldn"] == result["average"]["Ldn"] == mean((60, 15), (55, 9))
    assert (day["coverage_day"], day["coverage_night"]) == (1, 1)
    assert [hour["LAeq"] for hour in result["hours"]] == [60] * 15 + [45] * 9


def test_calendar_days_split_the_night(run, one_day):
    first, second = run("levels", one_day, "--day-start", "00:00", "--json").json["days"]
    assert (first["Lnight"], first["coverage_night"]) == (None, approx(2 / 9, abs=1e-4))
    assert (second["Lnight"], second["Lday"]) == (45, None)


def test_the_seven_oclock_row_is_day_and_the_ten_oclock_row_night(run, tmp_path):
    loud = {(7, 0): 90, (22, 0): 80}
    rows = [(at, loud.get((at.hour, at.minute), 40)) for at in stamps("2026-06-01 00:00", 1440)]
    log = write(tmp_path / "a.csv", rows)
    (day,) = run("levels", log, "--day-start", "00:00", "--json").json["days"]
    assert day["Lday"] == mean((90, 1), (40, 899))
    assert day["Lnight"] == mean((80, 1), (40, 539))


def test_the_repeated_autumn_hour_is_kept(run, tmp_path):
    wall = on_the_wall("2026-10-31 11:00", 25 * 60)
    rows = [(at, 70 if index // 60 == 19 else 40) for index, at in enumerate(wall)]
    result = run("levels", write(tmp_path / "a.csv", rows), *TORONTO, "--json").json
    assert result["seconds"] == 25 * 3600
    ones = [(hour["start"], hour["LAeq"]) for hour in result["hours"] if "T01" in hour["start"]]
    assert ones == [("2026-11-01T01:00:00-04:00", 40), ("2026-11-01T01:00:00-05:00", 70)]
    assert result["days"][0]["Lnight"] == mean((70, 1), (40, 9))
    assert result["days"][0]["coverage_night"] == 1


def test_the_missing_spring_hour_is_no_gap(run, tmp_path):
    rows = [(at, 50) for at in on_the_wall("2026-03-07 12:00", 23 * 60)]
    result = run("levels", write(tmp_path / "a.csv", rows), *TORONTO, "--json").json
    assert (result["gaps"], len(result["hours"])) == ([], 23)
    assert result["days"][0]["coverage_night"] == 1


def test_rows_of_unequal_length_are_weighted(run, tmp_path):
    rows = [("2026-06-01 10:00:00", 900, 50), ("2026-06-01 10:15:00", 60, 70)]
    log = write(tmp_path / "a.csv", rows, "Time,Duration (s),LAeq")
    assert run("levels", log, "--json").json["overall"]["LAeq"] == mean((50, 900), (70, 60))


def test_a_row_across_the_end_of_day_is_shared_by_time(run, tmp_path):
    rows = zip(stamps("2026-06-01 21:35", 3, 1200), (40, 70, 40), strict=True)
    log = write(tmp_path / "a.csv", rows)
    (day,) = run("levels", log, "--min-coverage", "0", "--json").json["days"]
    assert day["Lday"] == mean((40, 20), (70, 5))
    assert day["Lnight"] == mean((70, 15), (40, 20))


def test_a_log_of_100_ms(run, tmp_path):
    times = (at.isoformat(" ", "milliseconds") for at in stamps("2026-06-01 10:00", 1000, 0.1))
    log = write(tmp_path / "a.csv", [(at, 30.05 + n / 20) for n, at in enumerate(times)])
    result = run("levels", log, "--interval", "10s", "--json").json
    assert (result["seconds"], result["basis"]["Ln"]) == (100, "100 ms LAeq")
    assert [result["overall"][key] for key in ("L10", "L50", "L90", "Lmax")] == [75, 55, 35, 80]
    assert [each["Lmax"] for each in result["intervals"]] == list(range(35, 85, 5))


def test_a_night_with_one_valid_hour_gives_no_ldn(run, tmp_path):
    log = write(tmp_path / "a.csv", [(at, 50) for at in stamps("2026-06-01 07:00", 16 * 60)])
    (day,) = run("levels", log, "--json").json["days"]
    assert [day[key] for key in ("Lday", "Lnight", "Leq24", "Ldn")] == [50, None, None, None]
    assert "11.1%" in day["reason"]


def test_lost_hours_do_not_tilt_ldn_and_the_ungated_levels_stand_beside(run, one_day):
    result = run("levels", one_day, "--exclude", "2026-06-01 08:00/14:00/mower", "--json").json
    assert result["days"][0]["Ldn"] == mean((60, 15), (55, 9))
    assert result["overall"]["LAeq"] == mean((60, 9), (45, 9))
    assert result["ungated"]["overall"]["LAeq"] == mean((60, 15), (45, 9))
    assert result["excluded"] == [
        {
            "start": "2026-06-01T08:00:00",
            "end": "2026-06-01T14:00:00",
            "reasons": ["by hand: mower"],
        }
    ]


def test_logged_percentiles_are_never_averaged(run, tmp_path):
    rows = [(at, 50, 41) for at in stamps("2026-06-01 10:00", 4, 900)]
    log = write(tmp_path / "a.csv", rows, "Time,LAeq,L90")
    result = run("levels", log, "--interval", "15min", "--json").json
    assert result["overall"]["L90"] is result["hours"][0]["L90"] is None
    assert "for each interval" in result["missing"]["L90"]
    assert [each["L90"] for each in result["intervals"]] == [41] * 4


@pytest.mark.parametrize(("step", "warned"), [(1200, False), (1800, True)])
def test_an_interval_over_twenty_minutes_is_warned_of(run, tmp_path, step, warned):
    log = write(tmp_path / "a.csv", [(at, 50) for at in stamps("2026-06-01 07:00", 30, step)])
    assert (
        any("20 minutes" in text for text in run("levels", log, "--json").json["warnings"])
        is warned
    )


@settings(max_examples=12)
@given(st.lists(st.integers(300, 900), min_size=6, max_size=40), st.integers(1, 5))
def test_splitting_a_file_leaves_leq_unchanged(run, tmp_path, tenths, cut):
    rows = [
        (at, level / 10) for at, level in zip(stamps("2026-06-01", 40, 1), tenths, strict=False)
    ]
    parts = write(tmp_path / "z.csv", rows[:cut]), write(tmp_path / "a.csv", rows[cut:])
    result = run("levels", *parts, "--json").json
    assert result["overall"]["LAeq"] == mean(*((level, 1) for _, level in rows))
    assert result["seconds"] == len(rows)


def test_tables_and_figures_are_written(run, one_day, tmp_path):
    done = run("levels", one_day, "-o", tmp_path / "out")
    assert "58.0" in done.out
    with (tmp_path / "out/tables/days.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["Lnight"] == "45.00"
    figures = {path.stem for path in (tmp_path / "out/figures").iterdir()}
    assert figures == {"time-history", "hourly-profile", "heat-map", "day-by-day"}


def test_all_time_excluded_still_gives_tables_and_figures(run, one_day, tmp_path):
    everything = "2026-06-01 00:00/2026-06-03 00:00/wrong site"
    result = run("levels", one_day, "--exclude", everything, "-o", tmp_path / "out", "--json").json
    assert (result["seconds"], result["overall"]["LAeq"]) == (0, None)
    assert (tmp_path / "out/figures/time-history.png").is_file()


@pytest.mark.parametrize(
    "option",
    [
        ("--interval", "soon"),
        ("--interval", "0"),
        ("--day-start", "25:00"),
        ("--min-coverage", "50"),
    ],
)
def test_a_bad_option_is_named(run, one_day, option):
    done = run("levels", one_day, *option)
    assert (done.status, done.out) == (2, "")
    assert option[0] in done.err


def test_levels_logged_for_a_small_part_do_not_pass_for_the_whole(run, one_day, tmp_path):
    rows = [(at, 60, 75, 55, 54, 53) for at in stamps("2026-06-02 07:00", 10)]
    sample = write(tmp_path / "b.csv", rows, "Time,LAeq,LCeq,LZeq 800Hz,LZeq 1kHz,LZeq 1.25kHz")
    assert run("levels", sample, "--json").json["bands"] == {"800": 55, "1000": 54, "1250": 53}
    result = run("levels", one_day, sample, "--json").json
    assert (result["bands"], result["overall"]["LCeq"]) == ({}, None)
    assert "only 600 s" in result["missing"]["bands"]


@pytest.mark.parametrize(
    ("highest", "lowest", "told"),
    [
        (95, 40, ["LAFmax may really be 95.0 dB, not 90.0 dB", "by up to 25.0 dB"]),
        (80, 40, ["Lmax is in doubt in 1 hour(s) or interval(s), by up to 10.0 dB"]),
        (70, 33, ["LAFmin may really be 33.0 dB, not 40.0 dB", "by up to 7.0 dB"]),
        (70, 40, []),
    ],
)
@pytest.mark.parametrize("cut", ["09:20/09:25", "09:10/09:20", "09:25/09:45"])
def test_an_extreme_dropped_with_part_of_its_row_is_told(run, tmp_path, highest, lowest, told, cut):
    rows = [[at, 55, 70, 40] for at in stamps("2026-06-01 07:00", 400, 900)]
    rows[0][2], rows[9][2:] = 90, [highest, lowest]  # 07:00 and 09:15
    log = write(tmp_path / "log.csv", rows, "Time,LAeq,LAFmax,LAFmin")
    result = run("levels", log, *TORONTO, "--exclude", f"2026-06-01 {cut}/dog", "--json").json
    assert (result["overall"]["Lmax"], result["hours"][2]["Lmax"]) == (90, 70)
    assert len(result["warnings"]) == len(told)
    assert all(text in warning for text, warning in zip(told, result["warnings"], strict=True))


@pytest.mark.parametrize(
    ("step", "basis", "fast"),
    [
        (0.1, "LAFmax, from readings every 100 ms", 77),
        (1, "the highest LAF reading, one every 1 s", None),
    ],
)
def test_the_maximum_of_laf_readings_is_not_called_an_leq(run, tmp_path, step, basis, fast):
    readings = np.where(np.arange(600) == 300, 77.0, 50.0)
    found = run("levels", write_log(tmp_path / "a.csv", {"LAF": readings}, step), "--json").json
    assert (found["basis"]["Lmax"], found["overall"]["Lmax"]) == (basis, 77)
    assert found["overall"]["LAFmax"] == fast
