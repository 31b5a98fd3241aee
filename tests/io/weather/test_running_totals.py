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


def test_speed_beside_wind_is_the_wind_speed(tmp_path):
    found = station(tmp_path, "Wind,Speed", ["NW,10 mph", "East,0.5 mph"])
    assert found.values["wind_speed"] == pytest.approx([16.09, 0.80], abs=0.01)
    assert found.values["wind_direction"].tolist() == [315, 90]
