"""The public functions that read files: `railnoise.read`, its kin, and `railnoise.assess`."""

import logging
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from railnoise.core.options import DateOrder, ReadOptions

if TYPE_CHECKING:
    import xarray

    from railnoise.assess.inputs.weather import WeatherRecord
    from railnoise.assess.results import Assessment
    from railnoise.core.frames import Rows
    from railnoise.core.records import Marker, Train

PathLike = str | os.PathLike[str]


def read(
    files: PathLike | Iterable[PathLike],
    *,
    tz: str = "",
    clock: str = "",
    date_order: DateOrder | None = None,
    columns: Mapping[str, str] | None = None,
    stamps: Literal["start", "middle", "end"] | None = None,
    full_scale: float | None = None,
    calibrator: PathLike | Iterable[PathLike] = (),
    calibrator_level: float = 94.0,
    start: str | None = None,
    channel: int | None = None,
    step: float = 1.0,
    station: str | Iterable[str] = (),
    hold: bool = False,
) -> "xarray.Dataset":
    """Read meter logs and recordings into one level history.

    Parameters
    ----------
    files : path or list of paths
        Files, folders or globs.
    tz : str, optional
        The site's zone, such as "America/Toronto". It places day and night.
    clock : str, optional
        What the stamps mean, where a file does not say: "UTC", "-05:00" or a zone's name.
    date_order : {"dmy", "mdy"}, optional
        How to read 01/02/2026.
    columns : dict, optional
        Which column of a table is which, such as {"time": "Stamp", "LAeq": "Level"}.
    stamps : {"start", "middle", "end"}, optional
        The moment of its row that a stamp gives.
    full_scale : float, optional
        A recording's peak level at 0 dBFS, in dB.
    calibrator : path or list of paths, optional
        Recordings of a calibrator, in place of `full_scale`.
    calibrator_level : float
        The calibrator's level, in dB.
    start : str, optional
        When a recording begins, if it does not say.
    channel : int, optional
        The recording's channel, counted from 1.
    step : float
        The length of a recording's rows, in seconds. Give 0.01 for `measure.find_impulses`.
    station : str or list of str, optional
        Which station to take, of several in one table.
    hold : bool
        Whether a value holds until the next, in a log that is written only when the level changes.

    Returns
    -------
    xarray.Dataset
        The level history. `time` is the start of each row: in UTC when the attribute `timezone`
        names a zone, and as stamped when it is empty. `duration` is in seconds, and levels have
        their standard names. Doubts about the files are issued as warnings, and are kept in the
        attribute `warnings`.

    Examples
    --------
    >>> rows = [f"2026-06-09 08:{minute:02}:00,{50 + minute}" for minute in range(4)]
    >>> _ = Path("log.csv").write_text("\\n".join(["Start time,LAeq", *rows]))
    >>> railnoise.read("log.csv", tz="America/Toronto")["LAeq"].values.tolist()
    [50.0, 51.0, 52.0, 53.0]
    """
    from railnoise.assess.inputs.levels import load

    options = ReadOptions(
        tz=tz,
        clock=clock,
        date_order=date_order,
        columns=columns or {},
        stamps=stamps,
        full_scale=full_scale,
        calibrator=_paths(calibrator),
        calibrator_level=calibrator_level,
        start=start,
        channel=channel,
        step=step,
        station=(station,) if isinstance(station, str) else tuple(station),
        hold=hold,
    )
    history = load(_paths(files), options).history
    _warn(history.attrs["warnings"])
    return history


def read_weather(
    files: PathLike | Iterable[PathLike],
    *,
    tz: str = "",
    clock: str = "",
    date_order: DateOrder | None = None,
    units: str | Iterable[str] = (),
    station: str = "",
) -> "WeatherRecord":
    """Read weather files, for `measure.gate`.

    Parameters
    ----------
    files : path or list of paths
        Files, folders or globs.
    tz : str, optional
        The site's zone. Give the one that the levels were read with.
    clock : str, optional
        What the stamps mean, where a file does not say: "UTC", "-05:00" or a zone's name.
    date_order : {"dmy", "mdy"}, optional
        How to read 01/02/2026.
    units : str or list of str, optional
        The units of columns that state none, such as "m/s".
    station : str, optional
        Which station to take, of several in one file.

    Returns
    -------
    WeatherRecord
        `to_frame()` has a row for each observation: `station`, `wind_speed` (km/h),
        `wind_direction` (degrees), `temperature` (°C), `humidity` (%), `precipitation` (mm in the
        interval that ends at the stamp) and `visibility` (km).

    Examples
    --------
    >>> _ = Path("wind.csv").write_text("time,Wind speed (m/s)\\n2026-06-09 08:00,5\\n")
    >>> weather = railnoise.read_weather("wind.csv", tz="America/Toronto")
    >>> weather.to_frame()["wind_speed"].tolist()  # 5 m/s in km/h
    [18.0]
    """
    from railnoise.assess.inputs.weather import WeatherRecord, load_weather

    given = (units,) if isinstance(units, str) else tuple(units)
    stations = load_weather(_paths(files), _zone(tz), clock, date_order, given, station=station)
    _warn(doubt for each in stations for doubt in each.warnings)
    return WeatherRecord(stations, tz)


def read_trains(
    files: PathLike | Iterable[PathLike],
    *,
    tz: str = "",
    clock: str = "",
    date_order: DateOrder | None = None,
    during: "xarray.Dataset | None" = None,
) -> "Rows[Train]":
    """Read a train log, for `measure.find_events`.

    Parameters
    ----------
    files : path or list of paths
        Tables with a line for each train that was seen.
    tz : str, optional
        The site's zone. Give the one that the levels were read with.
    clock : str, optional
        What the log's times mean, if they are not on the site's clock.
    date_order : {"dmy", "mdy"}, optional
        How to read 01/02/2026.
    during : xarray.Dataset, optional
        The level history. It supplies the zone, and a year or a date that the log leaves out.

    Returns
    -------
    Rows
        The trains in order of time. `to_frame()` has `type`, `locomotives`, `cars`, `speed`
        (km/h), `length` (m), `direction`, `track`, `whistle` and `note`, by `time`.

    Examples
    --------
    >>> _ = Path("trains.csv").write_text("time,type,cars\\n2026-06-09 08:05,Freight,84\\n")
    >>> trains = railnoise.read_trains("trains.csv", tz="America/Toronto")
    >>> print(trains.to_frame().index[0])
    2026-06-09 08:05:00-04:00
    """
    from railnoise.assess.inputs.field_notes import read_notes
    from railnoise.core.frames import Rows
    from railnoise.io.paths import find_files

    zone, logs = _zone(tz, during), find_files(_paths(files)).all
    notes = read_notes(zone, during, logs, (), clock, date_order)
    _warn(notes.warnings)
    columns = "time type locomotives cars speed length direction track whistle note"
    return Rows(notes.trains or (), zone, columns)


def read_markers(
    files: PathLike | Iterable[PathLike],
    *,
    tz: str = "",
    date_order: DateOrder | None = None,
    during: "xarray.Dataset | None" = None,
    position: str = "",
) -> "Rows[Marker]":
    """Read a marker file, for `measure.find_events`.

    Parameters
    ----------
    files : path or list of paths
        Tables with a start, an end and a label: rail, not rail, idling, whistle or exclude.
    tz, date_order, during : optional
        As for `read_trains`.
    position : str, optional
        Whose markers to take, if the files name several positions.

    Returns
    -------
    Rows
        The markers in the files' order, since of two that overlap the later one wins.
        `to_frame()` has `end`, `label`, `position` and `note`, by `start`.

    Examples
    --------
    >>> lines = "start,end,label\\n2026-06-09 01:10,2026-06-09 02:00,idling\\n"
    >>> _ = Path("markers.csv").write_text(lines)
    >>> railnoise.read_markers("markers.csv", tz="America/Toronto").to_frame()["label"].tolist()
    ['idling']
    """
    from railnoise.assess.inputs.field_notes import one_position, read_notes
    from railnoise.core.frames import Rows
    from railnoise.io.paths import find_files

    zone = _zone(tz, during)
    notes = read_notes(zone, during, (), find_files(_paths(files)).all, "", date_order)
    _warn(notes.warnings)
    own = one_position(notes.markers, position, "position")
    return Rows(own, zone, "start end label position note")


def assess(survey: PathLike, output: PathLike | None = None) -> "Assessment":
    """Assess a survey file, as `railnoise assess` does.

    Parameters
    ----------
    survey : path
        The survey's TOML file.
    output : path, optional
        A folder for the results and the reports. Without it, nothing is written.

    Returns
    -------
    Assessment
        `as_dict()` gives the content of results.json.

    Examples
    --------
    A survey with no measurement is only predicted.

    >>> _ = Path("survey.toml").write_text('''
    ... position = [{ name = "Back yard", distance = 30 }]
    ... traffic = [{ name = "Freight", day = 17, locomotives = 3, cars = 90, speed = 80 }]
    ... ''')
    >>> [each["name"] for each in railnoise.assess("survey.toml").as_dict()["positions"]]
    ['Back yard']
    """
    from railnoise.assess.pipeline import assess_survey

    if output is None:
        return assess_survey(Path(survey))
    from railnoise.io.atomic import require_writable
    from railnoise.report.outputs import write_outputs

    require_writable(Path(output))
    assessment = assess_survey(Path(survey))
    for path in write_outputs(assessment, Path(output)).kept:
        logging.getLogger("railnoise").warning("A file of your own is kept as %s", path)
    return assessment


def _zone(tz: str, history: "xarray.Dataset | None" = None) -> str:
    from railnoise.core.time import get_zone

    get_zone(tz)  # refuses a name that is no zone
    return tz or ("" if history is None else str(history.attrs["timezone"]))


def _warn(doubts: Iterable[str]) -> None:
    for doubt in doubts:
        warnings.warn(str(doubt), stacklevel=3)


def _paths(given: PathLike | Iterable[PathLike]) -> tuple[Path, ...]:
    return (Path(given),) if isinstance(given, str | os.PathLike) else tuple(map(Path, given))
