import numpy as np
import pandas as pd
import pytest
from pytest import approx

import railnoise
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.rail.ambient import AmbientChoice
from railnoise.measure.rail.results import EventSettings
from railnoise.measure.rail.summary import find_events
from railnoise.report.sections.events import event_remarks
from tests.measure.events.scenes import HOUR, Scene, lg, line, mark, rail


def mean(*parts):
    """Return the Leq of some (seconds, level) in a row."""
    return lg(sum(time * 10 ** (level / 10) for time, level in parts) / sum(t for t, _ in parts))


@pytest.mark.parametrize(
    ("scene", "step", "true"),
    [
        (Scene().block(1000, 100, 80).block(1100, 150, 66), 1, mean((100, 80), (150, 66))),
        (Scene().block(1000, 50, 80).block(1050, 60, 60), 1, mean((50, 80), (60, 60))),
        (Scene().point(1000, 82, 1.5).block(1005, 50, 64), 1, 81.5),
        (Scene().block(950, 45, 64).point(1000, 82, 1.5), 1, 81.5),
        (Scene().block(1003, 4, 80), 10, 80),
        # Heard before it arrives, so its horn is within 3 dB of the body.
        (Scene().block(990, 10, 68).block(1000, 100, 70).block(993, 4, 92), 1, 70),
    ],
    ids=["quiet cars", "very quiet cars", "runs into", "runs out of", "long rows", "horn ahead"],
)
def test_a_wrong_passby_leq_is_flagged(scene, step, true):
    (event,) = rail(find_passbys(scene.history(step), trains=[line(1000)]))
    assert event.passage.doubtful or approx(true, abs=1.5) == event.passage.LAeq
    assert ("pass-by Leq doubtful" in event_remarks(event)) == event.passage.doubtful


@pytest.mark.parametrize(
    "scene",
    [
        Scene().block(1000, 100, 80),
        Scene().point(1000, 80, 3),
        Scene().point(1003, 86, 2).block(1000, 200, 78),
        Scene().point(1003, 88, 3).block(1000, 60, 76),
        Scene().block(1000, 100, 75).block(985, 4, 95),
        Scene().block(1000, 100, 75).block(1050, 4, 95),
    ],
)
def test_a_plain_passage_is_not_flagged(scene):
    (event,) = rail(find_passbys(scene.history(), facts=SiteFacts(crossing=True)))
    assert not event.passage.doubtful


@pytest.mark.parametrize(("length", "doubtful"), [(2000, False), (4000, True), (900, True)])
def test_the_log_can_deny_a_passage(length, doubtful):
    trains = [line(1000, length=length, speed=72.0)]  # 20 m/s
    (event,) = rail(find_passbys(Scene().block(1000, 100, 80).history(), trains=trains))
    assert event.passage.doubtful == doubtful


def test_lmin_never_exceeds_the_passby_leq():
    # 54 dB over 50 dB reads 55.5 dB throughout.
    (event,) = rail(
        find_passbys(Scene(background=50).block(1000, 300, 54).history(), trains=[line(1000)])
    )
    assert event.passage.LAeq == approx(54, abs=0.02)
    assert np.isnan(event.Lmin)


def test_nor_does_it_once_the_chosen_ambient_is_taken_out():
    history = Scene(2 * HOUR).block(1000, 1800, 60).history()
    settings = EventSettings(ambient=AmbientChoice(community="normal suburban"))
    (event,) = rail(find_events(history, markers=[mark(1000, 2800, "idling")], _settings=settings))
    assert event.passage.LAeq == approx(lg(1e6 + 1e4 - 10**5.5), abs=0.02)
    assert np.isnan(event.Lmin)


def test_a_horn_without_evidence_does_not_lengthen_the_passage_in_silence():
    scene = Scene().block(1000, 30, 75)
    for first, blast in ((980, 3), (985, 3), (990, 1), (993, 4)):
        scene.block(first, blast, 85)
    (event,) = rail(find_passbys(scene.history(), trains=[line(1000)]))
    assert event.whistle is None
    assert event.passage.doubtful or approx(75, abs=0.1) == event.passage.LAeq


@pytest.mark.parametrize("crossing", [False, True])
def test_real_trains_are_seldom_doubtful_and_never_a_whistle(corpus, crossing):
    answers = pd.read_csv(corpus / "trains" / "niederwangen_answers.csv")["passby_Leq"].dropna()
    history = railnoise.read(corpus / "trains" / "niederwangen_Q1.csv")
    events = find_passbys(history, facts=SiteFacts(crossing=crossing)).events
    assert [each.passage.LAeq for each in events] == approx(answers.tolist(), abs=2)
    assert sum(each.passage.doubtful for each in events) <= 2
    assert not any(each.whistle for each in events)
