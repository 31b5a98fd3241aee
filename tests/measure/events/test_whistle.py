import numpy as np
import pytest
from pytest import approx

from railnoise.core.history import BANDS
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.rail.summary import find_events
from tests.measure.events.scenes import Scene, lg, line, mark, rail, second_of

CROSSING = SiteFacts(crossing=True)


@pytest.mark.parametrize("length", [10, 200])
def test_crossing_signal_neither_splits_nor_shortens(length):
    scene = Scene().block(1000, length, 75)
    for first, blast in ((980, 3), (985, 3), (990, 1), (993, 4)):
        scene.block(first, blast, 95)
    (event,) = rail(find_passbys(scene.history(), facts=CROSSING))
    horn = event.whistle
    assert approx(lg(11 * 10**9.5 + length * 10**7.5), abs=0.01) == event.LAE
    assert (second_of(event.passage.start), second_of(event.passage.end)) == (1000, 1000 + length)
    assert (second_of(horn.start), second_of(horn.end), horn.seconds) == (980, 997, 11)
    assert [horn.Lmax, horn.LAE, horn.LAeq] == approx([95, 95 + lg(11), 95 + lg(11 / 17)], abs=0.01)
    assert [horn.LAE_without, horn.Lmax_without] == approx([75 + lg(length), 75], abs=0.02)


def test_blast_in_the_middle_of_a_train():
    (event,) = rail(
        find_passbys(Scene().block(1000, 120, 75).block(1050, 4, 100).history(), facts=CROSSING)
    )
    assert second_of(event.passage.end) - second_of(event.passage.start) == 120
    assert approx(100 + lg(4), abs=0.01) == event.whistle.LAE


def test_close_locomotive_is_no_whistle():
    scene = Scene().block(1003, 100, 75)
    scene.energy += 10**9 / (1 + ((scene.time - 1000) / 2) ** 2) ** 2
    (event,) = rail(find_passbys(scene.history(), facts=CROSSING))
    assert event.whistle is None


@pytest.mark.parametrize(("cars", "alone"), [(200, lg(200 * 10**7.5 + 3 * 10**8.1)), (10, np.nan)])
def test_a_hidden_locomotive_has_no_lmax_and_must_be_little_of_its_train(cars, alone):
    scene = Scene().block(990, 7, 68).block(997, 3, 81).block(1000, cars, 75).block(995, 5, 100)
    (event,) = rail(find_passbys(scene.history(), trains=[line(1000)], facts=CROSSING))
    assert event.whistle.Lmax == approx(100, abs=0.1)
    assert np.isnan(event.whistle.Lmax_without)
    assert approx(alone, abs=0.5, nan_ok=True) == event.whistle.LAE_without


def test_no_level_without_a_whistle_whose_first_blasts_run_together():
    # The first 14 s of the signal have more energy than the train, and no pause that shows.
    scene = Scene().block(978, 14, 78).block(992, 3, 94).block(995, 1, 79).block(996, 8, 79)
    scene.block(1004, 30, 72)
    (event,) = rail(find_passbys(scene.history(), facts=CROSSING))
    assert event.whistle.Lmax == approx(94, abs=0.1)
    assert np.isnan(event.whistle.LAE_without)


def test_a_locomotive_and_its_cars_are_no_part_of_the_whistle():
    scene = Scene().block(994, 5, 76).block(999, 4, 93).block(1003, 12, 82).block(1015, 100, 70)
    scene.block(985, 7, 68)
    (event,) = rail(find_passbys(scene.history(), facts=CROSSING))
    assert event.whistle is None or second_of(event.whistle.end) <= 1003


def test_marked_whistle():
    scene = Scene().block(1000, 100, 80).block(1010, 10, 80)
    (event,) = rail(find_events(scene.history(), markers=[mark(1010, 1020, "whistle")]))
    assert event.whistle.marked
    assert [event.whistle.LAE, event.whistle.LAE_without] == approx([90, 100], abs=0.01)


@pytest.mark.parametrize("late", [-2, 0, 1, 2])
def test_a_whistle_marker_may_be_a_little_off(late):
    history = Scene().block(1000, 100, 75).block(1040, 4, 95).history()
    (event,) = rail(find_events(history, markers=[mark(1040 + late, 1044 + late, "whistle")]))
    assert [event.whistle.LAE, event.whistle.LAE_without] == approx([95 + lg(4), 95], abs=0.02)


def test_long_rows_give_no_sel_of_a_marked_whistle():
    history = Scene().block(1000, 100, 75).block(1042, 4, 95).history(5)
    (event,) = rail(find_events(history, markers=[mark(1042, 1046, "whistle")]))
    assert np.isnan([event.whistle.LAE, event.whistle.LAeq, event.whistle.LAE_without]).all()


@pytest.mark.parametrize(
    ("crossing", "noted", "is_claimed"),
    [(False, None, False), (True, None, True), (False, True, True), (True, False, False)],
)
def test_a_whistle_needs_evidence(crossing, noted, is_claimed):
    history = Scene().block(1000, 120, 75).block(1050, 4, 100).history()
    found = find_passbys(
        history, trains=[line(1000, whistle=noted)], facts=SiteFacts(crossing=crossing)
    )
    assert (found.events[0].whistle is not None) == is_claimed


@pytest.mark.parametrize(
    ("rises", "crest", "is_claimed"),
    [
        ((0, 20, 20), 0.5, True),
        ((20, 20, 20), 0.5, False),
        ((0, 0, 25), 0.5, False),
        ((0, 20, 20), 3, False),
    ],
    ids=["horn", "louder cars", "squeal", "barking"],
)
def test_a_steady_blast_in_the_bands_of_a_horn_is_evidence(rises, crest, is_claimed):
    scene = Scene().block(1000, 120, 75).block(1050, 4, 95)
    bands = np.outer(Scene().block(1000, 120, 75).levels(), np.ones(3))
    bands[1050:1054] += rises
    history = scene.history(LAFmax=scene.levels() + crest)
    history = history.assign({BANDS: (("time", "band"), bands)}).assign_coords(
        band=[125, 500, 4000]
    )
    (event,) = rail(find_passbys(history, trains=[line(1000)]))
    assert (event.whistle is not None) == is_claimed
