"""The rules of Methodology 2.3.1 on hand-made records, whose answers can be counted."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from railnoise.core.history import build_history, durations
from railnoise.core.plain import plain
from railnoise.core.time import Stretch, seconds, span
from railnoise.core.weather import Limits, Station
from railnoise.measure.weather.gating import gate

MIDNIGHT = np.datetime64("2026-06-01T00:00", "ns")
NAN = np.nan


def at(hours):
    return MIDNIGHT + span(np.multiply(hours, 3600))


def log(hours=6, step=60, **keys):
    count = hours * 3600 // step
    return build_history(MIDNIGHT + span(np.arange(count) * step), step, {"LAeq": 50}, **keys)


def station(place="station", hours=range(7), interval=3600, name="", **values):
    time = at(list(hours))
    columns = {key: np.broadcast_to(np.array(v, float), time.shape) for key, v in values.items()}
    return Station(name, "test", "test.csv", place, interval, time, columns)


def in_hours(stretches):
    return [
        (seconds(s.start - MIDNIGHT) / 3600, seconds(s.end - MIDNIGHT) / 3600, *s.reasons)
        for s in stretches
    ]


def excluded(*stations, **limits):
    return in_hours(gate(log(), stations, limits=Limits(**limits)).excluded)


@pytest.mark.parametrize(
    ("name", "fit", "unfit", "reason"),
    [
        ("wind_speed", 20, 21, "wind"),
        ("humidity", 90, 91, "humidity"),
        ("temperature", -15, -15.1, "temperature"),
        ("temperature", 40, 40.1, "temperature"),
        ("fog", 0, 1, "fog"),
        ("visibility", 1, 0.9, "fog"),
    ],
)
def test_an_observation_past_a_limit_rules_half_an_hour_each_way(name, fit, unfit, reason):
    assert excluded(station(**{name: [fit, fit, unfit, fit, fit, fit, fit]})) == [
        (1.5, 2.5, reason)
    ]


def test_poor_visibility_is_not_fog_where_the_observer_saw_none():
    assert excluded(station(visibility=0.4, fog=0)) == []


def test_an_amount_covers_the_hour_before_its_stamp_and_the_ground_then_dries():
    rain = station(precipitation=[0, 0, 0.2, 0, 0, 0, 0])
    assert excluded(rain) == [(1, 2, "precipitation"), (2, 3, "wet ground")]
    assert excluded(rain, drying_minutes=150)[1] == (2, 4.5, "wet ground")
    assert excluded(rain, drying_minutes=0) == [(1, 2, "precipitation")]
    assert excluded(rain, max_precipitation=0.2) == []


def test_reported_rain_counts_although_the_gauge_shows_none():
    drizzle = station(falling=[0, 1, 0, 1, 0, 0, 0], precipitation=0)
    assert excluded(drizzle, drying_minutes=90) == [
        (0.5, 1.5, "precipitation"),
        (1.5, 2.5, "wet ground"),
        (2.5, 3.5, "precipitation"),
        (3.5, 5, "wet ground"),
    ]


def test_rain_before_the_measurement_leaves_the_ground_wet():
    assert excluded(station(hours=[-1, 0, 1], precipitation=[0, 3, 0])) == [(0, 1, "wet ground")]


def test_an_environmental_kit_turns_instrument_limits_into_flags():
    weather = station(humidity=95, temperature=-20, wind_speed=[30] + [5] * 6, precipitation=0)
    gating = gate(log(), [weather], limits=Limits(protected=True))
    assert in_hours(gating.excluded) == [(0, 0.5, "wind")]
    assert in_hours(gating.flagged) == [(0, 6, "humidity", "temperature")]


def test_stretches_split_where_reasons_change_and_each_reason_has_its_cost():
    weather = station(wind_speed=[0, 30, 30, 0, 0, 0, 0], humidity=[50, 50, 99, 99, 99, 50, 50])
    gating = gate(log(), [weather])
    assert in_hours(gating.excluded) == [
        (0.5, 1.5, "wind"),
        (1.5, 2.5, "wind", "humidity"),
        (2.5, 4.5, "humidity"),
    ]
    assert plain(gating.costs) == [
        {"reason": "wind", "seconds": 7200, "seconds_alone": 3600},
        {"reason": "humidity", "seconds": 10800, "seconds_alone": 7200},
    ]
    assert gating.excluded_seconds == 4 * 3600


def test_only_measured_time_is_a_cost():
    history = log().isel(time=np.r_[0:60, 180:360])
    gating = gate(history, [station(wind_speed=[0, 30, 30, 0, 0, 0, 0], fog=[0, 0, 1, 0, 0, 0, 0])])
    assert in_hours(gating.excluded) == [(0.5, 1.5, "wind")]
    assert gating.excluded_seconds == 1800


def test_time_without_weather_is_kept_and_flagged():
    gating = gate(log(), [station(hours=[0, 1, 4], wind_speed=[5, NAN, 5], falling=0)])
    assert gating.excluded == ()
    assert in_hours(gating.flagged) == [
        (0.5, 1.5, "unknown wind"),
        (1.5, 3.5, "unknown weather"),
        (4.5, 6, "unknown weather"),
    ]
    assert gating.recorded["wind_speed"] == pytest.approx(1.5 / 6)
    assert gating.recorded["phenomena"] == pytest.approx(2.5 / 6)
    assert gating.recorded["humidity"] == 0
    assert "no weather data for 58 %" in gating.warnings[0]


def test_weather_of_another_month_is_warned_of():
    gating = gate(log(), [station(hours=[800, 801], wind_speed=50)])
    assert gating.excluded == ()
    assert "has nothing for the measurement" in gating.warnings[0]


def test_the_site_outranks_the_airport_only_for_what_it_measures_and_while_it_does():
    airport = station(wind_speed=30, fog=[0, 1, 0, 0, 0, 0, 0])
    site = station("site", hours=np.arange(0, 3.1, 0.5), interval=1800, wind_speed=5)
    for stations in [(airport, site), (site, airport)]:
        assert excluded(*stations) == [(0.5, 1.5, "fog"), (3.25, 6, "wind")]


def test_a_dry_gauge_on_site_outranks_rain_at_the_airport():
    assert excluded(station(falling=1), station("site", hours=range(-2, 8), precipitation=0)) == []


def test_rain_at_either_of_two_airports_counts():
    dry, wet = station(name="A", falling=0), station(name="B", precipitation=[0, 1, 0, 0, 0, 0, 0])
    gating = gate(log(), [dry, wet])
    assert in_hours(gating.excluded)[0] == (0, 1, "precipitation")
    assert any("(A, B)" in warning for warning in gating.warnings)


def test_the_user_and_the_meter_exclude_time_too():
    marked = np.arange(360) >= 330
    by_hand = [Stretch(at(-1), at(1), ("lawn mower",)), Stretch(at(50), at(51), ("party",))]
    gating = gate(log(excluded=marked), exclude=by_hand)
    assert in_hours(gating.excluded) == [(0, 1, "by hand: lawn mower"), (5.5, 6, "meter's marker")]
    assert durations(gating.valid).sum() == 4.5 * 3600
    assert ["holds no measured time" in warning for warning in gating.warnings] == [True]


def test_the_weather_can_be_looked_up_at_an_instant():
    weather = gate(log(), [station(wind_speed=range(7), wind_direction=270)]).weather
    assert (weather.at(at(2.49)).wind_speed, weather.at(at(2.5)).wind_speed) == (2, 3)
    assert weather.at(at(2)).wind_direction == 270
    assert np.isnan([weather.at(at(-1)).wind_speed, weather.at(at(6.5)).wind_speed]).all()


def test_a_changed_limit_without_a_rationale_is_warned_of():
    assert "max_wind" in gate(log(), limits=Limits(max_wind=30)).warnings[0]
    assert gate(log(), limits=Limits(max_wind=30, rationale="Sheltered yard")).warnings == ()


@given(
    st.lists(st.sampled_from([5, 30, NAN]), min_size=7, max_size=7),
    st.lists(st.sampled_from([0, 1, NAN]), min_size=7, max_size=7),
    st.sampled_from([60, 1200, 3600]),
)
def test_valid_and_excluded_time_add_up(wind, rain, step):
    gating = gate(log(step=step), [station(wind_speed=wind, precipitation=rain)])
    assert durations(gating.valid).sum() + gating.excluded_seconds == pytest.approx(6 * 3600)
