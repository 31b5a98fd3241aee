"""Train logs and marker files as people keep them."""

from datetime import date, datetime, time

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from railnoise.core.errors import InputError
from railnoise.core.time import Stretch, clock_text
from railnoise.io.field_notes.markers import read_markers
from railnoise.io.field_notes.trains import read_trains

ZONE = "America/Toronto"
JUNE = Stretch(np.datetime64("2026-06-09T11:00", "ns"), np.datetime64("2026-06-12T11:00", "ns"))


@pytest.fixture
def saved(tmp_path):
    def saved(text):
        path = tmp_path / "log.csv"
        path.write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
        return path

    return saved


def times(log):
    return [clock_text(train.time, ZONE)[5:16] for train in log.trains]


def said(result):
    return [text.partition(": ")[2] for text in result.warnings]


@pytest.mark.parametrize(
    "text",
    [
        "time,cars|2026-06-09 08:05,1|2026-06-09 20:10,2|2026-06-10 07:30,3",
        "CARS , Date/Time|3,2026-06-10T07:30|1,2026-06-09T08:05|2,2026-06-10T00:10Z",
        "Date,Time,# of cars|09/06/2026,8:05 am,1|,8:10 PM,2|10/06/2026,7:30 a.m.,3",
        "Date,Time,Cars|6/9/26,0805,1|idem,2010,2|6/10/26,730,3",
        "Jour;Heure;Nb de wagons|mardi 9 juin;8h05;1|;vers 20 h 10;2|mercredi 10 juin;7.30;3",
        "Time,Cars|Tuesday June 9,|~8:05,1|20:10-20:14,2||Time,Cars|10 June 2026|7:30?,3",
        "Trains seen on 9 June 2026||Time,Cars|08:05,1|20:10 (late),2|2026-06-10 07:30,3",
        "Time (UTC),Cars|2026-06-09 12:05,1|2026-06-10 00:10,2|11:30,3",
        "time,cars|46182.3368055556,1|46182.8402777778,2|46183.3125,3",
        "Date,Start,End,Cars|46182,0.336805556,,1|46182,20:10,20:12,2|46183,7:30,,3",
    ],
)
def test_the_same_three_trains(text, saved):
    log = read_trains(saved(text), ZONE, during=JUNE)
    assert times(log) == ["06-09 08:05", "06-09 20:10", "06-10 07:30"]
    assert ([train.cars for train in log.trains], log.warnings) == ([1, 2, 3], ())


def test_a_workbook_with_a_sheet_for_each_day(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Date", "Time", "Cars"],
        [date(2026, 6, 9), time(8, 5), 1],
        [None, time(20, 10), 2],
    ):
        book.active.append(row)
    second = book.create_sheet("2026-06-10")
    for row in (["Time", "Cars"], [time(7, 30), 3], [datetime(2026, 6, 11), 4]):
        second.append(row)
    book.save(tmp_path / "log.xlsx")
    log = read_trains(tmp_path / "log.xlsx", ZONE)
    assert times(log) == ["06-09 08:05", "06-09 20:10", "06-10 07:30", "06-11 00:00"]


@pytest.mark.parametrize(
    ("header", "cell", "field", "value", "warning"),
    [
        ("speed", "80", "speed", 80, ""),
        ("Speed (mph)", "50", "speed", 80.4672, ""),
        ("speed_mph", "~50", "speed", 80.4672, ""),
        ("Est. speed (mph)", "80 km/h", "speed", 80, ""),
        ("Vitesse", "50mi/h?", "speed", 80.4672, ""),
        ("Vitesse km/h", '"72,5"', "speed", 72.5, ""),
        ("speed", "40-50 mph", "speed", 72.42048, "taken at their middle: 1 (line 2)"),
        ("speed", "slow", "speed", None, "taken as missing: 1 (line 2)"),
        ("speed", "800", "speed", None, "taken as missing"),
        ("speed", "?", "speed", None, ""),
        ("Length (ft)", '"5,000"', "length", 1524, ""),
        ("No. of locos", "2 + 1 DPU", "locomotives", 3, ""),
        ("Locomotive(s)", "2 (CN)", "locomotives", 2, ""),
        ("Cars", "about 80", "cars", 80, ""),
        ("Cars", "0", "cars", 0, ""),
        ("Cars", "100+", "cars", None, "taken as missing"),
        ("Cars", "-3", "cars", None, "taken as missing"),
        ("Sifflet", "Oui", "whistle", True, ""),
        ("Horn?", "no", "whistle", False, ""),
        ("Horn?", "", "whistle", None, ""),
        ("Train no.,Train type", "301,Freight", "type", "Freight", ""),
        ("Remarks", "slow, then stopped", "note", "slow, then stopped", ""),
    ],
)
def test_cells(header, cell, field, value, warning, saved):
    log = read_trains(saved(f"time,{header}|2026-06-09 08:05,{cell}"), ZONE)
    assert getattr(log.trains[0], field) == approx(value)
    assert warning in log.warnings[0] if warning else not log.warnings


def test_no_row_is_dropped_in_silence(saved):
    rows = "2026-06-09,08:05,1|,?,2|went for lunch|,13:00,4,5|31 June,09:00,6|,10:00,7"
    log = read_trains(saved(f"date,time,cars|{rows}"), ZONE, during=JUNE)
    assert [(train.cars, train.line) for train in log.trains] == [(1, 2)]
    assert said(log) == [
        "rows left out for want of a readable date and time: 4 (lines 3, 4, 6, 7).",
        "rows left out because they have more cells than the header: 1 (line 5).",
    ]


def test_a_date_that_is_carried_past_midnight(saved):
    log = read_trains(saved("date,time|2026-06-09,23:50|,00:20|,23:55|,01:00"), ZONE)
    assert times(log) == ["06-09 23:50", "06-09 23:55", "06-10 00:20", "06-10 01:00"]
    assert said(log)[0] == "rows without a date, taken as after midnight: 1 (line 3)."


def test_times_alone_are_dated_by_a_measurement_of_one_night(saved):
    night = Stretch(
        np.datetime64("2026-06-10T01:00", "ns"), np.datetime64("2026-06-10T10:00", "ns")
    )
    path = saved("time,cars|02:10,1|22:30,2")
    assert times(read_trains(path, ZONE, during=night)) == ["06-09 22:30", "06-10 02:10"]
    with pytest.raises(InputError, match="times but no date"):
        read_trains(path, ZONE, during=JUNE)


def test_the_order_of_day_and_month_is_never_guessed(saved):
    path = saved("time,cars|03/04/2026 08:05,1")
    with pytest.raises(InputError, match="--date-order"):
        read_trains(path, ZONE, during=JUNE)
    assert times(read_trains(path, ZONE, date_order="mdy")) == ["03-04 08:05"]


def test_the_repeated_autumn_hour_follows_the_order_of_the_lines(saved):
    log = read_trains(saved("time,cars|2026-11-01 01:40,1|2026-11-01 01:10,2"), ZONE)
    assert [str(train.time)[11:16] for train in log.trains] == ["05:40", "06:10"]


def test_doubts_about_units_and_repeats_are_told(saved):
    rows = "2026-06-09 08:05,Freight,50 mph|2026-06-09 09:05,freight,45|2026-06-09 09:05,freight,45"
    log = read_trains(saved(f"time,type,speed|{rows}"), ZONE)
    assert {train.type for train in log.trains} == {"Freight"}
    assert "others are in mph: 2 (lines 3, 4)" in log.warnings[0]
    assert "repeat an earlier one" in log.warnings[1]


@pytest.mark.parametrize(
    "text",
    [
        "start,end,label,position,note|2026-06-09 23:50:30,2026-06-10 00:10:00,not rail,Yard,dog",
        "Note,Label,Position,End,Start|dog,Not-Rail,Yard,2026-06-10T04:10Z,2026-06-09T23:50:30-04:00",
        "Date;Début;Fin;Étiquette;Emplacement;Remarque|09/06/2026;23:50:30;0h10;autre;Yard;dog",
    ],
)
def test_the_same_marker(text, saved):
    (marker,) = read_markers(saved(text), ZONE, during=JUNE).markers
    assert (marker.start, marker.end) == (
        np.datetime64("2026-06-10T03:50:30"),
        np.datetime64("2026-06-10T04:10"),
    )
    assert (marker.label, marker.position, marker.note) == ("not rail", "Yard", "dog")


def test_a_marker_file_may_be_empty(saved):
    assert read_markers(saved("start,end,label"), ZONE).markers == ()


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2026-06-09 08:00,08:10,dog", "line 2: 'dog' is not a label. Write one of rail, not rail"),
        ("2026-06-09 08:10,08:00,rail", "line 2: The end '08:00' is not after the start"),
        ("2026-06-09 08:10,later,rail", "line 2: The end 'later' is not a time"),
    ],
)
def test_a_wrong_marker_stops_the_run(row, message, saved):
    with pytest.raises(InputError, match=message):
        read_markers(saved(f"start,end,label|{row}"), ZONE)


CELLS = st.one_of(
    st.sampled_from(["2026-06-09", "9/6", "8h05", "24:00", "2199-12-31 23:59+14:00", "rail", '"']),
    st.text("0123456789:/-+. hTZ?(", max_size=18),
    st.text(max_size=5),
)


@settings(max_examples=120)
@given(st.lists(st.lists(CELLS, max_size=6), max_size=4), st.sampled_from([None, JUNE]))
def test_any_rows_give_a_result_or_our_own_error(tmp_path_factory, rows, during):
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    lines = ["date;start;end;label;cars;speed", *(";".join(row) for row in rows)]
    path.write_text("\n".join(lines), encoding="utf-8")
    for read in (read_trains, read_markers):
        try:
            result = read(path, ZONE, during=during)
        except InputError:
            continue
        found = result.trains if read is read_trains else result.markers
        assert len(found) <= len(path.read_text(encoding="utf-8").splitlines())
