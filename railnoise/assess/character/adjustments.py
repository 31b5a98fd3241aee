"""Adjustments for the sound's character: suggested from evidence, applied only when asked."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from math import isfinite, isnan, nan
from typing import Generic, Literal, TypeVar

import numpy as np

from railnoise.assess.character.indoors import SourceDay, source_levels
from railnoise.assess.character.portions import (
    Portions,
    impulsive_pieces,
    impulsive_time,
    portions_of,
    tonal_pieces,
)
from railnoise.assess.character.spectrum import PeriodSpectrum, Spectrum
from railnoise.assess.survey.character import AdjustmentKeys
from railnoise.core.decibel import TOLERANCE, Floats, decibels, energy, energy_mean
from railnoise.core.history import zone_of
from railnoise.core.periods import DayRule, date_of
from railnoise.core.plain import INLINE, PRECISE
from railnoise.core.text import advise, join, say
from railnoise.measure.character.adjustments import (
    ANSI_LEAST_C_MINUS_A,
    IMPULSIVE,
    TONAL_RANGE,
    combined_adjustment,
)
from railnoise.measure.character.impulses import ImpulseGroup, Impulses
from railnoise.measure.rail.results import EventResults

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
) -> Applied | None:
    """Add what the survey asks for to the trains and the time that had that character.

    Where the data could not have shown it, the author's word is all there is, and it is added to
    all of the source's sound.
    """
    if not (keys.impulsive or keys.tonal or keys.low_frequency):
        return None
    bangs = impulsive_time(impulses, events.history)
    portions, levels = portions_of(events, bangs), source_levels(events)
    asked = {"impulsive": IMPULSIVE.get(keys.impulsive or "", nan), "tonal": keys.tonal or nan}
    found = {
        "impulsive": impulsive_pieces(portions, impulses, bangs, spectrum),
        "tonal": tonal_pieces(portions, spectrum),
    }
    added, shares, unplaced = np.zeros_like(portions.exposures), dict.fromkeys(asked, nan), []
    for kind in (kind for kind, amount in asked.items() if not isnan(amount)):
        if (pieces := found[kind]) is None or keys.throughout:
            pieces = np.ones_like(portions.is_train)
            unplaced.append(kind)
        added = np.maximum(added, asked[kind] * pieces)  # only the larger of the two counts
        shares[kind] = float(portions.exposures @ pieces / (portions.exposures.sum() or 1.0))
    most = float(np.fmax(asked["impulsive"], asked["tonal"]))
    low = _low_frequency_by_date(source, events) if keys.low_frequency else {}
    gains = _gains_by_date(portions, added, levels.days, events.rule)
    *days, average = (
        _adjusted(each, gains[each.date], most, low.get(each.date, nan))
        for each in (*levels.days, levels.average)
    )
    return Applied(
        impulsive=asked["impulsive"],
        tonal=asked["tonal"],
        low_frequency=low.get(None, nan),
        total=average.added,
        rationale=keys.rationale,
        days=tuple(days),
        average=average,
        impulsive_share=shares["impulsive"],
        tonal_share=shares["tonal"],
        unplaced=tuple(unplaced),
    )


def _gains_by_date(
    portions: Portions, added: Floats, days: Sequence[SourceDay], rule: DayRule
) -> dict[date | None, float]:
    """Return the dB that each date's Ldn gains from the pieces', and under None the average's."""
    before, after = portions.by_period(), portions.by_period(energy(added))

    def energies(day: SourceDay, is_day: bool) -> Floats:
        own = portions.periods.of(day.date or date.min, daytime=is_day)
        factor = after[own].sum() / before[own].sum() if before[own].any() else 1.0
        return np.asarray(energy(day.Lday if is_day else day.Lnight) * np.array([1.0, factor]))

    # By date, then day and night, then before and after.
    table = np.array([[energies(each, True), energies(each, False)] for each in days])
    mean = np.nansum(table, axis=0) / np.maximum((~np.isnan(table)).sum(axis=0), 1)
    weighted = np.array(rule.weights("Ldn")) @ np.array([*table, mean])
    gains = [float(decibels(new / old)) if old else 0.0 for old, new in weighted]
    return dict(zip([*(each.date for each in days), None], gains, strict=True))


def _low_frequency_by_date(
    source: Sequence[PeriodSpectrum], events: EventResults
) -> dict[date | None, float]:
    periods: dict[date | None, list[PeriodSpectrum]] = {None: list(source)}
    for each in source:
        periods.setdefault(date_of(each.start, zone_of(events.history), events.rule), []).append(
            each
        )
    return {day: low_frequency_added(own) for day, own in periods.items()}


def _adjusted(day: SourceDay, gain: float, most: float, low_frequency: float) -> AdjustedDay:
    added, throughout = (combined_adjustment(each, low_frequency) for each in (gain, most))
    # The sounds in doubt may all have that character, so they widen the range by the whole of it.
    ends, level = energy(day.range["Ldn"]), energy(day.Ldn)
    low, high = decibels(
        np.maximum(ends, level * energy(added) + (ends - level) * energy(throughout))
    )
    return AdjustedDay(
        date=day.date,
        Ldn=day.Ldn,
        adjusted=day.Ldn + added,
        upper_bound=day.upper_bound,
        added=added if isfinite(day.Ldn) else nan,
        adjusted_throughout=day.Ldn + throughout,
        range=day.range["Ldn"],
        adjusted_range=(float(low), float(high)),
        settled=day.settled,
    )


def unsupported(keys: AdjustmentKeys, applied: Applied, impulses: Impulses) -> Iterator[str]:
    """Say where the measurement does not bear out what the survey asks for."""
    if "impulsive" in applied.unplaced and not keys.throughout:
        yield say(
            "The impulsive adjustment is applied as asked, but the data cannot show impulses."
        )
    if "tonal" in applied.unplaced and not keys.throughout:
        yield say("The tonal adjustment is applied as asked, but the data cannot show tones.")
    if applied.impulsive_share == 0:
        why = say("The impulsive adjustment adds nothing, since no impulse was found.")
        if impulses.impulses:
            why = say(
                "The impulsive adjustment adds nothing: the impulses ({count}) all came while the "
                "source has no level. If they are the railway's, mark them.",
                count=len(impulses.impulses),
            )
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
