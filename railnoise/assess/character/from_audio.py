"""What only a recording can show: impulses in quick succession, and the audibility of tones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil
from typing import TYPE_CHECKING

import numpy as np

from railnoise.assess.inputs.levels import Inputs, Progress
from railnoise.core.history import History, extent, step
from railnoise.core.options import ReadOptions
from railnoise.core.plain import HIDDEN
from railnoise.core.time import Instant, Stretch, covers, seconds, span
from railnoise.measure.character import tones_narrow_band as method
from railnoise.measure.character.impulses import Search
from railnoise.measure.character.impulses_audio import Impulse, audio_impulses
from railnoise.measure.character.impulses_log import LONGEST_ROW, logged_impulses

if TYPE_CHECKING:  # the meter is slow to import, and a log does not need it
    from railnoise.assess.inputs.recordings import Recording

MOST_SPECTRA = 600  # half an hour's worth; longer audio is sampled evenly

_Analysed = tuple[Instant, float, list[method.AudibleTone]]


@dataclass(frozen=True)
class NarrowBand:
    """The audibility of tones over the spectra analysed (ISO/PAS 20065), and ISO 1996-2's Kt."""

    audibility: float
    Kt: float
    spectra: int
    seconds: float
    sampled: bool  # the spectra are spread over longer audio
    tones: tuple[method.HeardTone, ...] = field(metadata=HIDDEN)
    heard_at: tuple[Instant, ...] = field(metadata=HIDDEN)  # the middle of each tonal spectrum


def clip_levels(recordings: "Sequence[Recording]", options: ReadOptions) -> History:
    """Return the recordings' own levels, which a log of longer rows has no room for."""
    from railnoise.assess.inputs.recordings import meter_recordings

    return meter_recordings(recordings, options)


def every_impulse(
    inputs: Inputs, options: ReadOptions, threshold: float, progress: Progress | None = None
) -> Search:
    """Return the impulses of all the time measured, in order.

    Where there is a recording it is used instead of the log, since it resolves far more.
    """
    history = inputs.history
    recorded = [Stretch(each.start, each.end) for each in inputs.recordings]
    heard = recorded_impulses(inputs.recordings, options, threshold, progress)
    logged = _not_heard(logged_impulses(history, threshold), heard, recorded, step(history))
    is_dated = all(each.is_dated for each in inputs.recordings)
    return Search(sorted([*heard, *logged], key=lambda each: each.time), recorded, is_dated)


def _not_heard(
    logged: list[Impulse], heard: list[Impulse], recorded: Sequence[Stretch], row: float
) -> list[Impulse]:
    """Leave out the log's impulses in recorded time, and in rows that reach one that was heard."""
    slack = span(LONGEST_ROW / 4)
    same = [Stretch(each.time - span(row), each.time + slack) for each in heard]
    taken = covers([*recorded, *same], [each.time for each in logged])
    return [each for each, is_taken in zip(logged, taken, strict=True) if not is_taken]


def recorded_impulses(
    recordings: "Sequence[Recording]",
    options: ReadOptions,
    threshold: float,
    progress: Progress | None = None,
) -> list[Impulse]:
    """Return the impulses in recordings of any length, which are read a block at a time."""
    if not recordings:
        return []
    from railnoise.assess.inputs.recordings import cached_result, fine_history

    total, done = sum(each.seconds for each in recordings), 0.0

    def blocks(recording: "Recording") -> Iterator[History]:
        for block in fine_history(recording, options):
            yield block
            if progress:
                progress(done + seconds(extent(block).end - recording.start), total)

    def search(recording: "Recording") -> list[Impulse]:
        return list(audio_impulses(blocks(recording), threshold))

    found: list[Impulse] = []
    for each in recordings:
        own = cached_result(each, options, ("impulses", threshold), partial(search, each))
        found += _in_files(own, each)
        done += each.seconds
    return found


def narrow_band(
    recordings: "Sequence[Recording]",
    options: ReadOptions,
    excluded: Sequence[Stretch] = (),
    progress: Progress | None = None,
) -> NarrowBand | None:
    """Rate the tones in spectra of about 3 s; None without a second of valid audio."""
    if not recordings:
        return None
    from railnoise.assess.inputs.recordings import cached_result

    windows = [_windows(each, excluded) for each in recordings]
    every = ceil(sum(len(each) for each in windows) / MOST_SPECTRA) or 1
    spectra: list[_Analysed] = []
    passed = 0
    for index, (recording, own) in enumerate(zip(recordings, windows, strict=True)):
        chosen, passed = own[-passed % every :: every].tolist(), passed + len(own)
        if chosen:
            analyse = partial(_spectra, recording, chosen)
            spectra += cached_result(recording, options, ("tones", chosen), analyse)
        if progress:
            progress(index + 1, len(recordings))
    if not spectra:
        return None
    middles, lengths, tones = zip(*spectra, strict=True)
    mean = method.mean_audibility(
        [each[0].audibility if each else method.NO_TONE for each in tones]
    )
    facts = (len(spectra), sum(lengths), every > 1)
    recurring = method.recurring_tones(tones)
    times = tuple(middles[n] for n in sorted({n for each in recurring for n in each.heard_in}))
    return NarrowBand(mean, method.tonal_adjustment(mean), *facts, recurring, times)


def _in_files(impulses: Sequence[Impulse], recording: "Recording") -> Iterator[Impulse]:
    """Say where each impulse can be listened to."""
    opens = np.cumsum([0, *(file.frames for file in recording.files[:-1])]) / recording.rate
    for impulse in impulses:
        offset = float(seconds(impulse.time - recording.start))
        index = int(np.searchsorted(opens, offset, side="right")) - 1
        name = recording.files[index].path.name
        yield replace(impulse, file=name, offset=offset - float(opens[index]))


def _windows(recording: "Recording", excluded: Sequence[Stretch]) -> np.ndarray:
    """Return the start and end of each valid spectrum, in seconds into the recording."""
    if recording.seconds < method.SHORTEST_SECONDS:
        return np.empty((0, 2))
    count = max(1, round(recording.seconds / method.SPECTRUM_SECONDS))
    edges = np.linspace(0, recording.seconds, count + 1)
    pairs = np.column_stack([edges[:-1], edges[1:]])
    inner = recording.start + span(pairs + np.array([0.001, -0.001]))
    return np.asarray(pairs[~covers(excluded, inner).any(axis=1)])


def _spectra(recording: "Recording", windows: list[list[float]]) -> list[_Analysed]:
    """Return the middle, the length and the tones of each window that holds sound."""
    from railnoise.assess.inputs.recordings import read_pressure

    spectra = []
    for first, last in windows:
        pressure = read_pressure(recording, *(recording.start + span([first, last])))
        if np.ptp(pressure) > 0:  # neither unreadable nor digital silence
            middle = recording.start + span((first + last) / 2)
            spectra.append((middle, last - first, method.tones_in(pressure, recording.rate)))
    return spectra
