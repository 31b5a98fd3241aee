"""Logs that are written only when the level changes, as home-automation systems keep them."""

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats, energy_mean
from railnoise.core.text import advise, say
from railnoise.core.time import seconds
from railnoise.io.meters import screening
from railnoise.io.meters.draft import Draft
from railnoise.io.meters.timing import Pace, Stamping

# Among evenly logged levels, no change is about half as common as the smallest change up or down.
# So this many of those, with next to no repeats, come by chance in about one log of sixty.
_SMALLEST_CHANGES = 10
_STRAY_REPEATS = 0.05  # of those changes; a restart writes the last value again


def held(draft: Draft, lengths: Floats, stamps: Stamping) -> Floats:
    """Return the seconds of rows that each last until the next."""
    lengths = _to_next(draft, lengths, stamps)
    note = say(
        "{file}: each value was held until the next row, the longest for {longest:.0f} s.",
        file=draft.file,
        longest=float(lengths.max()),
    )
    draft.notes.append(note)
    return lengths


def doubt(draft: Draft, lengths: Floats, pace: Pace, stamps: Stamping) -> str:
    """Return a warning if the pauses between rows may be no gaps, or the stamps are irregular."""
    whole = float(seconds(draft.time[-1] - draft.time[0]))
    has_gaps = whole > lengths.sum() + pace.step / 2
    name = min(draft.log.levels, key=lambda each: each != "LAeq", default=None)
    if has_gaps and name:
        levels = screening.screened(draft.column(draft.log.levels[name]))[0]
        if draft.log.is_on_change or _never_repeats(levels):
            known = ~np.isnan(levels)
            longer = _to_next(draft, lengths, stamps)
            warning = say(
                "{file} seems to be written only when the level changes, but its pauses were taken "
                "as gaps. If each value lasts until the next, give --hold: {name} is then "
                "{held:.1f} dB, not {level:.1f} dB.",
                file=draft.file,
                name=name,
                held=float(energy_mean(levels[known], longer[known])),
                level=float(energy_mean(levels[known], lengths[known])),
            )
            return advise(warning, "--hold")
    if pace.is_regular:
        return ""
    warning = say(
        "{file}: the stamps are irregular and no durations are given. Each row was taken "
        "to reach to the next, or to last {step:.3g} s before a long pause.",
        file=draft.file,
        step=pace.step,
    )
    if not has_gaps:
        return warning
    more = say("{warning} If a value lasts through a pause, give --hold.", warning=warning)
    return advise(more, "--hold")


def _to_next(draft: Draft, lengths: Floats, stamps: Stamping) -> Floats:
    steps = seconds(np.diff(draft.time))
    return np.asarray(np.r_[lengths[0], steps] if stamps == "end" else np.r_[steps, lengths[-1]])


def _never_repeats(levels: NDArray[np.float32]) -> bool:
    """Tell whether levels are so coarse that some would repeat, if they were logged evenly."""
    changes = np.abs(np.diff(levels[:100_000])).round(3)
    smallest = (changes == changes[changes > 0].min(initial=np.inf)).sum()
    return bool(smallest >= _SMALLEST_CHANGES and (changes == 0).sum() <= _STRAY_REPEATS * smallest)
