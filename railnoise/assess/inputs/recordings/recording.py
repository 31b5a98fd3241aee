"""A recording: unbroken, calibrated audio, however many files it was split into."""

import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import REFERENCE_PRESSURE, Floats
from railnoise.core.errors import InputError
from railnoise.core.history import FIRST_DATE
from railnoise.core.time import Instant, seconds, span
from railnoise.io.audio import AudioFile, open_channel
from railnoise.io.audio.samples import Fill


@dataclass(frozen=True)
class Scale:
    """What turns samples into pascals, and where it came from."""

    full_scale: float  # peak level at 0 dBFS
    source: str
    drift: float = math.nan  # dB by which the calibrator read higher afterwards


@dataclass(frozen=True)
class Recording:
    """Files that follow one another without a gap, at one rate and one scale."""

    files: tuple[AudioFile, ...]
    frames: int
    channel: int  # counted from 0
    scale: Scale
    start: Instant
    zone: str
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return self.files[0].path.name

    @property
    def rate(self) -> int:
        return self.files[0].rate

    @property
    def seconds(self) -> float:
        return self.frames / self.rate

    @property
    def end(self) -> Instant:
        end: Instant = self.start + span(self.seconds)
        return end

    @property
    def is_dated(self) -> bool:
        return bool(self.start >= FIRST_DATE)


@dataclass(frozen=True)
class Piece:
    """Frames [first, end) of one channel of a file."""

    file: AudioFile
    channel: int
    first: int
    end: int


def pieces(recording: Recording, first: int, end: int) -> Iterator[Piece]:
    """Yield the parts of files that hold a recording's frames [first, end)."""
    for file in recording.files:
        if end <= 0:
            return
        if first < file.frames:
            yield Piece(file, recording.channel, max(first, 0), min(end, file.frames))
        first, end = first - file.frames, end - file.frames


@dataclass
class Reader:
    """Hands out the samples of consecutive pieces. What cannot be read is NaN, and is noted."""

    waiting: list[Piece]
    errors: list[InputError] = field(default_factory=list)
    _done: int = 0  # frames of the first waiting piece
    _fill: Fill | None = None
    _open: ExitStack = field(default_factory=ExitStack)

    def read(self, count: int) -> NDArray[np.float32]:
        samples = rest = np.empty(count, np.float32)
        while rest.size:
            piece = self.waiting[0]
            part, rest = np.split(rest, [piece.end - piece.first - self._done])
            self._read_into(part, piece)
            self._done += part.size
            if piece.first + self._done == piece.end:
                self.close()
                self.waiting, self._done = self.waiting[1:], 0
        return samples

    def close(self) -> None:
        self._fill = None
        self._open.close()

    def _read_into(self, part: NDArray[np.float32], piece: Piece) -> None:
        try:
            if self._fill is None:
                opened = open_channel(piece.file, piece.channel, piece.first + self._done)
                self._fill = self._open.enter_context(opened)
            self._fill(part)
        except InputError as error:
            # The file is opened again for the next block, since the damage may be local.
            part[:] = np.nan
            self.errors.append(error)
            self.close()


def read_pressure(
    recording: Recording, start: Instant | None = None, end: Instant | None = None
) -> Floats:
    """Return the sound pressure in Pa, at `recording.rate`, of the part within [start, end).

    Samples that cannot be read are NaN.
    """

    def frame(instant: Instant) -> int:
        count = round(float(seconds(instant - recording.start)) * recording.rate)
        return min(max(count, 0), recording.frames)

    first = 0 if start is None else frame(start)
    last = recording.frames if end is None else max(frame(end), first)
    samples = Reader(list(pieces(recording, first, last))).read(last - first)
    pascals = REFERENCE_PRESSURE * 10 ** (recording.scale.full_scale / 20)
    return np.asarray(np.multiply(samples, pascals, dtype=np.float64))


def require_dated(recordings: Iterable[Recording]) -> None:
    """Refuse recordings that cannot be placed in time."""
    for recording in recordings:
        if not recording.is_dated:
            raise no_start(recording.files[0])


def no_start(file: AudioFile) -> InputError:
    """Return the error for a file whose start is needed and unknown."""
    return InputError(
        "Neither its header nor its name says when this recording began",
        "Give --start 2026-06-01T14:30:00 (`start` in a survey), "
        "or put the time in its name, as in 20260601_143000.wav",
        file.path,
    )
