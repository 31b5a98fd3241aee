"""The character of the sound at a survey's position (Methodology 1.4, 2.2.2 and Appendix D)."""

from collections.abc import Sequence
from dataclasses import dataclass

from railnoise.assess.character.adjustments import (
    Applied,
    Suggestion,
    apply_adjustments,
    suggest_impulsive,
    suggest_spectral,
    unsupported,
)
from railnoise.assess.character.impulses import Impulses, find_impulses
from railnoise.assess.character.indoors import Indoors, indoor_estimates, source_levels
from railnoise.assess.character.spectrum import Spectrum, assess_spectrum
from railnoise.assess.character.yard import Yard, assess_yard
from railnoise.assess.inputs.levels import Inputs, Progress
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.options import ReadOptions
from railnoise.core.records import Marker
from railnoise.core.time import Stretch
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
    indoors: Indoors
    warnings: tuple[str, ...]


def assess_character(
    survey: Survey,
    position: Position,
    inputs: Inputs,
    events: EventResults,
    markers: Sequence[Marker] = (),
    options: ReadOptions | None = None,
    progress: Progress | None = None,
) -> Character:
    """Assess the time that `events` did not exclude. `markers` are this position's."""
    options = options or ReadOptions()
    yard = None if position.activity == "line" else assess_yard(position, events, markers)
    spectrum = assess_spectrum(inputs, options, events, markers, progress)
    denied = [Stretch(each.start, each.end) for each in markers if each.label == "not rail"]
    rail = [Stretch(each.start, each.end) for each in events.events if each.rail]
    rail += [Stretch(each.start, each.end) for each in markers if each.label == "rail"]
    # A yard's sound that is not marked belongs to no event, so all of its time stands for it.
    is_throughout = yard is not None and yard.method != "markers"
    impulses = find_impulses(
        inputs,
        options,
        [*events.excluded, *denied],
        position.impulse_threshold,
        None if is_throughout else rail,
        progress,
    )
    source = [each.period for each in spectrum.events if each.rail]
    if is_throughout or events.method != "events":
        source = list(spectrum.hours)
    suggested = suggest_impulsive(impulses.rail or impulses.group)
    suggested += suggest_spectral(spectrum, source)

    levels, keys = source_levels(events), position.adjustments or survey.adjustments
    applied = apply_adjustments(keys, levels, source)
    idling = [each.period for each in spectrum.events if each.kind == "idling"]
    verdicts = [
        each.low_frequency.found for each in (spectrum.whole, *spectrum.samples, *source, *idling)
    ]
    found = any(verdicts) or spectrum.low_frequency.found
    warnings = [*impulses.warnings, *spectrum.warnings, *(yard.warnings if yard else ())]
    warnings += unsupported(keys, applied, suggested) if applied else ()
    return Character(
        impulses,
        spectrum,
        found,
        suggested,
        applied,
        yard,
        indoor_estimates(levels, found),
        tuple(dict.fromkeys(warnings)),
    )
