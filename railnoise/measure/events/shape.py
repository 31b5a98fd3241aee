"""What shape alone says of each sound: how likely it is the railway's, and if that is plain."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from railnoise.core.decibel import Floats, decibels, energy
from railnoise.core.time import seconds
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.features import Sound, column
from railnoise.measure.events.settings import Detection
from railnoise.measure.events.trace import Mask, Trace


@dataclass(frozen=True)
class Shapes:
    """For each sound, its `chance` of being the railway's, and whether it `is_plain`ly a train."""

    chance: Floats
    is_plain: Mask


def judge_shapes(
    trace: Trace, sounds: Sequence[Sound], detection: Detection, is_yard: bool = False
) -> Shapes:
    """Judge each sound by its own features, and against the others at its site."""
    terms = shape_terms(trace, sounds, detection.sensitivity)
    odds = sum((t.SHAPE_WEIGHTS[name] * terms[name] for name in terms), np.zeros(len(sounds)))
    prominence = column(sounds, "prominence")
    if trace.cell > 1:  # long rows have no shape
        odds = (np.nan_to_num(prominence) + detection.sensitivity - t.LONG_ROW_TRAIN) / 4
        odds = odds.clip(logit(2 * t.UNLIKELY), 1)
    forms = np.array([each.form for each in sounds], dtype=str)
    odds[forms == "bang"] = logit(t.BANG_CHANCE[is_yard])
    odds[forms == "steady"] = logit(t.SPELL_CHANCE)
    is_barred = (column(sounds, "treble") > t.BIRD_TREBLE) | (column(sounds, "bass") > t.WIND_BASS)
    is_barred |= (column(sounds, "leaps") > 2 * t.SIGNAL) & ~(is_long := plateaus(trace, sounds))
    odds[is_barred] = np.minimum(odds[is_barred], logit(2 * t.UNLIKELY))
    odds[(forms != "steady") & _beyond_limits(trace, sounds, detection)] = -np.inf
    chance = np.asarray(expit(odds))
    is_plain = is_long & (chance > 0.5) & _come_and_go(trace, sounds) & (terms["in bouts"] == 0)
    return Shapes(chance, _standing_apart(sounds, is_plain))


def shape_terms(trace: Trace, sounds: Sequence[Sound], sensitivity: float = 0) -> dict[str, Floats]:
    """Return the terms whose weighted sum is the log odds of a train. Each is held to a range."""

    def of(name: str) -> Floats:
        return np.nan_to_num(column(sounds, name))

    top, sel, flank, is_long = of("top"), of("SEL"), of("flank"), plateaus(trace, sounds)
    quieter = slower = np.zeros(len(sounds))
    rough = of("roughness")
    if is_long.sum() >= t.FEWEST_TRAINS:  # a site's long trains show what its short ones are like
        quieter = np.quantile(of("level")[is_long], 0.25) - top - sensitivity
        rough = rough - np.quantile(rough[is_long], 0.25)  # the air makes them all waver alike
        slower = np.log((flank + 2) / (np.median(flank[is_long]) + 2))
    days = max(trace.seconds.sum() / 86400, 1)
    as_loud = (len(sounds) - np.sort(sel).searchsorted(sel)) / days
    prominence = np.nan_to_num(column(sounds, "prominence"), nan=45) + sensitivity
    # A horn makes a train as rough as a dog, so the finer points count only in fainter sounds.
    is_coarse, is_faint = trace.step > 2, np.interp(prominence, (32, 45), (1, 0))
    return {
        "constant": np.ones(len(sounds)),
        "prominence": prominence.clip(15, 32),
        "great prominence": prominence.clip(32, 45),
        "fill": of("fill") * is_faint,
        "rougher than the trains": rough.clip(0, 1) * (not is_coarse) * is_faint,
        "in bursts": (of("leaps") - t.SIGNAL).clip(0, 6) * ~is_long,
        "wander": np.log(of("wander").clip(0.2, 3)) * (not is_coarse) * is_faint,
        "coarse": is_coarse * is_faint,
        "as faint as a car": (t.CAR - 2 * sel + top - sensitivity).clip(-10, 15),
        "quieter than the trains": quieter.clip(5, 25),
        "slower than the trains": slower.clip(0, 2) * ~is_long,
        "in bouts": ~_alone(trace, sounds) * (of("length") >= t.LONG_PART) * 1.0,
        "one of a crowd": decibels(as_loud).clip(17, 27),
        "busy site": np.full(
            len(sounds), decibels(max((prominence > 30).sum() / days, 1)).clip(16, 24)
        ),
    }


def plateaus(trace: Trace, sounds: Sequence[Sound]) -> Mask:
    """Tell which sounds stay level for long and smoothly, well above the background."""
    is_passing = np.array([each.form == "passing" for each in sounds], dtype=bool)
    rise = column(sounds, "level") - column(sounds, "background")
    is_smooth = (column(sounds, "roughness") <= t.SMOOTH) | (trace.step > 2)
    is_long = (column(sounds, "length") >= t.LONG_TRAIN) & (column(sounds, "flatness") >= t.PLATEAU)
    return np.asarray(
        is_passing & is_long & is_smooth & (column(sounds, "fill") >= t.FILL) & (rise >= t.LOUD)
    )


def is_steep(sounds: Sequence[Sound]) -> Mask:
    """Tell which sounds last far longer than their flanks, as no single slow swell does."""
    return np.asarray(column(sounds, "length") >= t.STEEP * column(sounds, "flank"))


def _come_and_go(trace: Trace, sounds: Sequence[Sound]) -> Mask:
    """Tell which sounds pass as a train does: neither switched on, nor one slow swell."""
    approach = np.array([min(e.passage[0] - e.core[0], e.core[1] - e.passage[1]) for e in sounds])
    return np.asarray(((approach >= t.APPROACH) | (trace.step > 2)) & is_steep(sounds))


def _alone(trace: Trace, sounds: Sequence[Sound]) -> Mask:
    """Tell which sounds are not one of several long bouts, as of birdsong or of work."""
    sel, is_alone = column(sounds, "SEL"), np.ones(len(sounds), dtype=bool)
    long = [n for n, e in enumerate(sounds) if e.form == "passing" and e.length >= t.LONG_PART]
    times = seconds(trace.edges[[sounds[index].passage[0] for index in long]] - trace.edges[0])
    firsts, lasts = times.searchsorted(times - t.BOUTS), times.searchsorted(times + t.BOUTS)
    for index, first, last in zip(long, firsts, lasts, strict=True):
        is_alone[index] = (sel[long[first:last]] > sel[index] - t.ALIKE).sum() <= t.FEWEST_TRAINS
    return is_alone


def _standing_apart(sounds: Sequence[Sound], is_long: Mask) -> Mask:
    """Keep the plateaus only where they are much of all that passes.

    Beside a road or under a flight path, a few other things merge into that shape by chance.
    """
    exposures = energy(column(sounds, "SEL")) * [each.form != "steady" for each in sounds]
    is_apart = exposures[is_long].sum() >= t.STAND_APART * exposures.sum()
    return is_long & bool(is_apart and is_long.sum() >= t.FEWEST_TRAINS)


def _beyond_limits(trace: Trace, sounds: Sequence[Sound], detection: Detection) -> Mask:
    lasts = np.array([each.core[1] - each.core[0] for each in sounds]) * trace.cell
    # Unless the user has set a limit, a very long sound may still hold a train.
    is_set = detection.max_duration != Detection.max_duration and trace.cell == 1
    is_long = (column(sounds, "length") > detection.max_duration) & is_set
    is_faint = (column(sounds, "top") < detection.min_level) & (detection.min_level > 0)
    return np.asarray(is_faint | (lasts < detection.min_duration) | is_long)
