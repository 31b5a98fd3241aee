import numpy as np
import pytest
from pytest import approx

from railnoise.core.bands import OCTAVES
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.settings import Detection
from tests.measure.events.scenes import HOUR, Scene, rail, second_of


def barking(scene):
    scene.energy[1000:1090] += 10**7.2 * (np.random.default_rng(3).random(90) < 0.5)
    scene.energy[1000:1090] *= 10 ** (np.random.default_rng(4).normal(0, 3, 90) / 10)


@pytest.mark.parametrize(("loudest", "is_rail"), [(None, True), (8000, False), (31.5, False)])
def test_spectrum_tells_birds_and_wind_from_trains(loudest, is_rail):
    scene = Scene().block(1000, 60, 75)
    shape = np.array([0 if loudest in (None, band) else -80 for band in OCTAVES])
    history = scene.history(bands=OCTAVES, band_levels=scene.levels()[:, None] + shape)
    (event,) = find_passbys(history).events
    assert event.rail == is_rail
    assert event.spectrum[loudest or 1000] == approx(event.LAeq, abs=0.01)


def test_overrides():
    history = Scene().point(1000, 70, 3).history()
    assert rail(find_passbys(history))
    for detection in (Detection(min_level=75), Detection(min_duration=200), Detection(-20)):
        assert not rail(find_passbys(history, detection=detection))


def test_railcar_under_its_own_horn_is_not_barking():
    scene = Scene()
    scene.energy += 10**8 / (1 + ((scene.time - 1000) / 1) ** 2) ** 2
    for first, blast, level in ((984, 3, 70), (989, 2, 76), (993, 1, 80), (996, 4, 100)):
        scene.block(first, blast, level)
    assert len(rail(find_passbys(scene.history()))) == 1


def test_a_few_seconds_of_bands_do_not_speak_for_a_train():
    scene = Scene().block(1000, 100, 75)
    bands = np.full((HOUR, len(OCTAVES)), np.nan)
    bands[1040:1045] = [75 if band == 1000 else 30 for band in OCTAVES]
    (event,) = rail(find_passbys(scene.history(bands=OCTAVES, band_levels=bands)))
    assert (event.spectrum[1000], event.spectrum_seconds) == (approx(75), 5)


def freights(count=3):
    scene = Scene(3 * HOUR)
    for number in range(count):
        scene.freight(3000 + 1500 * number, 100, 80)
    return scene


@pytest.mark.parametrize(("count", "verdict"), [(2, "undecided"), (3, "rail")])
def test_shape_settles_long_trains_once_they_recur(count, verdict):
    events = find_passbys(freights(count).history()).events
    assert [(e.verdict, e.evidence, e.rail) for e in events] == [(verdict, "shape", True)] * count


def test_what_is_switched_on_or_comes_in_bouts_is_not_settled():
    machine, chorus = Scene(3 * HOUR), Scene(3 * HOUR)
    for number in range(5):
        machine.block(1000 + 1800 * number, 100, 80)
        chorus.freight(1000 + 300 * number, 100, 80)
    for scene in (machine, chorus):
        assert {each.verdict for each in find_passbys(scene.history()).events} == {"undecided"}


def test_nor_does_it_settle_them_among_louder_things():
    scene = freights()
    for middle in (500, 1500, 8000):
        scene.point(middle, 90, 8)
    assert {each.verdict for each in find_passbys(scene.history()).events} == {"undecided"}


@pytest.mark.parametrize("half_width", [1, 3, 12])
def test_no_swell_is_ever_confirmed_by_its_shape(half_width):
    scene = Scene(3 * HOUR)
    for middle in range(500, 10_000, 900):
        scene.point(middle, 75, half_width)
    assert "rail" not in {each.verdict for each in find_passbys(scene.history()).events}


@pytest.mark.parametrize(
    "add",
    [lambda scene: scene.point(1000, 62, 1), lambda scene: scene.block(1000, 1, 90), barking],
    ids=["car", "bang", "dog"],
)
def test_other_sounds_lean_the_other_way(add):
    scene = freights()
    add(scene)
    events = find_passbys(scene.history()).events
    assert len(events) > 3
    assert [second_of(each.passage.start) for each in events if each.rail] == [3000, 4500, 6000]


def test_a_loud_sound_is_never_ruled_out_for_its_length_unless_the_user_says_so():
    scene = Scene()
    scene.energy[1000:2000] += 10 ** (8 + 0.33 * np.cos(np.arange(1000) * 2 * np.pi / 100))
    (event,) = find_passbys(scene.history()).events
    assert event.verdict == "undecided"
    (event,) = find_passbys(scene.history(), detection=Detection(max_duration=300)).events
    assert event.verdict == "other"
