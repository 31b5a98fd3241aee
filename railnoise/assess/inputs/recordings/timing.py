"""When each audio file began. A file's modification time is never used: copying changes it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone
from itertools import pairwise

import numpy as np

from railnoise.assess.inputs.recordings.recording import no_start
from railnoise.core.errors import InputError
from railnoise.core.exclusion import typed_time
from railnoise.core.options import ReadOptions
from railnoise.core.text import advise, join, say
from railnoise.core.time import Instant, from_local, get_zone, seconds, span
from railnoise.io.audio import AudioFile
from railnoise.io.table.clock import offset_name
from railnoise.measure.meter.levels import UNDATED

_ONE_VISIT = timedelta(days=7)  # after a longer pause, the recorder has been set again
_PIECE = re.compile(r"(.+[-_])(\d{2,4})")  # ..._00, ..._01


@dataclass
class Timeline:
    """Each file's start, the site's zone, and how they were found."""

    zone: str
    starts: dict[AudioFile, Instant] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def place_files(files: Sequence[AudioFile], options: ReadOptions) -> Timeline:
    """Place files by their own stamps, or by `options.start`; failing both, from 1970."""
    for name in (options.tz, options.clock):
        get_zone(name)
    files = sorted(files, key=_name_order)
    stamps = {file: file.metadata.start for file in files if file.metadata.start}
    undated = [file for file in files if file not in stamps]
    given = _given_start(options)
    if stamps and undated and not given:
        raise no_start(undated[0])
    if not (stamps or given):
        timeline = Timeline("")
        _end_to_end(undated, UNDATED, timeline)
        timeline.warnings.append(
            advise(
                say(
                    "The start time is unknown, so there are no hours or days. Give it with "
                    "--start."
                ),
                "--start",
            )
        )
        return timeline
    offsets = (_zone_name(stamp) for stamp in (given, *stamps.values()) if stamp and stamp.tzinfo)
    timeline = Timeline(options.tz or next(offsets, options.clock))
    _by_stamps(stamps, options, timeline)
    if given:
        start = from_local(given, options.clock or timeline.zone)
        timeline.notes.append(say("The start was given by the user."))
        if undated:
            _end_to_end(undated, start, timeline)
        else:
            _move(timeline, start)
    if timeline.zone == "UTC" and not options.tz:
        timeline.warnings.append(
            advise(
                say(
                    "The recorder's clock is on UTC. Give --tz so that day and night are the "
                    "site's."
                ),
                "--tz",
            )
        )
    return timeline


def are_one_series(earlier: AudioFile, later: AudioFile) -> bool:
    """Tell whether two files have names that differ only in their numbers."""
    return re.sub(r"\d+", "", earlier.path.name) == re.sub(r"\d+", "", later.path.name)


def _name_order(file: AudioFile) -> list[str]:
    """Put part2 before part10."""
    return [
        part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(file.path))
    ]


def _given_start(options: ReadOptions) -> datetime | None:
    if options.start is None:
        return None
    try:
        start = typed_time(options.start)
    except InputError as error:
        raise InputError(error.cause, error.remedy, place="--start") from None
    if start.year < 1980:
        raise InputError(f"{start} is too long ago", "Check the year", place="--start")
    return start


def _zone_name(stamp: datetime) -> str:
    return offset_name(int((stamp.utcoffset() or timedelta()).total_seconds()))


def _end_to_end(files: Sequence[AudioFile], start: Instant, timeline: Timeline) -> None:
    for file in files:
        timeline.starts[file] = start
        start = start + span(file.seconds)
    if len(files) > 1:
        timeline.warnings.append(
            say(
                "{count} recordings state no start. They are taken to follow one another "
                "without a gap, in the order of their names, from {first} to {last}.",
                count=len(files),
                first=files[0].path.name,
                last=files[-1].path.name,
            )
        )


def _move(timeline: Timeline, start: Instant) -> None:
    """Correct the recorder's clock, so that the first file begins at `start`."""
    shift = start - min(timeline.starts.values())
    timeline.starts = {file: instant + shift for file, instant in timeline.starts.items()}
    if abs(shift) >= np.timedelta64(1, "s"):
        timeline.notes.append(
            say("The files' own times are moved by {shift:+.0f} s.", shift=float(seconds(shift)))
        )


def _by_stamps(stamps: dict[AudioFile, datetime], options: ReadOptions, timeline: Timeline) -> None:
    if not stamps:
        return
    sources = list(dict.fromkeys(file.metadata.start_from for file in stamps))
    timeline.notes.append(say("Start times are from {sources}.", sources=join(sources)))
    zone = options.clock or timeline.zone
    stamps = _mark_repeated_hour(stamps, zone) if zone else stamps
    if options.tz and not options.clock:
        stamps = _hold_offset(stamps, timeline)
    previous, pairs = None, []
    for file, stamp in stamps.items():
        if previous and stamps[previous] == stamp and _is_next_piece(previous, file):
            timeline.starts[file] = timeline.starts[previous] + span(previous.seconds)
            pairs.append((previous.path.name, file.path.name))
        else:
            timeline.starts[file] = from_local(stamp, zone)
        previous = file
    if pairs:
        timeline.warnings.append(
            say(
                "Numbered files with one start time, such as {earlier} and {later}, are taken to "
                "follow one another. Recordings of different microphones must be given separately.",
                earlier=pairs[0][0],
                later=pairs[0][1],
            )
        )


def _is_next_piece(earlier: AudioFile, later: AudioFile) -> bool:
    """Pieces of a long recording are numbered, and may all carry the stamp of the first."""
    before, after = _PIECE.fullmatch(earlier.path.stem), _PIECE.fullmatch(later.path.stem)
    return bool(before and after and (before[1], int(before[2]) + 1) == (after[1], int(after[2])))


def _mark_repeated_hour(stamps: dict[AudioFile, datetime], zone: str) -> dict[AudioFile, datetime]:
    """Put stamps in the second pass of autumn's repeated hour once the clock has gone back."""
    marked, reached, fold = dict(stamps), datetime.min, 0
    for file, stamp in stamps.items():
        if stamp.tzinfo:
            continue
        is_repeated = from_local(stamp.replace(fold=1), zone) > from_local(stamp, zone)
        went_back = timedelta(minutes=1) < reached - stamp <= timedelta(minutes=61)
        fold = int(is_repeated and (fold or went_back))
        marked[file], reached = stamp.replace(fold=fold), stamp + timedelta(seconds=file.seconds)
    return marked


def _hold_offset(
    stamps: dict[AudioFile, datetime], timeline: Timeline
) -> dict[AudioFile, datetime]:
    """Keep the offset from before a change of the clocks, unless the stamps show the change."""
    naive = sorted((file for file in stamps if not stamps[file].tzinfo), key=stamps.__getitem__)
    zone = get_zone(timeline.zone)
    for index, (earlier, later) in enumerate(pairwise(naive), 1):
        before, after = stamps[earlier], stamps[later]
        old, new = (zone.utcoffset(stamp) or timedelta() for stamp in (before, after))
        pause = after - before - timedelta(seconds=earlier.seconds)
        if old == new or pause > _ONE_VISIT:
            continue
        is_skipped = new > old and timedelta(seconds=-2) < pause - (new - old) < timedelta(
            minutes=1
        )
        if is_skipped or any(stamp.fold for stamp in stamps.values()):
            timeline.notes.append(say("The recorder followed the clock change."))
            break
        timeline.warnings.append(
            advise(
                say(
                    "The recordings run through a clock change without showing it, so the "
                    "recorder is taken to have stayed on {offset}. If it followed the change, "
                    "give --clock {zone}.",
                    offset=offset_name(int(old.total_seconds())),
                    zone=timeline.zone,
                ),
                "--clock",
            )
        )
        return stamps | {file: stamps[file].replace(tzinfo=timezone(old)) for file in naive[index:]}
    return stamps
