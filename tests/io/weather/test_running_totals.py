"""A gauge's running total is not an amount, and steady rain is not a running total."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from railnoise.io.weather import read_weather

FALLS = {10: 0.5, 11: 1.0, 35: 2.0, 36: 0.2}  # mm, by hour
AMOUNTS = [FALLS.get(hour, 0.0) for hour in range(48)]
DAILY = [sum(AMOUNTS[hour // 24 * 24 : hour + 1]) for hour in range(48)]


def station(folder, header, cells):
    start = datetime(2026, 6, 9)
    rows = [f"{start + timedelta(hours=hour)},5,{cell}\n" for hour, cell in enumerate(cells)]
    path = folder / "site.csv"
    path.write_text(f"Time,Gust (km/h),{header}\n" + "".join(rows), encoding="utf-8")
    return read_weather(path, "UTC", "", None, ())[0]


@pytest.mark.parametrize(
    "header", ["Rain (mm)", "Daily rain (mm)", "Precip. Accum. (mm)", "Cumul pluie (mm)"]
)
@pytest.mark.parametrize("totals", [DAILY, (np.cumsum(AMOUNTS) + 350).round(1)])
def test_a_running_total_gives_its_rises(tmp_path, header, totals):
    found = station(tmp_path, header, totals)
    assert found.values["precipitation"][1:] == pytest.approx(AMOUNTS[1:])
    assert "running total" in found.warnings[0]


@pytest.mark.parametrize("header", ["Rain (mm)", "Total precipitation (mm)"])
@pytest.mark.parametrize(
    "amounts", [AMOUNTS, [0, 1, 2, 3, 3, 3, 0, 0], [0, *[2.0] * 12, 0], [1, *[2.0] * 9, 1, 0]]
)
def test_amounts_stay_amounts(tmp_path, header, amounts):
    assert station(tmp_path, header, amounts).values["precipitation"].tolist() == amounts


def test_a_day_s_total_on_each_of_its_rows_tells_no_hour(tmp_path):
    found = station(tmp_path, "Daily rain (mm),RH (%)", ["1.5,60"] * 24 + ["2.2,60"] * 24)
    assert "precipitation" not in found.values


def test_a_unit_may_be_run_together_with_its_name(tmp_path):
    found = station(tmp_path, "WINDSPEEDMPH,tempf", ["10,41", "5,50"])
    assert found.values["wind_speed"] == pytest.approx([16.09, 8.05], abs=0.01)
    assert found.values["temperature"].tolist() == [5, 10]


def test_speed_beside_wind_is_the_wind_speed(tmp_path):
    found = station(tmp_path, "Wind,Speed", ["NW,10 mph", "East,0.5 mph"])
    assert found.values["wind_speed"] == pytest.approx([16.09, 0.80], abs=0.01)
    assert found.values["wind_direction"].tolist() == [315, 90]


# Eight hours of five-minute rows: a shower, then half an hour later a longer fall.
TIPS = np.zeros(96)
TIPS[10:13], TIPS[19:34] = [0.2, 0.8, 0.4], [0.2, 0.6, 1.4, 0.0, 0.4] * 3
PAST_HOUR = np.convolve(TIPS, np.ones(12))[:96]
TOTAL = np.cumsum(TIPS)


def every_five_minutes(folder, columns):
    times = np.datetime64("2026-06-09T08:00") + 5 * np.arange(96)
    cells = np.round(np.transpose([*columns.values()]), 4)
    rows = [f"{at},5,{','.join(map(str, row))}\n" for at, row in zip(times, cells, strict=True)]
    path = folder / "site.csv"
    path.write_text(f"Time,Wind (km/h),{','.join(columns)}\n" + "".join(rows), encoding="utf-8")
    return read_weather(path, "UTC")[0]


@pytest.mark.parametrize(
    ("columns", "said"),
    [
        ({"Hourly Rain(mm)": PAST_HOUR}, "past hour"),
        ({"Rain last hour (mm)": PAST_HOUR}, "past hour"),
        ({"rain_1h (mm)": PAST_HOUR}, "past hour"),
        ({"Rain (mm)": PAST_HOUR}, "past hour"),
        ({"Rain (mm)": PAST_HOUR, "Rain rate (mm/h)": 12 * TIPS}, "past hour"),
        ({"Hourly Rain(mm)": PAST_HOUR, "Yearly Rain(mm)": 200 + TOTAL}, "running total"),
        ({"Hourly Rain(mm)": PAST_HOUR, "Daily Rain(mm)": 0 * TOTAL}, "past hour"),
        ({"Hourly Rain(mm)": 12 * TIPS}, "a rate"),
        ({"Hourly Rain (mm/hr)": 12 * TIPS}, ""),
        ({"Rain (mm)": 12 * TIPS, "Event rain (mm)": TOTAL}, "running total"),
        ({"HourlyPrecipIn": 12 * TIPS / 25.4, "dailyrainin": TOTAL / 25.4}, "running total"),
        ({"Rain rate (mm/h)": 40 * (PAST_HOUR > 0), "Daily rain (mm)": TOTAL}, "running total"),
        ({"Rain (mm)": TIPS, "Hourly Rain (mm)": PAST_HOUR, "Daily rain (mm)": TOTAL}, ""),
        ({"Rain (mm)": TIPS, "Rain rate (mm/h)": 30 * TIPS, "Monthly rain": TOTAL}, ""),
        ({"Daily Rain(mm)": 0 * TOTAL, "Piezo Daily Rain(mm)": TOTAL}, "Piezo"),
        ({"Rain (mm)": TOTAL}, "running total"),
        ({"Rain total (mm)": TIPS}, "falls too often"),
        ({"Rain total (mm)": 5990 + TOTAL}, "running total"),
        ({"Rain total (mm)": 5990 + TOTAL - 0.1 * (np.arange(96) > 60)}, "running total"),
        ({"Rain total (mm)": (52 + TOTAL) * (np.arange(96) != 60)}, "running total"),
        ({"Rain total (mm)": np.where(np.arange(96) == 60, 9999, TOTAL)}, "running total"),
    ],
)
def test_every_kind_of_column_gives_what_fell(tmp_path, columns, said):
    found = every_five_minutes(tmp_path, columns)
    assert np.nan_to_num(found.values["precipitation"]) == pytest.approx(TIPS, abs=0.005)
    assert said in found.warnings[0] if said else not found.warnings


def test_a_past_hour_rounded_to_hundredths_of_an_inch_adds_no_later_rain(tmp_path):
    found = every_five_minutes(tmp_path, {"Hourly rain (in)": (PAST_HOUR / 25.4).round(2)})
    amounts = found.values["precipitation"]
    assert amounts.sum() == pytest.approx(TIPS.sum(), rel=0.1)
    assert not amounts[34:].any()
