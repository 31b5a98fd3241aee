"""What the user can say about how files are to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

DateOrder = Literal["dmy", "mdy"]


@dataclass(frozen=True)
class ReadOptions:
    """Options for logs and recordings; the command line and the survey file both fill them."""

    tz: str = ""  # the site's civil zone
    clock: str = ""  # what stamps mean, where the file does not say
    date_order: DateOrder | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # our name -> the file's header
    stamps: Literal["start", "middle", "end"] | None = None  # overrides the format's own habit
    full_scale: float | None = None  # peak level at 0 dBFS
    calibrator: tuple[Path, ...] = ()  # recordings of the calibrator, before and after
    calibrator_level: float = 94.0
    start: str | None = None  # the first recording's start
    channel: int | None = None  # counted from 1
    step: float = 1.0  # seconds per row of a recording's history
    scheduler: str | None = None  # a Dask scheduler's address; local cores without one
    cache: bool = True
    station: tuple[str, ...] = ()  # whose rows to read, where a column names several
    hold: bool = False  # each value of a log lasts until the next row
