"""Toronto's clocks went forward at 07:00 UTC on 8 March 2026, and back at 06:00 on 1 November."""

from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from railnoise.core.history import durations, gaps, zone_of
from tests.tables.logs import ISO, offsets, read, said, table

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
        (table(header="Date/Time,LAeq"), {"tz": TORONTO}, 4, TORONTO),
        ("Time zone: America/Vancouver\n" + table(), {"tz": TORONTO}, 7, TORONTO),
    ],
)
def test_the_file_s_zone_then_the_clock_then_the_site(tmp_path, content, options, hours, zone):
    history = read(tmp_path, content, **options)
    assert (offsets(history)[0], zone_of(history)) == (hours * HOUR, zone)


def test_utc_stamps_without_a_site_zone_warn(tmp_path):
    assert "--tz" in said(read(tmp_path, table(ISO + "Z")))


def test_a_repeated_hour_without_a_zone_asks_for_one(tmp_path):
    history = read(tmp_path, log(AUTUMN, range(0, 8 * HOUR, 60), follows=True))
    assert "--tz" in said(history)
    assert durations(history).sum() == 7 * HOUR
