"""What was measured at one position, as the comparisons need it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from railnoise.core.history import History
from railnoise.core.records import Train
from railnoise.core.text import join, say
from railnoise.core.weather import Conditions
from railnoise.measure.events.event import Event


@dataclass(frozen=True)
class Measured:
    """A position's valid time, all of its events, the weather and the whole train log."""

    history: History
    events: Sequence[Event]
    weather: Conditions | None = None
    trains: Sequence[Train] | None = None
    # Trains already measured against the control point. It holds for those two histories only.
    pairs: dict[Any, Any] = field(default_factory=dict, repr=False, compare=False)


def flaw(event: Event) -> str | None:
    """Say why an event's levels are not those of one whole train, cleanly measured."""
    if event.excluded:
        return say("in excluded time ({reasons})", reasons=join(event.excluded))
    if event.cut:
        return say("cut by a gap or by the end of the log")
    if event.overload:
        return say("the meter overloaded")
    if event.crowded:
        return say("another train at the same time")
    if event.mixed:
        return say("runs into another sound")
    if event.upper_bound:
        return say("within 3 dB of the background")
    return None
