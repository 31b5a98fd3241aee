"""What people note down on site: the train log and the marker file."""

from dataclasses import dataclass, field
from typing import Literal

from railnoise.core.time import Instant

Label = Literal["rail", "not rail", "idling", "whistle", "exclude"]
# The rows of the Methodology's Table 3.
Community = Literal[
    "quiet rural",
    "quiet suburban",
    "normal suburban",
    "urban",
    "noisy urban",
    "very noisy urban",
]


@dataclass(frozen=True)
class Train:
    """One line of a train log. What the observer did not note is None or empty."""

    time: Instant
    type: str = ""
    locomotives: int | None = None
    cars: int | None = None
    speed: float | None = None  # km/h
    length: float | None = None  # m
    direction: str = ""
    track: str = ""
    whistle: bool | None = None
    note: str = ""
    line: int = 0  # in the file


@dataclass(frozen=True)
class Marker:
    """A verdict on a stretch of time, given by the user. It overrides the automatic one."""

    start: Instant
    end: Instant
    label: Label
    note: str = ""
    position: str = ""  # every position when empty
    line: int = field(default=0, compare=False)  # in the file
