"""From a level history to its events: cut it into sounds, weigh the evidence, measure each."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.history import History, step
from railnoise.core.records import Marker, Train
from railnoise.core.time import Stretch
from railnoise.measure.events.build import make_events
from railnoise.measure.events.event import Event
from railnoise.measure.events.evidence import weigh
from railnoise.measure.events.log_reading import LogReading
from railnoise.measure.events.markers import apply_markers
from railnoise.measure.events.settings import Detection, SiteFacts
from railnoise.measure.events.shape import judge_shapes
from railnoise.measure.events.sounds import Sounds, find_sounds
from railnoise.measure.events.thresholds import LONG_ROW

AUTOMATIC, NOTHING_STATED = Detection(), SiteFacts()


@dataclass(frozen=True)
class Passbys:
    """Events in time order, and for each the sound that it is all or part of."""

    events: tuple[Event, ...] = ()
    log: LogReading | None = None
    owners: Sequence[int] = ()  # its index
    wholes: Sequence[Stretch] = ()
    points: Floats = field(default_factory=lambda: np.empty((0, 0)))  # see `likeness.places`


def is_too_coarse(history: History) -> bool:
    """Tell whether a history's rows are too long for the shape of a pass-by to show."""
    return step(history) > LONG_ROW


def find_passbys(
    history: History,
    *,
    trains: Sequence[Train] | None = None,
    markers: Sequence[Marker] = (),
    excluded: Sequence[Stretch] = (),
    detection: Detection = AUTOMATIC,
    facts: SiteFacts = NOTHING_STATED,
    sounds: Sounds | None = None,
) -> Passbys:
    """Return the events in a history's LAeq, each with its levels and a verdict.

    Events in `excluded` time are flagged, so give the history ungated. Its `sounds` are found
    unless they are given.
    """
    if not (sounds := sounds or find_sounds(history)):
        return Passbys()
    is_train = judge_shapes(sounds.trace, sounds.passing, detection).chance > 0.5
    marked = apply_markers(sounds, markers, is_train.tolist())
    weighed = weigh(sounds.trace, marked, trains, detection, facts)
    events, owners = make_events(sounds, marked, weighed.findings, markers, excluded, facts)
    edges = sounds.trace.edges
    wholes = [
        Stretch(edges[first], edges[last]) for first, last in (marked[i].sound.span for i in owners)
    ]
    return Passbys(tuple(events), weighed.log, owners, wholes, weighed.points[owners])
