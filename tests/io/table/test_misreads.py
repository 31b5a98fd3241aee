"""Tables that could pass for something else."""

from datetime import datetime, timedelta

import pytest

from railnoise.core.errors import InputError
from railnoise.core.history import durations
from railnoise.io.meters.names import level_choices
from tests.io.table.logs import LEVELS, assert_clean_result, at, offsets, read, said, save, table

OCTAVES = [31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000]


def spectrum(headers):
    cells = ",".join(str(40 + n) for n in range(len(headers)))
    return table(header=",".join(["Time", *(f'"{each}"' for each in headers)]), levels=[cells] * 4)


@pytest.mark.parametrize(
    "write",
    [
        "LZeq {:,g} Hz".format,
        "LZeq {:,.1f}".format,
        "LZeq {:.3f} Hz".format,
        "LZeq {:.2E}".format,
        "LZ_{:g}".format,
        "Z{:g}".format,
        lambda band: f"LZeq {band:,g} Hz".replace(",", "\u202f").replace(".", ","),
        lambda band: f"LZeq {band:_g} Hz".replace(".", ",").replace("_", "."),
        lambda band: f"LZeq_{band:g}".replace(".", "_"),
        lambda band: f"LZeq {band / 1000:.3f} kHz" if band > 500 else f"LZeq {band:g} Hz",
    ],
)
def test_bands_keep_their_frequencies_however_they_are_spelt(tmp_path, write):
    history = read(tmp_path, spectrum([write(band) for band in OCTAVES]))
    assert history["band"].values.tolist() == OCTAVES
    assert history["LZeq_band"].values[0].tolist() == list(range(40, 50))
    assert "LZeq" not in history


def test_a_band_that_is_lost_is_named(tmp_path):
    headers = [f"LZeq {band:g} Hz".replace("250", "2S0") for band in OCTAVES]
    assert "no levels at 250 Hz" in said(read(tmp_path, spectrum(headers)))


@pytest.mark.parametrize("label", ["LAFnax", "LAF\ufffdax", "LAFm#x (dB)"])
def test_a_damaged_label_is_named(tmp_path, label):
    history = read(tmp_path, table(header=f"Time,LAeq,{label}", levels=["50,60"] * 4))
    assert f"the column {label} was not read" in said(history)


def test_a_maximum_below_its_minimum_is_warned_of(tmp_path):
    log = table(header="Time,LAeq,LAFmin,LAFmax", levels=["50,55,45"] * 4)
    assert "LAFmax is below LAFmin" in said(read(tmp_path, log))


def test_french_names_for_the_mean_and_its_extremes():
    columns = level_choices(["Niveau max", "Niveau moyen", "Niveau min", "Niveau batterie"])
    assert columns == {"LAmax": [0], "LAeq": [1], "LAmin": [2]}


def test_a_log_without_laeq_says_why_it_has_no_days(tmp_path, run):
    result = run("levels", save(tmp_path, table(header="Time,LCeq")), "--json").json
    assert result["warnings"] == ["No LAeq is logged, so there are no hourly or daily levels."]


def test_twelve_hours_without_am_or_pm_are_refused(tmp_path):
    seconds, start = range(0, 8 * 3600, 900), datetime(2026, 3, 21, 9)
    log = table("%Y-%m-%d %I:%M", levels=[50] * 32, seconds=seconds, start=start)
    with pytest.raises(InputError, match="12-hour clock") as error:
        read(tmp_path, log)
    assert "line 18" in str(error.value)


def test_dates_without_times_are_not_spread_over_their_days(tmp_path):
    log = table("%Y-%m-%d", levels=[50] * 48, seconds=range(0, 48 * 3600, 3600))
    with pytest.raises(InputError, match="dates but no times"):
        read(tmp_path, log)


@pytest.mark.parametrize(("step", "short"), [(900, 1), (3600, 60)])
def test_an_end_that_names_the_last_second_leaves_no_gap(tmp_path, step, short):
    rows = [f"{at(n * step)},{at((n + 1) * step - short)},50\n" for n in range(4)]
    assert durations(read(tmp_path, "Start,End,LAeq\n" + "".join(rows))).tolist() == [step] * 4


def test_elapsed_time_that_counts_up_is_no_duration(tmp_path):
    rows = [f"{at(60 * n)},{60 * n},50\n" for n in range(1200)]
    history = read(tmp_path, "Time,Elapsed time,LAeq\n" + "".join(rows))
    assert durations(history).tolist() == [60] * 1200


def test_durations_that_double_are_no_timer(tmp_path):
    rows = [f"{at(600 * (2**n - 1))},{600 * 2**n},50\n" for n in range(4)]
    history = read(tmp_path, "Time,Duration (s),LAeq\n" + "".join(rows))
    assert durations(history).tolist() == [600, 1200, 2400, 4800]


def test_only_a_marker_that_says_so_excludes(tmp_path):
    marks = ["", "Train", "Exclude", "1"]
    cells = [f"{level},{mark}" for level, mark in zip(LEVELS, marks, strict=True)]
    history = read(tmp_path, table(header="Time,LAeq,Marker", levels=cells))
    assert_clean_result(history)
    assert history["excluded"].values.tolist() == [False, False, True, False]


@pytest.mark.parametrize(
    "date",
    [
        lambda when: when - timedelta(hours=7),  # the date on which the survey's day began
        lambda when: when - timedelta(seconds=1),  # midnight closes the day before
        lambda when: datetime(2026, 3, 21),  # the date of the start throughout
    ],
)
def test_times_that_pass_midnight_under_the_old_date_are_of_the_next_day(tmp_path, date):
    start, seconds = datetime(2026, 3, 21, 7), range(0, 48 * 3600, 3600)
    levels = [30 + hour for hour in range(48)]
    text = table(
        lambda when: f"{date(when):%Y-%m-%d},{when:%H:%M}", "Date,Time,LAeq", levels, seconds, start
    )
    history = read(tmp_path, text)
    assert offsets(history, start) == list(seconds)
    assert history["LAeq"].values.tolist() == levels
    assert "moved to the next day" in said(history)


def test_a_day_that_is_pasted_twice_stays_one_day(tmp_path):
    start, seconds = datetime(2026, 3, 21), list(range(0, 86_400, 3600))
    history = read(tmp_path, table(levels=[50] * 48, seconds=seconds * 2, start=start))
    assert offsets(history, start) == seconds


@pytest.mark.parametrize("header", ["Weighting", "Freq. weight", "Pondération"])
def test_a_column_of_weightings_is_heeded(tmp_path, header):
    cells = [f"{level},C" for level in LEVELS]
    history = read(tmp_path, table(header=f"Time,Leq,{header}", levels=cells))
    assert "LAeq" not in history
    assert history["LCeq"].values.tolist() == list(LEVELS)


@pytest.mark.parametrize(
    "times", ["0.00 0.15 0.30 0.45", "0 0.15 0.3 0.45 1", "0.25 0.50 0.75 1.25"]
)
def test_times_that_could_be_minutes_or_parts_of_a_day_are_refused(tmp_path, times):
    text = "Date,Time,LAeq\n" + "".join(f"2026-03-21,{each},50\n" for each in times.split())
    with pytest.raises(InputError, match="date and time"):
        read(tmp_path, text)


@pytest.mark.parametrize(
    ("times", "step"), [("0 0.25 0.5 0.75", 21_600), ("0.149305556 0.15 0.150694444", 60)]
)
def test_a_spreadsheets_parts_of_a_day_are_read(tmp_path, times, step):
    text = "Date,Time,LAeq\n" + "".join(f"2026-03-21,{each},50\n" for each in times.split())
    assert durations(read(tmp_path, text)).tolist() == [step] * len(times.split())
