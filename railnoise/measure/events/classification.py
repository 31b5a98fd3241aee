"""Whether a sound is a train, from its duration, level, shape and spectrum, with the reason.

The limits are our own; no standard gives any. docs/events.md says what each rests on.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.core.bands import exact, weighting
from railnoise.core.decibel import decibels, energy
from railnoise.core.text import say
from railnoise.measure.events.settings import Detection
from railnoise.measure.events.shape import Sound
from railnoise.measure.events.trace import Mask, runs

# The prominence that a train needs, in dB. A passing source swells and fades evenly, while voices,
# dogs and tools come in bursts: so an even sound needs the least and an uneven one the most.
LEAST_PROMINENCE, FULL_PROMINENCE = 19.0, 30.0
_EVEN, _UNEVEN = 0.47, 1.77  # dB

_SHORTEST = 4  # s
_ROUGH = 2.5  # dB
_HORN = 78.0  # dBA
_LONG = 45  # s of passage: hardly anything but a train
_LONG_TRAINS = 3  # needed to tell what trains are like at a site
_AROUND = 300  # s either side
# A point source's top level plus 20 lg(width) is the same at every distance. A car at 50 km/h,
# 70 dBA at 7.5 m, gives 75.
_CAR = 77.0
# The dB by which a short train may be quieter than the long ones, by its prominence.
_PROMINENCES, _QUIETER = (30, 35, 40), (15, 18, 25)


@dataclass(frozen=True)
class Verdict:
    """`margin` is how many dB a sound has to spare in standing out as a train does."""

    is_train: bool
    margin: float
    reason: str


@dataclass(frozen=True)
class Site:
    """The quieter and slower of a site's long trains, which lesser sounds are held against."""

    body: float
    flank: float
    trainless: Mask  # the cells outside every unmistakable sound
    traffic: float = -np.inf  # dB that passing cars and aircraft reach, if there are many


def margin_of(sound: Sound, detection: Detection) -> float:
    """Return the dB by which a sound is more prominent than a train needs to be."""
    prominence = sound.prominence + detection.sensitivity
    if sound.lasts < _SHORTEST:
        return min(prominence - FULL_PROMINENCE, -1.0)
    if not LEAST_PROMINENCE - 2 < prominence < FULL_PROMINENCE:
        return prominence - FULL_PROMINENCE
    needed = np.interp(sound.unevenness, (_EVEN, _UNEVEN), (LEAST_PROMINENCE, FULL_PROMINENCE))
    return prominence - float(needed)


def site_of(sounds: Sequence[Sound], trainless: Mask, detection: Detection) -> Site:
    """Return what the long trains are like; NaN if there are too few of them."""
    long = [each for each in sounds if each.prominence >= FULL_PROMINENCE and _is_long(each)]
    # One slow swell may be an aircraft, so those with a plateau speak for the site if they can.
    level = [each for each in long if each.length > 3 * each.flank]
    long = level if len(level) >= max(_LONG_TRAINS, len(long) / 2) else long
    if len(long) < _LONG_TRAINS:
        return Site(np.nan, np.nan, trainless)
    body = np.quantile([sound.body for sound in long], 0.2, method="lower")
    flank = np.quantile([sound.flank for sound in long], 0.8, method="higher")
    tops = sorted(e.top for e in sounds if margin_of(e, detection) >= 0 and not _is_long(e))
    return Site(float(body), float(flank), trainless, _traffic(tops, float(body), len(long)))


def _traffic(tops: Sequence[float], body: float, long_trains: int) -> float:
    """Return the top of a crowd of swells, quieter than the long trains and more numerous.

    The crowd reaches up to the first gap in the sorted levels, but never to the trains' own.
    """
    count = sum(top < body - 9 for top in tops)
    if count <= long_trains:
        return -np.inf
    while count < len(tops) and tops[count] < min(tops[count - 1] + 1.5, body - 3):
        count += 1
    return tops[count - 1]


def judge(sound: Sound, detection: Detection, site: Site) -> Verdict:
    """Give the verdict on a sound's level and shape."""
    margin = margin_of(sound, detection)
    if sound.lasts < _SHORTEST:
        return Verdict(False, margin, say("Too short for a train."))
    if margin < 0:
        reason = say(
            "Too faint or too short: its SEL is {prominence:.1f} dB above the background level,"
            " where a train of this shape has {needed:.1f} dB.",
            prominence=sound.prominence,
            needed=sound.prominence - margin,
        )
        return Verdict(False, margin, reason)
    objection = _beyond_limits(sound, detection) or _unlike_a_train(sound)
    if objection := objection or _unlike_the_site(sound, site, detection.sensitivity):
        return Verdict(False, margin, objection)
    reason = say(
        "Stands out for {lasts} s, by up to {rise:.0f} dB, with the shape of a pass-by.",
        lasts=sound.lasts,
        rise=sound.rise,
    )
    return Verdict(True, margin, reason)


def logged_objection(sound: Sound, logged: Sequence[Sound], detection: Detection) -> str | None:
    """Say why a sound is unlike the `logged` trains, of which one long one tells enough."""
    if _is_long(sound) or not any(map(_is_long, logged)):
        return None
    return _too_quiet(sound, min(each.body for each in logged), detection.sensitivity)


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


def _is_long(sound: Sound) -> bool:
    return sound.length >= _LONG and sound.lasts >= _LONG


def _spread(sound: Sound) -> float:
    """Return L10 less L90 of the passage. A train's vehicles differ by more than a machine does."""
    low, high = np.quantile(sound.trace.levels[slice(*sound.passage)], (0.1, 0.9))
    return float(high - low)


def _may_be_a_horn(sound: Sound) -> bool:
    """Tell whether a sound is as loud as a horn, in no more bursts than a signal and a train."""
    leaps = np.diff(sound.trace.levels[sound.first : sound.last]) >= 8
    return sound.top >= _HORN and len(runs(leaps)) <= 6


def _unlike_a_train(sound: Sound) -> str | None:
    is_rough = sound.roughness > _ROUGH and (sound.lasts >= 10 or 5 < sound.unevenness < np.inf)
    if is_rough and not _may_be_a_horn(sound):
        return say("Too uneven for a train, as barking, voices or hammering are.")
    if sound.length > 480 and sound.flank <= 5 and _spread(sound) < 1.5:
        return say("Switches on, stays even for many minutes and switches off, as a machine does.")
    return None


def _unlike_the_site(sound: Sound, site: Site, sensitivity: float) -> str | None:
    top, prominence = sound.top + sensitivity, sound.prominence + sensitivity
    quieter = site.body - top
    if (
        quieter > 3
        and np.inf > sound.flank >= max(10, sound.length / 3)
        and sound.flank >= 2.5 * site.flank
    ):
        return say("Swells and fades far more slowly than the trains here: probably an aircraft.")
    if _is_long(sound) and sound.prominence >= FULL_PROMINENCE:
        return None
    # A train that passes this quickly is close, and so it is loud.
    if top + 20 * np.log10(sound.width) < _CAR and not (quieter < 6 and sound.width >= 5):
        return say("Brief, and too quiet for a train that close: probably a road vehicle.")
    if objection := _too_quiet(sound, site.body, sensitivity):
        return objection
    if top <= site.traffic and prominence < _PROMINENCES[-1]:
        return say("One of many sounds quieter than the trains here: probably road or air traffic.")
    if prominence < FULL_PROMINENCE and top < _peaks_around(sound, site) + 3:
        return say("No louder than the gusts or the traffic around it.")
    return None


def _too_quiet(sound: Sound, body: float, sensitivity: float) -> str | None:
    less = body - sound.top
    if less - sensitivity > np.interp(sound.prominence + sensitivity, _PROMINENCES, _QUIETER):
        return say("Short, and {less:.0f} dB quieter than the long trains here.", less=less)
    return None


def _peaks_around(sound: Sound, site: Site) -> float:
    """Return the level that other sounds exceed for a twentieth of the time on either side."""
    sides = (
        slice(max(0, sound.first - _AROUND), sound.first),
        slice(sound.last, sound.last + _AROUND),
    )
    levels = np.concatenate([sound.trace.levels[side][site.trainless[side]] for side in sides])
    return float(np.sort(levels)[levels.size * 19 // 20]) if levels.size >= 60 else -np.inf
