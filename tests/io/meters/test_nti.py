import pytest
from pytest import approx

from railnoise.core.errors import InputError
from tests.io.meters.layouts import nti
from tests.io.meters.layouts.survey import LEQ, LEVELS, at
from tests.io.meters.reading import (
    band,
    edit,
    flags,
    lengths,
    leq,
    read,
    read_folder,
    start,
    warnings,
)


def test_running_levels_stay_out_of_the_rows_but_their_last_value_is_the_summary(tmp_path):
    history = read(nti.xl2_log(tmp_path))
    assert "L10" not in history
    assert history.attrs["stated"] == {"LAeq": 64.8, "LAFmax": 73, "LCpeak": 90, "L10": 58}
    assert history.attrs["calibration"] == "User calibrated 2026-03-14 09:50, 42.0 mV/Pa"


def test_a_summary_that_the_rows_do_not_give_is_reported(tmp_path):
    footer = [*nti.nti_stamp(at(4)), "00:00:00", 73.0, 69.0, 69.0]
    history = read(nti.xl2_log(tmp_path, footer=footer))
    assert leq(history) == approx(LEQ)
    assert "summary says 69.0 dB" in warnings(history)


def test_repeat_mode_has_words_in_place_of_a_summary(tmp_path):
    history = read(nti.xl2_log(tmp_path, footer=["not available in repeat timer modes"]))
    assert (history.attrs["stated"], warnings(history)) == ({}, "")


def test_overloads_are_flagged_and_pauses_are_excluded(tmp_path):
    history = read(nti.xl2_log(tmp_path, overload=[2], pause=[0, 1]))
    assert (flags(history, "overload"), flags(history, "excluded")) == ([2], [0, 1])


def test_first_and_last_rows_are_as_short_as_the_run_makes_them(tmp_path):
    history = read(nti.xl2_log(tmp_path, stamps=(20, 80, 140, 150), step=60, footer=["-"]))
    assert (start(history), lengths(history)) == ("2026-03-14T15:00:00", [20, 60, 60, 10])


@pytest.mark.parametrize(
    ("zone", "hour"), [("", 10), ("UTC", 10), ("UTC+01:00 (Europe/London, DST)", 9)]
)
def test_the_stated_offset_places_the_stamps(tmp_path, zone, hour):
    assert start(read(nti.xl2_log(tmp_path, zone=zone))) == f"2026-03-14T{hour:02}:00:00"


def test_a_whole_set_counts_its_time_once(tmp_path):
    for write in nti.xl2_log, nti.xl2_rta_log, nti.xl2_report, nti.xl2_rta_report:
        write(tmp_path)
    history = read_folder(tmp_path)
    assert (lengths(history), warnings(history)) == ([1, 1, 1, 1], "")
    assert (leq(history), band(history, 1000)) == approx((LEQ, LEQ), abs=1e-3)


def test_cycles_have_their_own_lengths(tmp_path):
    history = read(nti.xl2_report(tmp_path, [(0, 12, 70.0), (12, 312, 50.0), (312, 400, 60.0)]))
    assert lengths(history) == [12, 300, 88]


def test_a_log_with_running_levels_alone_is_refused(tmp_path):
    with pytest.raises(InputError, match="run from the start"):
        read(edit(nti.xl2_log(tmp_path), "_dt", ""))


def test_a_row_cut_where_the_log_was_split_is_left_out(tmp_path):
    path = nti.xl2_log(tmp_path)
    lines = path.read_text(encoding="utf-8").splitlines()
    last = max(at for at, line in enumerate(lines) if "00:00:09" in line)
    lines[last] = lines[last].partition("\t60.0")[0] + "\t6"
    path.write_text("\n".join(lines), encoding="utf-8")
    history = read(path)
    assert history["LAeq"].values == approx(LEVELS[:3])
    assert f"cut short: 1 (line {last + 1})" in warnings(history)


@pytest.mark.parametrize("lost", [1, 3, 8])
def test_the_rest_of_a_row_that_opens_the_next_file_is_left_out(tmp_path, lost):
    first = "\t2026-03-14  \t10:00:01"
    history = read(edit(nti.xl2_log(tmp_path), first, first[lost:]))
    assert history["LAeq"].values == approx(LEVELS[1:])
    assert start(history) == "2026-03-14T15:00:01"
    assert ": 1 (line " in warnings(history)


def test_a_table_without_its_header_block_is_still_end_stamped(tmp_path):
    path = nti.xl2_log(tmp_path)
    path.write_bytes(path.read_bytes().split(b"LOG Results\r\n")[1])
    assert start(read(path)) == "2026-03-14T10:00:00"


def test_the_header_tells_day_from_month_after_a_spreadsheet_has_rewritten_the_rows(tmp_path):
    path = edit(edit(nti.xl2_log(tmp_path), "2026-03-14  \t", "03/04/2026\t"), "03-14,", "04-03,")
    assert start(read(path)) == "2026-04-03T15:00:00"


def test_offsets_are_taken_off_and_a_zero_offset_is_no_news(tmp_path):
    assert "LAeq -6.5 dB" in warnings(read(nti.xl3_log(tmp_path)))
    assert warnings(read(nti.xl3_log(tmp_path, offset=0.0))) == ""


def test_several_locations_in_one_report_are_not_pooled(tmp_path):
    path = nti.xl2_appended_rta_report(tmp_path)
    path.write_bytes(path.read_bytes().replace(b"Fence", b"Porch", 1))
    with pytest.raises(InputError, match="'Porch', 'Fence'"):
        read(path)
    assert lengths(read(path, station=("Fence",))) == [1, 1, 1]


def test_a_named_zone_lets_the_stamps_follow_a_clock_change(tmp_path):
    path = nti.xl2_log(tmp_path, zone="America/Toronto (UTC -05:00)")
    edit(edit(path, "2026-03-14, 10:00:00", "2026-03-08, 01:59:57"), "2026-03-14", "2026-03-08")
    for second, clock in enumerate(["01:59:58", "01:59:59", "03:00:00", "03:00:01"], 1):
        edit(path, f"10:00:0{second}", clock)
    history = read(path)
    assert (start(history), lengths(history)) == ("2026-03-08T06:59:57", [1, 1, 1, 1])
    assert "Gaps" not in warnings(history)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_spectrum_log_is_checked_against_its_summary(tmp_path, weighted):
    assert "summary" not in warnings(read(nti.xl2_rta_log(tmp_path, weighted=weighted)))
    history = read(nti.xl2_rta_log(tmp_path, weighted=weighted, leq=67.0))
    assert "add up to LAeq 64.8 dB, but the meter's summary gives 67.0 dB" in warnings(history)
