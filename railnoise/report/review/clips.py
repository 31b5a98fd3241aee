"""Short recordings to listen to, within a budget for the whole page."""

import io
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.assess.inputs.recordings import Recording, read_pressure
from railnoise.core.decibel import Floats
from railnoise.core.text import say
from railnoise.core.time import Stretch, seconds, span
from railnoise.report.review.items import Item

BUDGET = 3600  # s of sound in one page: 19 MB
_LONGEST, _SHORTEST = 60, 10  # s of one clip
_LEAD = 2  # s before and after the sound
_RATE = 16_000
_COMPRESSION = 0.85  # libsndfile's figure for 32 kbit/s at that rate
_EVENTS = ("rail", "possible", "other")
_PRIORITY = ("rail", "possible", "line", "other", "impulse")


@dataclass(frozen=True)
class Clip:
    """An item's sound as MP3, which every browser plays, or in `note` why there is none."""

    note: str = ""
    stretch: Stretch | None = None
    content: bytes = b""


@dataclass(frozen=True)
class _Heard:
    """The part of an item that a recording holds."""

    index: int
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

    Clips are shortened until those of all events fit the budget. If that is not enough, trains
    come first and louder sounds before quieter ones.
    """
    found = (_heard(index, *each) for index, each in enumerate(items))
    heard = sorted(filter(None, found), key=_rank)
    lengths = np.array([each.seconds for each in heard if each.item.kind in _EVENTS])
    fitting = (n for n in range(_LONGEST, _SHORTEST, -1) if lengths.clip(max=n).sum() <= BUDGET)
    longest, left = next(fitting, _SHORTEST), float(BUDGET)
    spent = say(
        "No clip: the {minutes:.0f} minutes of sound that this page may hold are used up.",
        minutes=BUDGET / 60,
    )
    clips = {}
    for each in heard:
        left -= min(each.seconds, longest)
        clips[each.index] = _clip(each, longest) if left >= 0 else Clip(spent)
    return clips


def _heard(index: int, item: Item, recordings: Sequence[Recording]) -> _Heard | None:
    if item.kind not in _PRIORITY:
        return None
    start, end = item.stretch.start, item.stretch.end
    during = [each for each in recordings if each.start < end and start < each.end]
    if not during:
        return None
    best = max(
        during,
        key=lambda r: (r.start <= item.moment < r.end, min(r.end, end) - max(r.start, start)),
    )
    lead = span(_LEAD)
    stretch = Stretch(max(start - lead, best.start), min(end + lead, best.end))
    return _Heard(index, item, best, stretch)


def _rank(heard: _Heard) -> tuple[int, float]:
    return _PRIORITY.index(heard.item.kind), -float(np.nan_to_num(heard.item.level))


def _clip(heard: _Heard, longest: float) -> Clip:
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
    return Clip(note, stretch, _mp3(sound, heard.recording.rate))


def _mp3(sound: Floats, rate: int) -> bytes:
    import soundfile
    from scipy.signal import resample_poly

    common = math.gcd(rate, _RATE)
    samples = resample_poly(sound, _RATE // common, rate // common)
    # A meter's range leaves most sounds too faint to hear, so each clip is made equally loud.
    samples *= 0.8 / (np.abs(samples).max() or 1)
    file = io.BytesIO()
    soundfile.write(
        file, samples, _RATE, format="MP3", bitrate_mode="CONSTANT", compression_level=_COMPRESSION
    )
    return file.getvalue()
