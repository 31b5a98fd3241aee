"""The day profile under other hours than the Methodology's."""

import math
from datetime import time

import pandas as pd
from pytest import approx

import railnoise
from railnoise.measure import DayRule, daily_profile, survey_average


def test_leq24_is_weighted_by_the_rules_own_hours(tmp_path):
    stamps = pd.date_range("2026-06-01 07:00", periods=24, freq="h")
    pd.DataFrame({"Time": stamps, "LAeq": [40] * 16 + [70] * 8}).to_csv(
        tmp_path / "log.csv", index=False
    )
    days = daily_profile(railnoise.read(tmp_path / "log.csv"), DayRule(night_from=time(23)))
    for levels in (*days, survey_average(days)):
        assert levels.Leq24 == approx(10 * math.log10((16 * 1e4 + 8 * 1e7) / 24))
        assert math.isnan(levels.Ldn)
        assert "07:00 to 22:00" in levels.reason
