"""Levels from a DataFrame, and times in and out on the site's clock."""

import pickle

import numpy as np
import pandas as pd
import pytest

import railnoise
from railnoise import InputError, measure

ZONE = "America/Toronto"
HOURS = pd.date_range("2026-06-09 07:00", periods=24, freq="h")
LEVELS = [60.0] * 15 + [50.0] * 9


@pytest.mark.parametrize(
    ("levels", "keywords"),
    [
        (pd.Series(LEVELS, HOURS), {"tz": ZONE}),
        (pd.Series(LEVELS, HOURS.tz_localize(ZONE)), {}),
        (pd.Series(LEVELS, HOURS.tz_localize("-04:00")), {}),
        (pd.Series(LEVELS, HOURS.tz_localize(ZONE).tz_convert("UTC")), {"tz": ZONE}),
        (pd.Series(LEVELS, HOURS)[::-1], {"tz": ZONE}),
        ({"time": HOURS.astype(str), "LAeq": LEVELS}, {"tz": ZONE}),
        (LEVELS, {"time": [f"{each}-04:00" for each in HOURS], "tz": ZONE}),
        (LEVELS, {"time": HOURS + pd.Timedelta("1h"), "tz": ZONE, "stamps": "end"}),
    ],
)
def test_every_way_of_giving_times_places_the_night_alike(levels, keywords):
    history = measure.make_history(levels, **keywords)
    (day,) = measure.daily_profile(history)
    assert (day.Lday, day.Lnight, day.coverage_night) == pytest.approx((60, 50, 1))
    assert str(measure.interval_levels(history).to_frame().index[0]) == "2026-06-09 07:00:00-04:00"


def test_the_repeated_autumn_hour_is_two_hours():
    aware = pd.date_range("2026-11-01 00:00", periods=8, freq="30min", tz=ZONE)
    history = measure.make_history(
        np.repeat([50, 60, 70, 80], 2), time=aware.tz_localize(None), tz=ZONE
    )
    hours = measure.interval_levels(history).to_frame()
    assert hours.index.hour.tolist() == [0, 1, 1, 2]
    assert hours["LAeq"].tolist() == pytest.approx([50, 60, 70, 80])


def test_a_gap_is_no_longer_row_and_the_frame_is_left_as_it_was():
    frame = pd.DataFrame({"LAeq": LEVELS, "overload": False}, HOURS).drop(HOURS[3:6])
    assert measure.daily_profile(measure.make_history(frame))[0].coverage_day == pytest.approx(0.8)
    assert list(frame) == ["LAeq", "overload"]


@pytest.mark.parametrize(
    ("levels", "keywords", "words"),
    [
        (pd.Series(LEVELS), {}, "not ISO 8601"),
        (pd.Series([50, 50]), {"time": ["01/02/2026 10:00", "01/02/2026 10:01"]}, "not ISO 8601"),
        (pd.DataFrame({"dB": LEVELS}, HOURS), {}, "'dB' is no level"),
        ([-99, *LEVELS[1:]], {"time": HOURS}, "holds -99"),
        (["loud", *LEVELS[1:]], {"time": HOURS}, "holds loud"),
        (LEVELS, {"time": HOURS[:5]}, "5 times for 24 rows"),
        (LEVELS, {"time": HOURS, "duration": 7200}, "overlaps"),
        ([*LEVELS, 50], {"time": HOURS.append(HOURS[:1])}, "overlaps"),
        ([50], {"time": HOURS[:1]}, "Give duration"),
        (LEVELS, {"time": HOURS - pd.Timedelta(days=94), "tz": ZONE}, "change of the clocks"),
    ],
)
def test_what_would_give_a_wrong_level_is_refused(levels, keywords, words):
    with pytest.raises(InputError, match=words):
        measure.make_history(levels, **keywords)


def test_exclusions_go_in_and_come_out_on_the_sites_clock():
    history = measure.make_history(LEVELS, time=HOURS, tz=ZONE)
    periods = [("2026-06-09 09:00", "10:00"), (HOURS[5], "2026-06-09T17:00Z", "mower")]
    table = measure.gate(history, exclude=periods).to_frame()
    assert (table.index.hour.tolist(), table["end"].dt.hour.tolist()) == ([9, 12], [10, 13])
    assert measure.gate(history, exclude=table).excluded_seconds == 7200
    with pytest.raises(InputError, match="not a start and an end"):
        measure.gate(history, exclude=periods[0])


def test_notes_read_without_the_zone_of_the_levels_are_refused(tmp_path):
    (tmp_path / "trains.csv").write_text("time,type\n2026-06-09 08:05,Freight\n", "utf-8")
    history = measure.make_history(LEVELS, time=HOURS, tz=ZONE)
    with pytest.raises(InputError, match="same tz"):
        measure.find_events(history, trains=railnoise.read_trains(tmp_path / "trains.csv"))


def test_a_table_is_still_a_tuple_and_survives_the_cache():
    days = measure.daily_profile(measure.make_history(LEVELS, time=HOURS))
    assert days == (days[0],)
    assert pickle.loads(pickle.dumps(days)).to_frame().equals(days.to_frame())


def test_levels_of_different_trains_are_not_paired():
    with pytest.raises(InputError, match="different indexes"):
        measure.agreement(pd.Series([90, 95], [1, 2]), pd.Series([95, 90], [2, 1]))


def test_an_unsettled_rail_level_is_shown_as_its_range():
    levels = np.full(54000, 45.0)
    levels[1800:1900] = 80  # an SEL of 100 dBA, which is 52.7 dBA over the day
    history = measure.make_history(levels, time=pd.date_range(HOURS[0], periods=54000, freq="s"))
    assert "up to 52.7" in repr(measure.rail_levels(measure.find_events(history)))


@pytest.mark.parametrize(
    "name",
    [
        *("overall_levels", "interval_levels", "daily_profile", "gate"),
        *("find_events", "find_impulses", "low_frequency", "band_tones"),
    ],
)
def test_a_dataframe_in_place_of_a_history_is_told_the_way(name):
    with pytest.raises(InputError, match="make_history"):
        getattr(measure, name)(pd.DataFrame({"LAeq": LEVELS}, HOURS))
