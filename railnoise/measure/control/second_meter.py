"""The control point as a witness: a train is heard at both meters, one after the other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.time import Instant, Stretch, seconds, span
from railnoise.measure.control.clock_offset import clock_offset, has_travelled
from railnoise.measure.control.pairing import Heard, pair_passbys
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.features import Sound, column
from railnoise.measure.events.settings import Detection
from railnoise.measure.events.shape import is_steep, judge_shapes, plateaus
from railnoise.measure.events.sounds import Sounds


@dataclass(frozen=True)
class Witness:
    """The passages of the sounds that the control point confirms, and of those that it denies."""

    heard_too: tuple[Stretch, ...] = ()
    not_heard: tuple[Stretch, ...] = ()


def hear_again(ours: Sounds, theirs: Sounds, spacing: float | None, near: float = 0.0) -> Witness:
    """Hold each sound against a control point that is `spacing` metres along the track.

    An aircraft is heard at both meters too, but at once. So the two are first compared on the long
    trains that both heard: without those, the control point says nothing.
    """
    origin = ours.trace.edges[0]
    here, there = (
        [each for each in meter.passing if each.form == "passing" and each.prominence >= t.DISTINCT]
        for meter in (ours, theirs)
    )
    if ours.trace.cell > 1 or theirs.trace.cell > 1 or not here or not there:
        return Witness()
    source, control = _heard(ours, here, origin), _heard(theirs, there, origin)
    pairing = pair_passbys(source, control, near)
    if pairing is None or pairing.could_be_chance:
        return Witness()
    i, j = np.array(pairing.pairs).T
    lags, differences = (
        control.centres[j] - source.centres[i],
        source.exposures[i] - control.exposures[j],
    )
    is_long = plateaus(ours.trace, here)[i] & plateaus(theirs.trace, there)[j] & is_steep(here)[i]
    if is_long.sum() < t.FEWEST_TRAINS:
        return Witness()
    usual = float(np.median(differences[is_long]))
    offset = clock_offset(lags[is_long], source.lengths[i][is_long], spacing=spacing)
    # The middle of a slow swell is uncertain by a good part of its length.
    travel = lags - offset.seconds
    is_timed = np.abs(travel) >= t.SWELL_MIDDLE * source.lengths[i]
    # One long sound on the other side may be an aircraft, and no second direction.
    is_two_ways = (
        offset.separated and min((travel[is_long] < 0).sum(), (travel[is_long] > 0).sum()) != 1
    )
    is_timed &= is_two_ways
    quickest = (spacing or 0) / t.FASTEST
    at_once = i[
        ~is_long & (np.abs(travel) < quickest / 2) & is_two_ways & (quickest >= t.SAME_TIME)
    ]
    is_train = is_long | (has_travelled(lags, is_long, offset, spacing) & is_timed & source.rail[i])
    is_train &= np.abs(differences - usual) <= t.SAME_TRAIN
    reach = (spacing / t.SLOWEST if spacing else 2 * np.ptp(lags[is_long])) + t.WARNING
    passages = [Stretch(*ours.trace.edges[list(each.passage)]) for each in here]
    return Witness(
        tuple(passages[index] for index in i[is_train]),
        tuple(
            passage
            for index, (passage, sound) in enumerate(zip(passages, here, strict=True))
            if index in at_once
            or _loudest(theirs, passage, offset.seconds, reach)
            < sound.level - usual - 2 * t.SAME_TRAIN
        ),
    )


def _heard(meter: Sounds, sounds: Sequence[Sound], origin: Instant) -> Heard:
    times: Floats = seconds(meter.trace.edges[np.array([each.passage for each in sounds])] - origin)
    start, end = seconds(meter.trace.edges[[0, -1]] - origin)
    is_likely = judge_shapes(meter.trace, sounds, Detection()).chance > 0.5
    lengths, levels, exposures = (column(sounds, name) for name in ("length", "level", "SEL"))
    return Heard(
        times.mean(axis=1), lengths, levels, exposures, is_likely, start, end, meter.trace.step
    )


def _loudest(meter: Sounds, passage: Stretch, lag: float, reach: float) -> float:
    """Return the highest level while a train could have passed; NaN if some was not logged."""
    start, end = passage.start + span(lag - reach), passage.end + span(lag + reach)
    cells = slice(*meter.trace.span_of(start, end))
    is_whole = meter.trace.seconds[cells].sum() >= seconds(end - start) - 1
    return float(meter.trace.levels[cells].max()) if is_whole else np.nan
