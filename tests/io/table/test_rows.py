"""What a row means: its length, its stamp, its level."""

import math
from datetime import datetime

import numpy as np
import pytest
from docx import Document

from railnoise.core.binning import leq, mean_spectrum
from railnoise.core.errors import InputError
from railnoise.core.history import durations, gaps, level_names
from railnoise.core.options import ReadOptions
from railnoise.io.logs.read import identify, read_logs
from railnoise.io.meters.base import NoLevels
from railnoise.io.meters.build import Log, build
from railnoise.io.table import make_rows, open_sources
from tests.io.table.logs import (
    ISO,
    LEVELS,
    assert_clean_result,
    at,
    mean,
    offsets,
    read,
    said,
    save,
    table,
)

# IEC 61672-1, Table 3.
A = {63: -26.2, 125: -16.1, 250: -8.6, 500: -3.2, 1000: 0.0, 2000: 1.2, 4000: 1.0, 8000: -1.1}
TOTAL = 50 + 10 * math.log10(len(A))  # every A-weighted band is 50 dB


@pytest.fixture
def built(tmp_path):
    sheet = open_sources(save(tmp_path, table()))[0].sheets[0]

    def built(seconds, levels=LEVELS, **facts):
        rows = make_rows(sheet, [at(each) for each in seconds], range(2, len(seconds) + 2))
        return build(Log(rows, {"LAeq": levels}, **facts), ReadOptions())

    return built


def test_end_stamps_and_a_short_last_row(built):
    history = built([300, 600, 900, 954], stamps="end", step=300)
    assert offsets(history) == [0, 300, 600, 900]
    assert durations(history).tolist() == [300, 300, 300, 54]


def test_the_run_s_own_start_and_end_shorten_the_outer_rows(built):
    assert durations(built([0, 60, 120, 180], end=np.datetime64(at(200)))).tolist()[-1] == 20
    history = built([60, 120, 180, 240], stamps="end", start=np.datetime64(at(45)))
    assert (offsets(history)[0], durations(history)[0]) == (45, 15)


@pytest.mark.parametrize(("stamps", "first"), [("start", 0), ("middle", -0.5), ("end", -1)])
def test_a_pause_is_a_gap_not_a_long_row(tmp_path, stamps, first):
    history = read(tmp_path, table(seconds=[0, 1, 600, 601]), stamps=stamps)
    assert offsets(history) == [first + each for each in (0, 1, 600, 601)]
    assert durations(history).tolist() == [1, 1, 1, 1]
    assert "598" in said(history)


def test_a_change_of_logging_rate_weights_the_rows(tmp_path):
    seconds = [*range(60), 60, 120, 180, 240]
    history = read(tmp_path, table(levels=[70] * 60 + [50] * 4, seconds=seconds))
    assert leq(history) == pytest.approx(mean([70, 50], [60, 240]))
    assert not gaps(history)


@pytest.mark.parametrize(
    ("header", "lengths"),
    [
        ("Duration", ["00:01:00", "0:10:00"]),
        ("Duration (s)", [60, 600]),
        ("duration_min", [1, 10]),
        ("Durée", ["1 min", "10 min"]),
        ("Elapsed Time", ["00:01:00", "00:10:00"]),
        ("Duration (mm:ss)", ["01:00", "10:00"]),
        ("Duration", [1, 10]),
        ("Duration", ["01:00", "10:00"]),
        ("End", [at(60), at(660)]),
        ("Heure de fin", [at(60).time(), at(660).time()]),
    ],
)
def test_rows_of_unequal_length_are_weighted(tmp_path, header, lengths):
    rows = [f"{level},{length}" for level, length in zip((70, 50), lengths, strict=True)]
    history = read(tmp_path, table(header=f"Start,LAeq,{header}", levels=rows, seconds=[0, 60]))
    assert durations(history).tolist() == [60, 600]
    assert leq(history) == pytest.approx(mean([70, 50], [60, 600]))


@pytest.mark.filterwarnings("error")
def test_rows_whose_duration_is_zero_or_unknown(tmp_path):
    rows = [*(f"{level}," for level in LEVELS), "99,0"]
    assert_clean_result(read(tmp_path, table(header="Time,LAeq,Duration", levels=rows)))


def test_a_timer_is_not_a_duration(tmp_path):
    rows = [f"{level},{n}" for n, level in enumerate(LEVELS)]
    assert_clean_result(read(tmp_path, table(header="Time,LAeq,Elapsed", levels=rows)))


def test_a_header_may_say_that_stamps_end_the_rows(tmp_path):
    assert_clean_result(read(tmp_path, table(header="End time,LAeq", seconds=[1, 2, 3, 4])))


def test_a_header_may_give_the_length_of_spot_measurements(tmp_path):
    history = read(tmp_path, table(header="Time,LAeq 15min", seconds=[0, 3600, 7200, 10800]))
    assert durations(history).tolist() == [900] * 4


def test_one_row_needs_a_length(tmp_path):
    with pytest.raises(InputError, match="duration=15min"):
        read(tmp_path, table(levels=[50]))
    assert durations(read(tmp_path, table(levels=[50]), columns={"duration": "15min"})) == [900]


@pytest.mark.parametrize("step", [0.1, 0.0625])
def test_short_rows_with_cut_stamps(tmp_path, step):
    seconds = [n * step for n in range(161)]
    log = table(lambda when: f"{when:{ISO}.%f}"[:22], levels=[50] * 161, seconds=seconds)
    history = read(tmp_path, log)
    assert durations(history).sum() == pytest.approx(161 * step, abs=1e-3)
    assert not said(history)


def test_stamps_that_have_lost_their_seconds(tmp_path):
    levels = [70] * 2 + [50] * 130
    history = read(tmp_path, table("%Y-%m-%d %H:%M", levels=levels))
    assert offsets(history) == list(range(132))
    assert leq(history) == pytest.approx(mean(levels))
    assert "share each stamp" in said(history)


def test_a_file_pasted_twice_counts_once(tmp_path):
    history = read(tmp_path, table() + table())
    assert_clean_result(history)
    assert "4 (lines 7, 8, 9, 10)" in said(history)


@pytest.mark.parametrize("code", [-99.9, -999, 0, 999.9, 9999, "-.-", "", "NaN", "#N/A", "OVER"])
def test_a_missing_level_is_not_counted(tmp_path, code):
    history = read(tmp_path, table(levels=[50, code, 70, 60]))
    assert leq(history) == pytest.approx(mean([50, 70, 60]))
    assert offsets(history) == [0, 2, 3]
    assert "line 3" in said(history)


def test_a_row_without_its_main_level_is_named(tmp_path):
    history = read(tmp_path, table(header="Time,LAeq,LAFmax", levels=["50,52", ",80", "50,52"]))
    assert "line 3" in said(history)


@pytest.mark.parametrize("levels", [[-30, -35, -32], [0.02, 0.4, 0.03], [505, 605, 705]])
def test_implausible_levels_are_refused(tmp_path, levels):
    with pytest.raises(InputError, match="cannot be calibrated sound levels"):
        read(tmp_path, table(levels=levels))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Time,LAeq\n", "no rows"),
        (table(levels=[-99.9] * 3), "No row holds a sound level"),
        (table(header="Time,Wind"), "No header names a sound level"),
        (table("%H:%M:%S"), "times but no date"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "neither text nor a workbook"),
    ],
)
def test_a_file_without_levels_is_refused_with_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_other_files_in_a_folder_are_skipped_with_a_warning(tmp_path):
    log, wind = save(tmp_path, table()), save(tmp_path, table(header="Time,Wind"), "wind.csv")
    history = read_logs([], None, [log, wind])
    assert_clean_result(history)
    assert "wind.csv was skipped" in said(history)
    assert (identify(log).format, identify(wind)) == ("table", None)
    with pytest.raises(NoLevels):
        read_logs([], None, [wind])


def test_whatever_else_lies_in_a_folder_does_not_stop_the_reading(tmp_path):
    Document().save(tmp_path / "letter.docx")
    save(
        tmp_path,
        table(header="Time,Locomotives,LAeq", levels=["2,80"] * 3, seconds=[9, 99, 999]),
        "t",
    )
    save(tmp_path, "x" * 2_000_000, "page.html")
    for number in range(9):
        save(tmp_path, bytes(range(256)), f"{number}.jpg")
    save(tmp_path, table())
    history = read_logs([], None, sorted(tmp_path.iterdir()))
    assert_clean_result(history)
    assert len(history.attrs["warnings"]) == 4
    assert "So too for 8 other files" in said(history)


def test_flags(tmp_path):
    rows = ["50,,0", "60,Yes,0", "70,No,1", "60,---,0"]
    history = read(tmp_path, table(header="Time,LAeq,Overload,Exclude", levels=rows))
    assert history["overload"].values.tolist() == [False, True, False, False]
    assert history["excluded"].values.tolist() == [False, False, True, False]


def spectra(header, gains, broadband=None):
    first = {} if broadband is None else {"LAeq": broadband}
    cells = first | {
        header.format(band): round(50 - gain + gains * gain, 1) for band, gain in A.items()
    }
    row = ",".join(map(str, cells.values()))
    return table(header=",".join(["Time", *cells]), levels=[row] * 3)


@pytest.mark.parametrize(
    "log",
    [
        spectra("LAeq {}Hz", 1),
        spectra("LZeq {}Hz", 0),
        spectra("{}", 1, TOTAL),
        spectra("{}", 0, TOTAL),
    ],
    ids=["A", "Z", "unlabelled A", "unlabelled Z"],
)
def test_bands_are_stored_unweighted(tmp_path, log):
    history = read(tmp_path, log)
    assert mean_spectrum(history) == pytest.approx({b: 50 - A[b] for b in A}, abs=0.06)
    assert leq(history) == pytest.approx(TOTAL, abs=0.05)
    assert "differs" not in said(history)


def test_bands_that_do_not_add_up_to_laeq(tmp_path):
    assert "+14.6 dB" in said(read(tmp_path, spectra("LZeq {}Hz", 0, TOTAL - 14.6)))


def test_the_meter_s_summary_is_checked(built):
    agreeing = built([0, 1, 2, 3], stated={"LAeq": 65.3, "L90": 51})
    assert (agreeing.attrs["stated"], said(agreeing)) == ({"LAeq": 65.3, "L90": 51}, "")
    disputed = built([0, 1, 2, 3], stated={"LAeq": 61.0, "L90": 51})
    assert disputed.attrs["stated"] == {}
    assert "summary says 61.0" in said(disputed)


def test_sampled_levels_stand_for_laeq_and_say_so(tmp_path):
    history = read(tmp_path, table(header="Time,LAF"))
    assert_clean_result(history)
    assert "LAeq was not logged" in said(history)


def test_a_c_weighted_log_gives_no_laeq(tmp_path):
    assert level_names(read(tmp_path, "Time,Leq\n" + table(header=",dB(C)"))) == ["LCeq"]
    assert level_names(read(tmp_path, "Frequency weighting,C\n" + table(header="Time,Leq"))) == [
        "LCeq"
    ]
    assert "names no frequency weighting" in said(read(tmp_path, table(header="Time,Leq")))


def test_a_running_level_is_noticed(tmp_path):
    levels = [45 + (n * 7919 % 23) for n in range(400)]
    running = [round(mean(levels[: n + 1]), 1) for n in range(400)]
    assert "running" in said(read(tmp_path, table(levels=running)))
    assert not said(read(tmp_path, table(levels=levels)))
    assert not said(read(tmp_path, table(levels=[94.0] * 400)))


def test_two_candidates_need_a_choice(tmp_path):
    log = table(header="Time,LAeq north,LAeq south", levels=[f"40,{level}" for level in LEVELS])
    with pytest.raises(InputError, match="--columns"):
        read(tmp_path, log)
    assert_clean_result(read(tmp_path, log, columns={"laeq": "laeq SOUTH"}))


def test_columns_settle_unknown_and_absent_headers(tmp_path):
    assert_clean_result(read(tmp_path, table(header="Zeit,Pegel"), columns={"LAeq": "Pegel"}))
    headless = table().split("\n", 1)[1]
    assert_clean_result(read(tmp_path, headless, columns={"time": "1", "LAeq": "2"}))


@pytest.mark.parametrize("header", ["Zeit,Pegel", "Time,LAeq"])
def test_a_column_that_is_not_there_is_never_ignored(tmp_path, header):
    with pytest.raises(InputError, match="No column is called 'Pegle'"):
        read(tmp_path, table(header=header), columns={"LAeq": "Pegle"})


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Date,Time,LAeq\n2026-03-21,23:59:58,50\n,23:59:59,60\n,00:00:00,70\n", {}),
        ("Date,Time,LAeq\n21/03/2026,23:59:58,50\n,23:59:59,60\n22/03/2026,00:00:00,70\n", {}),
        ("Date: 2026-03-21\nTime,LAeq\n23:59:58,50\n23:59:59,60\n00:00:00,70\n", {}),
        ("Time,LAeq\n23:59:58,50\n23:59:59,60\n00:00:00,70\n", {"start": "2026-03-21"}),
    ],
)
def test_a_row_with_only_a_time_follows_on(tmp_path, content, options):
    history = read(tmp_path, content, **options)
    assert offsets(history, datetime(2026, 3, 22)) == [-2, -1, 0]
    assert not said(history)


@pytest.mark.parametrize("hour", ["{}", "{0:02}:00-{1:02}:00"])
def test_hours_as_numbers_or_ranges(tmp_path, hour):
    rows = "".join(f"2026-03-21,{hour.format(n, n + 1)},50\n" for n in range(3))
    history = read(tmp_path, "Date,Hour,LAeq\n" + rows)
    assert offsets(history, datetime(2026, 3, 21)) == [0, 3600, 7200]


@pytest.mark.parametrize(("header", "cell"), [("Value,Unit", "{},dBC"), ("Level", "{} dB(C)")])
def test_the_unit_may_be_in_the_rows(tmp_path, header, cell):
    history = read(tmp_path, table(header=f"Time,{header}", levels=[*map(cell.format, LEVELS)]))
    assert level_names(history) == ["LCeq"]


TWICE = [0, 0, 1, 1, 2, 2, 3, 3]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (table(ISO, "Time,Site,LAeq", ["A,50", "B,70"] * 4, TWICE), "2 stations"),
        (table(ISO, "Time,Kind,dB", ["Leq,50", "Lmax,70"] * 4, TWICE), "different series"),
        (table(levels=[50] * 4 + [70] * 4, seconds=[0, 1, 2, 3] * 2), "come twice"),
        (table() + table(header="Time,LCeq", seconds=[4, 5, 6, 7]), "line 6: A second table"),
        (table(lambda s: f"{s:%Y-%m-%d} 0{s.second % 9}:00-0{s.second % 9 + 1}:00"), "ranges"),
    ],
)
def test_a_table_that_is_not_one_series_is_refused(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content)


def test_a_summary_above_the_log_is_not_the_log(tmp_path):
    log = table(header="Time,LAFmax,LAeq", levels=[f"90,{level}" for level in LEVELS])
    assert_clean_result(read(tmp_path, f"Start,Duration,LAeq\n{at(0)},00:00:04,65.3\n\n{log}"))


def test_a_moving_average_does_not_lengthen_the_last_row(tmp_path):
    history = read(tmp_path, table(header="Time,LAeq 1h", levels=[50] * 20))
    assert durations(history).sum() == 20
    assert "moving averages" in said(history)
