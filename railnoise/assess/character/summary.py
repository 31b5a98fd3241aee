"""The character of the sound at a survey's position (Methodology 1.4, 2.2.2 and Appendix D)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from railnoise.assess.character.adjustments import (
    Applied,
    Suggestion,
    apply_adjustments,
    suggest_impulsive,
    suggest_spectral,
    unsupported,
)
from railnoise.assess.character.from_audio import every_impulse
from railnoise.assess.character.indoors import Indoors, indoor_estimates, source_levels
from railnoise.assess.character.nights import Night, night_by_night
from railnoise.assess.character.propagation import Propagation, assess_propagation
from railnoise.assess.character.spectrum import Spectrum, TimedSpectra, assess_spectrum
from railnoise.assess.character.yard import Yard, assess_yard
from railnoise.assess.inputs.levels import Inputs, Progress
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.options import ReadOptions
from railnoise.core.records import Marker
from railnoise.core.time import Stretch, covers
from railnoise.core.weather import Conditions
from railnoise.measure.character.impulses import Impulses, Search, find_impulses
from railnoise.measure.rail.results import EventResults


@dataclass(frozen=True)
class Character:
    """What an A-weighted level leaves unsaid, and what follows from it."""

    impulses: Impulses
    spectrum: Spectrum
    low_frequency_found: bool | None  # overall, in a sample, a rail event or idling
    suggested_adjustments: tuple[Suggestion, ...]
    applied_adjustments: Applied | None
    yard: Yard | None
    nights: tuple[Night, ...]  # of a yard, a building site, or a place with idling
    propagation: Propagation | None
    indoors: Indoors
    warnings: tuple[str, ...]


def assess_character(
    survey: Survey,
    position: Position,
    inputs: Inputs,
    events: EventResults,
    markers: Sequence[Marker] = (),
    options: ReadOptions | None = None,
    weather: Conditions | None = None,
    timed: TimedSpectra | None = None,
    search: Search | None = None,
    progress: Progress | None = None,
) -> Character:
    """Assess the time that `events` did not exclude. `markers` are this position's."""
    options = options or ReadOptions()
    yard = None if position.activity == "line" else assess_yard(position, events, markers)
    spectrum = assess_spectrum(inputs, options, events, markers, progress, timed)
    denied, marked = (
        [Stretch(each.start, each.end) for each in markers if each.label == label]
        for label in ("not rail", "rail")
    )
    rail = [*marked, *(Stretch(each.start, each.end) for each in events.events if each.rail)]
    # A yard's sound that is not marked belongs to no event, so all of its time stands for it.
    is_throughout = events.accounts.subtracted
    threshold = position.impulse_threshold
    impulses = find_impulses(
        inputs.history,
        exclude=[*events.excluded, *denied],
        threshold=threshold,
        rail=None if is_throughout else rail,
        _search=search or every_impulse(inputs, options, threshold, progress),
    )
    # Markers of idling or of trains say nothing about whose a yard's bangs are.
    is_sorted = covers(marked, [each.time for each in impulses.impulses]).any()
    if yard and not is_sorted and impulses.counted.count != impulses.group.count:
        impulses = replace(impulses, counted=impulses.group, confirmed=False)
    source = (
        list(spectrum.hours) if is_throughout else [e.period for e in spectrum.events if e.rail]
    )
    keys = position.adjustments or survey.adjustments
    applied = apply_adjustments(keys, events, impulses, spectrum, source)
    idling = [each.period for each in spectrum.events if each.kind == "idling"]
    verdicts = [
        each.low_frequency.found for each in (spectrum.whole, *spectrum.samples, *source, *idling)
    ]
    found = any(verdicts) or spectrum.low_frequency.found
    warnings = [*impulses.warnings, *spectrum.warnings, *(yard.warnings if yard else ())]
    warnings += unsupported(keys, applied, impulses) if applied else ()
    has_nights = yard is not None or bool(spectrum.idling.spells)
    return Character(
        impulses,
        spectrum,
        found,
        (*suggest_impulsive(impulses.counted), *suggest_spectral(spectrum, source)),
        applied,
        yard,
        night_by_night(events, spectrum.idling, impulses, is_throughout, denied)
        if has_nights
        else (),
        assess_propagation(position, weather, events, spectrum.idling) if weather else None,
        indoor_estimates(source_levels(events), found),
        tuple(dict.fromkeys(warnings)),
    )
