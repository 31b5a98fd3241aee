"""Short recordings to listen to, within a budget for the whole page."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.assess.inputs.recordings import Recording, read_pressure
from railnoise.core.decibel import Floats
from railnoise.core.text import say
from railnoise.core.time import Stretch, seconds, span
from railnoise.report.review.items import Item

BUDGET = 3600  # s of sound in one page: 19 MB
_LONGEST, _SHORTEST = 60, 10  # s of one clip
LONGEST_ORIGINAL = 120  # s
_LEAD = 2  # s before and after the sound
_RATE = 16_000
_COMPRESSION = 0.85  # libsndfile's figure for 32 kbit/s at that rate
_EVENTS = ("rail", "undecided", "other", "recording")
_PRIORITY = ("recording", "undecided", "rail", "line", "other", "impulse")


@dataclass(frozen=True)
class Clip:
    """An item's sound, in a form that every browser plays, or in `note` why there is none."""

    note: str = ""
    stretch: Stretch | None = None
    content: bytes = b""


@dataclass(frozen=True)
class RecordedPart:
    """The part of an item that a recording holds."""

    item: Item
    recording: Recording
    stretch: Stretch

    @property
    def seconds(self) -> float:
        return float(seconds(self.stretch.end - self.stretch.start))

    def shortened(self, length: float) -> Stretch:
        """Return no more than so many seconds, around the loudest moment."""
        whole, part = self.stretch, span(min(length, self.seconds))
        start = min(max(self.item.moment - part // 2, whole.start), whole.end - part)
        return Stretch(start, start + part)


def make_clips(items: Sequence[tuple[Item, Sequence[Recording]]]) -> dict[int, Clip]:
    """Return by its index the clip of each item that its position's recordings cover.

    Clips are shortened until those of all events fit the budget. If that is not enough, the
    questions come first, then sounds by their kind, and louder ones before quieter ones.
    """
    found = {
        index: part
        for index, (item, recordings) in enumerate(items)
        if item.kind in _PRIORITY and (part := recorded_part(item, recordings))
    }
    lengths = np.array([each.seconds for each in found.values() if each.item.kind in _EVENTS])
    fitting = (n for n in range(_LONGEST, _SHORTEST, -1) if lengths.clip(max=n).sum() <= BUDGET)
    longest, left = next(fitting, _SHORTEST), float(BUDGET)
    spent = say(
        "No clip: the {minutes:.0f} minutes of sound that this page may hold are used up.",
        minutes=BUDGET / 60,
    )
    clips = {}
    for index, each in sorted(found.items(), key=lambda pair: _rank(pair[1].item)):
        left -= min(each.seconds, longest)
        clips[index] = _clip(each, longest, _mp3) if left >= 0 else Clip(spent)
    return clips


def original_clip(item: Item, recordings: Sequence[Recording]) -> Clip | None:
    """Return an item's sound as WAV, at the recording's own rate, for a page with no budget."""
    part = recorded_part(item, recordings)
    return _clip(part, LONGEST_ORIGINAL, _wav) if part else None


def recorded_part(
    item: Item, recordings: Sequence[Recording], margin: float = _LEAD
) -> RecordedPart | None:
    """Return what the best recording holds of an item and of so many seconds on each side."""
    start, end = item.stretch.start, item.stretch.end
    during = [each for each in recordings if each.start < end and start < each.end]
    if not during:
        return None
    best = max(
        during,
        key=lambda r: (r.start <= item.moment < r.end, min(r.end, end) - max(r.start, start)),
    )
    lead = span(margin)
    stretch = Stretch(max(start - lead, best.start), min(end + lead, best.end))
    return RecordedPart(item, best, stretch)


def _rank(item: Item) -> tuple[bool, int, float]:
    return not item.question, _PRIORITY.index(item.kind), -float(np.nan_to_num(item.level))


def _clip(heard: RecordedPart, longest: float, encode: Callable[[Floats, int], bytes]) -> Clip:
    stretch, whole = heard.shortened(longest), heard.item.stretch
    pressure = read_pressure(heard.recording, stretch.start, stretch.end)
    is_read = np.isfinite(pressure)
    if not is_read.any():
        return Clip(say("No clip: the recording cannot be read here."))
    note = ""
    if not is_read.all():
        note = say("Part of the recording cannot be read, and is silent in the clip.")
    elif stretch.start > whole.start or stretch.end < whole.end:
        note = say("The clip holds only part of this sound.")
    sound = np.where(is_read, pressure - pressure[is_read].mean(), 0)
    return Clip(note, stretch, encode(sound, heard.recording.rate))


def _mp3(sound: Floats, rate: int) -> bytes:
    # Resampled through its spectrum, with silence after it so that its end does not wrap round.
    length = sound.size // rate + 2
    samples = np.fft.irfft(np.fft.rfft(sound, length * rate), length * _RATE) * _RATE / rate
    samples = samples[: math.ceil(sound.size * _RATE / rate)]
    options = {"bitrate_mode": "CONSTANT", "compression_level": _COMPRESSION}
    return _encoded(samples, _RATE, format="MP3", **options)


def _wav(sound: Floats, rate: int) -> bytes:
    return _encoded(sound, rate, format="WAV", subtype="PCM_16")


def _encoded(sound: Floats, rate: int, **options: object) -> bytes:
    import soundfile

    file = io.BytesIO()
    # A meter's range leaves most sounds too faint to hear, so each clip is made equally loud.
    soundfile.write(file, sound * (0.8 / (np.abs(sound).max() or 1)), rate, **options)
    return file.getvalue()
