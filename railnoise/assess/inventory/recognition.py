"""What one file in a folder of field data is, found by reading it as `assess` will."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np

from railnoise.assess.survey.advice import as_keys
from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.history import FIRST_DATE, History, durations, extent, starts, zone_of
from railnoise.core.options import ReadOptions
from railnoise.core.text import advised, say
from railnoise.core.time import Instants, Stretch, from_local, span
from railnoise.io.audio import AudioFile, describe, is_audio, open_channel
from railnoise.io.field_notes.field_sheet import is_field_sheet, read_field_sheet
from railnoise.io.field_notes.markers import is_marker_file, read_markers
from railnoise.io.field_notes.timeline import Clock
from railnoise.io.field_notes.trains import is_train_log, read_trains
from railnoise.io.logs.read import identify, read_logs
from railnoise.io.meters.generic import read as generic
from railnoise.io.meters.meaning.stations import StationError
from railnoise.io.meters.registry import formats
from railnoise.io.table import fold, open_sources
from railnoise.io.weather import identify_weather, read_weather
from railnoise.io.weather.download import is_download_record

Kind = Literal[
    "log",
    "companion",
    "recording",
    "calibrator",
    "sheet",
    "weather",
    "download",
    "trains",
    "markers",
    "photo",
    "other",
]

_PICTURES = {".jpg", ".jpeg", ".png"}
_NOT_DATA = {
    say("It is a picture of a kind that a report cannot show: save it as JPEG or PNG."): (
        ".heic .heif .tif .tiff .gif .bmp .webp .svg"
    ),
    say("It is a video: save its sound as WAV."): ".mp4 .mov .avi .mkv",
    say("It is a document, not data."): ".pdf .doc .docx .odt .rtf .pptx .md .html .toml",
}
# The survey key that does what an option in an error's remedy does.
_KEYS = {"--date-order": "date_order", "--weather-units": "units"}
_UNKNOWN = say(
    "Its headers are not those of a level log, a weather file, a train log or markers. If it is a "
    "log, add it to a position's files, with {columns}.",
    columns='columns = { time = "its header", LAeq = "its header" }',
)
_CALIBRATOR_NAME = re.compile(r"(?<![a-z])((pre|post)?cal(ib[a-z]*)?|etalon[a-z]*)(?![a-z])")
_CALIBRATOR_LEVELS = (94.0, 114.0, 124.0)
_MOST_STATIONS = 60  # the file is read once for each
_LONGEST_CHECK = 300.0  # s


@dataclass(frozen=True)
class Glimpse:
    """Enough of a log to tell whether another is the same meter's."""

    layout: tuple[float, frozenset[str]]  # its interval and what it logs
    time: Instants
    levels: Floats


@dataclass(frozen=True)
class FoundFile:
    """One file."""

    path: Path
    kind: Kind
    format: str = ""
    instrument: str = ""
    serial: str = ""
    during: Stretch | None = None
    zone: str = ""
    lacks: tuple[str, ...] = ()  # survey keys without which it cannot be read
    fault: str = ""  # why it is of no use, or must be corrected
    is_tone: bool = False  # it sounds like a calibrator
    calibrator_level: float | None = None  # where its name or its scale tells
    glimpse: Glimpse | None = None
    positions: tuple[str, ...] = ()  # those that a marker file names
    station: str = ""  # that which a column of a log names
    is_part: bool = False  # the log has other stations too
    parts: "tuple[FoundFile, ...]" = ()  # one for each station, where a log has several


def recognise(path: Path, tz: str) -> FoundFile:
    """Tell what a file is. A train log or a marker file is not read yet: see `checked`."""
    suffix = path.suffix.lower()
    for why, suffixes in _NOT_DATA.items():
        if suffix in suffixes.split():
            return FoundFile(path, "other", fault=why)
    if is_download_record(path):
        return FoundFile(path, "download")
    try:
        if suffix in _PICTURES:
            return _photo(path)
        return _audio(path, tz) if is_audio(path) else _table(path, tz)
    except InputError as error:
        return FoundFile(path, "other", fault=_said(error))


def checked(seen: FoundFile, zone: str, during: Stretch | None) -> FoundFile:
    """Read a train log or a marker file, now that the time of the measurement is known."""
    try:
        if seen.kind == "trains":
            read_trains(seen.path, zone, during=during)
        elif seen.kind == "markers":
            markers = read_markers(seen.path, zone, during=during).markers
            return replace(seen, positions=tuple(each.position for each in markers))
    except InputError as error:
        if seen.kind == "trains" and _key(error):
            return replace(seen, lacks=("date_order",))
        return replace(seen, fault=_said(error))
    return seen


def _said(error: InputError) -> str:
    return str(as_keys(InputError(error.cause, error.remedy, place=error.place)))


def _key(error: InputError) -> str:
    return next((key for option, key in _KEYS.items() if option in advised(error.remedy)), "")


def _photo(path: Path) -> FoundFile:
    from PIL import Image

    try:
        with Image.open(path, formats=("JPEG", "PNG")) as picture:
            return FoundFile(path, "photo", str(picture.format))
    except (OSError, ValueError, Image.DecompressionBombError) as error:
        raise InputError("This picture cannot be opened", "Save it again as JPEG or PNG") from error


def _table(path: Path, tz: str) -> FoundFile:
    log = identify(path)
    # A train log may well have a column of levels, and a meter's log one of temperatures.
    if log is None or log.format == generic.FORMAT.name:
        if _holds(is_marker_file, path):
            return FoundFile(path, "markers")
        if _holds(is_field_sheet, path):
            return _sheet(path, tz)
        if _holds(lambda path: is_train_log(path, strictly=True), path):
            return FoundFile(path, "trains")
    if log is None:
        if _holds(identify_weather, path):
            return _weather(path)
        if _holds(is_train_log, path):
            return FoundFile(path, "trains")
        if title := _export_of(path):
            return FoundFile(path, "companion", title)
    seen = FoundFile(path, "log", *((log.title, log.instrument, log.serial) if log else ()))
    try:
        return _log(seen, tz)
    except StationError as error:
        if len(error.names) > _MOST_STATIONS:
            cause = f"It holds {len(error.names):,} stations, too many to make a position of each"
            raise InputError(cause, 'Add it to a position, with station = "its name"') from error
        parts = [_station(replace(seen, station=name, is_part=True), tz) for name in error.names]
        return replace(seen, parts=tuple(parts))


def _station(seen: FoundFile, tz: str) -> FoundFile:
    try:
        return _log(seen, tz)
    except InputError as error:
        return FoundFile(seen.path, "other", fault=f"Station {seen.station}: {_said(error)}")


def _log(seen: FoundFile, tz: str) -> FoundFile:
    options = ReadOptions(tz=tz, station=(seen.station,) if seen.station else ())
    try:
        history = read_logs([seen.path], options)  # of what is no log, this tells why
    except InputError as error:
        if _key(error):
            return replace(seen, lacks=(_key(error),))
        if "--columns" in advised(error.remedy):
            return FoundFile(seen.path, "other", fault=_UNKNOWN)
        raise
    return replace(
        seen,
        instrument=seen.instrument or history.attrs["instrument"],
        serial=seen.serial or history.attrs["serial"],
        during=extent(history),
        zone=zone_of(history),
        glimpse=_glimpse(history),
        station=next(iter(history.encoding["stations"]), ""),
    )


def _sheet(path: Path, tz: str) -> FoundFile:
    seen = FoundFile(path, "sheet", zone=tz)
    try:
        times = [line.train.time for line in read_field_sheet(path, Clock(tz)).lines]
    except InputError as error:
        if not _key(error):
            raise
        return replace(seen, lacks=(_key(error),))
    return (
        replace(seen, during=Stretch(min(times), max(times))) if min(times) > FIRST_DATE else seen
    )


def _export_of(path: Path) -> str:
    """Return the meter's export that writes such a file beside its logs, if there is one."""
    sources = open_sources(path)
    owners = (f for f in formats() for each in sources if f.companion and f.companion(each))
    return next((owner.title for owner in owners), "")


def _holds(test: Callable[[Path], object], path: Path) -> bool:
    try:
        return bool(test(path))
    except InputError:
        return False


def _glimpse(history: History) -> Glimpse | None:
    if "LAeq" not in history:
        return None
    time = starts(history)
    firsts = np.unique(time.astype("datetime64[m]"), return_index=True)[1]
    layout = (round(float(np.median(durations(history))), 2), frozenset(map(str, history)))
    return Glimpse(layout, time[firsts], history["LAeq"].values[firsts])


def _weather(path: Path) -> FoundFile:
    kind = identify_weather(path)
    lacks: list[str] = []
    for _ in _KEYS:  # what is lacking comes to light one key at a time
        try:
            read_weather(path, "UTC", date_order="dmy" if lacks else None)
        except InputError as error:
            if not _key(error):
                raise
            lacks.append(_key(error))
        if lacks != ["date_order"]:
            break
    return FoundFile(path, "weather", kind.title if kind else "", lacks=tuple(lacks))


def _audio(path: Path, tz: str) -> FoundFile:
    file = describe(path)
    about = file.metadata
    if about.refusal:
        raise InputError(*about.refusal)
    seen = FoundFile(path, "recording", file.container, about.instrument, about.serial, zone=tz)
    is_named = _CALIBRATOR_NAME.search(fold(path.stem)) or _CALIBRATOR_NAME.fullmatch(
        fold(path.parent.name)
    )
    if file.seconds <= _LONGEST_CHECK and (is_named or _sounds_like_calibrator(file)):
        with suppress(InputError):
            kind: Kind = "calibrator" if is_named else "recording"
            seen = replace(seen, kind=kind, is_tone=True, calibrator_level=_calibrator_level(file))
    if about.start:
        start = from_local(about.start, tz)
        seen = replace(seen, during=Stretch(start, start + span(file.seconds)))
    keys = {"full_scale": about.full_scale, "start": about.start}
    return replace(seen, lacks=tuple(key for key, value in keys.items() if value is None))


def _sounds_like_calibrator(file: AudioFile) -> bool:
    """Tell whether the middle of a recording is one steady tone of 250 Hz or 1 kHz."""
    from railnoise.measure.meter.calibrator import FRAME, steady_tones

    frames = np.empty((8, max(1, round(FRAME * file.rate))), np.float32)
    if frames.size > file.frames:
        return False
    with open_channel(file, 0, (file.frames - frames.size) // 2) as fill:
        fill(frames.reshape(-1))
    tones = steady_tones(frames, file.rate, np.inf)
    return any(abs(tone.frequency / each - 1) < 0.02 for tone in tones for each in (250, 1000))


def _calibrator_level(file: AudioFile) -> float | None:
    """Return the calibrator's level if the file tells it; without its tone, raise."""
    from railnoise.assess.inputs.recordings.scale import calibrate

    options = ReadOptions(calibrator=(file.path,))
    found, stated = calibrate(options), file.metadata.full_scale
    if named := re.search(r"(?<![\d.])(94|114|124)[ _-]?db", file.path.stem.lower()):
        return float(named[1])
    if found is None or stated is None:
        return None
    heard = options.calibrator_level + stated - found.scale.full_scale
    for level in _CALIBRATOR_LEVELS:
        if abs(level - heard) <= 1.5:
            return level
    raise InputError(f"By the meter's own scale this tone has {heard:.0f} dB, as no calibrator has")
