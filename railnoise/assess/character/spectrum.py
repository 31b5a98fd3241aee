"""Low frequency and tones: overall, by hour and by event."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from math import nan

import numpy as np

from railnoise.assess.character.from_audio import NarrowBand, clip_levels, narrow_band
from railnoise.assess.character.idling import Idling, assess_idling
from railnoise.assess.inputs.levels import Inputs, Progress
from railnoise.core.bands import is_octaves, nominal, to_octaves
from railnoise.core.binning import leq
from railnoise.core.history import (
    BANDS,
    History,
    between,
    durations,
    extent,
    flagged,
    has_bands,
    without,
    zone_of,
)
from railnoise.core.options import ReadOptions
from railnoise.core.periods import DayRule, day_periods, interval_edges
from railnoise.core.plain import HIDDEN, INLINE
from railnoise.core.records import Marker
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch, seconds
from railnoise.measure.character.adjustments import low_frequency_adjustment
from railnoise.measure.character.low_frequency import (
    LowFrequency,
    low_frequency,
    why_untested,
)
from railnoise.measure.character.tones_bands import band_tones, tones_between_bands
from railnoise.measure.character.tones_narrow_band import LOWEST
from railnoise.measure.events.event import Kind
from railnoise.measure.rail.results import EventResults

_MOST_TONES = 20  # from audio; horns and birds would fill pages
_UNDATED = say("Idling cannot be given by the hour without the recording's start time.")
_NEAR = 2 ** (1 / 5)  # a tone this close to a band's centre can be what lifts the band


@dataclass(frozen=True)
class Tone:
    """A tone by the one-third-octave test, by narrow-band audibility, or by both."""

    frequency: float  # from audio where it was heard, else the band's centre
    band: float
    band_level: float = nan  # unweighted; this and the next two only if the band's test is met
    excess: float = nan  # over the higher neighbour
    criterion: float = nan
    level: float = nan  # A-weighted; this and the next two only from audio
    audibility: float = nan
    seconds: float = nan  # of the analysed audio in which it is audible
    between_bands: bool = False  # `band` is the edge between two, and `band_level` their sum


@dataclass(frozen=True)
class PeriodSpectrum:
    """The tests on the valid time of an hour, an event or a sample of band levels."""

    start: Instant
    end: Instant
    seconds: float
    LAeq: float
    low_frequency: LowFrequency
    low_frequency_adjustment: float  # ANSI S12.9 Part 4; NaN where it does not apply
    tonal_bands: tuple[float, ...] | None
    tones_between_bands: tuple[float, ...]  # Hz
    bands: Mapping[float, float] = field(metadata=HIDDEN)
    night_share: float = field(metadata=HIDDEN)  # of its time

    @property
    def is_tonal(self) -> bool:
        """Tell whether the band levels show a tone."""
        return bool(self.tonal_bands or self.tones_between_bands)


@dataclass(frozen=True)
class EventPeriod:
    """The tests on a pass-by, on idling, or on other rail activity."""

    period: PeriodSpectrum = field(metadata=INLINE)
    kind: Kind
    rail: bool


@dataclass(frozen=True)
class Spectrum:
    """What `spectrum` gives. Levels are as measured, with their background."""

    seconds: float
    LAeq: float
    octaves: Mapping[float, float]  # unweighted
    thirds: Mapping[float, float]
    low_frequency: LowFrequency
    tones: tuple[Tone, ...] | None
    tones_reason: str | None
    narrow_band: NarrowBand | None
    hours: tuple[PeriodSpectrum, ...]
    events: tuple[EventPeriod, ...]
    samples: tuple[PeriodSpectrum, ...]  # where bands cover too little time to stand for all
    idling: Idling
    warnings: tuple[str, ...]
    whole: PeriodSpectrum = field(metadata=HIDDEN)
    zone: str = field(metadata=HIDDEN)


@dataclass(frozen=True)
class TimedSpectra:
    """The tests that depend on no event, and a memory of those made on events."""

    whole: PeriodSpectrum
    hours: tuple[PeriodSpectrum, ...]
    valid: History
    rule: DayRule
    known: dict[Stretch, PeriodSpectrum] = field(default_factory=dict)

    def during(self, stretches: Sequence[Stretch]) -> list[PeriodSpectrum]:
        """Return the tests on each stretch."""
        valid = _tested(self.valid)
        self.known.update(
            {s: _period(valid, self.rule, s) for s in stretches if s not in self.known}
        )
        return [self.known[each] for each in stretches]


def timed_spectra(valid: History, over: Stretch, rule: DayRule) -> TimedSpectra:
    """Test the valid part of a history as a whole and by the hour."""
    period = partial(_period, _tested(valid), rule)
    edges = interval_edges(over.start, over.end, zone_of(valid))
    hours = tuple(period(Stretch(*pair)) for pair in pairwise(edges))
    return TimedSpectra(period(over), hours, valid, rule)


def _tested(history: History) -> History:
    return history[
        [name for name in ("duration", "LAeq", "LCeq", "LZeq", BANDS) if name in history]
    ]


def assess_spectrum(
    inputs: Inputs,
    options: ReadOptions,
    events: EventResults,
    markers: Sequence[Marker] = (),
    progress: Progress | None = None,
    timed: TimedSpectra | None = None,
) -> Spectrum:
    """Test the time that `events` did not exclude for low frequency, tones and idling."""
    history, is_dated = inputs.history, all(each.is_dated for each in inputs.recordings)
    if timed is None:
        valid = without(_tested(history), events.excluded)
        timed = timed_spectra(valid, extent(history), events.rule)
    whole = timed.whole
    heard = narrow_band(inputs.recordings, options, events.excluded, progress)
    samples = () if whole.bands else _samples(inputs, options, events, _tested(timed.valid), heard)
    tones, centres = _tones(whole, samples, heard), list(whole.bands)
    octaves = zip(*to_octaves(centres, list(whole.bands.values())), strict=True) if centres else ()
    hours = timed.hours if is_dated else ()
    chosen = [each for each in events.events if is_dated and (each.rail or each.kind != "other")]
    periods = timed.during([Stretch(each.start, each.end) for each in chosen])
    by_event = [
        EventPeriod(p, each.kind, each.rail) for p, each in zip(periods, chosen, strict=True)
    ]
    result = Spectrum(
        seconds=whole.seconds,
        LAeq=whole.LAeq,
        octaves={float(band): float(level) for band, level in octaves},
        thirds={} if is_octaves(centres) else whole.bands,
        low_frequency=whole.low_frequency,
        tones=tones,
        tones_reason=None if tones is not None else _why_no_tones(whole),
        narrow_band=heard,
        hours=tuple(each for each in hours if each.seconds),
        events=tuple(each for each in by_event if each.period.seconds),
        samples=samples,
        idling=assess_idling(events, markers) if is_dated else Idling(reason=_UNDATED),
        warnings=(),
        whole=whole,
        zone=zone_of(history),
    )
    return replace(result, warnings=tuple(_warnings(result)))


def _period(valid: History, rule: DayRule, stretch: Stretch) -> PeriodSpectrum:
    part = between(valid, stretch.start, stretch.end)
    tests, level = low_frequency(part), leq(part)
    bands, tones = tests.bands, band_tones(tests.bands)
    return PeriodSpectrum(
        stretch.start,
        stretch.end,
        float(durations(part).sum()),
        level,
        tests,
        low_frequency_adjustment(level, tests.C_minus_A, tests.LLF),
        None if tones is None else tuple(each.band for each in tones),
        tuple(each.band for each in tones_between_bands(bands)),
        bands,
        _night_share(stretch, zone_of(valid), rule),
    )


def _night_share(stretch: Stretch, zone: str, rule: DayRule) -> float:
    periods = day_periods(stretch.start, stretch.end, zone, rule)
    lengths = seconds(np.diff(periods.edges.clip(stretch.start, stretch.end)))
    return float(lengths[~np.array(periods.is_day)].sum() / (lengths.sum() or 1.0))


def _samples(
    inputs: Inputs,
    options: ReadOptions,
    events: EventResults,
    valid: History,
    heard: NarrowBand | None,
) -> tuple[PeriodSpectrum, ...]:
    """Return the tests on each stretch that has band levels, such as a triggered clip."""
    if BANDS not in valid and inputs.recordings:  # clips that are shorter than the log's rows
        valid = without(clip_levels(inputs.recordings, options), events.excluded)
    if BANDS not in valid:
        return ()
    stretches = flagged(valid, has_bands(valid))
    samples = [_period(valid, events.rule, each) for each in stretches]
    if heard is None:
        return tuple(samples)

    # One bang lifts a band by chance, so the narrow-band test has the last word within its range.
    def borne_out(bands: Sequence[float]) -> tuple[float, ...]:
        return tuple(
            band
            for band in bands
            if band < LOWEST or any(_is_near(tone.frequency, band) for tone in heard.tones)
        )

    return tuple(
        replace(
            each,
            tonal_bands=each.tonal_bands and borne_out(each.tonal_bands),
            tones_between_bands=borne_out(each.tones_between_bands),
        )
        for each in samples
    )


def _is_near(frequency: float, band: float) -> bool:
    return 1 / _NEAR < frequency / band < _NEAR


def _tones(
    whole: PeriodSpectrum, samples: Sequence[PeriodSpectrum], heard: NarrowBand | None
) -> tuple[Tone, ...] | None:
    """Return one entry for each tone, whichever tests found it, the most prominent first."""
    found = [
        tone
        for each in (whole, *samples)
        for tone in _by_band(each.bands)
        if tone.band in (*(each.tonal_bands or ()), *each.tones_between_bands)
    ]
    if not found and whole.tonal_bands is None and heard is None:
        return None
    found.sort(key=lambda tone: tone.excess)
    left, tones = list({tone.band: tone for tone in found}.values()), []
    length = heard.seconds / heard.spectra if heard else nan
    for each in heard.tones[:_MOST_TONES] if heard else ():
        tone = Tone(each.frequency, nominal(each.frequency))
        if same := next((b for b in left if _is_near(each.frequency, b.band)), None):
            left.remove(same)
            tone = replace(same, frequency=each.frequency)
        tone = replace(tone, level=each.level, audibility=each.audibility)
        tones.append(replace(tone, seconds=each.spectra * length))
    left.sort(key=lambda band: band.criterion - band.excess)
    return (*tones, *left)


def _by_band(bands: Mapping[float, float]) -> Iterator[Tone]:
    for is_between, found in ((False, band_tones(bands)), (True, tones_between_bands(bands))):
        for each in found or ():
            facts = (each.level, each.excess, each.criterion)
            yield Tone(each.band, each.band, *facts, between_bands=is_between)


def _why_no_tones(whole: PeriodSpectrum) -> str:
    if not whole.seconds:
        return say("No valid time is left.")
    return say(
        "Tones cannot be looked for: log unweighted one-third-octave bands, or record audio."
    )


def _warnings(spectrum: Spectrum) -> Iterator[str]:
    if not spectrum.seconds:
        yield say("No valid time is left.")
        return
    tests = spectrum.low_frequency
    # What the samples were tested for is not lacking; that they are only samples is said below.
    untested = tuple(
        band
        for band in tests.untested_bands
        if all(band in each.low_frequency.untested_bands for each in spectrum.samples)
    )
    yield from filter(None, (why_untested(tests.basis, untested), spectrum.tones_reason))
    if spectrum.samples:
        yield say(
            "Band levels cover only {time:.0f} s of the {hours:.2f} h of valid time, so they are "
            "given as samples and not as the overall spectrum.",
            time=sum(each.seconds for each in spectrum.samples),
            hours=spectrum.seconds / 3600,
        )
