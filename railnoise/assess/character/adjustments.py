"""Adjustments for the sound's character: suggested from evidence, applied only when asked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from math import isnan, nan
from typing import Generic, Literal, TypeVar

from railnoise.assess.character.impulses import ImpulseGroup
from railnoise.assess.character.indoors import SourceLevels
from railnoise.assess.character.spectrum import PeriodSpectrum, Spectrum
from railnoise.assess.survey.character import AdjustmentKeys
from railnoise.core.decibel import TOLERANCE, energy, energy_mean
from railnoise.core.plain import INLINE
from railnoise.core.text import join, say
from railnoise.measure.character.adjustments import (
    ANSI_LEAST_C_MINUS_A,
    IMPULSIVE,
    TONAL_RANGE,
    combined_adjustment,
)

_Result = TypeVar("_Result")
_MOST_UNKNOWN = 0.1  # of the source's time may lack C less A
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


@dataclass(frozen=True)
class Applied:
    """The adjustments that the survey asks for, in dB; NaN for one that it does not."""

    impulsive: float
    tonal: float
    low_frequency: float
    total: float
    rationale: str
    days: tuple[AdjustedDay, ...]
    average: AdjustedDay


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
    tonal = [each for each in source if each.tonal_bands or each.tones_between_bands]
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
    keys: AdjustmentKeys, levels: SourceLevels, source: Sequence[PeriodSpectrum]
) -> Applied | None:
    """Add what the survey asks for to the source's Ldn; None if it asks for nothing."""
    if not (keys.impulsive or keys.tonal or keys.low_frequency):
        return None
    impulsive = IMPULSIVE[keys.impulsive] if keys.impulsive else nan
    low = low_frequency_added(source) if keys.low_frequency else nan
    total = combined_adjustment(impulsive, keys.tonal or nan, low)
    *days, average = (
        AdjustedDay(each.date, each.Ldn, each.Ldn + total, each.upper_bound)
        for each in (*levels.days, levels.average)
    )
    return Applied(impulsive, keys.tonal or nan, low, total, keys.rationale, tuple(days), average)


def unsupported(
    keys: AdjustmentKeys, applied: Applied, suggested: Sequence[Suggestion]
) -> Iterator[str]:
    """Say where the measurement does not bear out what the survey asks for."""
    kinds = {each.kind for each in suggested}
    if keys.impulsive and "impulsive" not in kinds:
        yield say("The impulsive adjustment is applied as asked, but the data show no impulses.")
    if keys.tonal and "tonal" not in kinds:
        yield say("The tonal adjustment is applied as asked, but the data show no tone.")
    if keys.low_frequency and isnan(applied.low_frequency):
        yield say(
            "The low-frequency adjustment is not applied: it needs LCeq and the 16, 31.5 and "
            "63 Hz octaves while the source is heard. Log one-third-octave bands from 12.5 Hz."
        )
    elif keys.low_frequency and applied.low_frequency == 0:
        yield say("The low-frequency adjustment is nil, since C less A is under 10 dB.")
