import numpy as np
import pytest
from pytest import approx

from railnoise.core.history import without
from railnoise.core.periods import DayRule
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.rail.results import EventSettings
from railnoise.measure.rail.summary import find_events
from tests.measure.events.scenes import DAY, HOUR, Scene, lg, line, out, rail, second_of

_ANY = DayRule(min_coverage=0)
ARRIVALS = (1010, 4230, 6950, 11420, 15040, 19990)


def six_trains():
    scene = Scene(6 * HOUR)
    for first in ARRIVALS:
        scene.block(first, 100, 80)
    return scene


def lines_of(results):
    return [[train.line for train in event.trains] for event in rail(results)]


@pytest.mark.parametrize("error", [0, 25, -70, 240, -780, 3600])
def test_watch_that_is_off(error):
    log = [line(first + error, line=number) for number, first in enumerate(ARRIVALS)]
    results = find_events(six_trains().history(), trains=log)
    assert lines_of(results) == [[number] for number in range(6)]
    assert results.train_log.watch_offset == approx(error, abs=30)
    assert any("clocks" in text for text in results.warnings) == (abs(error) > 300)


def test_another_observer_has_another_watch():
    scene, log = Scene(DAY + 6 * HOUR), []
    for day, error in ((0, 0), (DAY, 420)):
        for first in ARRIVALS:
            scene.block(day + first, 100, 80)
            log.append(line(day + first + error))
    assert find_events(scene.history(), trains=log).train_log.matched == 12


def test_two_trains_in_one_minute_get_their_own_lines():
    scene = Scene().point(1205, 84, 1.5).point(1240, 78, 1.5)
    results = find_events(scene.history(), trains=[line(1205, line=2), line(1240, line=3)])
    assert lines_of(results) == [[2], [3]]
    assert [event.LAE for event in rail(results)] == approx([90.73, 84.73], abs=0.3)


def test_trains_that_meet_share_one_event():
    scene = Scene().block(1200, 150, 78).block(1230, 10, 85)
    results = find_events(scene.history(), trains=[line(1200), line(1230, "Passenger")], rule=_ANY)
    (event,) = rail(results)
    assert (len(event.trains), event.crowded, event.usable) == (2, True, False)
    assert results.days[0].trains_day == 2


def test_line_confirms_a_train_too_faint_to_be_found_alone():
    history = Scene().block(1200, 10, 48).history()
    assert not rail(find_events(history))
    (event,) = rail(find_events(history, trains=[line(1200)]))
    assert approx(58, abs=0.1) == event.LAE
    assert (event.verdict, event.evidence) == ("rail", "log")


def test_line_in_a_gap_is_a_lost_train():
    history = without(six_trains().history(), [out(4000, 5000)])
    results = find_events(history, trains=[line(first) for first in ARRIVALS], rule=_ANY)
    day = results.days[0]
    assert (day.trains_day, day.lost_day) == (5, 1)
    assert day.full_count.Lday == approx(100 + lg(6 / (6 * HOUR)), abs=0.01)


@pytest.mark.parametrize(
    ("mower", "is_mixed"), [((500, 800), True), ((1000, 800), True), ((0, 0), False)]
)
def test_a_train_within_a_long_noise_is_pointed_out(mower, is_mixed):
    scene = Scene().block(1000, 100, 66).block(*mower, 60)
    results = find_events(scene.history(), trains=[line(1000, length=2000.0, speed=72.0)])
    (event,) = rail(results)
    assert (event.mixed, event.usable) == (is_mixed, not is_mixed)
    assert (results.hours[0].range[0] < results.hours[0].rail - 1) == is_mixed


def railcars(hours=24, seed=5):
    """Return a short train about every hour, which shape alone cannot settle, and their times."""
    times = (np.arange(hours) + np.random.default_rng(seed).uniform(0.1, 0.9, hours)) * HOUR
    scene = Scene(hours * HOUR)
    for time in times:
        scene.point(time, 80, 2)
    return scene, times.astype(int)


def test_a_missed_train_is_undecided_and_a_line_without_a_train_is_listed():
    log = [line(first) for first in (*ARRIVALS[:2], *ARRIVALS[3:], 9000, -5 * HOUR)]
    history = six_trains().block(9030, 8, 56).history()  # too faint to be that line's train
    results = find_events(history, trains=log, rule=_ANY)
    check, missed = results.train_log, results.events[2]
    assert [(each.lost, each.outside) for each in check.unmatched] == [
        (False, False),
        (False, True),
    ]
    assert (check.matched, missed.verdict, missed.evidence) == (5, "undecided", "log")
    assert [(each.event, each.adds) for each in check.unlogged] == [
        (3, approx(lg(6 / 5), abs=0.01))
    ]
    low, high = results.days[0].range["Lday"]
    assert [low, high] == approx([100 + lg(count / (6 * HOUR)) for count in (5, 6)], abs=0.01)


def test_a_log_of_four_hours_says_nothing_against_the_night():
    scene, times = railcars()
    results = find_events(scene.history(2), trains=[line(each) for each in times[2:6]])
    (cover,) = results.train_log.covers
    assert [second_of(cover.start), second_of(cover.end)] == approx(
        times[[2, 5]] + [-300, 300], abs=60
    )
    assert [each.evidence for each in results.events] == ["likeness"] * 2 + ["log"] * 4 + [
        "likeness"
    ] * 18
    assert results.average.Lnight == approx(80 + lg(2 * np.pi / HOUR), abs=0.1)
    assert results.average.settled


def test_a_break_between_two_sittings_is_seen_by_its_trains():
    scene, times = railcars(12)
    log = [line(each) for each in (*times[:4], *times[7:])]
    assert len(find_events(scene.history(2), trains=log).train_log.covers) == 2


def test_a_sound_unlike_the_logged_trains_is_other_only_where_somebody_watched():
    scene = six_trains().point(500, 80, 8).point(21_000, 80, 2)
    settings = EventSettings(facts=SiteFacts(covers=(out(0, 20_400),)))
    results = find_events(
        scene.history(), trains=[line(each) for each in ARRIVALS], _settings=settings
    )
    first, *_, last = results.events
    assert (first.verdict, first.evidence, last.verdict) == ("other", "log", "undecided")
    assert results.train_log.covers_stated


@pytest.mark.parametrize("is_stated", [True, False])
def test_a_timetable_gives_the_trains_but_not_their_minutes(is_stated):
    scene, times = railcars()
    log = [
        line(each) for each in times - np.random.default_rng(2).uniform(60, 1200, 24).astype(int)
    ]
    settings = EventSettings(facts=SiteFacts(timetable=is_stated))
    results = find_events(scene.history(2), trains=log, _settings=settings)
    assert (results.train_log.timetable, results.train_log.covers) == (True, ())
    assert [each.verdict for each in results.events] == ["rail"] * 24


def test_a_meter_on_utc_is_named_and_the_range_allows_for_it():
    scene = six_trains()
    history = Scene(
        DAY, np.r_[np.full(12 * HOUR, 40), scene.levels(), np.full(6 * HOUR, 40)]
    ).history(2)
    # 19:00 UTC is 15:00 in Toronto. By the log, the trains came from 11:00 on.
    log = [line(8 * HOUR + first) for first in ARRIVALS]
    results = find_events(history.assign_attrs(timezone="America/Toronto"), trains=log)
    assert results.train_log.matched == 6
    assert "The meter's clock was probably on UTC" in results.train_log.clock


def test_the_range_allows_for_either_clock():
    scene = Scene(DAY)
    for first in ARRIVALS:
        scene.block(15 * HOUR + first, 100, 80)
    results = find_events(scene.history(2), trains=[line(9 * HOUR + first) for first in ARRIVALS])
    by_day = 100 + lg(6 / DAY)
    assert results.average.range["Ldn"] == approx((by_day, by_day + 10), abs=0.02)
    assert not results.average.settled


def test_a_log_of_other_days_is_never_matched_by_chance():
    scene, _ = railcars()
    results = find_events(
        scene.history(2), trains=[line(each) for each in railcars(seed=6)[1][::2] * 7 % DAY]
    )
    assert (results.train_log.fit, results.train_log.matched) == ("none", 0)
    assert {each.verdict for each in results.events} == {"undecided"}


def test_an_aircraft_over_a_freight_is_taken_off_it():
    scene, times = Scene(8 * HOUR), np.arange(8) * HOUR + 900
    for first in times:
        scene.freight(first, 150, 68)
    for middle in (*(np.add.outer(times, np.arange(500, 3200, 300)).ravel()[:-2]), times[3] + 70):
        scene.energy += 10**7.9 / (1 + ((scene.time - middle) / 10) ** 2) ** 2
    hour = find_events(scene.history(), trains=[line(each) for each in times]).hours[3]
    true = 68 + lg(150 / HOUR)  # with the aircraft it would be 3.6 dB more
    assert hour.rail == approx(true, abs=0.3)
    assert hour.range[1] == approx(true + 3.6, abs=0.1)


def test_a_logged_train_under_an_aircraft_counts_at_its_usual_sel():
    scene, times = railcars(12)
    for middle in (*(times[:-1] + np.diff(times) // 2), times[4]):
        scene.point(middle, 90, 6)
    results = find_events(scene.history(), trains=[line(each) for each in times], rule=_ANY)
    drowned = rail(results)[4]
    assert (drowned.mixed, drowned.usable) == (True, False)
    assert drowned.counted == approx(80 + lg(2 * np.pi), abs=0.2)
    assert results.days[0].Lday == approx(80 + lg(2 * np.pi / HOUR), abs=0.2)
