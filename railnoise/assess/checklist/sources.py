"""Whistles, impulses, idling, facilities and construction (Methodology 2.3.2)."""

import math

from railnoise.assess.checklist.rule import (
    ENOUGH,
    MET,
    NOT_APPLICABLE,
    NOT_MET,
    NOT_STATED,
    Case,
    Requirement,
    Verdict,
    ask_for,
    met_if,
)
from railnoise.core.text import say
from railnoise.measure.levels.descriptors import length_words

_WHISTLE_DISTANCE, _WHISTLE_SLACK = 30.0, 1.5  # m; the slack is our assumption
_WHISTLE_HEIGHT = 1.5

_NO_WHISTLE = say("No crossing is stated and no whistle was found.")
_MARK_IDLING = say("Mark the times at which locomotives idled.")
_SHEET_ONLY = say("A field sheet cannot show this.")


def _has_whistles(case: Case) -> bool:
    crossings = [each.crossing for each in (case.keys, *case.keys.segment)]
    sounded = (e.whistle or any(t.whistle for t in e.trains) for e in case.rail_events())
    return case.is_about("whistles") or any(e is not None for e in crossings) or any(sounded)


def _whistle_position(case: Case) -> Verdict:
    keys = case.keys
    if not _has_whistles(case):
        return NOT_APPLICABLE, _NO_WHISTLE
    if absent := [key for key in ("distance", "height") if key not in keys.model_fields_set]:
        return ask_for(*(f"position.{key}" for key in absent))
    distance = keys.distance or math.nan
    return met_if(
        abs(distance - _WHISTLE_DISTANCE) <= _WHISTLE_SLACK and keys.height >= _WHISTLE_HEIGHT,
        say(
            "{distance:g} m from the track, {height:g} m high.",
            distance=distance,
            height=keys.height,
        ),
    )


def _whistle_levels(case: Case) -> Verdict:
    if not _has_whistles(case):
        return NOT_APPLICABLE, _NO_WHISTLE
    whistles = [each.whistle for each in case.rail_events() if each.whistle]
    if count := sum(not math.isnan(each.Lmax + each.LAE + each.LAeq) for each in whistles):
        return MET, say("Whistles with their own Lmax, SEL and Leq: {count}.", count=count)
    if case.log is None:
        evidence = say("The field sheet does not give the horn's own Lmax, SEL and Leq.")
        return (
            NOT_MET,
            evidence,
            say("Add the horn's levels to the field sheet, if they were noted."),
        )
    if case.log.rail.method != "events":
        length = length_words(case.log.levels.step)
        return NOT_MET, say("Rows of {length} cannot part a whistle from its train.", length=length)
    # At a crossing, the trains may simply not have whistled.
    status = NOT_MET if case.is_about("whistles") else NOT_STATED
    return status, say("No whistle was found."), say("Mark the whistles, if any were sounded.")


def _impulses(case: Case) -> Verdict:
    # Beside a plain line, nothing shows whether there were impulses to report.
    is_needed = case.keys.activity != "line" or case.is_about("shunting")
    status = NOT_MET if is_needed else NOT_STATED
    if case.survey.complaint and not case.is_about("shunting", "construction"):
        status = NOT_APPLICABLE
    if case.log is None:
        return status, _SHEET_ONLY
    found = case.log.character.impulses
    if found.group.count is None:
        return status, say("The data cannot show impulses."), found.reason or ""
    share = min(1.0, found.seconds / (case.log.levels.valid.seconds or math.inf))
    evidence = say(
        "Impulses listed: {count}. The search covers {share:.0%} of the valid time.",
        count=found.group.count,
        share=share,
    )
    # A few clips of audio without an impulse do not show that there was none.
    return MET if found.group.count or share >= ENOUGH else status, evidence


def _idling_hours(case: Case) -> Verdict:
    if case.log:
        idling = case.log.character.spectrum.idling
        has_idling = any(each.confirmed for each in idling.spells)
        count = sum(math.isfinite(each.LAeq_confirmed) for each in idling.hours)
        steady = [e for e in case.log.rail.events if e.spell and e.verdict == "undecided"]
        if steady and not has_idling:
            doubt = say("A steady sound may be idling, but nothing confirms that.")
            return NOT_STATED, doubt, _MARK_IDLING
    else:
        sheet, has_idling = case.result.field_sheet, bool(case.rail_events("idling"))
        count = sum(
            e.idling_seconds > 0 and math.isfinite(e.LAeq) for e in (sheet.hours if sheet else ())
        )
    if has_idling:
        return met_if(count, say("Hours with a separate Leq for idling: {count}.", count=count))
    if case.is_about("idling"):
        return NOT_MET, say("No idling was found."), _MARK_IDLING
    return NOT_APPLICABLE, say("No idling was found.")


def _facility_hours(case: Case) -> Verdict:
    if case.keys.activity == "line":
        return NOT_APPLICABLE, say("The activity is a railway line.")
    if case.log is None:
        known = [each for each in case.rail_events() if not math.isnan(each.LAE + each.background)]
        return met_if(
            known, say("Lines with a level, a length and an ambient: {count}.", count=len(known))
        )
    count = sum(not math.isnan(hour.rail + hour.ambient) for hour in case.log.rail.hours)
    evidence = say("Hours with a source level and an ambient: {count}.", count=count)
    return (
        (MET, evidence)
        if count
        else ask_for("ambient", "markers", evidence=evidence, status=NOT_MET)
    )


def _facility_spectra(case: Case) -> Verdict:
    if case.keys.activity != "yard":
        return NOT_APPLICABLE, say("The activity is not a yard or other facility.")
    if case.log is None:
        return NOT_MET, _SHEET_ONLY
    spectrum = case.log.character.spectrum
    if spectrum.thirds or any(each.tonal_bands is not None for each in spectrum.samples):
        return MET, say("Band levels are given.")
    return NOT_MET, say("The files hold no one-third-octave levels.")


def _equipment_maximum(case: Case) -> Verdict:
    if case.keys.activity != "construction":
        return NOT_APPLICABLE, say("The activity is not construction.")
    if case.log is None:
        return NOT_MET, _SHEET_ONLY
    if case.keys.source_distance is None:
        return ask_for("position.source_distance")
    yard = case.log.character.yard
    if yard is None or all(math.isnan(hour.Lmax_referred) for hour in yard.hours):
        return NOT_MET, say("No hour has a maximum level.")
    return MET, say("Referred to {distance:g} m.", distance=case.keys.reference_distance)


RULES: tuple[Requirement[Case], ...] = (
    Requirement(
        "whistle-position",
        "2.3.2 (2)",
        say("Whistles measured at 30 m, 1.5 m high or more"),
        _whistle_position,
    ),
    Requirement(
        "whistle-levels", "2.3.2 (2)", say("The whistle's own Lmax, SEL and Leq"), _whistle_levels
    ),
    Requirement(
        "impulses", "2.3.2 (4)", say("Each impulse reported in dBAi, with the range"), _impulses
    ),
    Requirement(
        "idling-hours", "2.3.2 (4)", say("A separate hourly Leq for idling"), _idling_hours
    ),
    Requirement(
        "facility-hours",
        "2.3.2 (5)",
        say("A facility's hourly Leq against the ambient"),
        _facility_hours,
    ),
    Requirement(
        "facility-spectra",
        "2.3.2 (5)",
        say("A facility's one-third-octave spectra"),
        _facility_spectra,
    ),
    Requirement(
        "construction-lmax",
        "2.3.2",
        say("Construction equipment's Lmax at 7.5 or 15 m"),
        _equipment_maximum,
    ),
)
