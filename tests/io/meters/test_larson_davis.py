import shutil

import pytest
from pytest import approx

from railnoise.core.errors import InputError
from tests.io.meters.layouts import larson_davis as ld
from tests.io.meters.layouts.survey import LEQ
from tests.io.meters.reading import edit, flags, lengths, leq, mean, read, read_folder, warnings


@pytest.mark.parametrize("language", ld.LD_WORDS)
def test_rows_before_a_pause_or_a_stop_are_short(tmp_path, language):
    records = [(0, "a"), (0, 50.0), (30, "marker"), (60, 60.0), (80, "b"), (600, "c")]
    records += [(600, 70.0, True), (660, 80.0), (665, "d")]
    true = mean([50, 60, 70, 80], [60, 20, 60, 5])
    history = read(ld.ld831(tmp_path, language=language, records=records, run_time=145, leq=true))
    assert (lengths(history), flags(history, "overload")) == ([60, 20, 60, 5], [2])
    assert leq(history) == approx(true)
    assert "summary says 6" not in warnings(history)
    assert "left out" not in warnings(history)


def test_the_run_time_gives_the_fraction_that_the_stamps_lack(tmp_path):
    records = [(0, "Run"), (0, 60.0), (1, 60.0), (2, 60.0), (2, "Stop")]
    assert lengths(read(ld.ld831(tmp_path, records=records, run_time=2.3))) == [1, 1, 0.3]


def test_a_single_row_lasts_until_its_stop(tmp_path):
    records = [(0, "Run"), (0, 60.0), (45, "Stop")]
    assert lengths(read(ld.ld831(tmp_path, records=records, run_time=45))) == [45]


def test_newest_first_changes_nothing(tmp_path):
    records = [(0, "Run"), (0, 50.0), (60, 60.0), (120, 70.0), (130, "Stop")]
    assert lengths(read(ld.ld831(tmp_path, records=records[::-1], run_time=130))) == [60, 60, 10]


def test_the_no_data_code_is_not_a_level(tmp_path):
    records = [(0, 60.0), (1, -99.94), (2, 60.0), (3, 60.0)]
    history = read(ld.ld831(tmp_path, records=records, leq=60.0))
    assert history["LAeq"].values[[0, -1]] == approx(60)
    assert not (history["LAeq"].values < 20).any()


def test_exponential_integration_names_its_leq_otherwise(tmp_path):
    assert leq(read(ld.ld831(tmp_path, broadband="LASeq"))) == approx(LEQ)


def test_a_workbook_of_calibrations_is_refused(tmp_path):
    path = ld.ld831(tmp_path, records=[(0, "Calibration Change")], leq=-99.94)
    with pytest.raises(InputError, match="no levels"):
        read(path)


def test_the_summary_alone_gives_the_results_of_its_rows_and_its_grid(tmp_path):
    stated = read(ld.ld_overall(tmp_path)).attrs["stated"]
    assert stated == {
        "LAeq": 64.8,
        "LASmax": 72,
        "LAFmax": 73,
        "LCFmax": 74,
        "LZFmax": 75,
        "L90": 50.5,
    }
    assert "with pauses" in warnings(read(ld.ld_overall(tmp_path, stop=900)))


def test_a_csv_set_is_read_as_a_folder_and_checked_against_its_summary(tmp_path):
    path = ld.ld821(tmp_path)
    history = read_folder(tmp_path)
    assert (lengths(history), history.attrs["stated"]["LAeq"]) == ([1, 1, 1, 1], 64.8)
    assert "0.25 dB" in history.attrs["calibration"]
    ld.ld821(tmp_path, leq="61.0 dB")
    assert "summary says 61.0 dB" in warnings(read(path))


def test_a_numbered_part_is_not_held_to_the_summary_of_the_whole(tmp_path):
    part = shutil.copy(ld.ld821(tmp_path, leq="61.0 dB"), tmp_path / "821_Time History 2.csv")
    history = read(part)
    assert (warnings(history), history.attrs["serial"]) == ("", "40001")


@pytest.mark.parametrize(("ending", "excluded"), [("Yes,", [0]), (",Exclude", [0]), (",Train", [])])
def test_invalid_rows_and_the_exclude_marker_are_left_out(tmp_path, ending, excluded):
    path = edit(
        ld.ld821(tmp_path), ",,\r\n,2026-03-14  10:00:01", f",{ending}\r\n,2026-03-14  10:00:01"
    )
    assert flags(read(path), "excluded") == excluded
