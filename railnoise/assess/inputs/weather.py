"""The weather files that a survey or the command line names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from railnoise.core.exclusion import Exclusion
from railnoise.core.frames import Rows, brief, counted, site_times
from railnoise.core.history import History, zone_of
from railnoise.core.options import DateOrder
from railnoise.core.text import say
from railnoise.core.time import Stretch
from railnoise.core.weather import METHODOLOGY_LIMITS, UNITS, Limits, Station
from railnoise.io.paths import find_files
from railnoise.measure.weather.gating import Gating, gate

if TYPE_CHECKING:
    from railnoise.assess.survey.weather import WeatherTable


@dataclass(frozen=True)
class GateOptions:
    """What the command line says about weather and exclusions."""

    files: tuple[Path, ...] = ()
    clock: str = ""
    limits: Limits = METHODOLOGY_LIMITS
    exclusions: tuple[Exclusion, ...] = ()
    units: tuple[str, ...] = ()  # for columns that state none
    station: str = ""  # which to take, of several in one file


class WeatherRecord(Rows[Station]):
    """The stations of some weather files."""

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each observation."""
        tables = [
            pd.DataFrame(
                {"station": each.label} | {n: each.values.get(n, float("nan")) for n in UNITS},
                index=site_times(each.time, self.zone).rename("time"),
            )
            for each in self
        ]
        return pd.concat(tables).sort_index(kind="stable")

    def __repr__(self) -> str:
        return brief(f"Weather from {counted(len(self), 'record')}", self.to_frame())


def load_weather(
    paths: Iterable[str | Path],
    zone: str,
    clock: str = "",
    date_order: DateOrder | None = None,
    units: Sequence[str] = (),
    folder: Path = Path(),
    station: str = "",
) -> tuple[Station, ...]:
    """Read weather files, folders or globs (relative to `folder`) for a history in `zone`."""
    from railnoise.io.weather import NotWeather, lacks_clock, read_weather
    from railnoise.io.weather.base import NoObservations
    from railnoise.io.weather.download import is_download_record

    found = find_files(paths, folder)
    files = [path for path in found.all if not is_download_record(path)] or list(found.all)
    # A clock given for a logger on the site must not move an airport's record in UTC beside it.
    is_for_others = bool(clock) and len(files) > 1 and any(map(lacks_clock, files))
    stations: list[Station] = []
    skipped = []
    for path in files:
        try:
            stations += read_weather(path, zone, clock, date_order, units, station, is_for_others)
        except NotWeather as error:
            if path in found.named or (path == files[-1] and not stations):
                raise
            if isinstance(error, NoObservations):
                skipped.append(say("{file} is left out. {why}.", file=path.name, why=error.cause))
            else:
                skipped.append(say("{file} holds no weather and was skipped.", file=path.name))
    if skipped:
        stations[0] = replace(stations[0], warnings=(*stations[0].warnings, *skipped))
    return tuple(stations)


def survey_weather(keys: "WeatherTable", folder: Path, zone: str) -> tuple[Station, ...]:
    """Read the files that a survey's `[weather]` names."""
    return load_weather(
        keys.files, zone, keys.clock, keys.date_order, keys.units, folder, keys.station
    )


def gate_with(
    history: History,
    options: GateOptions,
    date_order: DateOrder | None = None,
    by_hand: Iterable[Stretch] = (),
) -> Gating:
    """Read the weather files that the options name, and gate a history."""
    zone = zone_of(history)
    stations: tuple[Station, ...] = ()
    if options.files:
        stations = load_weather(
            options.files, zone, options.clock, date_order, options.units, station=options.station
        )
    typed = [exclusion.stretch(zone) for exclusion in options.exclusions]
    return gate(history, stations, limits=options.limits, exclude=[*typed, *by_hand])
