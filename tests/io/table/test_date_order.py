"""Dates that only another file settles, and times that look like dates."""

from datetime import datetime

import pytest

from railnoise.core.errors import InputError
from railnoise.core.history import durations
from tests.io.table.logs import START, assert_clean_result, offsets, read, said, table

DMY, MDY = "%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S"


def day(number, stamp, **keys):
    return table(stamp, start=START.replace(day=number), **keys)


@pytest.mark.parametrize("stamp", [DMY, MDY])
def test_a_daily_file_takes_the_order_that_its_sibling_shows(tmp_path, stamp):
    history = read(tmp_path, day(3, stamp), day(12, stamp), day(21, stamp))
    assert offsets(history)[::4] == [-18 * 86_400, -9 * 86_400, 0]
    assert "log1.csv does not show" in said(history)
    assert "like log2.csv" in said(history)


@pytest.mark.parametrize(
    "siblings",
    [
        [day(3, MDY)],
        [day(21, DMY), day(22, MDY)],
        [day(21, DMY, header="Start,Leq (dBA)")],
        [day(21, "%d.%m.%Y %H:%M:%S")],
        [day(21, "%m/%d/%Y %I:%M:%S %p")],
    ],
)
def test_siblings_that_prove_nothing_lend_no_order(tmp_path, siblings):
    with pytest.raises(InputError, match=r"log\.csv.*--date-order"):
        read(tmp_path, day(12, MDY), *siblings)


def test_starts_on_the_third_of_march_do_not_make_the_ends_day_first(tmp_path):
    text = (
        "Start,End,LAeq\n03/03/2026 22:00,03/03/2026 23:00,50\n"
        "03/03/2026 23:00,03/04/2026 00:00,60\n"
    )
    assert durations(read(tmp_path, text)).tolist() == [3600, 3600]


@pytest.mark.parametrize("date", ["%d.%m.%Y", "%Y-%m-%d", "%d/%m/%Y"])
@pytest.mark.parametrize("time", [",%H.%M.%S", ",%H.%M.%S.000", ",%I.%M.%S %p", " %H.%M.%S"])
def test_times_with_points(tmp_path, date, time):
    header = "Date,Time,LAeq" if "," in time else "Time,LAeq"
    assert_clean_result(read(tmp_path, table(date + time, header)))


@pytest.mark.parametrize("start", [datetime(2026, 3, 21), datetime(2026, 3, 21, 10, 11, 12)])
@pytest.mark.parametrize("level", ["LAeq", "LAeqI,LAeq"])
def test_times_with_points_that_could_be_dates_or_nothing(tmp_path, start, level):
    stamp = "%d.%m.%Y,%H.%M.%S" + ",70" * level.count(",")
    history = read(tmp_path, table(stamp, f"Date,Time,{level}", start=start))
    assert offsets(history, start) == [0, 1, 2, 3]


def test_times_with_points_before_their_dates(tmp_path):
    assert_clean_result(read(tmp_path, table("%H.%M.%S,%d.%m.%Y", "Time,Date,LAeq")))


def test_times_with_points_and_no_date_are_not_taken_for_dates(tmp_path):
    with pytest.raises(InputError):
        read(tmp_path, "Time,LAeq\n10.01.00,50\n10.02.00,60\n10.03.00,70\n")


def test_a_duration_with_points(tmp_path):
    text = "Start,Duration,LAeq\n2026-03-21 10.00.00,00.15.00,50\n2026-03-21 10.15.00,00.01.30,60\n"
    assert durations(read(tmp_path, text)).tolist() == [900, 90]
