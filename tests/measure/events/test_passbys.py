import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from railnoise.core.bands import OCTAVES
from railnoise.core.history import without
from railnoise.measure.background import correct_for_background
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.settings import Detection
from railnoise.measure.rail.summary import find_events
from tests.measure.events.scenes import DAY, HOUR, Scene, at, lg, line, mark, out, rail, second_of


@pytest.mark.parametrize(
    ("level", "expected", "status"),
    [
        (60, 60, "clear"),
        (59.9, 59.43, "corrected"),
        (56, 54.74, "corrected"),
        (53.1, 50.18, "corrected"),
        (53, 53, "upper bound"),
        (45, 45, "upper bound"),
    ],
)
def test_background_rule(level, expected, status):
    corrected = correct_for_background(level, 50)
    assert (corrected.level, corrected.status) == (approx(expected, abs=0.01), status)


@pytest.mark.parametrize("step", [0.1, 0.5, 1, 2, 5, 10])
def test_levels_of_a_steady_train(step):
    (event,) = rail(find_passbys(Scene().block(1000, 100, 80).history(step)))
    assert approx(100, abs=0.01) == event.LAE
    assert approx(event.LAeq + lg(event.duration)) == event.LAE
    assert [event.passage.LAeq, event.Lmax, event.Lmin] == approx([80] * 3, abs=0.01)
    assert (second_of(event.passage.start), second_of(event.passage.end)) == (1000, 1100)
    assert (event.background, event.status) == (approx(40, abs=0.01), "clear")
    assert event.Lmax_metric == f"LAeq,{max(step, 1)}s"
    assert event.usable


@pytest.mark.parametrize(
    ("level", "half_width", "lost"), [(85, 1, 0.1), (75, 3, 0.2), (65, 8, 0.35), (58, 15, 0.5)]
)
def test_sel_of_a_point_source_includes_its_tails(level, half_width, lost):
    # With no loss to ground or air, a slow, faint source has 7 % of its energy beyond two minutes.
    (event,) = rail(find_passbys(Scene().point(1800, level, half_width).history()))
    assert approx(level + lg(np.pi * half_width), abs=lost) == event.LAE


@pytest.mark.parametrize("name", ["LAFmax", "LASmax", "LAmax"])
def test_lmax_names_the_logged_maximum(name):
    scene = Scene().block(1000, 100, 80)
    maxima = scene.levels() + 1
    maxima[1042] = 88.5
    (event,) = rail(find_passbys(scene.history(**{name: maxima})))
    assert (event.Lmax, event.Lmax_metric, event.Lmax_time) == (88.5, name, at(1042))


def test_faint_train_is_corrected():
    (event,) = rail(find_passbys(Scene(background=50).block(1000, 300, 57).history()))
    assert event.status == "corrected"
    assert [event.LAE, event.passage.LAeq] == approx([57 + lg(300), 57], abs=0.02)


def test_background_that_moves_needs_no_threshold():
    hum = 47.5 + 12.5 * np.cos(np.arange(DAY) / DAY * 2 * np.pi)  # 60 dB down to 35 dB
    scene = Scene(DAY, hum).block(600, 60, 78).block(DAY // 2, 60, 53)
    loud, quiet = rail(find_passbys(scene.history()))
    assert [loud.background, quiet.background] == approx([60, 35], abs=0.1)
    assert approx([78 + lg(60), 53 + lg(60)], abs=0.1) == [loud.LAE, quiet.LAE]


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


def test_slow_freight_is_no_machine():
    scene = Scene().block(1000, 600, 75)
    assert not rail(find_passbys(scene.history()))
    scene.energy[1000:1600] *= 10 ** (np.random.default_rng(1).normal(0, 1, 600) / 10)
    assert len(rail(find_passbys(scene.history()))) == 1


def test_two_railcars_a_minute_apart_are_two():
    events = rail(find_passbys(Scene().point(1000, 80, 2).point(1060, 80, 2).history()))
    assert [event.LAE for event in events] == approx([80 + lg(2 * np.pi)] * 2, abs=0.15)


@pytest.mark.parametrize("length", [10, 200])
def test_crossing_signal_neither_splits_nor_shortens(length):
    scene = Scene().block(1000, length, 75)
    for first, blast in ((980, 3), (985, 3), (990, 1), (993, 4)):
        scene.block(first, blast, 95)
    (event,) = rail(find_passbys(scene.history()))
    horn = event.whistle
    assert approx(lg(11 * 10**9.5 + length * 10**7.5), abs=0.01) == event.LAE
    assert (second_of(event.passage.start), second_of(event.passage.end)) == (1000, 1000 + length)
    assert (second_of(horn.start), second_of(horn.end), horn.seconds) == (980, 997, 11)
    assert [horn.Lmax, horn.LAE, horn.LAeq] == approx([95, 95 + lg(11), 95 + lg(11 / 17)], abs=0.01)
    assert [horn.LAE_without, horn.Lmax_without] == approx([75 + lg(length), 75], abs=0.02)


def test_blast_in_the_middle_of_a_train():
    (event,) = rail(find_passbys(Scene().block(1000, 120, 75).block(1050, 4, 100).history()))
    assert second_of(event.passage.end) - second_of(event.passage.start) == 120
    assert approx(100 + lg(4), abs=0.01) == event.whistle.LAE


def test_close_locomotive_is_no_whistle():
    scene = Scene().block(1003, 100, 75)
    scene.energy += 10**9 / (1 + ((scene.time - 1000) / 2) ** 2) ** 2
    (event,) = rail(find_passbys(scene.history()))
    assert event.whistle is None


def barking(scene):
    scene.energy[1000:1090] += 10**7.2 * (np.random.default_rng(3).random(90) < 0.5)
    scene.energy[1000:1090] *= 10 ** (np.random.default_rng(4).normal(0, 3, 90) / 10)


@pytest.mark.parametrize(
    ("add", "reason"),
    [
        (lambda scene: scene.point(1000, 64, 1), "road vehicle"),
        (lambda scene: scene.block(1000, 1, 90), "Too short"),
        (barking, "uneven"),
        (lambda scene: scene.point(1000, 72, 15), "aircraft"),
        (lambda scene: scene.block(1000, 20, 58), "quieter than the long trains"),
    ],
)
def test_other_sounds_are_listed_with_the_reason(add, reason):
    scene = Scene(2 * HOUR)
    for first in (3000, 4500, 6000):
        scene.block(first, 100, 80)
    add(scene)
    other, *trains = find_passbys(scene.history()).events
    assert not other.rail
    assert reason in other.reason
    assert [event.rail for event in trains[-3:]] == [True] * 3
    assert sum(event.rail for event in trains) == 3


@pytest.mark.parametrize(("loudest", "is_rail"), [(None, True), (8000, False), (1000, False)])
def test_spectrum_tells_birds_and_sirens_from_trains(loudest, is_rail):
    scene = Scene().block(1000, 60, 75)
    shape = np.array([0 if loudest in (None, band) else -40 for band in OCTAVES])
    history = scene.history(bands=OCTAVES, band_levels=scene.levels()[:, None] + shape)
    (event,) = find_passbys(history).events
    assert event.rail == is_rail
    assert event.spectrum[loudest or 1000] == approx(event.LAeq, abs=0.01)


def test_overrides():
    history = Scene().block(1000, 30, 70).history()
    for detection in (Detection(min_level=75), Detection(min_duration=40), Detection(-20)):
        assert not rail(find_passbys(history, detection=detection))


def test_flags():
    scene = Scene().block(0, 60, 80).block(1000, 100, 80).block(2000, 60, 80).block(3000, 60, 80)
    history = without(scene.history(overload=np.arange(HOUR) == 2030), [out(1040, 1050)])
    events = rail(find_passbys(history, excluded=[out(2900, 3030)]))
    assert [(each.cut, each.overload, each.excluded) for each in events] == [
        (True, False, ()),
        (True, False, ()),
        (False, True, ()),
        (False, False, ("wind",)),
    ]
    assert not any(event.usable for event in events)
    assert approx(80 + lg(90), abs=0.01) == events[1].LAE


def test_digital_silence_is_no_level():
    scene = Scene(600, background=-np.inf).block(200, 60, 80)
    with np.errstate(divide="ignore"):
        (event,) = rail(find_events(scene.history()))
    assert (event.LAE, event.background) == (approx(80 + lg(60), abs=0.01), -np.inf)


_LABELS = st.sampled_from(["rail", "not rail", "idling", "whistle", "exclude"])
_SOUNDS = st.tuples(st.integers(0, 2400), st.integers(1, 400), st.integers(30, 100))


@settings(max_examples=120)
@given(
    length=st.sampled_from([10, 60, 2400]),
    step=st.sampled_from([1, 2, 10]),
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
    if check := results.train_log:
        assert sum(len(event.trains) for event in results.events) == check.matched


@pytest.mark.parametrize(("level", "is_warned"), [(55, True), (70, False)])
def test_faint_trains_without_a_log_are_warned_of(level, is_warned):
    scene = Scene().block(500, 100, level).block(1500, 100, level).block(2500, 100, level)
    assert any("missed" in text for text in find_events(scene.history()).warnings) == is_warned


def test_railcar_under_its_own_horn_is_not_barking():
    scene = Scene()
    scene.energy += 10**8 / (1 + ((scene.time - 1000) / 1) ** 2) ** 2
    for first, blast, level in ((984, 3, 70), (989, 2, 76), (993, 1, 80), (996, 4, 100)):
        scene.block(first, blast, level)
    assert len(rail(find_passbys(scene.history()))) == 1


def test_loud_event_that_is_not_rail_is_warned_of():
    results = find_events(Scene().block(500, 100, 70).block(2000, 1, 100).history())
    assert any("as loud as the trains: 1" in text for text in results.warnings)
    marked = find_events(results.history, markers=[mark(1995, 2005, "not rail")])
    assert not any("as loud as the trains" in text for text in marked.warnings)


@pytest.mark.parametrize("quiet", [42, 44, 47])
@pytest.mark.parametrize("trains", [None, [line(1000)]])
def test_long_run_of_cars_just_above_the_background_is_no_parting(quiet, trains):
    scene = Scene().block(1000, 100, 58).block(1100, 90, quiet).block(1190, 110, 58)
    (event,) = rail(find_passbys(scene.history(), trains=trains))
    assert approx(lg(210 * 10**5.8 + 90 * 10 ** (quiet / 10)), abs=0.15) == event.LAE


def test_long_trains_with_silence_between_are_two():
    scene = Scene().block(1000, 100, 58).block(1190, 110, 58)
    assert len(rail(find_passbys(scene.history()))) == 2


def test_trains_parted_at_what_may_be_a_quiet_stretch_are_crowded():
    scene = Scene().block(1000, 150, 85).block(1180, 60, 85)
    fading = 10 ** (np.linspace(80, 30, 30) / 10)
    for end in (1150, 1240):
        scene.energy[end : end + 30] += fading
    for start in (1000, 1180):
        scene.energy[start - 30 : start] += fading[::-1]
    events = rail(find_passbys(scene.history(), trains=[line(1000), line(1200)]))
    assert [event.crowded for event in events] == [True, True]

    # 4 km at 60 km/h take 240 s: the lull is within that train, and the other one met it.
    lines = [line(1000, length=4000, speed=60), line(1200)]
    (event,) = rail(find_passbys(scene.history(), trains=lines))
    assert (len(event.trains), event.crowded) == (2, True)


def test_the_cars_between_two_locomotives_do_not_part_trains_that_meet():
    scene = Scene().block(1000, 200, 68).point(1005, 85, 2).point(1050, 85, 2)
    (event,) = rail(find_passbys(scene.history(), trains=[line(1000), line(1070)]))
    assert len(event.trains) == 2


def test_a_lull_louder_than_the_trains_tails_does_not_part_them():
    scene = Scene().block(1000, 150, 85).block(1180, 60, 85)
    scene.energy[1150:1180] += 10 ** (np.abs(np.linspace(-20, 20, 30)) / 10 + 5.5)
    (event,) = rail(find_passbys(scene.history(), trains=[line(1000), line(1200)]))
    assert (len(event.trains), event.crowded) == (2, True)
    assert approx(85 + lg(210), abs=0.05) == event.LAE


def test_short_recording_has_a_background():
    (event,) = rail(find_passbys(Scene(40).point(20, 80, 0.5).block(10, 20, 80).history()))
    assert event.status == "clear"


def test_railcar_is_timed_by_the_length_and_speed_in_the_log():
    history = Scene().point(1000, 80, 6).history()
    (event,) = rail(find_passbys(history, trains=[line(1000, length=40.0, speed=72.0)]))
    assert (second_of(event.passage.start), second_of(event.passage.end)) == (999, 1001)
    assert event.passage.LAeq == approx(80 + lg(6 * np.arctan(1 / 6)), abs=0.02)


def test_a_few_seconds_of_bands_do_not_speak_for_a_train():
    scene = Scene().block(1000, 100, 75)
    bands = np.full((HOUR, len(OCTAVES)), np.nan)
    bands[1040:1045] = [75 if band == 1000 else 30 for band in OCTAVES]
    (event,) = rail(find_passbys(scene.history(bands=OCTAVES, band_levels=bands)))
    assert (event.spectrum[1000], event.spectrum_seconds) == (approx(75), 5)


def test_two_lines_part_two_trains_at_a_brief_deep_lull():
    scene = Scene().block(1020, 30, 84).block(1056, 15, 78)
    events = rail(find_passbys(scene.history(), trains=[line(1020), line(1056)]))
    assert [event.LAE for event in events] == approx([84 + lg(30), 78 + lg(15)], abs=0.02)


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


@pytest.mark.parametrize(
    ("recorded", "expected"), [((995, 1005), (90, "LAeq,1s")), ((999, 1201), (92, "LAFmax"))]
)
def test_a_maximum_known_for_part_of_a_train_does_not_stand_for_it(recorded, expected):
    scene = Scene().block(1000, 100, 80).block(1100, 100, 90)
    fast = np.full(HOUR, np.nan)
    fast[slice(*recorded)] = scene.levels()[slice(*recorded)] + 2
    (event,) = find_passbys(scene.history(LAFmax=fast)).events
    assert (round(event.Lmax, 1), event.Lmax_metric) == expected


def test_no_level_without_a_whistle_that_hides_the_locomotive():
    scene = Scene().block(1000, 100, 75).block(997, 3, 88).block(995, 5, 100)
    (event,) = rail(find_passbys(scene.history()))
    assert event.whistle.Lmax == approx(100.3, abs=0.1)
    assert np.isnan([event.whistle.LAE_without, event.whistle.Lmax_without]).all()


def test_no_level_without_a_whistle_whose_first_blasts_run_together():
    # The first 14 s of the signal have more energy than the train, and no pause that shows.
    scene = Scene().block(978, 14, 78).block(992, 3, 94).block(995, 1, 79).block(996, 8, 79)
    scene.block(1004, 30, 72)
    (event,) = rail(find_passbys(scene.history()))
    assert event.whistle.Lmax == approx(94, abs=0.1)
    assert np.isnan(event.whistle.LAE_without)


def test_a_locomotive_and_its_cars_are_no_part_of_the_whistle():
    scene = Scene().block(994, 5, 76).block(999, 4, 93).block(1003, 12, 82).block(1015, 100, 70)
    scene.block(985, 7, 68)
    (event,) = rail(find_passbys(scene.history()))
    assert event.whistle is None or second_of(event.whistle.end) <= 1003


@pytest.mark.parametrize(("markers", "count"), [([], 1), ([mark(4000, 5500, "not rail")], 0)])
def test_a_loud_sound_too_long_to_be_an_event_is_pointed_out(markers, count):
    results = find_events(Scene(4 * HOUR).block(4000, 1500, 72).history(), markers=markers)
    assert sum("an hour nearby: 1." in each for each in results.warnings) == count
