import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from railnoise.core.periods import DayRule
from railnoise.measure.rail.summary import find_events
from tests.measure.events.scenes import DAY, HOUR, Scene, lg, line, mark, rail, second_of
from tests.measure.events.test_train_log import ARRIVALS, six_trains

_ANY = DayRule(min_coverage=0)
_LABELS = st.sampled_from(["rail", "not rail", "idling", "whistle", "exclude"])
_SOUNDS = st.tuples(st.integers(0, 2400), st.integers(1, 3000), st.integers(30, 100))


def test_markers_override_the_verdicts_and_the_log():
    scene = Scene().block(600, 100, 80).block(2000, 2, 70)
    markers = [mark(590, 710, "not rail", "street sweeper"), mark(1995, 2005, "rail")]
    results = find_events(scene.history(), trains=[line(600)], markers=markers)
    sweeper, bang = results.events
    assert results.train_log.unmatched[0].reason.startswith("A marker says")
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
    assert results.hours[1].range == (-np.inf, approx(60 + lg(0.5), abs=0.05))
    marked = find_events(scene.history(LCeq=low), markers=[mark(HOUR, HOUR + 1800, "idling")])
    assert marked.hours[1].rail == approx(60 + lg(0.5), abs=0.05)


def test_exclude_marker_takes_time_out():
    results = find_events(six_trains().history(), markers=[mark(0, HOUR, "exclude", "mower")])
    assert rail(results)[0].excluded == ("by hand: mower",)
    assert results.hours[0].coverage == 0
    assert second_of(results.hours[1].start) == HOUR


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


@settings(max_examples=100)
@given(
    length=st.sampled_from([60, 2400, 7200]),
    step=st.sampled_from([1, 2, 10, 60]),
    sounds=st.lists(_SOUNDS, max_size=6),
    marks=st.lists(st.tuples(st.integers(-60, 2400), st.integers(1, 1500), _LABELS), max_size=4),
    lines=st.none() | st.lists(st.integers(-600, 3000), max_size=5),
    hole=st.tuples(st.integers(0, 240), st.integers(0, 90)),
)
def test_events_never_overlap_and_never_exceed_the_total(length, step, sounds, marks, lines, hole):
    scene = Scene(length)
    for sound in sounds:
        scene.block(*sound)
    scene.energy[10 * hole[0] : 10 * sum(hole)] = np.nan
    results = find_events(
        scene.history(step),
        trains=None if lines is None else [line(second) for second in lines],
        markers=[mark(first, first + long, label) for first, long, label in marks],
    )
    edges = [edge for event in results.events for edge in (event.start, event.end)]
    assert edges == sorted(edges)
    assert all(np.isfinite(event.LAE) for event in results.events)
    heard = sum(10 ** (event.LAE / 10) for event in results.events)
    assert heard <= np.nansum(scene.energy) * 1.0001
    ledger = results.accounts.ledger
    assert (
        np.diff(
            [0 * ledger.low, ledger.low, ledger.rail, ledger.high, ledger.total * 1.0001], axis=0
        )
        >= -1e-6 * ledger.total
    ).all()
    if check := results.train_log:
        assert sum(len(event.trains) for event in results.events) == check.matched


@pytest.mark.parametrize(("label", "idling"), [("idling", 1e6), ("not rail", 0)])
def test_the_answer_on_a_spell_says_nothing_of_what_passes_over_it(label, idling):
    scene = Scene(6 * HOUR).block(HOUR, 4 * HOUR, 60).block(2 * HOUR + 600, 100, 80)
    history, log = scene.block(3 * HOUR + 900, 15, 85).history(), [line(2 * HOUR + 600)]
    aircraft = mark(3 * HOUR + 600, 3 * HOUR + 1200, "not rail")
    (asked,) = find_events(history, trains=log, markers=[aircraft]).questions
    assert (second_of(asked.start), second_of(asked.end)) == (HOUR, 5 * HOUR)
    hours = find_events(history, trains=log, markers=[aircraft, mark(HOUR, 5 * HOUR, label)]).hours
    assert [10 ** (each.rail / 10) for each in hours[2:4]] == approx(
        [idling + 1e10 / HOUR, idling], rel=0.03
    )


def test_a_marker_with_a_mistyped_end_is_named():
    log, typo = [line(first) for first in ARRIVALS], mark(4200, 30 * DAY, "not rail")
    warnings = find_events(six_trains().history(), trains=log, markers=[typo]).warnings
    (named,) = [each for each in warnings if "2026-06-03 07:00" in each]
    assert named.endswith("Logged trains that it overrules: 5.")
