"""What was measured of passing trains, and how (Methodology 2.3.2, items 1 and 3)."""

import math

from railnoise.assess.checklist.rule import (
    ALL_EXCLUDED,
    ATTENDED,
    ENOUGH,
    MET,
    NOT_APPLICABLE,
    NOT_MET,
    Case,
    Requirement,
    Verdict,
    ask_for,
    met_if,
)
from railnoise.assess.results import Measurement
from railnoise.core.history import durations
from railnoise.core.periods import date_of
from railnoise.core.text import join, say
from railnoise.core.time import Stretch, seconds
from railnoise.measure.levels.descriptors import SHORT_ROW, extreme_name, length_words
from railnoise.measure.levels.logged import TABLE_5, logged_names
from railnoise.measure.levels.summary import LONGEST_INTERVAL

# Triggered clips beside long rows count as the audio if there are this many, on this share of the
# dates. Both are our assumptions: the Methodology names no amount.
_LEAST_CLIPS, _LEAST_DATES = 5, 0.5


def _interval(case: Case) -> Verdict:
    if case.log is None:
        return NOT_APPLICABLE, ATTENDED
    levels = case.log.levels
    longest = float(durations(levels.history).max())
    if case.attended and longest > LONGEST_INTERVAL + 1:  # Table 5 limits unattended work
        return NOT_APPLICABLE, ATTENDED
    if levels.step <= LONGEST_INTERVAL + 1 < longest:
        return NOT_MET, say("Some rows are as long as {length}.", length=length_words(longest))
    evidence = say("Rows of {length}.", length=length_words(levels.step))
    return met_if(longest <= LONGEST_INTERVAL + 1, evidence)


def _descriptors(case: Case) -> Verdict:
    if case.log is None:
        return _on_the_sheet(case)
    levels = case.log.levels
    if levels.gating.excluded and not levels.valid.seconds:
        return NOT_MET, ALL_EXCLUDED
    # A meter's own Ln of each interval is what Table 5 asks for, though no overall one follows.
    logged = logged_names(levels.history)
    absent = [
        name
        for name in ("LAeq", "Lmax", "Lmin", *(("LAE",) if case.attended else TABLE_5))
        if math.isnan(levels.valid.overall[name]) and name not in logged
    ]
    if levels.step > 1.001:  # over more time than that, an LAeq cannot stand for an extreme
        absent += [f"L{e}" for e in ("max", "min") if extreme_name(levels.history, e) == "LAeq"]
    if levels.step > SHORT_ROW and not case.attended:  # nor can such rows give their own spread
        absent += [name for name in TABLE_5 if name not in levels.history]
    if absent := list(dict.fromkeys(absent)):
        names = ", ".join(absent)
        remedy = say("Export the log again with {names}, if the meter stored them.", names=names)
        return NOT_MET, say("Missing: {names}.", names=names), remedy
    basis = levels.valid.basis
    evidence = [say("Lmax is {highest}; Lmin is {lowest}.", highest=basis.Lmax, lowest=basis.Lmin)]
    if logged:
        evidence.append(
            say("The meter's own {names} are tabled for each interval.", names=join(logged))
        )
    return MET, join(evidence, " ")


def _on_the_sheet(case: Case) -> Verdict:
    if not (events := case.rail_events()):
        return NOT_MET, ALL_EXCLUDED
    gaps = [
        say("{name} in {count} of {total} lines", name=label, count=count, total=len(events))
        for name, label in (
            ("LAeq", "Leq"),
            ("LAE", say("SEL")),
            ("Lmax", "Lmax"),
            ("Lmin", "Lmin"),
        )
        if (count := sum(math.isnan(getattr(each, name)) for each in events))
    ]
    if gaps:
        return NOT_MET, say("Missing: {names}.", names=join(gaps))
    return MET, say("Every line of the field sheet gives Leq, SEL, Lmax and Lmin.")


def _profile(case: Case) -> Verdict:
    if case.log is None:
        why = say("A field sheet covers no whole day. Daily levels come from the typical traffic.")
        if case.survey.traffic:
            return NOT_APPLICABLE, why
        return ask_for(
            "traffic", evidence=say("A field sheet covers no whole day."), status=NOT_MET
        )
    days = case.log.levels.valid.days
    whole = sum(not math.isnan(day.Ldn) for day in days)
    return met_if(
        whole, say("Dates with an Ldn: {whole} of {count}.", whole=whole, count=len(days))
    )


def _audio(case: Case) -> Verdict:
    if case.attended or case.log is None:
        return NOT_APPLICABLE, ATTENDED
    clips = [Stretch(each.start, each.end) for each in case.log.inputs.recordings]
    recorded = sum(float(seconds(each.end - each.start)) for each in clips)
    share = min(1.0, recorded / (case.gating.measured_seconds or math.inf))
    evidence: str = say("Audio covers {share:.0%} of the measured time.", share=share)
    is_enough = share >= ENOUGH
    if rail := [each for each in case.rail_events() if not each.continues]:
        heard = sum(any(e.start < one.end and one.start < e.end for e in clips) for one in rail)
        evidence = say("Audio covers {heard} of {count} rail events.", heard=heard, count=len(rail))
        is_enough = heard >= ENOUGH * len(rail)
    if not clips:
        evidence = say("There is no audio.")
    elif case.log.levels.step > SHORT_ROW and share < ENOUGH:
        triggered, is_spread = _triggered(case.log, clips)
        evidence = join([triggered, evidence], " ") if rail else triggered
        is_enough = is_enough or is_spread
    if is_enough:
        return MET, evidence
    if case.attended is None:
        return ask_for("position.attended", evidence=evidence)
    return NOT_MET, evidence


def _triggered(log: Measurement, clips: list[Stretch]) -> tuple[str, bool]:
    """Describe the clips beside long rows, and tell whether they sample the whole measurement."""
    levels = log.levels
    dates = {each.date for each in levels.valid.days}
    heard = dates & {date_of(each.start, levels.timezone, levels.rule) for each in clips}
    evidence = say(
        "Audio clips: {count}, on {heard} of the {total} dates.",
        count=len(clips),
        heard=len(heard),
        total=len(dates),
    )
    return evidence, len(clips) >= _LEAST_CLIPS and len(heard) >= _LEAST_DATES * len(dates) > 0


def _notes(case: Case) -> Verdict:
    if case.log is None:
        return MET, say(
            "Lines of the field sheet in valid time: {count}.", count=len(case.rail_events())
        )
    notes = case.log.notes
    if notes.trains or notes.markers:
        return MET, say(
            "Lines in the train log: {trains}. Markers: {markers}.",
            trains=len(notes.trains or ()),
            markers=len(notes.markers),
        )
    if case.attended is None:
        return ask_for("position.attended")
    if case.attended:
        why = say("There is no train log and no marker file.")
        return ask_for("trains.log", evidence=why, status=NOT_MET)
    return NOT_APPLICABLE, say("The measurement was unattended.")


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
)
