"""The chunks of a WAV file, and where its samples really end.

A recorder writes the length of its data last, so after a loss of power the header says nothing or
too little. libsndfile believes it. It also hides the chunks that hold a meter's scale and clock.
"""

import os
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import BinaryIO, Literal

Damage = Literal["", "unfinished", "cut"]

_EXTENSIBLE, _UNKNOWN_SIZE = 0xFFFE, 0xFFFFFFFF
_READ = (b"fmt ", b"ds64", b"fact", b"bext", b"guan", b"LIST")
_KNOWN = re.compile(rb"LIST|guan|bext|iXML|id3 |ID3 |cue |smpl|JUNK|PAD |PEAK|axml|wamd|_PMX")
_LONGEST = 1 << 16  # bytes of a chunk that are read; metadata is never longer
_PADDING = 512  # so few bytes after the data are a sector's padding or a tag, not audio


@dataclass(frozen=True)
class WaveLayout:
    """How a WAV file's samples are stored."""

    tag: int  # 1 for integers, 3 for floating point, others are compressed
    channels: int
    rate: int
    block: int  # bytes in a frame, or in a block of compressed frames
    offset: int
    size: int  # bytes of audio that are really there
    declared: int
    damage: Damage


def is_wave(head: bytes) -> bool:
    """Tell whether a file's first twelve bytes are those of WAV, BWF or RF64."""
    return head[:4] in {b"RIFF", b"RF64", b"BW64"} and head[8:12] == b"WAVE"


def read_wave(stream: BinaryIO) -> tuple[WaveLayout, dict[bytes, bytes]]:
    """Return a WAV file's layout and its metadata chunks. A broken header raises ValueError."""
    end = stream.seek(0, os.SEEK_END)
    chunks: dict[bytes, bytes] = {}
    offset, declared = _collect(stream, 12, end, chunks)
    form = chunks.get(b"fmt ", b"")
    if len(form) < 16 or not offset:
        raise ValueError("its header is incomplete")
    tag, channels, rate, _, block = struct.unpack_from("<HHIIH", form)
    if not (channels and rate and block):
        raise ValueError("its header gives no sample format")
    if tag == _EXTENSIBLE:
        tag = int.from_bytes(form[24:26], "little")
    if declared == _UNKNOWN_SIZE and b"ds64" in chunks:
        declared = int.from_bytes(chunks[b"ds64"][8:16], "little")
    size, damage = _real_size(stream, offset, declared, end)
    _collect(stream, offset + size, end, chunks)
    return WaveLayout(tag, channels, rate, block, offset, size, declared, damage), chunks


def _walk(stream: BinaryIO, position: int, end: int) -> Iterator[tuple[bytes, int, int]]:
    """Yield the name, offset and size of consecutive chunks."""
    while position + 8 <= end:
        stream.seek(position)
        head = stream.read(9)
        if position % 2 and head[0] == 0:  # the pad byte after an odd size, which some leave out
            head, position = head[1:], position + 1
        if len(head) < 8 or not re.fullmatch(rb"[\w ]{4}", head[:4]):
            return
        size = int.from_bytes(head[4:8], "little")
        yield head[:4], position + 8, size
        position += 8 + size


def _collect(stream: BinaryIO, start: int, end: int, chunks: dict[bytes, bytes]) -> tuple[int, int]:
    """Add metadata to `chunks` as far as the data, and return the data's offset and stated size."""
    for name, offset, size in _walk(stream, start, end):
        if name == b"data":
            return offset, size
        if name in _READ:
            stream.seek(offset)
            body = stream.read(min(size, _LONGEST))
            chunks[name] = chunks.get(name, b"") + body if name == b"LIST" else body
    return 0, 0


def _real_size(stream: BinaryIO, offset: int, declared: int, end: int) -> tuple[int, Damage]:
    after = offset + declared
    unwritten = declared in {0, _UNKNOWN_SIZE, 0x7FFFFFFF}
    if after > end and not unwritten:
        return end - offset, "cut"
    if after <= end:
        stream.seek(after)
        following = stream.read(5).lstrip(b"\0")
        is_tagged = _KNOWN.match(following) or following[:4] in {b"ID3\3", b"ID3\4"}
        stream.seek(4)  # a tag or padding may follow the end that the RIFF header states
        closes = min(end, 8 + int.from_bytes(stream.read(4), "little"))
        is_chunks = _fills(stream, after, end) or _fills(stream, after, closes)
        if is_tagged or is_chunks or (declared and end - after <= _PADDING):
            return declared, ""
    size = _end_of_audio(stream, after if after <= end else offset, end) - offset
    return size, "" if size == declared else "unfinished"


def _fills(stream: BinaryIO, start: int, end: int) -> bool:
    """Tell whether chunks, and nothing else, run from `start` to `end`."""
    return any(0 <= end - offset - size <= 1 for _, offset, size in _walk(stream, start, end))


def _end_of_audio(stream: BinaryIO, start: int, end: int) -> int:
    """Return the end of the file, less closing metadata and room that was never filled."""
    tail = stream.seek(max(start, end - _LONGEST))
    for match in _KNOWN.finditer(stream.read()):
        if _fills(stream, tail + match.start(), end):
            return tail + match.start()
    last = end
    while last > start:
        first = stream.seek(max(start, last - (1 << 20)))
        last = first + len(stream.read(last - first).rstrip(b"\0"))
        if last > first:
            # The last sample may itself end in zeros.
            return end if end - last <= _PADDING else last + 7
    return start
