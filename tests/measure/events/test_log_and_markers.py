import numpy as np
import pytest
from pytest import approx

from railnoise.core.history import without
from railnoise.core.periods import DayRule
from railnoise.measure.rail.summary import find_events
from tests.measure.events.scenes import DAY, HOUR, Scene, lg, line, mark, out, rail, second_of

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
    assert any("Check both clocks" in text for text in results.warnings) == (abs(error) > 300)


def test_another_observer_has_another_watch():
    scene, log = Scene(DAY + 6 * HOUR), []
    for day, error in ((0, 0), (DAY, 420)):
        for first in ARRIVALS:
            scene.block(day + first, 100, 80)
            log.append(line(day + first + error))
    assert find_events(scene.history(), trains=log).train_log.matched == 12


def test_missing_line_and_line_without_a_train():
    log = [line(first) for first in (*ARRIVALS[1:], 9000, -5 * HOUR)]
    results = find_events(six_trains().block(9030, 8, 56).history(), trains=log, rule=_ANY)
    check = results.train_log
    assert len(rail(results)) == check.matched == 5
    assert [(each.lost, each.outside) for each in check.unmatched] == [
        (False, False),
        (False, True),
    ]
    (possible,) = check.unlogged
    assert (possible.LAE, possible.adds) == (approx(100, abs=0.01), approx(lg(6 / 5), abs=0.01))
    assert results.events[0].reason.startswith("Possible unlogged train")
    day = results.days[0]
    assert day.Lday == approx(100 + lg(5 / (6 * HOUR)), abs=0.01)
    assert day.with_unlogged.Lday == approx(100 + lg(6 / (6 * HOUR)), abs=0.01)
    assert day.ambient.Lday == approx(40, abs=0.1)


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
    assert "time alone" in event.reason


def test_length_in_the_log_joins_the_halves_of_a_train():
    history = Scene().block(1200, 12, 80).block(1262, 12, 80).history()
    assert len(rail(find_events(history))) == 2
    (event,) = rail(find_events(history, trains=[line(1200, cars=72, speed=72)]))
    assert approx(80 + lg(24), abs=0.01) == event.LAE


def test_line_in_a_gap_is_a_lost_train():
    history = without(six_trains().history(), [out(4000, 5000)])
    results = find_events(history, trains=[line(first) for first in ARRIVALS], rule=_ANY)
    day = results.days[0]
    assert (day.trains_day, day.lost_day) == (5, 1)
    assert day.full_count.Lday == approx(100 + lg(6 / (6 * HOUR)), abs=0.01)


def test_empty_log_makes_nothing_rail():
    results = find_events(six_trains().history(), trains=[])
    assert (rail(results), len(results.train_log.unlogged)) == ([], 6)


def test_markers_override_the_verdicts_and_the_log():
    scene = Scene().block(600, 100, 80).block(2000, 2, 70)
    markers = [mark(590, 710, "not rail", "street sweeper"), mark(1995, 2005, "rail")]
    sweeper, bang = find_events(scene.history(), trains=[line(600)], markers=markers).events
    assert (sweeper.rail, sweeper.trains, bang.rail) == (False, (), True)
    assert "street sweeper" in sweeper.reason
    assert approx(70 + lg(2), abs=0.03) == bang.LAE


def test_a_marked_bang_is_rail_but_no_train():
    scene = Scene().block(600, 1, 85).block(1200, 2, 80).block(2000, 6, 70)
    markers = [mark(600, 601, "rail"), mark(1190, 1215, "rail"), mark(1998, 2008, "rail")]
    results = find_events(scene.history(), markers=markers, rule=_ANY)
    assert [event.kind for event in rail(results)] == ["other", "other", "pass-by"]
    assert results.days[0].trains_day == 1
    assert results.days[0].Lday == approx(lg((10**8.5 + 2e8 + 6e7) / HOUR), abs=0.02)


def test_mark_on_part_of_a_train_does_not_make_two():
    results = find_events(Scene().block(600, 200, 80).history(), markers=[mark(600, 660, "rail")])
    assert [event.LAE for event in rail(results)] == approx([80 + lg(200)], abs=0.01)


def test_marked_whistle():
    scene = Scene().block(1000, 100, 80).block(1010, 10, 80)
    (event,) = rail(find_events(scene.history(), markers=[mark(1010, 1020, "whistle")]))
    assert event.whistle.marked
    assert [event.whistle.LAE, event.whistle.LAE_without] == approx([90, 100], abs=0.01)


def test_train_keeps_its_event_amid_marked_shunting():
    scene = Scene(2 * HOUR).block(3000, 100, 80)
    for first in range(2010, 3800, 200):
        scene.block(first, 1, 80 if not 2900 < first < 3200 else 0)
    results = find_events(scene.history(), markers=[mark(2000, 3800, "rail")], rule=_ANY)
    assert [event.kind for event in rail(results)] == ["other", "pass-by", "other"]
    assert results.days[0].trains_day == 1
    assert results.days[0].Lday == approx(80 + lg(108 / (2 * HOUR)), abs=0.02)


def test_idling_is_rail_only_when_marked():
    scene = Scene(3 * HOUR).block(HOUR, 1800, 60)
    low = scene.levels() + 5
    low[HOUR : HOUR + 1800] = 80
    results = find_events(scene.history(LCeq=low))
    assert [(event.kind, event.rail) for event in results.events] == [("idling", False)]
    assert any("Probable idling (30 min)" in text for text in results.warnings)
    marked = find_events(scene.history(LCeq=low), markers=[mark(HOUR, HOUR + 1800, "idling")])
    assert marked.hours[1].rail == approx(60 + lg(0.5), abs=0.05)


def test_exclude_marker_takes_time_out():
    results = find_events(six_trains().history(), markers=[mark(0, HOUR, "exclude", "mower")])
    assert rail(results)[0].excluded == ("by hand: mower",)
    assert results.hours[0].coverage == 0
    assert second_of(results.hours[1].start) == HOUR


@pytest.mark.parametrize(("level", "is_possible"), [(65, False), (78, True)])
def test_one_logged_freight_shows_that_a_far_quieter_swell_is_no_train(level, is_possible):
    scene = Scene().block(300, 70, 86).point(1500, level, 3)
    _, other = find_events(scene.history(), trains=[line(300)]).events
    assert other.unlogged == is_possible


@pytest.mark.parametrize("trains", [None, [line(1000)], [line(1140)]])
def test_a_train_stays_one_across_barks_marked_within_it(trains):
    scene = Scene().block(1000, 200, 75).block(1060, 5, 95).block(1130, 5, 95)
    markers = [mark(1060, 1065, "not rail"), mark(1130, 1135, "not rail")]
    results = find_events(scene.history(), trains=trains, markers=markers)
    assert results.hours[0].rail == approx(75 + lg(190 / HOUR), abs=0.02)
    assert results.hours[0].trains == 1


@pytest.mark.parametrize("background", [40, 60])
def test_marked_idling_goes_on_under_a_train(background):
    scene = Scene(background=background).block(1000, 700, 65).block(1200, 300, 71)
    results = find_events(
        scene.history(), trains=[line(1200)], markers=[mark(1000, 1700, "idling")]
    )
    assert results.hours[0].rail == approx(lg((700 * 10**6.5 + 300 * 10**7.1) / HOUR), abs=0.1)


@pytest.mark.parametrize("late", [-2, 0, 1, 2])
def test_a_whistle_marker_may_be_a_little_off(late):
    history = Scene().block(1000, 100, 75).block(1040, 4, 95).history()
    (event,) = rail(find_events(history, markers=[mark(1040 + late, 1044 + late, "whistle")]))
    assert [event.whistle.LAE, event.whistle.LAE_without] == approx([95 + lg(4), 95], abs=0.02)


def test_long_rows_give_no_sel_of_a_marked_whistle():
    history = Scene().block(1000, 100, 75).block(1042, 4, 95).history(5)
    (event,) = rail(find_events(history, markers=[mark(1042, 1046, "whistle")]))
    assert np.isnan([event.whistle.LAE, event.whistle.LAeq, event.whistle.LAE_without]).all()


def test_excluded_noise_is_not_a_trains_background():
    scene = Scene(2 * HOUR).block(1000, 100, 62).block(1130, 1800, 60)
    (event,) = rail(find_events(scene.history(), [out(1130, 2930)], [line(1000)]))
    assert [event.background, event.LAE] == approx([40, 82], abs=0.05)


def test_recordings_by_day_and_by_night_have_their_own_backgrounds():
    night = 15 * HOUR
    scene = Scene(16 * HOUR, np.where(np.arange(16 * HOUR) < 8 * HOUR, 58, 35))
    scene.block(1030, 20, 80).block(night + 1030, 20, 62)
    pauses = [out(0, 1000), out(1100, night + 1000), out(night + 1100, 16 * HOUR)]
    events = rail(find_events(without(scene.history(), pauses)))
    assert [each.background for each in events] == approx([58, 35], abs=0.01)
    assert [each.LAE for each in events] == approx([80 + lg(20), 62 + lg(20)], abs=0.05)


@pytest.mark.parametrize(
    ("mower", "is_mixed"), [((500, 800), True), ((1000, 800), True), ((0, 0), False)]
)
def test_a_train_within_a_long_noise_is_pointed_out(mower, is_mixed):
    scene = Scene().block(1000, 100, 66).block(*mower, 60)
    results = find_events(scene.history(), trains=[line(1000, length=2000.0, speed=72.0)])
    (event,) = rail(results)
    assert (event.mixed, event.usable) == (is_mixed, not is_mixed)
    assert any("run into another sound" in each for each in results.warnings) == is_mixed


@pytest.mark.parametrize("trains", [None, [line(1020)]])
def test_a_train_beside_a_far_louder_marked_sound_is_kept(trains):
    history = Scene().block(1000, 20, 95).block(1020, 100, 72).history()
    (event,) = rail(find_events(history, trains=trains, markers=[mark(1000, 1020, "not rail")]))
    assert approx(92, abs=0.02) == event.LAE


@pytest.mark.parametrize("level", [60, 66, 70, 75, 80, 95])
@pytest.mark.parametrize("half_width", [3, 12])
def test_the_fringe_of_a_marked_aircraft_is_no_train(level, half_width):
    history = Scene().point(1800, level, half_width).history()
    marker = mark(1800 - 4 * half_width, 1800 + 4 * half_width, "not rail")
    assert not rail(find_events(history, markers=[marker]))


@pytest.mark.parametrize(("type", "lines"), [("Railcar", [2]), ("Freight", [1, 1])])
def test_a_part_too_long_for_its_lines_type_stays_with_the_train_before(type, lines):
    # Two loud stretches of 120 s, 20 s apart. Railcars here take 10 s, so the second is no railcar.
    scene = Scene(2 * HOUR).block(600, 10, 80).block(1800, 10, 80)
    scene.block(3600, 120, 80).block(3740, 120, 80)
    log = [line(600, "Railcar"), line(1800, "Railcar"), line(3600), line(3740, type)]
    events = [each for each in find_events(scene.history(), trains=log).events if each.rail][2:]
    assert [len(each.trains) for each in events] == lines
    assert [each.LAE for each in events] == approx([80 + lg(120 * n) for n in lines], abs=0.01)
