import numpy as np
import pytest
from pytest import approx

from railnoise.core.history import without
from railnoise.measure.background import correct_for_background
from railnoise.measure.events.find import find_passbys
from railnoise.measure.rail.summary import find_events
from tests.measure.events.scenes import DAY, HOUR, Scene, at, lg, line, out, rail, second_of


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
    assert event.is_whole_train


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
    assert not any(event.is_whole_train for event in events)
    assert approx(80 + lg(90), abs=0.01) == events[1].LAE


def test_digital_silence_is_no_level():
    scene = Scene(600, background=-np.inf).block(200, 60, 80)
    with np.errstate(divide="ignore"):
        (event,) = rail(find_events(scene.history()))
    assert (event.LAE, event.background) == (approx(80 + lg(60), abs=0.01), -np.inf)


def test_short_recording_has_a_background():
    (event,) = rail(find_passbys(Scene(40).point(20, 80, 0.5).block(10, 20, 80).history()))
    assert event.status == "clear"


@pytest.mark.parametrize(
    ("recorded", "expected"), [((995, 1005), (90, "LAeq,1s")), ((999, 1201), (92, "LAFmax"))]
)
def test_a_maximum_known_for_part_of_a_train_does_not_stand_for_it(recorded, expected):
    scene = Scene().block(1000, 100, 80).block(1100, 100, 90)
    fast = np.full(HOUR, np.nan)
    fast[slice(*recorded)] = scene.levels()[slice(*recorded)] + 2
    (event,) = find_passbys(scene.history(LAFmax=fast)).events
    assert (round(event.Lmax, 1), event.Lmax_metric) == expected


def test_excluded_noise_is_not_a_trains_background():
    scene = Scene(2 * HOUR).block(1000, 100, 62).block(1130, 1800, 60)
    (event,) = rail(find_events(scene.history(), exclude=[out(1130, 2930)], trains=[line(1000)]))
    assert [event.background, event.LAE] == approx([40, 82], abs=0.05)


def test_recordings_by_day_and_by_night_have_their_own_backgrounds():
    night = 15 * HOUR
    scene = Scene(16 * HOUR, np.where(np.arange(16 * HOUR) < 8 * HOUR, 58, 35))
    scene.block(1030, 20, 80).block(night + 1030, 20, 62)
    pauses = [out(0, 1000), out(1100, night + 1000), out(night + 1100, 16 * HOUR)]
    events = rail(find_events(without(scene.history(), pauses)))
    assert [each.background for each in events] == approx([58, 35], abs=0.01)
    assert [each.LAE for each in events] == approx([80 + lg(20), 62 + lg(20)], abs=0.05)
