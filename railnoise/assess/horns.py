"""Listening for horns in the recordings of the passing sounds. No marker or log changes it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from railnoise.assess.inputs.levels import Progress
from railnoise.core.decibel import Floats, decibels
from railnoise.core.options import ReadOptions
from railnoise.core.time import Instant, seconds, span
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.harmonics import Horn, hear_horn
from railnoise.measure.events.sounds import Sounds

if TYPE_CHECKING:  # the meter is slow to import, and a log does not need it
    from railnoise.assess.inputs.recordings import Recording


def with_horns(
    recordings: "Sequence[Recording]",
    sounds: Sounds | None,
    options: ReadOptions,
    progress: Progress | None = None,
) -> Sounds | None:
    """Return the sounds, with the horns that are heard in their recordings."""
    if not recordings or not sounds or sounds.trace.cell > 1:
        return sounds
    from railnoise.assess.inputs.recordings import cached_result

    spans = [each.span for each in sounds.passing if each.prominence >= t.DISTINCT]
    starts, ends = sounds.trace.edges[np.array(spans, dtype=int).reshape(-1, 2)].T
    heard: dict[int, Floats] = {}
    for done, recording in enumerate(recordings, 1):
        within = np.flatnonzero((starts < recording.end) & (ends > recording.start)).tolist()
        wanted = [(starts[index], spans[index][1] - spans[index][0]) for index in within]
        if wanted:
            listen = partial(_listen, recording, wanted)
            found = cached_result(recording, options, ("horns", wanted), listen)
            for index, own in zip(within, found, strict=True):
                heard[index] = np.fmax(heard.get(index, own), own)  # it may span two recordings
        if progress:
            progress(done, len(recordings))
    horns = tuple(
        Horn(starts[index], decibels(total), np.nan_to_num(horn / total))
        for index, (total, horn) in sorted(heard.items())
        if (horn > 0).any()
    )
    return replace(sounds, horns=horns)


def _listen(recording: "Recording", wanted: Sequence[tuple[Instant, int]]) -> list[Floats]:
    return [
        hear_horn(partial(_read, recording, start), recording.rate, length)
        for start, length in wanted
    ]


def _read(recording: "Recording", origin: Instant, first: float, last: float) -> Floats:
    """Return the pressure between two times after `origin`, with NaN beyond the recording."""
    from railnoise.assess.inputs.recordings import read_pressure

    start, size = origin + span(first), round((last - first) * recording.rate)
    early = min(max(round(float(seconds(recording.start - start)) * recording.rate), 0), size)
    known = read_pressure(recording, start, origin + span(last))[: size - early]
    return np.pad(known, (early, size - early - known.size), constant_values=np.nan)
