import numpy as np
from pytest import approx

from railnoise.core.bands import OCTAVES
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.likeness import liken
from tests.measure.events.scenes import HOUR, Scene, mark, second_of


def test_one_example_moves_the_estimate_as_the_closed_form_says():
    # Variance 0.8² against noise 0.35², from a prior of zero; a far point hears nothing of it.
    found = liken(np.array([[0.0], [0.0], [99.0]]), np.zeros(3), np.array([1, 0, 0]), np.zeros(3))
    gain = 0.64 / (0.64 + 0.1225)
    assert found.estimate == approx([0, gain, 0])
    assert found.doubt == approx([0.8, 0.8 * np.sqrt(1 - gain), 0.8])
    assert found.is_sure.tolist() == [False, True, False]


def railcars_and_aircraft():
    scene = Scene(8 * HOUR)
    for number in range(12):
        scene.point(600 + 2400 * number, 74 + number % 3, 2)
        scene.point(1800 + 2400 * number, 78 + number % 3, 12)
    return scene.history()


def test_three_answers_settle_the_rest():
    history = railcars_and_aircraft()
    railcar, aircraft, _, louder = find_passbys(history).events[2:6]
    answers = [
        mark(*map(second_of, (each.start, each.end)), label)
        for each, label in ((railcar, "rail"), (aircraft, "not rail"), (louder, "not rail"))
    ]
    events = find_passbys(history, markers=answers).events
    assert [each.verdict for each in events] == ["rail", "other"] * 12
    assert (events[0].evidence, events[0].reason) == (
        "likeness",
        "Most like no. 3, which is the railway's.",
    )
    assert (events[2].start, events[2].end, events[2].LAE) == (
        railcar.start,
        railcar.end,
        railcar.LAE,
    )


def test_answers_that_disagree_settle_nothing():
    markers = [mark(560, 640, "rail"), mark(7760, 7840, "not rail")]
    events = find_passbys(railcars_and_aircraft(), markers=markers).events
    assert (events[12].evidence, events[12].verdict) == ("likeness", "undecided")


def test_spectrum_tells_apart_sounds_of_one_shape():
    scene, tilt = Scene(4 * HOUR), np.zeros((4 * HOUR, len(OCTAVES)))
    for number in range(12):
        scene.point(600 + 1200 * number, 75, 3)
        tilt[1200 * number : 1200 * (number + 1)] = -3.0 * np.arange(len(OCTAVES)) * (number % 2)
    history = scene.history(bands=OCTAVES, band_levels=scene.levels()[:, None] + tilt)
    events = find_passbys(
        history, markers=[mark(540, 660, "not rail"), mark(1740, 1860, "rail")]
    ).events
    assert [each.rail for each in events] == [False, True] * 6
