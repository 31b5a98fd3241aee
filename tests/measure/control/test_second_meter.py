import numpy as np

from railnoise.measure.control.second_meter import hear_again
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.sounds import find_sounds
from tests.measure.events.scenes import HOUR, Scene

SPACING, CLOCK = 400, 70  # m; s by which the control meter is ahead
FREIGHTS = ((900, 80, 20), (3100, 150, -16), (6800, 110, 25), (9000, 200, -22), (12_500, 60, 18))
RAILCAR, AIRCRAFT, LORRY = 2000, 5000, 8000


def meter(is_control):
    scene, clock = Scene(4 * HOUR), CLOCK * is_control
    for first, length, speed in FREIGHTS:
        scene.block(first + clock + round(SPACING / speed) * is_control, length, 75)
    scene.point(RAILCAR + clock + SPACING / 30 * is_control, 78, 3).point(AIRCRAFT + clock, 82, 8)
    return (scene if is_control else scene.point(LORRY, 75, 10)).history()


def test_a_train_comes_later_an_aircraft_at_once_and_a_lorry_not_at_all():
    history = meter(False)
    witness = hear_again(find_sounds(history), find_sounds(meter(True)), SPACING)
    facts = SiteFacts(heard_too=witness.heard_too, not_heard=witness.not_heard)
    events = find_passbys(history, facts=facts).events
    by_meter = [each.verdict if each.evidence == "second meter" else None for each in events]
    assert by_meter == ["rail", "rail", "rail", "other", "rail", "other", "rail", "rail"]


def test_a_control_point_that_heard_other_trains_says_nothing():
    other = Scene(4 * HOUR)
    for first in np.array([400, 4400, 5600, 11_000]):
        other.block(first, 90, 75)
    witness = hear_again(find_sounds(meter(False)), find_sounds(other.history()), SPACING)
    assert (witness.heard_too, witness.not_heard) == ((), ())
