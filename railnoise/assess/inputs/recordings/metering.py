"""Meter recordings in stretches, which can run side by side and are remembered one by one.

Stretches are counted from the start of a recording, so neither the number of workers nor the way
it was split into files can change a result.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from railnoise.assess.inputs.recordings.recording import Piece, Reader, Recording, pieces
from railnoise.assess.jobs.cache import content_digest, prune, remembered
from railnoise.assess.jobs.executor import run_tasks
from railnoise.core.errors import InputError
from railnoise.core.history import BANDS, History, extent
from railnoise.core.options import ReadOptions
from railnoise.core.paging import in_blocks, new_table, release
from railnoise.core.text import join, say
from railnoise.core.time import clock_text, seconds, span
from railnoise.io.audio import byte_range
from railnoise.io.meters.screening import USUAL
from railnoise.measure.meter.faults import Clipping
from railnoise.measure.meter.filters import bands_at
from railnoise.measure.meter.levels import Meter, Rows, meter_rows, to_history
from railnoise.measure.meter.low_cut import without_low_cut

Result = TypeVar("Result")
Progress = Callable[[float, float], None]

STRETCH = 600.0  # s
# Seconds metered ahead of a stretch. The slowest detector, the Impulse hold, forgets 115 dB in it.
LEAD_IN = 40.0
FINE_STEP = 0.01


@dataclass(frozen=True)
class AudioChunk:
    """One task: frames [first, end) of a recording, which give its rows from `row` on."""

    pieces: tuple[Piece, ...]
    meter: Meter
    first: int
    row: int
    end: int
    cache: bool


Metered = tuple[Rows, list[InputError]]


def meter_recordings(
    recordings: Sequence[Recording],
    options: ReadOptions,
    progress: Progress | None = None,
    log: History | None = None,
) -> History:
    """Return one level history for recordings. `progress` is told the rows done and their total.

    A pause between recordings is no gap while the `log` beside them runs.
    """
    meters = [_meter(recording, options.step, bands=True) for recording in recordings]
    counts = [m.count_rows(each.frames) for m, each in zip(meters, recordings, strict=True)]
    bands = max((bands_at(meter.rate) for meter in meters), key=len)
    tasks = (
        stretch
        for recording, meter in zip(recordings, meters, strict=True)
        for stretch in _stretches(recording, meter, options.cache)
    )
    table: Rows = {}
    errors: list[InputError] = []
    done = 0
    for stretch, outcome in run_tasks(_meter_stretch, tasks, options.scheduler):
        rows, failures = _unpack(stretch, outcome)
        errors += failures
        if rows and (corner := stretch.pieces[0].file.metadata.low_cut):
            rows = without_low_cut(rows, bands_at(stretch.meter.rate), corner)
        table = table or _blank_table(rows, sum(counts), len(bands))
        for name, values in rows.items():
            table[name][done:][tuple(map(slice, values.shape))] = values
            release(table[name])
        done += stretch.meter.count_rows(stretch.end) - stretch.row
        if progress:
            progress(done, sum(counts))
    if options.cache:
        prune()
    if not table or all(np.isnan(part).all() for (part,) in in_blocks(table["LAeq"])):
        path = recordings[0].files[0].path
        raise errors[0] if errors else InputError(say("Its samples are not numbers"), "", path)
    for recording, times in zip(
        recordings, np.split(table["time"], np.cumsum(counts[:-1], dtype=int)), strict=True
    ):
        row = 0
        for (part,) in in_blocks(times):
            part[:] = recording.start + np.arange(row, row := row + part.size) * span(options.step)
    warnings = [*_fault_warnings(table, errors), *_gap_warnings(recordings, log)]
    attributes = _attributes(recordings, warnings)
    return to_history(table, table["time"], bands, **attributes)


def fine_history(recording: Recording, options: ReadOptions) -> Iterator[History]:
    """Yield a recording's broadband levels in rows of 10 ms, ten minutes at a time.

    The rows add `LAF` and `LAI35max`. They are too many to cache: see `cached_result`.
    """
    tasks = _stretches(recording, _meter(recording, FINE_STEP, bands=False), cache=False)
    for stretch, outcome in run_tasks(_meter_stretch, tasks, options.scheduler):
        if isinstance(outcome, InputError):
            raise outcome
        rows = outcome[0]
        times = recording.start + (stretch.row + np.arange(rows["LAeq"].size)) * span(FINE_STEP)
        yield to_history(rows, times, (), timezone=recording.zone)


def cached_result(
    recording: Recording, options: ReadOptions, settings: object, compute: Callable[[], Result]
) -> Result:
    """Return `compute()`, or what it gave before for the same audio, scale, start and settings.

    `settings` must name the analysis and everything else that it depends on, in its `repr`.
    """
    content = _content(pieces(recording, 0, recording.frames)) if options.cache else None
    if content is None:
        return compute()
    placed = (recording.scale.full_scale, str(recording.start), recording.zone)
    return remembered((content, placed, settings), compute)


def _meter(recording: Recording, step: float, bands: bool) -> Meter:
    file = recording.files[0]
    clipping = Clipping(file.ceiling, flat_only=file.is_float)
    return Meter(recording.rate, recording.scale.full_scale, step, bands, clipping)


def _stretches(recording: Recording, meter: Meter, cache: bool) -> Iterator[AudioChunk]:
    count, length = meter.count_rows(recording.frames), math.ceil(round(STRETCH / meter.step, 6))
    for row in range(0, count, length):
        first = max(0, meter.row_start(row) - round(LEAD_IN * meter.rate))
        end = meter.row_start(row + length) if row + length < count else recording.frames
        yield AudioChunk(tuple(pieces(recording, first, end)), meter, first, row, end, cache)


def _meter_stretch(stretch: AudioChunk) -> Metered:
    def compute() -> Metered:
        with closing(Reader(list(stretch.pieces))) as reader:
            rows = meter_rows(reader.read, stretch.meter, stretch.first, stretch.row, stretch.end)
        return rows, reader.errors

    content = _content(stretch.pieces) if stretch.cache else None
    if content is None:
        return compute()
    # A failure to read may pass, as on a network drive, so its result is not kept.
    return remembered((content, replace(stretch, pieces=())), compute, lambda got: not got[1])


def _content(parts: Iterable[Piece]) -> list[tuple[object, ...]] | None:
    """Identify the samples of some pieces, whatever their files are called; None if one is gone."""
    try:
        return [
            (
                content_digest(part.file.path, *byte_range(part.file, part.first, part.end)),
                (part.file.encoding, part.file.rate, part.file.channels),
                (part.channel, part.first, part.end),
            )
            for part in parts
        ]
    except OSError:
        return None


def _unpack(stretch: AudioChunk, outcome: Metered | InputError) -> Metered:
    if not isinstance(outcome, InputError):
        return outcome
    paths = (piece.file.path for piece in stretch.pieces)
    return {}, [InputError(outcome.cause, outcome.remedy, path) for path in paths]


def _blank_table(rows: Rows, count: int, bands: int) -> Rows:
    """Make room for all rows at once: joining them afterwards would take twice the memory."""
    if not rows:
        return {}
    forms = {name: ((count, *values.shape[1:]), values.dtype) for name, values in rows.items()}
    forms[BANDS] = ((count, bands), rows[BANDS].dtype)
    table = new_table(forms | {"time": ((count,), "datetime64[ns]"), "excluded": ((count,), bool)})
    for name, values in table.items():
        for (part,) in in_blocks(values):
            part[:] = np.nan if values.dtype.kind == "f" and name != "duration" else 0
    return table


def _fault_warnings(table: Rows, errors: Sequence[InputError]) -> list[str]:
    causes = {Path(error.file or "").name: error.cause for error in errors}
    warnings: list[str] = [
        say("{file} is left out, wholly or in part. {why}.", file=name, why=cause)
        for name, cause in causes.items()
    ]
    lost, clipped, silence, heard, unlikely = 0.0, 0, 0.0, 0, 0
    columns = (table[name] for name in ("LAeq", "duration", "overload", "silence"))
    for leqs, lengths, overloads, silent in in_blocks(*columns):
        lost += float(lengths.sum(where=np.isnan(leqs)))
        clipped += int(overloads.sum())
        silence += float(np.nansum(silent))
        levels = leqs[np.isfinite(leqs)]
        heard += levels.size
        unlikely += int(((levels < USUAL[0]) | (levels > USUAL[1])).sum())
    if unlikely > heard / 2:
        warnings.append(
            say(
                "Most of the audio's levels lie outside {low:g} to {high:g} dB, so they can hardly "
                "be calibrated. Check its scale and its channel.",
                low=USUAL[0],
                high=USUAL[1],
            )
        )
    if lost:
        warnings.append(say("{seconds:.1f} s of audio are unreadable and left out.", seconds=lost))
    if clipped:
        warnings.append(
            say(
                "The audio is clipped (overload) in {count} of {total} intervals, "
                "whose levels may be too low.",
                count=clipped,
                total=table["overload"].size,
            )
        )
    if silence >= 0.05:
        warnings.append(
            say(
                "{seconds:.1f} s of the audio are digital silence. They count as no sound in "
                "equivalent levels, and are left out of minima and percentiles.",
                seconds=silence,
            )
        )
    return warnings


def _gap_warnings(recordings: Sequence[Recording], log: History | None) -> Iterator[str]:
    pauses = [(float(seconds(b.start - a.end)), a.end, b.start) for a, b in pairwise(recordings)]
    if log is not None and log.sizes["time"]:
        logged = extent(log)
        pauses = [each for each in pauses if each[1] < logged.start or each[2] > logged.end]
    if pauses := [pause for pause in pauses if pause[0] >= 0.05]:
        _, start, end = max(pauses)
        yield say(
            "Gaps between the recordings: {count}, {total:.1f} s in all; the longest is from "
            "{start} to {end}.",
            count=len(pauses),
            total=sum(pause[0] for pause in pauses),
            start=clock_text(start, recordings[0].zone),
            end=clock_text(end, recordings[0].zone),
        )


def _attributes(recordings: Sequence[Recording], warnings: Iterable[str]) -> dict[str, Any]:
    files = [file for recording in recordings for file in recording.files]

    def listed(texts: Iterable[str]) -> str:
        return ", ".join(text for text in dict.fromkeys(texts) if text)

    scales = (
        say("0 dBFS = {level:.2f} dB ({source})", level=each.full_scale, source=each.source)
        for each in (recording.scale for recording in recordings)
    )
    calibration = join(list(dict.fromkeys(scales)), "; ")
    return {
        "timezone": recordings[0].zone,
        "format": listed(file.container.lower() for file in files),
        "instrument": listed(file.metadata.instrument for file in files),
        "serial": listed(file.metadata.serial for file in files),
        "calibration": calibration,
        "sources": tuple(file.path.name for file in files),
        "notes": (
            *(note for each in recordings for note in each.notes),
            say("The audio is metered with {scale}.", scale=calibration),
        ),
        "warnings": (*(warning for each in recordings for warning in each.warnings), *warnings),
    }
