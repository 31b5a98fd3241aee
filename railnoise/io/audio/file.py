"""What an audio file holds, found without decoding it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.io.audio.metadata import Metadata, read_metadata
from railnoise.io.audio.riff import WaveLayout, is_wave, read_wave

# The last few cannot be decoded; they are listed so that the user is told to convert them.
_SUFFIXES = (
    *(".wav", ".wave", ".bwf", ".rf64", ".w64", ".flac", ".ogg", ".oga", ".opus", ".mp3"),
    *(".aif", ".aiff", ".caf", ".m4a", ".aac", ".wma", ".amr"),
)
# Sample formats that are read directly, by format tag and bytes per sample.
_PLAIN = {
    (1, 2): "PCM_16",
    (1, 3): "PCM_24",
    (1, 4): "PCM_32",
    (3, 4): "FLOAT",
    (3, 8): "DOUBLE",
}
# The largest sample that a coarse encoding can hold; any other reaches that of 16 bits.
_CEILINGS = {"PCM_U8": 127 / 128, "PCM_S8": 127 / 128, "ULAW": 32124 / 32768, "ALAW": 32256 / 32768}


@dataclass(frozen=True)
class AudioFile:
    """One file. `container` and `encoding` have libsndfile's names: WAV and PCM_24."""

    path: Path
    container: str
    encoding: str
    rate: int
    channels: int
    frames: int
    layout: WaveLayout | None  # of a WAV file
    metadata: Metadata

    @property
    def seconds(self) -> float:
        return self.frames / self.rate

    @property
    def is_plain(self) -> bool:
        """Whether the samples lie in the file as they are, one after another."""
        return self.layout is not None and self.encoding in _PLAIN.values()

    @property
    def is_float(self) -> bool:
        return self.encoding in {"FLOAT", "DOUBLE"}

    @property
    def is_lossy(self) -> bool:
        return not (self.is_float or self.encoding.startswith(("PCM", "ALAC")))

    @property
    def ceiling(self) -> float:
        """The size of a sample at full scale."""
        return _CEILINGS.get(self.encoding, 32767 / 32768)


def is_audio(path: Path) -> bool:
    """Tell whether a file is a recording, by its extension or else by its first bytes."""
    if path.suffix.lower() in _SUFFIXES:
        return True
    try:
        with path.open("rb") as stream:
            head = stream.read(12)
    except OSError:
        return False
    return is_wave(head) or head[:4] in {b"fLaC", b"OggS"}


def describe(path: Path) -> AudioFile:
    """Read a file's header. One that is damaged is mended if it can be, with a warning."""
    with explained(path):
        with path.open("rb") as stream:
            head = stream.read(12)
            if not head:
                raise EOFError("it is empty")
            layout, chunks = read_wave(stream) if is_wave(head) else (None, {})
        file = _describe_plain(path, layout, chunks) or _describe_coded(path, layout, chunks)
        if not file.frames:
            raise EOFError("it holds no samples")
    if layout and layout.damage:
        return _warned(file, _mended(file) if layout.damage == "unfinished" else _cut(file))
    return file


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure to read or decode a file into an `InputError` that names it."""
    try:
        yield
    except (OSError, EOFError, ValueError, RuntimeError) as error:
        why = getattr(error, "strerror", None) or getattr(error, "error_string", error)
        raise InputError(
            say("This recording cannot be read ({why})", why=str(why).rstrip(".")),
            say("Copy it from the recorder again, or convert it to WAV or FLAC"),
            path,
        ) from None


def _describe_plain(
    path: Path, layout: WaveLayout | None, chunks: dict[bytes, bytes]
) -> AudioFile | None:
    if not layout or layout.block % layout.channels:
        return None
    encoding = _PLAIN.get((layout.tag, layout.block // layout.channels))
    bits = int.from_bytes(chunks[b"fmt "][14:16], "little")
    # 24 bits in four bytes may lie at either end of them: libsndfile knows how to tell.
    if not encoding or -(-bits // 8) * layout.channels != layout.block:
        return None
    frames = layout.size // layout.block
    metadata = read_metadata(path, chunks, "", layout.rate, frames)
    return AudioFile(path, "WAV", encoding, layout.rate, layout.channels, frames, layout, metadata)


def _describe_coded(path: Path, layout: WaveLayout | None, chunks: dict[bytes, bytes]) -> AudioFile:
    from railnoise.io.audio.codec import count_frames, open_codec

    frames = count_frames(path, layout)
    with open_codec(path, layout) as sound:
        container, encoding, declared = sound.format, sound.subtype, sound.frames
        rate, channels = sound.samplerate, sound.channels
        metadata = read_metadata(path, chunks, sound.comment, rate, frames)
    if layout and layout.size >= layout.block:
        per_block = frames // (layout.size // layout.block)
        stated = int.from_bytes(chunks.get(b"fact", b"")[:4], "little")
        if layout.damage:
            frames = min(frames, _whole_blocks(layout, chunks) or frames)
        elif 0 < frames - stated <= per_block:  # the last block is padded
            frames = stated
    kept = None if encoding in _PLAIN.values() else layout
    file = AudioFile(path, container, encoding, rate, channels, frames, kept, metadata)
    if not layout and container != "MP3" and frames < declared:
        return _warned(file, _cut(file))
    return file


def _whole_blocks(layout: WaveLayout, chunks: dict[bytes, bytes]) -> int:
    """Return the frames in the complete blocks of ADPCM; half a block would decode as a click."""
    per_block = int.from_bytes(chunks[b"fmt "][18:20], "little") if layout.tag in {2, 0x11} else 0
    return layout.size // layout.block * per_block


def _warned(file: AudioFile, warning: str) -> AudioFile:
    warnings = (*file.metadata.warnings, warning)
    return replace(file, metadata=replace(file.metadata, warnings=warnings))


def _mended(file: AudioFile) -> str:
    return say(
        "{file}: the header does not give the true length, as after a loss of power. "
        "All {seconds:.1f} s of audio in the file were recovered.",
        file=file.path.name,
        seconds=file.seconds,
    )


def _cut(file: AudioFile) -> str:
    return say(
        "{file} is truncated: it is shorter than its header says. "
        "The {seconds:.1f} s of audio that are there were recovered.",
        file=file.path.name,
        seconds=file.seconds,
    )
