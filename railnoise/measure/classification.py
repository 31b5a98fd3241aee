"""Whether a sound is a train, from its duration, level, shape and spectrum, with the reason.

The limits are our own; no standard gives any. docs/events.md says what each rests on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.core.bands import exact, weighting
from railnoise.core.decibel import decibels, energy
from railnoise.core.text import say
from railnoise.measure.detection import Sound
from railnoise.measure.overrides import Detection

# Seconds, and the dB above the background that a train must hold for them without a dip. Voices,
# dogs and passing cars come and go within seconds; the longer a sound holds, the fainter it may be.
TRAIN_HOLDS = {3: 21.0, 5: 17.0, 8: 15.0, 12: 12.0, 20: 10.0, 30: 9.0, 45: 7.0, 60: 6.0, 120: 4.5}

_SMOOTH = 0.5  # dB of roughness; so even a swell needs less height
_SMOOTH_ALLOWANCE = 4.0
_ROUGH = 3.0
_BRIEF = 3.5  # s of width: a car at 10 m has about 2
_LONG = 45  # s of passage: hardly anything but a train
_LONG_TRAINS = 3  # needed to tell what trains are like at a site


@dataclass(frozen=True)
class Verdict:
    """`margin` is how many dB a sound has to spare in standing out as a train does."""

    is_train: bool
    margin: float
    reason: str


@dataclass(frozen=True)
class Site:
    """The quieter and slower of a site's long trains, which short sounds are held against."""

    body: float = np.nan
    flank: float = np.nan


def site_of(trains: Sequence[Sound]) -> Site:
    """Return what the long trains are like, if there are enough of them."""
    long = [sound for sound in trains if sound.length >= _LONG and sound.width >= _LONG / 2]
    if len(long) < _LONG_TRAINS:
        return Site()
    body = np.quantile([sound.body for sound in long], 0.2, method="lower")
    flank = np.quantile([sound.flank for sound in long], 0.8, method="higher")
    return Site(float(body), float(flank))


def judge(sound: Sound, step: float, detection: Detection, site: Site) -> Verdict:
    """Give the verdict on a sound's level and shape in a log with rows of `step` seconds."""
    # A level held through one or two long rows may be one bang; three rows show that it lasted.
    holds = [hold for hold in sound.held if step <= 1 or hold > step * 1.2]
    if not holds:
        return Verdict(False, -np.inf, say("Too short for a train."))
    is_smooth = step <= 1 and sound.roughness <= _SMOOTH and sound.last - sound.first >= 10
    allowance = detection.sensitivity + (_SMOOTH_ALLOWANCE if is_smooth else 0.0)
    margins = {
        hold: sound.held[hold] - TRAIN_HOLDS[hold] + allowance * min(1, TRAIN_HOLDS[hold] / 12)
        for hold in holds
    }
    best = max(holds, key=lambda hold: margins[hold])
    if margins[best] < 0:
        reason = say(
            "Too faint or too short: holds {held:.1f} dB above the background for {hold} s,"
            " where a train holds {needed:.1f} dB.",
            held=sound.held[best],
            hold=best,
            needed=sound.held[best] - margins[best],
        )
        return Verdict(False, margins[best], reason)
    if objection := _beyond_limits(sound, detection) or _unlike_a_train(sound, site):
        return Verdict(False, margins[best], objection)
    longest = max(hold for hold in holds if margins[hold] >= 0)
    reason = say(
        "Holds {held:.0f} dB above the background for {hold} s, as a train does.",
        held=sound.held[longest],
        hold=longest,
    )
    return Verdict(True, margins[best], reason)


def spectrum_objection(spectrum: Mapping[float, float]) -> str | None:
    """Say why these unweighted band levels are not a train's, if they are not."""
    if not spectrum or min(spectrum) > 125 or max(spectrum) < 4000:
        return None
    bands, levels = np.array(list(spectrum)), np.array(list(spectrum.values()))
    weighted = energy(levels + weighting(exact(bands), "A"))
    if weighted[bands >= 2500].sum() > 0.9 * weighted.sum():
        return say("Nearly all of it lies above 2 kHz, as with birds or insects.")
    c_less_a = decibels(energy(levels + weighting(exact(bands), "C")).sum() / weighted.sum())
    if c_less_a > 30:
        return say("Nearly all of it is rumble, as with wind on the microphone.")
    outside = (bands < 300) | (bands > 2400)
    if weighted[outside].sum() < 0.01 * weighted.sum():
        return say("It lacks a train's low and high frequencies, as a dog or a siren does.")
    return None


def _beyond_limits(sound: Sound, detection: Detection) -> str | None:
    if sound.top < detection.min_level:
        return say("Under the {level:g} dBA set for a train.", level=detection.min_level)
    if sound.last - sound.first < detection.min_duration:
        return say("Shorter than the {limit:g} s set for a train.", limit=detection.min_duration)
    if sound.length > detection.max_duration:
        return say("Longer than the {limit:g} s set for a train.", limit=detection.max_duration)
    return None


def _unlike_a_train(sound: Sound, site: Site) -> str | None:
    if sound.roughness > _ROUGH and sound.length >= 15:
        return say("Too uneven for a train, as barking, voices or hammering are.")
    if sound.length > 480 and sound.flank <= 2 and sound.roughness < 0.3:
        return say("Switches on, stays even for many minutes and switches off, as a machine does.")
    if sound.length >= _LONG and sound.width >= _LONG:
        return None
    # A train that passes this quickly is close, and so it is loud.
    if sound.width < _BRIEF and sound.top < np.fmax(66, np.minimum(site.body - 10, 76)):
        return say("Brief, and too quiet for a train that close: probably a road vehicle.")
    if sound.top < site.body - 15 and sound.held.get(8, 0.0) < 20:
        return say(
            "Short, and {less:.0f} dB quieter than the long trains here.",
            less=site.body - sound.top,
        )
    is_slow = 8 <= sound.flank < np.inf and sound.flank >= 2.5 * site.flank
    if is_slow and sound.top < site.body + 3:
        return say("Swells and fades far more slowly than the trains here: probably an aircraft.")
    return None
