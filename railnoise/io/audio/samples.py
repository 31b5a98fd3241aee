"""One channel of a file, block by block, as fractions of full scale. Nothing is normalised."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from railnoise.io.audio.file import AudioFile, explained

Fill = Callable[[NDArray[np.float32]], None]

_BUFFER = 1 << 20  # bytes read at a time, however many channels there are
# 24-bit samples are read as 32-bit ones that overlap, each with a byte of the one before it.
_TYPES = {"PCM_16": "<i2", "PCM_24": "<i4", "PCM_32": "<i4", "FLOAT": "<f4", "DOUBLE": "<f8"}
_SCALES = {"PCM_16": 2.0**-15, "PCM_24": 2.0**-23, "PCM_32": 2.0**-31}


@contextmanager
def open_channel(file: AudioFile, channel: int, first: int = 0) -> Iterator[Fill]:
    """Yield a function that fills an array with the next samples, from frame `first` on.

    `channel` counts from 0. What cannot be read raises `InputError`.
    """
    with ExitStack() as stack:
        with explained(file.path):
            if file.is_plain:
                stream = stack.enter_context(file.path.open("rb"))
                stream.seek(byte_range(file, first, first)[0])
                fill = partial(_fill_plain, stream, file, channel, np.zeros(_BUFFER + 1, np.uint8))
            else:
                from railnoise.io.audio.codec import open_codec

                sound = stack.enter_context(open_codec(file.path, file.layout))
                if first:
                    sound.skip(first)
                fill = partial(_fill_coded, sound, channel)
        yield explained(file.path)(fill)


def byte_range(file: AudioFile, first: int, end: int) -> tuple[int, int | None]:
    """Return the part of a file on which frames [first, end) depend: all of it, if compressed."""
    if not (file.layout and file.is_plain):
        return 0, None
    offset, block = file.layout.offset, file.layout.block
    return offset + first * block, offset + end * block


def _fill_plain(
    stream: Any, file: AudioFile, channel: int, buffer: NDArray[np.uint8], out: NDArray[np.float32]
) -> None:
    """Read without libsndfile, which would add half as much again to the meter's time."""
    packed = file.encoding == "PCM_24"
    width = 3 if packed else np.dtype(_TYPES[file.encoding]).itemsize
    block = width * file.channels
    for first in range(0, out.size, _BUFFER // block):
        part = out[first : first + _BUFFER // block]
        size = part.size * block
        if stream.readinto(buffer[packed : packed + size]) < size:
            raise EOFError("it ends early")
        raw: Any = np.ndarray(part.shape, _TYPES[file.encoding], buffer, channel * width, (block,))
        if packed:
            raw = np.right_shift(raw, 8, out=part.view(np.int32))
        with np.errstate(over="ignore", invalid="ignore"):
            part[:] = raw
        if file.encoding in _SCALES:
            part *= _SCALES[file.encoding]


def _fill_coded(sound: Any, channel: int, out: NDArray[np.float32]) -> None:
    room = np.empty((min(out.size, _BUFFER // 4 // sound.channels), sound.channels), np.float32)
    for first in range(0, out.size, len(room)):
        part = out[first : first + len(room)]
        if sound.buffer_read_into(room[: part.size], "float32") < part.size:
            raise EOFError("it ends early")
        part[:] = room[: part.size, channel]
