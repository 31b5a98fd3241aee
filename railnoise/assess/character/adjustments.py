"""Adjustments for the sound's character: suggested from evidence, applied only when asked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import compress
from math import isfinite, isnan, nan
from typing import Generic, Literal, TypeVar

import numpy as np

from railnoise.assess.character.impulses import ImpulseGroup, Impulses
from railnoise.assess.character.indoors import SourceDay, source_levels
from railnoise.assess.character.portions import Mask, Portions, portions_of
from railnoise.assess.character.spectrum import PeriodSpectrum, Spectrum
from railnoise.assess.survey.character import AdjustmentKeys
from railnoise.core.decibel import TOLERANCE, Floats, decibels, energy, energy_mean
from railnoise.core.periods import date_of
from railnoise.core.plain import INLINE, PRECISE
from railnoise.core.text import advise, join, say
from railnoise.core.time import Stretch
from railnoise.measure.character.adjustments import (
    ANSI_LEAST_C_MINUS_A,
    IMPULSIVE,
    TONAL_RANGE,
    combined_adjustment,
)
from railnoise.measure.rail.results import EventResults

_Result = TypeVar("_Result")
_MOST_UNKNOWN = 0.1  # of the source's time may lack C less A
_LEAST_SEARCHED = 0.5  # of the valid time, before finding nothing means that there was nothing
_NEGLIGIBLE = 0.05  # dB
_NIGHT_WEIGHT = 10  # the 10 dB that Ldn adds


@dataclass(frozen=True)
class Suggestion:
    """An adjustment to consider, in dB. It changes no level."""

    kind: Literal["impulsive", "tonal", "low frequency"]
    least: float
    most: float
    evidence: str


@dataclass(frozen=True)
class Suggested(Generic[_Result]):
    """A command's result, with the adjustments that it suggests."""

    result: _Result = field(metadata=INLINE)
    suggested_adjustments: tuple[Suggestion, ...]


@dataclass(frozen=True)
class AdjustedDay:
    """The source's Ldn before and after the adjustments. The survey's average has no date."""

    date: date | None
    Ldn: float
    adjusted: float
    upper_bound: bool
    added: float
    adjusted_throughout: float  # had all of the source's sound had that character
    range: tuple[float, float]  # of `Ldn`
    adjusted_range: tuple[float, float]
    settled: bool


@dataclass(frozen=True)
class Applied:
    """The adjustments that the survey asks for, in dB; NaN for one that it does not."""

    impulsive: float
    tonal: float
    low_frequency: float
    total: float  # on the survey's Ldn
    rationale: str
    days: tuple[AdjustedDay, ...]
    average: AdjustedDay
    # The part of the source's sound energy that each is added to.
    impulsive_share: float = field(metadata=PRECISE)
    tonal_share: float = field(metadata=PRECISE)
    unplaced: tuple[str, ...]  # "impulsive" or "tonal", where it is added to all without evidence


def suggest_impulsive(group: ImpulseGroup) -> tuple[Suggestion, ...]:
    """Suggest Appendix D's +5 or +12 dB. Only audio gives the prominence to choose by."""
    regular, highly = IMPULSIVE["regular"], IMPULSIVE["highly"]
    if not group.count or group.KI == 0:
        return ()
    found = say(
        "Impulses found: {count}, LLM {level:.1f} dBAi.", count=group.count, level=group.LLM
    )
    if isnan(group.KI):
        return (Suggestion("impulsive", regular, highly, found),)
    evidence = say(
        "{found} The largest prominence is {prominence:.1f} (KI {KI:.1f} dB).",
        found=found,
        prominence=group.prominence,
        KI=group.KI,
    )
    return (Suggestion("impulsive", regular, highly if regular < group.KI else regular, evidence),)


def suggest_spectral(
    spectrum: Spectrum, source: Sequence[PeriodSpectrum]
) -> tuple[Suggestion, ...]:
    """Suggest the tonal and the low-frequency adjustment for the periods that are the source's."""
    suggestions = []
    tonal = [each for each in source if each.is_tonal]
    evidence = []
    if spectrum.tones:
        names = [say("{hertz:.0f}", hertz=each.frequency) for each in spectrum.tones[:5]]
        evidence.append(say("Tones at {names} Hz.", names=join(names, " / ")))
    if tonal and len(source) > 1:
        evidence.append(
            say(
                "Events or hours with a tonal band: {count} of {total}.",
                count=len(tonal),
                total=len(source),
            )
        )
    if evidence or tonal:
        words = join(evidence or [say("A tonal one-third-octave band.")], " ")
        suggestions.append(Suggestion("tonal", *TONAL_RANGE, words))
    if (added := low_frequency_added(source)) >= _NEGLIGIBLE:
        reason = say(
            "ANSI S12.9 Part 4, for the time in which C less A is 10 dB or more. Confirm the "
            "formula (2 LLF − 75) against the standard before relying on it."
        )
        suggestions.append(Suggestion("low frequency", added, added, reason))
    return tuple(suggestions)


def low_frequency_added(periods: Sequence[PeriodSpectrum]) -> float:
    """Return the dB that the ANSI procedure adds to the periods' Ldn; NaN if not known.

    It is worked period by period, since it grows twice as fast as the level does.
    """
    added = [
        0.0
        if each.low_frequency.C_minus_A < ANSI_LEAST_C_MINUS_A - TOLERANCE
        else each.low_frequency_adjustment
        for each in periods
    ]
    unknown = [each for each, own in zip(periods, added, strict=True) if isnan(own)]
    lost, total = (sum(each.seconds for each in part) for part in (unknown, periods))
    # However short, a period that is known to need the adjustment could decide it.
    is_needed = any(not isnan(each.low_frequency.C_minus_A) for each in unknown)
    if is_needed or lost >= _MOST_UNKNOWN * total:
        return nan
    exposures = [
        float(energy(each.LAeq)) * each.seconds * (1 + (_NIGHT_WEIGHT - 1) * each.night_share)
        for each in periods
    ]
    return float(energy_mean(added, exposures))


def apply_adjustments(
    keys: AdjustmentKeys,
    events: EventResults,
    impulses: Impulses,
    spectrum: Spectrum,
    source: Sequence[PeriodSpectrum],
    is_throughout: bool,
) -> Applied | None:
    """Add what the survey asks for to the trains and hours that had that character.

    Where the data could not have shown it, the author's word is all there is, and it is added to
    all of the source's sound.
    """
    if not (keys.impulsive or keys.tonal or keys.low_frequency):
        return None
    portions, rule = portions_of(events, is_throughout), events.rule
    asked = {"impulsive": IMPULSIVE.get(keys.impulsive or "", nan), "tonal": keys.tonal or nan}
    found = {
        "impulsive": _impulsive(portions, impulses, spectrum),
        "tonal": _tonal(portions, spectrum),
    }
    unplaced = [kind for kind, mask in found.items() if mask is None or keys.throughout]
    everywhere = np.ones_like(portions.is_train)
    masks = {kind: everywhere if kind in unplaced else mask for kind, mask in found.items()}
    # Of the impulsive and tonal adjustments only the larger counts.
    gains = energy(np.max([np.nan_to_num(asked[kind]) * masks[kind] for kind in asked], axis=0))
    plain, raised = portions.by_period(), portions.by_period(gains)
    levels = source_levels(events)

    def weighted(day: SourceDay) -> Floats:
        """Return what a date adds to the Ldn by day and by night, before and after."""
        parts = []
        for is_day, level in ((True, day.Lday), (False, day.Lnight)):
            own = portions.periods.of(day.date, daytime=is_day) if day.date else []
            gain = raised[own].sum() / plain[own].sum() if plain[own].any() else 1.0
            parts.append(energy(level) * np.array([1.0, gain]))
        return np.array(parts)

    def adjusted(day: SourceDay, parts: Floats, periods: Sequence[PeriodSpectrum]) -> AdjustedDay:
        before, after = np.array(rule.weights("Ldn")) @ parts
        low = low_frequency_added(periods) if keys.low_frequency else nan
        added = combined_adjustment(float(decibels(after / before)) if before else 0.0, low)
        most = combined_adjustment(float(np.fmax(*asked.values())), low)
        ends = (day.range["Ldn"][0] + added, day.range["Ldn"][1] + added)
        facts = (added if isfinite(day.Ldn) else nan, day.Ldn + most, day.range["Ldn"], ends)
        return AdjustedDay(day.date, day.Ldn, day.Ldn + added, day.upper_bound, *facts, day.settled)

    dates = [date_of(each.start, spectrum.zone, rule) for each in source]
    parts = np.array([weighted(each) for each in levels.days])
    days = tuple(
        adjusted(day, own, list(compress(source, (each == day.date for each in dates))))
        for day, own in zip(levels.days, parts, strict=True)
    )
    counts = np.maximum((~np.isnan(parts)).sum(axis=0), 1)
    average = adjusted(levels.average, np.nansum(parts, axis=0) / counts, source)
    total = portions.exposures.sum() or 1.0
    return Applied(
        *asked.values(),
        low_frequency=low_frequency_added(source) if keys.low_frequency else nan,
        total=average.added,
        rationale=keys.rationale,
        days=days,
        average=average,
        impulsive_share=float(portions.exposures @ masks["impulsive"] / total)
        if keys.impulsive
        else nan,
        tonal_share=float(portions.exposures @ masks["tonal"] / total) if keys.tonal else nan,
        unplaced=tuple(kind for kind in unplaced if not isnan(asked[kind])),
    )


def _impulsive(portions: Portions, impulses: Impulses, spectrum: Spectrum) -> Mask | None:
    """Return the pieces that had an impulse; None if the data could not have shown one."""
    if not impulses.impulses and impulses.seconds < _LEAST_SEARCHED * spectrum.seconds:
        return None
    return portions.holding([each.time for each in impulses.of_source])


def _tonal(portions: Portions, spectrum: Spectrum) -> Mask | None:
    """Return the pieces that had a tone; None if the data could not have shown one."""
    trains = [each.period for each in spectrum.events if each.kind == "pass-by"]
    moments = [e.start + (e.end - e.start) // 2 for e in (*trains, *spectrum.samples) if e.is_tonal]
    moments += spectrum.narrow_band.heard_at if spectrum.narrow_band else ()
    steady = [*spectrum.hours, *(e.period for e in spectrum.events if e.kind != "pass-by")]
    stretches = [Stretch(each.start, each.end) for each in steady if each.is_tonal]
    if not (moments or stretches) and spectrum.whole.tonal_bands is None:
        return None
    return portions.holding(moments) | portions.standing_in(stretches)


def unsupported(keys: AdjustmentKeys, applied: Applied) -> Iterator[str]:
    """Say where the measurement does not bear out what the survey asks for."""
    if "impulsive" in applied.unplaced and not keys.throughout:
        yield say(
            "The impulsive adjustment is applied as asked, but the data cannot show impulses."
        )
    if "tonal" in applied.unplaced and not keys.throughout:
        yield say("The tonal adjustment is applied as asked, but the data cannot show tones.")
    if applied.impulsive_share == 0:
        why = say("The impulsive adjustment adds nothing: no impulse came with the source's sound.")
        yield advise(why, "--throughout")
    if applied.tonal_share == 0:
        why = say("The tonal adjustment adds nothing: no tone came with the source's sound.")
        yield advise(why, "--throughout")
    if keys.low_frequency and isnan(applied.low_frequency):
        yield say(
            "The low-frequency adjustment is not applied: it needs LCeq and the 16, 31.5 and "
            "63 Hz octaves while the source is heard. Log one-third-octave bands from 12.5 Hz."
        )
    elif keys.low_frequency and applied.low_frequency == 0:
        yield say("The low-frequency adjustment is nil, since C less A is under 10 dB.")
