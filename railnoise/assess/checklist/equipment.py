"""The meter, its calibration and its place (Methodology 2.3.1 and 2.3.2)."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

from railnoise.assess.checklist.rule import (
    ATTENDED,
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
from railnoise.core.history import FIRST_DATE
from railnoise.core.text import join, say
from railnoise.core.time import from_local, seconds, to_local

_TWO_YEARS = timedelta(days=731)
_MOST_DRIFT = 0.5  # dB (ISO 1996-2)
_PROLONGED = 48  # hours; our assumption, since the Methodology names no length
_HEIGHT, _HEIGHT_SLACK = 1.5, 0.1  # m; the slack is our assumption
_CLEARANCE = 1.0  # m


def _meter_class(case: Case) -> Verdict:
    stated = case.keys.equipment.meter_class
    if stated is None:
        return ask_for("position.equipment.meter_class")
    if stated == 2:
        return MET, say("Class 2, which suits monitoring; class 1 is preferred for impulses.")
    return met_if(stated, say("Class 1.") if stated else say("The device has no class."))


def _laboratory(case: Case, key: str) -> Verdict:
    calibrated: date | None = getattr(case.keys.equipment, key)
    if calibrated is None:
        return ask_for(f"position.equipment.{key}")
    whole, zone = case.gating.extent, case.result.zone
    if whole.start < FIRST_DATE:
        why = say("Calibrated on {date}; the field sheet has no dates.", date=calibrated)
        return NOT_STATED, why, say("Add a column of dates to the field sheet.")
    first, last = (to_local(each, zone).date() for each in (whole.start, whole.end))
    if calibrated > first:
        return NOT_MET, say("Calibrated on {date}, after the measurement began.", date=calibrated)
    age = last - calibrated
    evidence = say(
        "Calibrated on {date}, {months:.0f} months before the measurement ended.",
        date=calibrated,
        months=age.days / 30.44,
    )
    return met_if(age <= _TWO_YEARS, evidence)


def _field_calibration(case: Case) -> Verdict:
    before, after = case.keys.equipment.field_before, case.keys.equipment.field_after
    drifts = [each.scale.drift for each in (case.log.inputs.recordings if case.log else ())]
    drifts = [drift for drift in drifts if not math.isnan(drift)]
    if before is not None and after is not None:
        drifts.append(after - before)
    if not drifts:
        return ask_for("position.equipment.field_before", "position.equipment.field_after")
    return _drift(drifts)


def _checks_meanwhile(case: Case) -> Verdict:
    equipment, whole = case.keys.equipment, case.gating.extent
    hours = float(seconds(whole.end - whole.start)) / 3600
    lasted = say("The measurement spans {hours:.0f} h.", hours=hours)
    if case.log is None or (hours <= _PROLONGED and not equipment.field_during):
        return NOT_APPLICABLE, lasted if case.log else say("A field sheet is no continuous record.")
    times = [from_local(each.start, case.result.zone) for each in equipment.field_during]
    readings = [
        each.level
        for each, time in zip(equipment.field_during, times, strict=True)
        if whole.start <= time < whole.end
    ]
    if not readings:
        return ask_for("position.equipment.field_during", evidence=lasted)
    counted = say("Checks during the measurement: {count}.", count=len(readings))
    if equipment.field_before is None:
        return ask_for("position.equipment.field_before", evidence=counted)
    status, evidence, *_ = _drift([each - equipment.field_before for each in readings])
    return status, join([counted, evidence], " ")


def _drift(drifts: Sequence[float]) -> Verdict:
    largest: float = max(drifts, key=abs)
    drift = round(largest, 2)
    return met_if(
        abs(drift) <= _MOST_DRIFT,
        say(
            "The reading drifted by {drift:+.2f} dB; ISO 1996-2 allows {most:g} dB.",
            drift=drift,
            most=_MOST_DRIFT,
        ),
    )


def _windscreen(case: Case) -> Verdict:
    fitted = case.keys.equipment.windscreen
    if fitted is None:
        return ask_for("position.equipment.windscreen")
    return met_if(fitted, say("Stated as fitted.") if fitted else say("Stated as not fitted."))


def _kit(case: Case) -> Verdict:
    if case.gating.limits.protected:
        return MET, say("Stated as fitted.")
    if case.attended:
        return NOT_APPLICABLE, ATTENDED
    if case.keys.protected is None and "protected" not in case.survey.weather.model_fields_set:
        return ask_for("position.protected")
    if case.attended is None:
        return ask_for("position.attended")
    return NOT_MET, say("Stated as not fitted.")


def _height(case: Case) -> Verdict:
    if "height" not in case.keys.model_fields_set:
        return ask_for("position.height")
    height = case.keys.height
    if case.keys.facade:
        return NOT_APPLICABLE, say("At a facade, {height:g} m above the ground.", height=height)
    evidence = say("{height:g} m above the ground.", height=height)
    if abs(height - _HEIGHT) <= _HEIGHT_SLACK + 1e-9:
        return MET, evidence
    return NOT_MET, evidence, say("At a window, give facade = true."), ("position.facade",)


def _clearance(case: Case) -> Verdict:
    clearance = case.keys.clearance
    if clearance is None:
        return ask_for("position.clearance")
    evidence = say("{clearance:g} m from the nearest surface.", clearance=clearance)
    return met_if(clearance >= _CLEARANCE, evidence)


RULES: tuple[Requirement[Case], ...] = (
    Requirement("meter-class", "2.3.1", say("A meter of class 1 or 2"), _meter_class),
    Requirement(
        "meter-calibration",
        "2.3.1",
        say("The meter calibrated by a laboratory within two years"),
        lambda case: _laboratory(case, "meter_calibrated"),
    ),
    Requirement(
        "calibrator-calibration",
        "2.3.1",
        say("The calibrator calibrated by a laboratory within two years"),
        lambda case: _laboratory(case, "calibrator_calibrated"),
    ),
    Requirement(
        "field-calibration", "2.3.1", say("Field calibration before and after"), _field_calibration
    ),
    Requirement(
        "calibration-during",
        "2.3.1",
        say("Field calibration during a prolonged measurement"),
        _checks_meanwhile,
    ),
    Requirement("windscreen", "2.3.1 b", say("A windscreen"), _windscreen),
    Requirement(
        "environmental-kit", "2.3.1 c", say("An environmental kit for unattended work"), _kit
    ),
    Requirement("height", "2.3.2 (1)", say("The microphone 1.5 m above the ground"), _height),
    Requirement("clearance", "2.3.2 (1)", say("At least 1 m from reflecting surfaces"), _clearance),
)
