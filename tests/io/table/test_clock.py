"""Toronto's clocks went forward at 07:00 UTC on 8 March 2026, and back at 06:00 on 1 November."""

from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from railnoise.core.history import gaps, zone_of
from tests.io.table.logs import ISO, mean, offsets, read, said, save, table

TORONTO = "America/Toronto"
SPRING, AUTUMN = datetime(2026, 3, 8, 4), datetime(2026, 11, 1, 3)  # UTC, three hours before
HOUR = 3600


def log(start, seconds, *, follows, stamp=ISO, header="Time,LAeq"):
    """Return a log of instants after `start`, as a clock that follows changes or not shows them."""
    site = ZoneInfo(TORONTO)
    clock = site if follows else timezone(start.replace(tzinfo=UTC).astimezone(site).utcoffset())

    def write(when):
        return when.replace(tzinfo=UTC).astimezone(clock).strftime(stamp)

    return table(write, header, [40 + second / HOUR for second in seconds], seconds, start)


def assert_unbroken(history, start, seconds):
    assert offsets(history, start) == list(seconds)
    assert history["LAeq"].values == pytest.approx([40 + second / HOUR for second in seconds])
    assert not gaps(history)


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("step", [20, 900, HOUR])
@pytest.mark.parametrize("follows", [True, False])
@pytest.mark.parametrize("order", [1, -1])
def test_a_change_of_the_clocks_loses_and_doubles_nothing(tmp_path, start, step, follows, order):
    seconds = range(0, 8 * HOUR, step)
    history = read(tmp_path, log(start, seconds[::order], follows=follows), tz=TORONTO)
    assert_unbroken(history, start, seconds)
    assert ("followed the change" if follows else "straight through") in said(history)


@pytest.mark.parametrize("start", [SPRING, AUTUMN])
@pytest.mark.parametrize("follows", [True, False])
@pytest.mark.parametrize("hours", [0.5, 1, 2.5, 3.5, 5])
def test_one_clock_is_followed_from_file_to_file(tmp_path, start, follows, hours):
    seconds, size = range(0, 15 * HOUR, 300), int(hours * 12)
    parts = [seconds[at : at + size] for at in range(0, len(seconds), size)]
    history = read(tmp_path, *(log(start, part, follows=follows) for part in parts), tz=TORONTO)
    assert_unbroken(history, start, seconds)
    assert ("followed" if follows else "straight through") in said(history)


def test_a_repeated_hour_that_has_been_sorted(tmp_path):
    seconds = range(0, 8 * HOUR, 900)
    header, *rows = log(AUTUMN, seconds, follows=True).splitlines(keepends=True)
    assert_unbroken(read(tmp_path, header + "".join(sorted(rows)), tz=TORONTO), AUTUMN, seconds)


def test_a_year_on_one_offset(tmp_path):
    seconds = range(0, 250 * 24 * HOUR, HOUR)
    winter = table(levels=[50] * len(seconds), seconds=seconds, start=SPRING - timedelta(hours=5))
    assert offsets(read(tmp_path, winter, tz=TORONTO), SPRING) == list(seconds)


def test_a_pause_over_the_change_is_the_site_s_time_and_says_so(tmp_path):
    seconds = [0, 60, 120, 30 * HOUR, 30 * HOUR + 60]
    history = read(tmp_path, log(SPRING, seconds, follows=True), tz=TORONTO)
    assert offsets(history, SPRING) == seconds
    assert "--clock" in said(history)


@pytest.mark.parametrize(
    ("content", "options", "hours", "zone"),
    [
        (table(), {}, 0, ""),
        (table(), {"tz": TORONTO}, 4, TORONTO),
        (table(), {"tz": TORONTO, "clock": "UTC"}, 0, TORONTO),
        (table(), {"tz": TORONTO, "clock": "-05:00"}, 5, TORONTO),
        (table(), {"tz": TORONTO, "clock": "America/Vancouver"}, 7, TORONTO),
        (table(), {"clock": "-05:00"}, 5, "-05:00"),
        (table(ISO + "-06:00"), {"tz": TORONTO, "clock": "UTC"}, 6, TORONTO),
        (table(ISO + "-06:00"), {}, 6, "-06:00"),
        (table(ISO + "Z"), {"tz": TORONTO}, 0, TORONTO),
        (table(header="time_utc,LAeq"), {"tz": TORONTO}, 0, TORONTO),
        (table(header="Time (UTC-5),LAeq"), {"tz": TORONTO}, 5, TORONTO),
        (table(header="Time (EST),LAeq"), {"tz": TORONTO}, 5, TORONTO),
        (table(header="Time (LST),LAeq"), {"tz": TORONTO}, 5, TORONTO),
        (table(ISO + ",UTC", "Time,Time zone,LAeq"), {"tz": TORONTO}, 0, TORONTO),
        (table(ISO + ",PDT", "Time,Zone,LAeq"), {"tz": TORONTO}, 7, TORONTO),
        (table(ISO + ",North", "Time,Zone,LAeq"), {"tz": TORONTO}, 4, TORONTO),
        ("All times are UTC\n" + table(), {"tz": TORONTO}, 0, TORONTO),
        (table(header="Date/Time,LAeq"), {"tz": TORONTO}, 4, TORONTO),
        ("Time zone: America/Vancouver\n" + table(), {"tz": TORONTO}, 7, TORONTO),
    ],
)
def test_the_file_s_zone_then_the_clock_then_the_site(tmp_path, content, options, hours, zone):
    history = read(tmp_path, content, **options)
    assert (offsets(history)[0], zone_of(history)) == (hours * HOUR, zone)


def test_utc_stamps_without_a_site_zone_warn(tmp_path):
    assert "--tz" in said(read(tmp_path, table(ISO + "Z")))


def night_of_the_change(stamp=ISO, step=900):
    """Return the rows of 49 hours from 07:00: 60 dB by day, 50 by night, 70 in the second 01:00."""
    start = datetime(2026, 10, 31, 11, tzinfo=UTC)
    times = [start + timedelta(seconds=at) for at in range(0, 49 * HOUR, step)]
    local = [each.astimezone(ZoneInfo(TORONTO)) for each in times]
    return [f"{t:{stamp}},{70 if t.fold else 60 if 7 <= t.hour < 22 else 50}\n" for t in local]


def assert_both_hours_are_night(result):
    assert result["seconds"] == 49 * HOUR
    assert result["overall"]["LAeq"] == pytest.approx(mean([60, 50, 70], [30, 18, 1]), abs=0.006)
    assert [day["Lday"] for day in result["days"]] == [60, 60]
    nights = [day["Lnight"] for day in result["days"]]
    assert nights == pytest.approx([mean([50, 70], [9, 1]), 50], abs=0.006)
    assert [hour["start"][11:16] for hour in result["hours"][18:21]] == ["01:00", "01:00", "02:00"]


@pytest.mark.parametrize("stamp", [ISO, ISO + "%z"])
@pytest.mark.parametrize("cuts", [(), (68,), (76,), (78,), (72, 76, 80), "newest first"])
def test_without_a_site_zone_the_repeated_hour_is_kept_as_stamped(tmp_path, run, stamp, cuts):
    rows = night_of_the_change(stamp)
    parts = [rows[::-1]] if cuts == "newest first" else np.split(rows, cuts)
    files = [save(tmp_path, "Time,LAeq\n" + "".join(p), f"{n}.csv") for n, p in enumerate(parts)]
    result = run("levels", *files[::-1], "--json").json
    assert_both_hours_are_night(result)
    assert result["end"] == "2026-11-02T07:00:00" + ("" if stamp == ISO else "-05:00")


@pytest.mark.parametrize("kind", ["csv", "parquet", "nc"])
def test_a_repeated_hour_without_a_zone_is_converted_and_can_be_given_one(tmp_path, run, kind):
    source = save(tmp_path, "Time,LAeq\n" + "".join(night_of_the_change()))
    run("convert", source, "-o", tidy := tmp_path / f"tidy.{kind}")
    assert_both_hours_are_night(run("levels", tidy, "--json").json)
    placed = run("levels", tidy, "--tz", TORONTO, "--json").json
    assert_both_hours_are_night(placed)
    assert placed["start"] == "2026-10-31T07:00:00-04:00"


@pytest.mark.parametrize("form", ["one file", "two files", "converted"])
def test_a_clock_on_outdated_rules_loses_no_hour(tmp_path, run, form):
    rows = np.array(night_of_the_change())
    parts = np.split(rows, [len(rows) * 3 // 4] if form == "two files" else [])
    files = [save(tmp_path, "Time,LAeq\n" + "".join(p), f"{n}.csv") for n, p in enumerate(parts)]
    if form == "converted":
        run("convert", *files, "-o", tidy := tmp_path / "tidy.parquet")
        files = [tidy]
    result = run("levels", *files, "--tz", "America/Vancouver", "--json").json
    assert (result["seconds"], result["end"]) == (49 * 3600, "2026-11-02T08:00:00-07:00")
    assert any("though America/Vancouver did not" in each for each in result["warnings"])


def test_weather_and_exclusions_keep_their_stamps_after_a_repeated_hour(tmp_path, run):
    source = save(tmp_path, "Time,LAeq\n" + "".join(night_of_the_change()))
    weather = "Time,Wind (km/h)\n2026-11-01 09:00,5\n2026-11-01 10:00,30\n2026-11-01 11:00,5\n"
    options = [
        "--weather",
        save(tmp_path, weather, "w.csv"),
        "--exclude",
        "2026-11-01 14:00/15:00/x",
    ]
    excluded = run("levels", source, *options, "--json").json["excluded"]
    assert [(each["start"][11:], each["end"][11:]) for each in excluded] == [
        ("09:30:00", "10:30:00"),
        ("14:00:00", "15:00:00"),
    ]
