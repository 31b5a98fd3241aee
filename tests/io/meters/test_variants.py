"""Exports as other settings would write them."""

from datetime import timedelta

import openpyxl
import pytest

from railnoise.core.errors import InputError
from railnoise.io.logs.read import read_logs
from tests.io.table.logs import ISO, LEVELS, assert_clean_result, at, mean, offsets, read, table


def test_a_stop_time_before_the_start_time_is_not_the_stamp(tmp_path):
    def stamps(when):
        return f"Yard,{when + timedelta(seconds=1)},{when},00:00:01"

    header = "Project Name,Stop Time,Start Time,Elapsed Time,LAeq"
    assert_clean_result(read(tmp_path, table(stamps, header)))


@pytest.mark.parametrize("above", ["L7 : Logger results, logger step = 1 s", ',"P1 (A, Lin)"'])
def test_a_svantek_table_without_tags_is_still_stamped_at_the_end(tmp_path, above):
    header = f"{above}\nDate & time,LAeq [dB]"
    assert_clean_result(read(tmp_path, table(ISO, header, seconds=[1, 2, 3, 4])))


def xl2(first, count):
    header = "XL2 Broadband Logging:\n\n# Broadband LOG Results\n,Date,Time,Timer,LAeq_dt,Pause"
    rows = table(",%Y-%m-%d,%H:%M:%S,00:00:01", header, [50] * count, range(first, first + count))
    footer = "\n# Broadband LOG Results over whole log period\n,not available\n\n#CheckSum\n,AB\n"
    return (rows + footer).replace(",", "\t")


def test_a_log_pasted_after_another_is_not_dropped_in_silence(tmp_path):
    assert offsets(read(tmp_path, xl2(1, 2) + xl2(11, 2))) == [0, 1, 10, 11]
    with pytest.raises(InputError, match="Another log follows"):
        read(tmp_path, xl2(1, 400) + xl2(1001, 400))


def test_a_svantek_channel_above_its_quantity_does_not_hide_it(tmp_path):
    header = ',Ch1 (TH)\n,"P1 (A, Lin)"\nDate & time,LAeq (TH) [dB]'
    assert_clean_result(read(tmp_path, table(ISO, header, seconds=[1, 2, 3, 4])))


def test_logged_sheets_without_a_project_column_are_read_beside_their_total(tmp_path):
    book = openpyxl.Workbook()
    total, logged = book.create_sheet("TotalBB"), book.create_sheet("LoggedBB")
    total.append(["Project Name", "Start Time", "Elapsed Time", "LAeq"])
    total.append(["Yard", at(0), "00:00:04", round(mean(LEVELS), 2)])
    for row in [("Start Time", "LAeq"), *((at(n), level) for n, level in enumerate(LEVELS))]:
        logged.append(row)
    book.save(tmp_path / "yard.xlsx")
    assert_clean_result(read_logs([tmp_path / "yard.xlsx"]))


@pytest.mark.parametrize("count", [3, 500])
@pytest.mark.parametrize(("header", "unit"), [("Level (dB),Weighting", ""), ("Level,Unit", "dB")])
def test_a_weighting_that_changes_is_refused(tmp_path, header, unit, count):
    levels = [f"50,{unit}A"] * count + [f"70,{unit}C"] * 5
    with pytest.raises(InputError, match=f"line {count + 2}: The frequency weighting changes"):
        read(tmp_path, table(header=f"Time,{header}", levels=levels))
