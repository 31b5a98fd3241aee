"""A log as its reader found it, and while it is being built into a history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from railnoise.core.text import say
from railnoise.core.time import Instant, Instants
from railnoise.io.meters.base import NoLevels
from railnoise.io.meters.timing import Stamping
from railnoise.io.table import Rows, counted


@dataclass(frozen=True)
class Log:
    """What a reader has found. Every array has one value for each of the rows, in their order."""

    rows: Rows
    levels: Mapping[str, ArrayLike]  # by standard name
    stamps: Stamping = "start"  # what a stamp marks in its interval
    step: float | None = None  # the logging interval in seconds, if the file states it
    durations: ArrayLike | None = None  # each row's seconds, if the file gives them
    bands: Mapping[float, ArrayLike] = field(default_factory=dict)  # by centre in Hz
    band_weighting: str = "Z"  # empty if the file does not say
    overload: ArrayLike | None = None
    excluded: ArrayLike | None = None
    zone: str = ""  # that of the stamps, if the file states it
    start: Instant | None = None  # when the run began and ended, as written: a first or last
    end: Instant | None = None  # row is shortened to fit
    stated: Mapping[str, float] = field(default_factory=dict)  # the meter's summary of these rows
    instrument: str = ""
    serial: str = ""
    calibration: str = ""
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    is_on_change: bool = False  # the file says that a row is written only when the level changes


@dataclass
class Draft:
    """The rows that are still in, and what has been said of them."""

    log: Log
    time: Instants
    kept: NDArray[np.intp] | slice = field(default_factory=lambda: slice(None))
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def file(self) -> str:
        return self.log.rows.sheet.title

    def column(self, values: ArrayLike) -> NDArray[Any]:
        return np.asarray(values)[self.kept]

    def take(self, rows: NDArray[Any]) -> None:
        self.kept = self.column(np.arange(len(self.log.rows)))[rows]
        self.time = self.time[rows]

    def count(self, rows: NDArray[Any], what: str) -> None:
        self.warnings += counted(self.log.rows.sheet, what, self.column(self.log.rows.lines)[rows])

    def drop(self, rows: NDArray[np.bool_], why: str) -> None:
        if rows.any():
            self.count(rows, why)
            self.take(~rows)


def no_levels(log: Log) -> NoLevels:
    error = log.rows.sheet.error(
        say("No row holds a sound level"), "Check that the meter logged data"
    )
    return NoLevels(*error.args)
