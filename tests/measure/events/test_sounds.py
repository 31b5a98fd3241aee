import numpy as np
import pytest
from pytest import approx

from railnoise.core.history import without
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.sounds import find_sounds
from railnoise.measure.rail.summary import find_events
from tests.measure.events.scenes import DAY, HOUR, Scene, at, lg, line, out, rail


@pytest.mark.parametrize("quiet", [0, 50, 65])
@pytest.mark.parametrize("trains", [None, [line(1000)]])
def test_freight_with_quiet_stretches_is_one_event(quiet, trains):
    scene = Scene().block(1000, 70, 80).block(1110, 80, 80).block(1230, 70, 80)
    scene.block(1000, 300, quiet)
    (event,) = rail(find_passbys(scene.history(), trains=trains))
    assert approx(lg(220 * 1e8 + 300 * 10 ** (quiet / 10)), abs=0.01) == event.LAE


def test_locomotives_at_both_ends_are_one_train():
    waver = np.random.default_rng(1).normal(0, 2, HOUR)
    scene = Scene().point(1000, 88, 2).block(1000, 200, 72).point(1200, 88, 2)
    scene.energy *= 10 ** (waver / 10)
    assert len(rail(find_passbys(scene.history()))) == 1


def test_two_railcars_a_minute_apart_are_two():
    events = rail(find_passbys(Scene().point(1000, 80, 2).point(1060, 80, 2).history()))
    assert [event.LAE for event in events] == approx([80 + lg(2 * np.pi)] * 2, abs=0.15)


def test_long_trains_with_silence_between_are_two():
    scene = Scene().block(1000, 100, 58).block(1190, 110, 58)
    assert len(rail(find_passbys(scene.history()))) == 2


@pytest.mark.parametrize("trains", [None, [line(1000)]])
def test_a_train_is_one_event_across_a_gap_in_the_log(trains):
    history = without(Scene().block(1000, 300, 80).history(), [out(1100, 1200)])
    (event,) = find_passbys(history, trains=trains).events
    assert (event.rail, event.cut) == (True, True)
    assert approx(80 + lg(200), abs=0.02) == event.LAE


@pytest.mark.parametrize("trains", [None, [line(1000)]])
def test_trains_hours_apart_are_not_joined_across_a_gap(trains):
    scene = Scene(3 * HOUR).block(1000, 300, 80).block(8000, 300, 80)
    events = find_passbys(without(scene.history(), [out(1200, 8100)]), trains=trains).events
    assert [event.LAE for event in events] == approx([80 + lg(200)] * 2, abs=0.02)


def test_a_long_run_of_quiet_cars_is_no_parting():
    scene = Scene().block(1000, 12, 75).block(1012, 90, 55).block(1102, 12, 75)
    assert forms(scene) == ["passing"]


def forms(scene, step=1):
    sounds = find_sounds(scene.history(step))
    return [each.form for each in (*sounds.passing, *sounds.spells)]


def test_each_form_of_sound():
    scene = Scene(4 * HOUR).point(1000, 75, 4).block(2000, 1, 90).block(3000, 600, 60)
    assert forms(scene.block(2 * HOUR, HOUR, 55)) == ["passing", "bang", "steady", "steady"]


def test_in_long_rows_a_bang_is_told_by_its_maximum():
    scene = Scene().block(610, 1, 85).block(1810, 30, 70)
    fast = lg(scene.energy.reshape(-1, 60).max(axis=1)) + 8 * (np.arange(60) == 10)
    assert [e.form for e in find_sounds(scene.history(60, LAFmax=fast)).passing] == [
        "bang",
        "passing",
    ]


def test_a_slow_freight_is_less_even_than_a_machine():
    scene = Scene().block(1000, 600, 75)
    scene.energy[1000:1600] *= 10 ** (np.random.default_rng(1).normal(0, 1, 600) / 10)
    assert forms(scene) == ["passing"]


@pytest.mark.parametrize("step", [1, 10, 60, 1200])
def test_a_spell_that_lasts_all_night_has_its_own_level(step):
    (spell,) = find_sounds(Scene(DAY).block(15 * HOUR, 8 * HOUR, 52).history(step)).spells
    assert [spell.level, spell.background, spell.length] == approx([52, 40, 8 * HOUR], abs=0.02)


@pytest.mark.parametrize(("minutes", "spread"), [(10, 1.0), (18, 1.5), (240, 2.5)])
def test_uneven_idling_is_undecided_though_the_log_covers_it(minutes, spread):
    scene = Scene(8 * HOUR).block(600, 100, 80).block(7 * HOUR, 100, 80)
    throttle = np.random.default_rng(1).normal(0, spread, minutes * 6).repeat(10)
    scene.energy[2 * HOUR :][: throttle.size] += 10 ** ((58 + throttle) / 10)
    log = [line(600), line(7 * HOUR)]
    hour = find_events(scene.history(), trains=log, covers=[(at(0), at(8 * HOUR))]).hours[2]
    assert hour.range[1] == approx(lg(scene.energy[2 * HOUR : 3 * HOUR].mean() - 1e4), abs=0.3)


@pytest.mark.parametrize(("minutes", "step"), [(10, 1), (25, 10), (10, 60)])
def test_idling_that_builds_up_slowly_is_in_the_range(minutes, step):
    ramp = minutes * 60
    idling = np.interp(np.arange(4 * HOUR), (0, ramp, 4 * HOUR - ramp, 4 * HOUR), (32, 57, 57, 32))
    scene = Scene(8 * HOUR)
    scene.energy[2 * HOUR : 6 * HOUR] += 10 ** (idling / 10)
    assert find_events(scene.history(step)).hours[3].range[1] == approx(57, abs=0.2)


def test_a_faint_sound_of_a_quarter_of_an_hour_is_no_bang():
    scene = Scene(2 * HOUR)
    scene.energy[1800:3900] += 10 ** (
        np.interp(np.arange(2100), (0, 600, 1500, 2100), (35, 60, 60, 35)) / 10
    )
    assert forms(scene) == ["steady"]


def test_a_spell_needs_only_one_step():
    (spell,) = find_sounds(Scene(6 * HOUR).block(0, 2 * HOUR, 55).history()).spells
    assert spell.span == (0, 2 * HOUR)


@pytest.mark.parametrize("step", [1, 1200])
def test_the_morning_is_no_spell(step):
    hum = np.interp(np.arange(DAY) / HOUR, (5, 7, 20, 23), (38, 52, 52, 38))
    assert forms(Scene(DAY, hum), step) == []


def test_a_train_over_a_spell_has_the_spell_for_its_background():
    scene = Scene(4 * HOUR).block(HOUR, 2 * HOUR, 60).block(2 * HOUR, 100, 70)
    (train,) = find_sounds(scene.history()).passing
    assert [train.SEL, train.background] == approx([90, lg(1e6 + 1e4)], abs=0.02)


def test_an_aircraft_just_before_a_train_is_another_sound():
    scene = Scene().point(1000, 80, 5).block(1080, 100, 65)
    aircraft, train = find_sounds(scene.history()).passing
    assert (aircraft.span[1], train.passage) == (train.span[0], (1080, 1180))


def test_beside_a_busy_road_no_sound_is_long(corpus):
    levels = np.loadtxt(
        corpus / "no-trains" / "road_10s.csv.gz", delimiter=",", skiprows=1, usecols=1
    )
    results = find_events(Scene(10 * levels.size, levels.repeat(10)).history(10))
    assert max(event.duration for event in results.events) < HOUR / 2
    assert not any(event.verdict == "rail" for event in results.events)
    assert results.average.range["Ldn"][0] == -np.inf
    assert len(rail(results)) < 909 / 10  # a tenth of the trains that 0.1.0 found in it
