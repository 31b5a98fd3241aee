"""What is known of one event: its levels, its flags and the verdict on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from railnoise.core.plain import HIDDEN
from railnoise.core.records import Train
from railnoise.core.time import Instant
from railnoise.measure.background import Status

Kind = Literal["pass-by", "idling", "other"]
Form = Literal["passing", "bang", "steady"]
Verdict = Literal["rail", "other", "undecided"]
Evidence = Literal["marker", "log", "second meter", "likeness", "shape"]


class Share(NamedTuple):
    """The part of a sound's own energy that is the railway's: at least, at best, and at most."""

    low: float
    best: float
    high: float


NOT_RAIL, ALL_RAIL = Share(0, 0, 0), Share(1, 1, 1)


@dataclass(frozen=True)
class Whistle:
    """The horn's part of a pass-by, and the pass-by without it (NaN if they run together)."""

    start: Instant
    end: Instant
    seconds: float  # while it sounds, without the pauses between blasts
    LAE: float
    LAeq: float  # from the first blast's start to the last one's end (Methodology 2.3.2)
    Lmax: float
    LAE_without: float
    Lmax_without: float
    marked: bool = False  # by the user, rather than found in the levels


@dataclass(frozen=True)
class Passage:
    """From the first vehicle opposite the microphone to the last, as the levels show it."""

    start: Instant
    end: Instant
    LAeq: float  # the Methodology's pass-by Leq, corrected for background
    upper_bound: bool = False
    doubtful: bool = False  # the levels allow another start or end, with another `LAeq`


@dataclass(frozen=True)
class Event:
    """A sound that stands out, from when it leaves the background until it is back in it.

    `LAE` and `LAeq` cover [start, end) and include `correction`; `Lmax` and `Lmin` are as measured.
    """

    start: Instant
    end: Instant
    rail: bool
    reason: str  # for the verdict
    kind: Kind  # a possible train is a "pass-by" that is not `rail`
    LAE: float
    LAeq: float
    Lmax: float
    Lmax_metric: str  # "LAFmax", "LASmax", "LAmax" or a highest short Leq, such as "LAeq,1s"
    Lmax_time: Instant
    Lmin: float  # during the passage; NaN where that would be above its corrected Leq
    Lmin_metric: str
    duration: float  # s
    passage: Passage
    background: float  # LAeq of the quiet on either side
    correction: float  # dB, zero or negative
    status: Status
    upper_bound: bool
    form: Form = "passing"
    id: int = 0  # its one number, counted from 1 in order of time
    verdict: Verdict = "undecided"  # `rail` is the way that it leans
    evidence: Evidence = "shape"
    counted: float = -math.inf  # the SEL that it adds to the rail levels
    spell: int | None = None  # shared by the parts of a steady spell that other sounds interrupt
    share: Share = field(default=NOT_RAIL, metadata=HIDDEN)
    beneath: int | None = field(default=None, metadata=HIDDEN)  # the `spell` that it passes over
    cut: bool = False  # by a gap, or by either end of the measurement
    crowded: bool = False  # another train was heard with it
    mixed: bool = False  # it runs into another sound, which may be much of its SEL
    overload: bool = False
    marked: bool = field(default=False, metadata=HIDDEN)  # the verdict is a marker's
    continues: bool = field(default=False, metadata=HIDDEN)  # more of an earlier event's sound
    excluded: tuple[str, ...] = ()  # why some or all of its time is left out
    trains: tuple[Train, ...] = ()  # its lines in the train log
    whistle: Whistle | None = None
    spectrum: Mapping[float, float] = field(default_factory=dict)  # unweighted Leq, as measured
    spectrum_seconds: float = 0.0  # that it covers; under `duration` if bands were logged in part

    @property
    def own(self) -> float:
        """Return the share of the measured energy that is not the background's.

        Unlike `correction`, it is never waived, so that the railway and the ambient add up.
        """
        return (
            1.0
            if self.upper_bound
            else 1 - 10 ** ((self.background - self.LAeq + self.correction) / 10)
        )

    @property
    def is_whole_train(self) -> bool:
        """Tell whether this is one train, measured from end to end in valid time."""
        spoilt = self.cut or self.crowded or self.mixed or self.overload or self.excluded
        return self.rail and self.kind == "pass-by" and not spoilt

    @property
    def usable(self) -> bool:
        """Tell whether this is one whole train, cleanly measured: fit to test a model with."""
        return self.is_whole_train and self.verdict == "rail" and not self.upper_bound

    @property
    def unlogged(self) -> bool:
        """Tell whether this may well be a train, but is not counted as one."""
        return self.kind == "pass-by" and not self.rail
