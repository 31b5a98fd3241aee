"""Survey keys that say which files a position has, how to read them and how days are counted."""

from datetime import datetime, time
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from railnoise.assess.survey.base import Keys, Patterns, Zone
from railnoise.core.options import DateOrder, ReadOptions
from railnoise.core.periods import DayRule
from railnoise.io.paths import find_files


def _as_names(value: object) -> object:
    """One name needs no brackets, and a station's number no quotes."""
    values = value if isinstance(value, list | tuple) else [value]
    return [str(each) if type(each) is int else each for each in values]


Names = Annotated[tuple[str, ...], BeforeValidator(_as_names)]


class FileKeys(Keys):
    """Keys of a position."""

    files: Patterns = Field((), description="Logs and recordings: files, folders or globs")
    clock: Zone = Field("", description="What the stamps mean, where the files do not say")
    date_order: DateOrder | None = Field(None, description="How to read 01/02/2026")
    columns: dict[str, str] = Field({}, description='Which column is which: { LAeq = "Level" }')
    stamps: Literal["start", "middle", "end"] | None = Field(
        None, description="What a stamp marks in its interval"
    )
    station: Names = Field((), description="Whose rows to read, where a column names several")
    hold: bool = Field(False, description="Each value lasts until the next row: a log of changes")
    full_scale: float | None = Field(
        None, gt=0, le=200, description="The recordings' peak level at 0 dBFS, in dB"
    )
    calibrator: Patterns = Field((), description="Recordings of the calibrator, before and after")
    calibrator_level: float = Field(94.0, ge=60, le=140, description="The calibrator's level, dB")
    start: datetime | str | None = Field(None, description="When the first recording began")
    channel: int | None = Field(None, ge=1, description="The recordings' channel, counted from 1")
    step: float = Field(1.0, ge=0.01, le=60, description="Seconds per row for recordings")

    def read_options(self, folder: Path, timezone: str) -> ReadOptions:
        """Return how this position's files are to be read."""
        return ReadOptions(
            tz=timezone,
            clock=self.clock,
            date_order=self.date_order,
            columns=self.columns,
            stamps=self.stamps,
            station=self.station,
            hold=self.hold,
            full_scale=self.full_scale,
            calibrator=find_files(self.calibrator, folder).all if self.calibrator else (),
            calibrator_level=self.calibrator_level,
            start=self.start.isoformat() if isinstance(self.start, datetime) else self.start,
            channel=self.channel,
            step=self.step,
        )


class DayKeys(Keys):
    """Top-level keys."""

    day_start: time = Field(time(7), description='When a date begins; "00:00" gives calendar days')
    min_coverage: float = Field(
        0.5, ge=0, le=1, description="The valid share that an hour, day or night needs"
    )

    def day_rule(self) -> DayRule:
        """Return how this survey counts days."""
        return DayRule(self.day_start.replace(tzinfo=None), min_coverage=self.min_coverage)
