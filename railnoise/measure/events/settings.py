"""What a user can tell the weighing of sounds, beside the train log and the markers."""

from dataclasses import dataclass

from railnoise.core.time import Stretch


@dataclass(frozen=True)
class Detection:
    """Overrides for sites where the automatic verdicts go wrong."""

    sensitivity: float = 0.0  # dB taken off every level that a train must hold
    min_level: float = 0.0  # dBA that a train must reach
    min_duration: float = 0.0  # s
    max_duration: float = 900.0  # s


@dataclass(frozen=True)
class SiteFacts:
    """What the survey says of the site and of its train log."""

    covers: tuple[Stretch, ...] = ()  # when somebody was watching, by the log's own clock
    timetable: bool = False  # the log's times are scheduled, not seen
    crossing: bool = False  # trains whistle for one nearby
    is_yard: bool = False  # or a building site, where steady sounds and bangs are expected
    trains_a_day: float | None = None  # the stated traffic
    # What the control point's meter says of the sounds that begin and end at these times.
    heard_too: tuple[Stretch, ...] = ()
    not_heard: tuple[Stretch, ...] = ()


# What a user may ask for. The moving background takes in whatever lasts over 20 minutes.
RANGES = {
    "sensitivity": (-20.0, 10.0),
    "min_level": (0.0, 140.0),
    "min_duration": (0.0, 600.0),
    "max_duration": (1.0, 1200.0),
}
