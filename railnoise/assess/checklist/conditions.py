"""Weather and background (Methodology 2.3.1)."""

import math
from collections.abc import Mapping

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
from railnoise.core.text import join, say
from railnoise.core.weather import METHODOLOGY_LIMITS

_NEAR = 40.0  # m
_ALWAYS = {
    "temperature": say("temperature"),
    "humidity": say("humidity"),
    "wind_speed": say("wind speed"),
    "wind_direction": say("wind direction"),
}
_BEYOND = {"visibility": say("visibility"), "phenomena": say("phenomena")}


def _recorded(case: Case, quantities: Mapping[str, str]) -> Verdict:
    gating = case.measurement.levels.gating
    if not gating.stations:
        return NOT_MET, say("No weather record was given.")
    shares = [
        say(
            "{what} {share:.0%}",
            what=what,
            share=math.floor(gating.recorded[name] * 100 + 1e-6) / 100,
        )
        for name, what in quantities.items()
    ]
    return met_if(
        all(gating.recorded[name] >= ENOUGH for name in quantities),
        say("Share of the time recorded: {shares}.", shares=join(shares)),
    )


def _distant_record(case: Case) -> Verdict:
    keys = case.keys
    distances = [keys.distance, keys.source_distance]
    distances += [each.distance for each in keys.segment] + [each.distance for each in keys.source]
    farthest = max(filter(None, distances), default=None)
    if farthest is not None and farthest <= _NEAR:
        return NOT_APPLICABLE, say("The railway is {distance:g} m away.", distance=farthest)
    verdict = _recorded(case, _BEYOND)
    return ask_for("position.distance") if farthest is None and verdict[0] != MET else verdict


def _fit_weather(case: Case) -> Verdict:
    gating = case.measurement.levels.gating
    limits, usual = gating.limits, METHODOLOGY_LIMITS
    upper = ("max_wind", "max_humidity", "max_temperature", "max_precipitation", "keep_fog")
    eased = [name for name in upper if getattr(limits, name) > getattr(usual, name)]
    eased += ["min_temperature"] * (limits.min_temperature < usual.min_temperature)
    eased += ["drying_minutes"] * (not limits.drying_minutes)
    if gating.stations and eased:
        return NOT_MET, say(
            "Limits were eased ({names}). Rationale: {text}",
            names=", ".join(eased),
            text=limits.rationale,
        )
    rain = max(gating.recorded["precipitation"], gating.recorded["phenomena"])
    if min(gating.recorded["wind_speed"], rain) < ENOUGH:
        return NOT_STATED, say("Wind or precipitation is unknown for too much of the time.")
    if not case.measurement.levels.valid.seconds and gating.excluded:
        return NOT_MET, say("All of the measured time is excluded.")
    evidence = [
        say(
            "Unfit time is excluded; exclusions total {hours:.1f} h.",
            hours=gating.excluded_seconds / 3600,
        )
    ]
    if max(gating.recorded["visibility"], gating.recorded["phenomena"]) < ENOUGH:
        evidence.append(say("The record cannot show fog."))
    return MET, join(evidence, " ")


def _ambient(case: Case) -> Verdict:
    rail = case.measurement.rail
    if all(math.isnan(hour.ambient) for hour in rail.hours):
        return NOT_MET, rail.reason or say("No ambient level could be found.")
    return MET, rail.ambient.description


def _margin(case: Case) -> Verdict:
    rail = case.measurement.rail
    if rail.method == "events" and not rail.accounts.subtracted:
        events = [event for event in rail.events if event.rail and not event.excluded]
        if not events:
            return NOT_APPLICABLE, say("There is no rail event in valid time.")
        bounds = sum(event.upper_bound for event in events)
        corrected = sum(event.status == "corrected" for event in events)
        return met_if(
            not bounds,
            say(
                "Rail events: {clear} clear by 10 dB, {corrected} corrected, {bounds} only an "
                "upper bound.",
                clear=len(events) - bounds - corrected,
                corrected=corrected,
                bounds=bounds,
            ),
        )
    hours = [hour for hour in rail.hours if math.isfinite(hour.rail)]
    if not hours:
        return NOT_STATED, rail.reason or say("No ambient level could be found.")
    bounds = sum(hour.upper_bound for hour in hours)
    evidence = say(
        "Hours with only an upper bound: {bounds} of {count}.", bounds=bounds, count=len(hours)
    )
    return met_if(not bounds, evidence)


RULES: tuple[Requirement[Case], ...] = (
    Requirement(
        "weather-record",
        "2.3.1",
        say("A record of temperature, humidity, wind speed and wind direction"),
        lambda case: _recorded(case, dict(_ALWAYS)),
    ),
    Requirement(
        "weather-beyond-40m",
        "2.3.1",
        say("Beyond 40 m, also of visibility and atmospheric phenomena"),
        _distant_record,
    ),
    Requirement(
        "weather-limits",
        "2.3.1 a, e",
        say("No wind over 20 km/h, precipitation, wet ground or fog"),
        _fit_weather,
    ),
    Requirement("ambient", "2.3.1", say("The ambient sound documented"), _ambient),
    Requirement(
        "background-margin", "2.3.1", say("10 dB above the background, or corrected"), _margin
    ),
)
