from datetime import time

import numpy as np
import pytest
from pytest import approx

from railnoise.core.history import build_history
from railnoise.core.periods import DayRule
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.rail.ambient import AmbientChoice
from railnoise.measure.rail.results import EventSettings
from railnoise.measure.rail.summary import find_events, rail_levels
from railnoise.measure.rail.uncertainty import Setup, combine, level_uncertainty, trains_uncertainty
from railnoise.report.sections.rail_levels import rail_blocks
from tests.measure.events.scenes import DAY, HOUR, Scene, at, lg, line, mark, out, rail

# Hours from 07:00. Each freight has an SEL of 100 dB, and each passenger train of 90 dB.
FREIGHTS, PASSENGERS = (1.5, 5.5, 9.5, 15.5, 20.5), (3.5, 7.5)
LOG = [line(int(hour * HOUR)) for hour in FREIGHTS]
LOG += [line(int(hour * HOUR), "Passenger") for hour in PASSENGERS]
LDAY, LNIGHT = lg(3.2e10 / (15 * HOUR)), lg(2e10 / (9 * HOUR))


def one_day(background=40.0):
    scene = Scene(DAY, background)
    for hours, length in ((FREIGHTS, 100), (PASSENGERS, 10)):
        for hour in hours:
            scene.block(int(hour * HOUR), length, 80)
    return scene


def choose(**keys):
    return EventSettings(ambient=AmbientChoice(**keys))


def test_rail_only_day():
    results = find_events(one_day().history(2), trains=LOG)
    (day,) = results.days
    assert [day.Lday, day.Lnight] == approx([LDAY, LNIGHT], abs=0.01)
    assert [day.Leq24, day.Ldn] == approx([lg(5.2e10 / DAY), lg(23.2e10 / DAY)], abs=0.01)
    assert (day.trains_day, day.trains_night, day.full_count, day.upper_bound) == (
        5,
        2,
        None,
        False,
    )
    assert day.total.Lday == approx(lg(10 ** (LDAY / 10) + 1e4), abs=0.01)
    assert day.ambient.Ldn == approx(40 + lg(105 / 24), abs=0.01)
    assert results.hours[1].rail == approx(100 - lg(HOUR), abs=0.01)
    assert (results.hours[0].rail, results.hours[0].ambient) == (-np.inf, approx(40, abs=0.01))
    assert [(each.type, each.trains, round(each.LAE)) for each in results.types] == [
        ("Freight", 5, 100),
        ("Passenger", 2, 90),
    ]


def test_other_hours():
    (day,), average = rail_levels(
        find_events(one_day().history(2)), rule=DayRule(night_from=time(23))
    )
    expected = [lg(4.2e10 / (16 * HOUR)), lg(1e10 / (8 * HOUR)), lg(5.2e10 / DAY)]
    assert [day.Lday, day.Lnight, average.Leq24] == approx(expected, abs=0.01)
    assert np.isnan(day.Ldn)


def test_train_across_the_start_of_night_is_shared():
    (day,) = find_events(Scene(DAY).block(15 * HOUR - 30, 100, 80).history(2)).days
    expected = [80 + lg(30 / (15 * HOUR)), 80 + lg(70 / (9 * HOUR))]
    assert [day.Lday, day.Lnight] == approx(expected, abs=0.01)


def test_night_without_trains_still_gives_ldn():
    (day,) = find_events(Scene(DAY).block(HOUR, 100, 80).history(2)).days
    assert (day.Lnight, day.reason) == (-np.inf, "Night: no rail event.")
    assert day.Ldn == approx(100 - lg(DAY), abs=0.01)


def test_lost_trains_and_the_full_count():
    results = find_events(one_day().history(2), exclude=[out(HOUR, 6 * HOUR)], trains=LOG)
    (day,) = results.days
    assert (day.trains_day, day.lost_day) == (2, 3)
    assert [day.Lday, day.valid_time.Lday] == approx([LDAY, lg(1.1e10 / (10 * HOUR))], abs=0.01)
    assert [day.full_count.Lday, day.full_count.Lnight] == approx([LDAY, LNIGHT], abs=0.01)


def test_only_the_lost_trains_are_replaced_by_their_mean():
    scene = one_day().block(int(9.5 * HOUR), 100, 90)  # one freight is 11 times as loud
    (day,) = find_events(scene.history(2), exclude=[out(HOUR, 2 * HOUR)], trains=LOG).days
    assert day.Lday == approx(lg((12.2 + 14 / 4) * 1e10 / (15 * HOUR)), abs=0.01)
    assert day.range["Lday"] == approx((lg(13.2e10 / (15 * HOUR)), day.Lday), abs=0.01)


@pytest.mark.parametrize("trains", [None, LOG])
def test_lost_hours_without_a_train_do_not_tilt_the_level(trains):
    (day,) = find_events(
        one_day().history(2), exclude=[out(16 * HOUR, 20 * HOUR)], trains=trains
    ).days
    assert [day.Lnight, day.valid_time.Lnight] == approx([LNIGHT, LNIGHT + lg(9 / 5)], abs=0.01)


def test_lost_hours_that_could_hide_a_train_are_not_known():
    scene = one_day().block(16 * HOUR, 4 * HOUR, 85)
    (day,) = find_events(scene.history(2), exclude=[out(16 * HOUR, 20 * HOUR)]).days
    assert day.Lnight == approx(LNIGHT + lg(9 / 5), abs=0.01)


def test_the_railway_and_the_ambient_add_up_and_aircraft_are_ambient():
    scene = one_day().block(17 * HOUR, 2 * HOUR, 55)
    for hour in (2, 4, 6, 8):
        scene.point(hour * HOUR, 85, 8)
    markers = [mark(17 * HOUR, 19 * HOUR, "idling")]
    (day,) = find_events(scene.history(2), trains=LOG, markers=markers).days
    aircraft = 4 * np.pi * 8 * 10**8.5 / (15 * HOUR)
    assert [day.ambient.Lday, day.ambient.Lnight] == approx([lg(aircraft + 1e4), 40], abs=0.1)
    assert lg(10 ** (day.Ldn / 10) + 10 ** (day.ambient.Ldn / 10)) == approx(
        day.total.Ldn, abs=1e-6
    )


def test_stated_traffic_is_a_check_on_the_count():
    def warnings(stated):
        settings = EventSettings(facts=SiteFacts(trains_a_day=stated))
        return find_events(one_day().history(5), _settings=settings).warnings

    assert any("30 trains a day, but 7" in each for each in warnings(30))
    assert not warnings(9)


def test_questions_come_by_what_they_decide_and_are_unlike_each_other():
    scene = one_day().block(17 * HOUR, 2 * HOUR, 66)
    for hour in (2, 4, 6, 8):
        scene.point(hour * HOUR, 85, 8)
    results = find_events(scene.history(2))
    first, second, *_ = (results.events[each.event - 1] for each in results.questions)
    assert (first.form, second.form) == ("steady", "passing")
    assert results.questions[0].decides > results.questions[1].decides > 0


def test_no_full_count_without_a_measured_train_of_the_type():
    (day,) = find_events(one_day().history(2), exclude=[out(3 * HOUR, 8 * HOUR)], trains=LOG).days
    assert np.isnan(day.full_count.Lday)
    assert day.Lday == day.valid_time.Lday


def test_night_with_too_little_valid_time_has_no_level():
    (day,) = find_events(one_day().history(2), exclude=[out(16 * HOUR, DAY)]).days
    assert np.isnan([day.Lnight, day.Ldn, day.ambient.Lnight]).all()
    assert "coverage" in day.reason


def test_upper_bound_survives_into_every_sum():
    scene = one_day().block(18 * HOUR, 600, 38)
    results = find_events(scene.history(2), markers=[mark(18 * HOUR, 18 * HOUR + 600, "idling")])
    for levels in (results.days[0], results.average):
        marks = (levels.upper_bound_day, levels.upper_bound_night, levels.upper_bound)
        assert marks == (False, True, True)
    assert [index for index, hour in enumerate(results.hours) if hour.upper_bound] == [18]
    assert rail_levels(results, rule=DayRule(night_from=time(23)))[1].upper_bound_night


@pytest.mark.parametrize(
    ("keys", "source", "day", "night"),
    [
        ({"source_off": (out(0, HOUR),)}, "source off", 40, np.nan),
        ({"meter": "Field", "meter_history": Scene(DAY, 47.0).history(60)}, "second meter", 47, 47),
        ({"community": "normal suburban"}, "table 3", 55, 45),
    ],
)
def test_sources_of_the_ambient(keys, source, day, night):
    results = find_events(one_day().history(2), _settings=choose(**keys))
    ambient = results.days[0].ambient
    assert results.ambient.source == source
    assert [ambient.Lday, ambient.Lnight] == approx([day, night], abs=0.01, nan_ok=True)
    assert results.days[0].Lday == approx(LDAY, abs=0.01)


def test_train_in_the_silent_time_is_warned_of():
    results = find_events(one_day().history(2), _settings=choose(source_off=(out(0, 2 * HOUR),)))
    assert any("given as silent" in text for text in results.warnings)


def test_yard_that_never_stops_is_corrected_with_the_second_meter():
    history, markers = Scene(DAY, 50.0).block(0, DAY, 54).history(10), [mark(0, DAY, "rail")]
    assert find_events(history, markers=markers).days[0].upper_bound
    settings = choose(meter="Field", meter_history=Scene(DAY, 50.0).history(60))
    (day,) = find_events(history, markers=markers, _settings=settings).days
    assert (day.Leq24, day.upper_bound) == (approx(54, abs=0.01), False)


@pytest.mark.parametrize("step", [60, 300, 900])
@pytest.mark.parametrize("trains", [None, LOG])
def test_long_rows_give_each_trains_sel(step, trains):
    results = find_events(one_day(50.0).history(step), trains=trains)
    (day,) = results.days
    assert [day.Lday, day.Lnight] == approx([LDAY, LNIGHT], abs=0.02)
    assert [each.LAE for each in results.events] == approx([100, 90] * 2 + [100] * 3, abs=0.42)
    assert (results.method, day.settled) == ("subtraction", trains is not None)
    assert all(each.usable == (trains is not None) for each in results.events)


@pytest.mark.parametrize("step", [60, 1200])
def test_marked_idling_in_long_rows_leaves_the_day_silent(step):
    first, length = 16 * HOUR + 420, 3 * HOUR + 540
    history = Scene(DAY).block(first, length, 52).history(step)
    (day,) = find_events(history, markers=[mark(first, first + length, "idling")]).days
    assert (day.Lday, day.Lnight) == (-np.inf, approx(52 + lg(length / (9 * HOUR)), abs=0.02))
    assert not day.upper_bound


def test_coarse_log_leaves_unlogged_noise_in_the_ambient():
    scene = one_day(50.0).block(12 * HOUR, 600, 65)
    log = [line(int(hour * HOUR) + 200) for hour in (*FREIGHTS, *PASSENGERS)]
    assert find_events(scene.history(60), trains=log).days[0].Lday == approx(LDAY, abs=0.05)


def test_hourly_rows_give_the_total_as_an_upper_bound():
    (day,) = find_events(one_day(50.0).history(HOUR)).days
    assert (day.Lday, day.upper_bound, day.uncertainty) == (approx(day.total.Lday), True, {})


def test_coarse_part_of_a_fine_log_is_left_out():
    fine, coarse = one_day().levels(2)[: 10 * HOUR], one_day().levels(600)[120:]
    lengths = np.r_[np.full(fine.size, 2), np.full(coarse.size, 600)]
    history = build_history(at(lengths.cumsum() - lengths), lengths, {"LAeq": np.r_[fine, coarse]})
    results = find_events(history)
    assert len(rail(results)) == 6
    assert results.days[0].coverage_night == approx(5 / 9)
    assert any("For 4.00 h" in text for text in results.warnings)


def test_history_without_laeq():
    results = find_events(build_history(at(np.arange(60)), 1, {"LCeq": np.full(60, 60)}))
    assert (results.method, results.events) == ("none", ())
    assert np.isnan(results.average.Lday)


def test_iso_1996_2_annex_g_budget():
    assert combine(0.59, 0.3, 2.0, 0.40, 0.38) == approx(2.18, abs=0.005)


def test_budget_terms():
    budget = level_uncertainty(Setup(1, 30, True), trains=1.0, background_share=0.2)
    assert [budget.instrument, budget.weather, budget.background] == approx([0.625, 0, 0.5])
    assert budget.expanded == approx(2 * (0.625**2 + 1 + 0.25 + 0.25) ** 0.5)
    unknown = level_uncertainty(Setup(), trains=0, background_share=0)
    assert (unknown.instrument, unknown.weather, unknown.position) == (1.5, 2.0, 1.0)


def test_the_uncertainty_grows_with_distance_and_never_jumps():
    budgets = [level_uncertainty(Setup(1, metres), 0.5, 0) for metres in range(10, 1000)]
    steps = np.diff([each.expanded for each in budgets])
    assert 0 <= steps.min() <= steps.max() < 0.05
    assert [budgets[metres - 10].weather for metres in (40, 80, 800)] == approx([0, 1, 2.85])


def test_more_trains_are_more_certain():
    exposures = np.array([1, 1, 2, 3, 3]) * 1e9  # mean 2, standard deviation 1
    assert trains_uncertainty(25, lg(exposures).tolist()) == approx(lg(1.1))
    assert trains_uncertainty(4, [90, 91]) == 5


def test_uncertainty_of_ldn_weights_day_and_night():
    (day,) = find_events(one_day().history(2)).days
    by_day, by_night, whole = (day.uncertainty[name].trains for name in ("Lday", "Lnight", "Ldn"))
    assert whole == approx(np.hypot(3.2 / 23.2 * by_day, 20 / 23.2 * by_night), abs=0.005)


def test_visits_a_year_apart():
    levels = np.tile(one_day().levels(10), 2)
    time = at(np.r_[0:DAY:10, 365 * DAY : 366 * DAY : 10])
    results = find_events(build_history(time, 10, {"LAeq": levels, "LCeq": levels + 5}))
    assert (results.average.days, len(results.days)) == (2, 366)
    assert results.average.Lday == approx(LDAY, abs=0.01)


def test_not_rail_marker_holds_in_a_coarse_log():
    history = one_day(50.0).block(12 * HOUR, 600, 75).history(60)
    results = find_events(history, markers=[mark(12 * HOUR, 12 * HOUR + 600, "not rail")])
    assert results.days[0].Lday == approx(LDAY, abs=0.05)


def test_the_table_of_days_counts_trains_in_numbers():
    results = find_events(one_day().history(), exclude=[out(HOUR, 2 * HOUR)], trains=LOG)
    table = rail_blocks(results)[0]
    cells = dict(zip((each.heading for each in table.columns), table.rows[0], strict=True))
    names = ("Day trains", "Night trains", "Lost by day", "Lost by night")
    assert [cells[name] for name in names] == [4, 2, 1, 0]


def test_a_visit_too_short_for_a_level_is_settled_only_once_its_sounds_are():
    history = Scene(2 * HOUR).block(600, 10, 80).block(HOUR, HOUR // 2, 60).history(2)
    answers = [mark(590, 620, "rail"), mark(HOUR, 1.5 * HOUR, "not rail")]
    assert not find_events(history).average.settled
    assert find_events(history, markers=answers).average.settled


def test_the_ambient_goes_on_beneath_idling_that_is_only_a_bound():
    scene = Scene(DAY).block(15 * HOUR, HOUR, 50).block(19 * HOUR, 4 * HOUR, 38)
    markers = [mark(15 * HOUR, 16 * HOUR, "not rail"), mark(19 * HOUR, 23 * HOUR, "idling")]
    results = find_events(scene.history(10), markers=markers)
    assert results.average.upper_bound_night
    assert results.average.ambient.Lnight == approx(lg(1e4 + 1e5 / 9), abs=0.05)
    assert "upper bound" in results.ambient.description
