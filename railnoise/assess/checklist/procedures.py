"""What was measured, and how (Methodology 2.3.2)."""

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
from railnoise.core.history import durations
from railnoise.core.text import join, say
from railnoise.core.time import seconds
from railnoise.measure.levels.descriptors import length_words
from railnoise.measure.levels.summary import LONGEST_INTERVAL

_WHISTLE_DISTANCE, _WHISTLE_SLACK = 30.0, 1.5  # m; the slack is our assumption
_WHISTLE_HEIGHT = 1.5


def _interval(case: Case) -> Verdict:
    levels = case.measurement.levels
    longest = float(durations(levels.history).max())
    if case.keys.attended and longest > LONGEST_INTERVAL + 1:  # Table 5 limits unattended work
        return NOT_APPLICABLE, say("The measurement was attended.")
    if levels.step <= LONGEST_INTERVAL + 1 < longest:
        return NOT_MET, say("Some rows are as long as {length}.", length=length_words(longest))
    evidence = say("Rows of {length}.", length=length_words(levels.step))
    return met_if(longest <= LONGEST_INTERVAL + 1, evidence)


def _descriptors(case: Case) -> Verdict:
    levels = case.measurement.levels
    if levels.gating.excluded and not levels.valid.seconds:
        return NOT_MET, say("All of the measured time is excluded.")
    rest = ("LAE",) if case.keys.attended else ("L1", "L10", "L50", "L90")
    # A meter's own Ln of each interval is what Table 5 asks for, though no overall one follows.
    absent = [
        name
        for name in ("LAeq", "Lmax", "Lmin", *rest)
        if math.isnan(levels.valid.overall[name]) and name not in levels.history
    ]
    if absent:
        return NOT_MET, say("Missing: {names}.", names=", ".join(absent))
    basis = levels.valid.basis
    evidence = say("Lmax is {highest}; Lmin is {lowest}.", highest=basis.Lmax, lowest=basis.Lmin)
    if levels.step > 1.001 and any("LAeq" in (each or "") for each in (basis.Lmax, basis.Lmin)):
        why = say("Over more than 1 s, an LAeq cannot stand for either: log LAFmax and LAFmin.")
        return NOT_MET, join([evidence, why], " ")
    return MET, evidence


def _profile(case: Case) -> Verdict:
    days = case.measurement.levels.valid.days
    whole = sum(not math.isnan(day.Ldn) for day in days)
    return met_if(
        whole, say("Dates with an Ldn: {whole} of {count}.", whole=whole, count=len(days))
    )


def _audio(case: Case) -> Verdict:
    if case.keys.attended:
        return NOT_APPLICABLE, say("The measurement was attended.")
    recordings = case.measurement.inputs.recordings
    rail = [event for event in case.measurement.rail.events if event.rail and not event.excluded]
    heard = sum(
        any(each.start <= event.Lmax_time < each.end for each in recordings) for event in rail
    )
    evidence = say("Audio covers {heard} of {count} rail events.", heard=heard, count=len(rail))
    is_enough = heard == len(rail)
    if not rail:  # with no event to listen to, only audio of the whole time shows what was heard
        recorded = sum(float(seconds(each.end - each.start)) for each in recordings)
        share = min(1.0, recorded / (case.measurement.levels.gating.measured_seconds or math.inf))
        evidence = say("Audio covers {share:.0%} of the measured time.", share=share)
        is_enough = share >= ENOUGH
    if is_enough:
        return MET, evidence
    if case.keys.attended is None:
        return ask_for("position.attended", evidence=evidence)
    return NOT_MET, evidence


def _notes(case: Case) -> Verdict:
    notes = case.measurement.notes
    if notes.trains or notes.markers:
        return MET, say(
            "Lines in the train log: {trains}. Markers: {markers}.",
            trains=len(notes.trains or ()),
            markers=len(notes.markers),
        )
    if case.keys.attended is None:
        return ask_for("position.attended")
    if case.keys.attended:
        return NOT_MET, say("There is no train log and no marker file.")
    return NOT_APPLICABLE, say("The measurement was unattended.")


def _whistle(case: Case) -> Verdict:
    keys = case.keys
    crossings = [each.crossing for each in (keys, *keys.segment) if each.crossing is not None]
    if not crossings and not any(event.whistle for event in case.measurement.rail.events):
        return NOT_APPLICABLE, say("No crossing is stated and no whistle was found.")
    if keys.distance is None or "height" not in keys.model_fields_set:
        return ask_for("position.distance", "position.height")
    return met_if(
        abs(keys.distance - _WHISTLE_DISTANCE) <= _WHISTLE_SLACK and keys.height >= _WHISTLE_HEIGHT,
        say(
            "{distance:g} m from the track, {height:g} m high.",
            distance=keys.distance,
            height=keys.height,
        ),
    )


def _control_spacing(case: Case) -> Verdict:
    if (control := case.result.control) is None:
        return NOT_APPLICABLE, say("This position has no control point.")
    if control.spacing_met is None:
        return ask_for("position.distance", "position.control_spacing")
    return met_if(
        control.spacing_met,
        say(
            "{spacing:g} m apart, {distance:g} m from the track.",
            spacing=control.layout.spacing,
            distance=control.layout.source_distance or control.layout.control_distance,
        ),
    )


def _control_set_back(case: Case) -> Verdict:
    if (control := case.result.control) is None:
        return NOT_APPLICABLE, say("This position has no control point.")
    if control.equal_set_backs is None:
        return ask_for("position.distance")
    return met_if(
        control.equal_set_backs,
        say(
            "{source:g} m and {control:g} m from the track.",
            source=control.layout.source_distance,
            control=control.layout.control_distance,
        ),
    )


def _impulses(case: Case) -> Verdict:
    found = case.measurement.character.impulses
    evidence = found.reason or ""
    if found.group.count is not None:
        share = min(1.0, found.seconds / (case.measurement.levels.valid.seconds or math.inf))
        evidence = say(
            "Impulses listed: {count}. The search covers {share:.0%} of the valid time.",
            count=found.group.count,
            share=share,
        )
        # A few clips of audio without an impulse do not show that there was none.
        if found.group.count or share >= ENOUGH:
            return MET, evidence
    # Beside a plain line, nothing shows whether there were impulses to report.
    return NOT_STATED if case.keys.activity == "line" else NOT_MET, evidence


def _facility_hours(case: Case) -> Verdict:
    if (yard := case.measurement.character.yard) is None:
        return NOT_APPLICABLE, say("The activity is a railway line.")
    count = sum(not math.isnan(hour.source + hour.ambient) for hour in yard.hours)
    return met_if(count, say("Hours with a source level and an ambient: {count}.", count=count))


def _facility_spectra(case: Case) -> Verdict:
    if case.keys.activity != "yard":
        return NOT_APPLICABLE, say("The activity is not a yard or other facility.")
    spectrum = case.measurement.character.spectrum
    if spectrum.thirds or spectrum.samples:
        return MET, say("Band levels are given.")
    return NOT_MET, say("The files hold no one-third-octave levels.")


def _equipment_maximum(case: Case) -> Verdict:
    if case.keys.activity != "construction":
        return NOT_APPLICABLE, say("The activity is not construction.")
    if case.keys.source_distance is None:
        return ask_for("position.source_distance")
    yard = case.measurement.character.yard
    if yard is None or all(math.isnan(hour.Lmax_referred) for hour in yard.hours):
        return NOT_MET, say("No hour has a maximum level.")
    return MET, say("Referred to {distance:g} m.", distance=case.keys.reference_distance)


RULES: tuple[Requirement[Case], ...] = (
    Requirement("interval", "2.3.2 (1)", say("Intervals of 20 minutes at most"), _interval),
    Requirement("descriptors", "2.3.2 (1)", say("The descriptors of Table 5"), _descriptors),
    Requirement(
        "daily-profile", "2.3.2 (1)", say("Lday, Lnight, Leq24 and Ldn, day by day"), _profile
    ),
    Requirement("audio", "2.3.2 (1)", say("Audio for unattended work"), _audio),
    Requirement(
        "field-notes", "2.3.2 (1)", say("Notes of the rail activity for attended work"), _notes
    ),
    Requirement(
        "whistle-position",
        "2.3.2 (2)",
        say("Whistles measured at 30 m, 1.5 m high or more"),
        _whistle,
    ),
    Requirement(
        "control-spacing",
        "2.3.2 (3)",
        say("A control point four set-backs away or more"),
        _control_spacing,
    ),
    Requirement(
        "control-set-back",
        "2.3.2 (3)",
        say("A control point at the same set-back"),
        _control_set_back,
    ),
    Requirement(
        "impulses", "2.3.2 (4)", say("Each impulse reported in dBAi, with the range"), _impulses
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
