"""Compressed audio, through libsndfile."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import soundfile

from railnoise.io.audio.riff import WaveLayout

_PROBE = 1024  # frames at a time when counting, so that little is lost ahead of damage


class _Stream(soundfile.SoundFile):  # type: ignore[misc]
    def seekable(self) -> bool:
        """soundfile would seek after each read, which restarts the MP3 decoder with a click."""
        return False

    def skip(self, frames: int) -> None:
        """Go from the start to a frame, by decoding where the encoding cannot seek (G.721, GSM)."""
        if super().seekable():
            self.seek(frames)
            return
        room = np.empty((1 << 16, self.channels), np.float32)
        for done in range(0, frames, len(room)):
            self.buffer_read_into(room[: frames - done], "float32")


class _Mended(io.FileIO):
    """A WAV file as it would read had its length been written."""

    def __init__(self, path: Path, layout: WaveLayout) -> None:
        super().__init__(path)
        sizes = {4: layout.offset + layout.size - 8, layout.offset - 4: layout.size}
        self._head = bytearray(self.read(layout.offset))
        for place, size in sizes.items():
            self._head[place : place + 4] = min(size, 0xFFFFFFFF).to_bytes(4, "little")
        self.seek(0)

    def readinto(self, buffer: Any) -> int:
        position = self.tell()
        count = super().readinto(buffer) or 0
        mended = self._head[position : position + count]
        buffer[: len(mended)] = mended
        return count


@contextmanager
def open_codec(path: Path, layout: WaveLayout | None) -> Iterator[Any]:
    """Yield the file as a `soundfile.SoundFile`."""
    with ExitStack() as stack:
        source: Any = path
        if layout and layout.damage:
            source = stack.enter_context(_Mended(path, layout))
        yield stack.enter_context(_Stream(source))


def count_frames(path: Path, layout: WaveLayout | None) -> int:
    """Return the number of frames that can be decoded, which a header may overstate."""
    with suppress(soundfile.SoundFileError), open_codec(path, layout) as sound:
        # Without a table of contents, an MP3 file's length is only an estimate.
        if sound.format != "MP3" and sound.seek(sound.frames - 1) >= 0 and len(sound.read(1)):
            return int(sound.frames)
    frames = 0
    with suppress(soundfile.SoundFileError), open_codec(path, layout) as sound:
        room = np.empty((_PROBE, sound.channels), np.float32)
        while count := sound.buffer_read_into(room, "float32"):
            frames += count
    return frames
