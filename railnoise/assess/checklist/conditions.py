"""Weather and background (Methodology 2.3.1)."""

import math
from collections import Counter
from collections.abc import Mapping

from railnoise.assess.character.propagation import NEAR, farthest_source
from railnoise.assess.checklist.rule import (
    ALL_EXCLUDED,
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

_ALWAYS = {
    "temperature": say("temperature"),
    "humidity": say("humidity"),
    "wind_speed": say("wind speed"),
    "wind_direction": say("wind direction"),
}
_LIMITS = {
    "max_wind": say("wind speed"),
    "max_humidity": say("humidity"),
    "max_temperature": say("highest temperature"),
    "min_temperature": say("lowest temperature"),
    "max_precipitation": say("precipitation"),
    "keep_fog": say("fog"),
    "drying_minutes": say("wet ground"),
}
_NO_AMBIENT = say("No ambient level could be found.")
_NOTE_AMBIENT = say("Add a column with the ambient level to the field sheet.")
_BOUNDS = {"Ldn": "upper_bound", "Lday": "upper_bound_day", "Lnight": "upper_bound_night"}
_LEAST_DOUBT = 0.1  # dB; a narrower range would print as a single level
_BEYOND = {"visibility": say("visibility"), "phenomena": say("phenomena")}


def _notes_weather(case: Case) -> bool:
    sheet = case.result.field_sheet
    return bool(sheet and any(e.weather or not math.isnan(e.wind_speed) for e in sheet.lines))


def _recorded(case: Case, quantities: Mapping[str, str]) -> Verdict:
    gating = case.gating
    if not gating.stations and _notes_weather(case):
        noted = say("The observer's notes of the weather are all that there is.")
        return ask_for("weather.files", evidence=noted)
    if not gating.stations:
        return ask_for(
            "weather.files", evidence=say("No weather record was given."), status=NOT_MET
        )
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
    farthest = farthest_source(case.keys)
    if farthest is not None and farthest <= NEAR:
        return NOT_APPLICABLE, say("The railway is {distance:g} m away.", distance=farthest)
    verdict = _recorded(case, _BEYOND)
    return ask_for("position.distance") if farthest is None and verdict[0] != MET else verdict


def _propagation(case: Case) -> Verdict:
    if (farthest := farthest_source(case.keys)) is None:
        return ask_for("position.distance")
    if farthest <= NEAR:
        return NOT_APPLICABLE, say("The railway is {distance:g} m away.", distance=farthest)
    if case.log is None:
        return NOT_APPLICABLE, say("A field sheet has no hourly levels to sort by the weather.")
    if (found := case.log.character.propagation) is None:
        return ask_for("weather.files", evidence=say("No hour has both a level and a wind speed."))
    counts = Counter(each.air for each in found.hours)
    evidence = say(
        "An inversion was likely in {count} of {total} hours.",
        count=counts["inversion"],
        total=len(found.hours),
    )
    if found.bearing is None:
        return ask_for("position.source_bearing", evidence=evidence)
    downwind = say("The position was downwind in {count} others.", count=counts["downwind"])
    return MET, join([evidence, downwind], " ")


def _fit_weather(case: Case) -> Verdict:
    gating = case.gating
    limits, usual = gating.limits, METHODOLOGY_LIMITS
    upper = ("max_wind", "max_humidity", "max_temperature", "max_precipitation", "keep_fog")
    eased = [name for name in upper if getattr(limits, name) > getattr(usual, name)]
    eased += ["min_temperature"] * (limits.min_temperature < usual.min_temperature)
    eased += ["drying_minutes"] * (not limits.drying_minutes)
    if gating.stations and eased:
        return NOT_MET, say(
            "Limits were eased ({names}). Rationale: {text}",
            names=join([_LIMITS[name] for name in eased]),
            text=limits.rationale,
        )
    rain = max(gating.recorded["precipitation"], gating.recorded["phenomena"])
    if min(gating.recorded["wind_speed"], rain) < ENOUGH:
        unknown = say("Wind or precipitation is unknown for too much of the time.")
        return ask_for("weather.files", evidence=unknown)
    if gating.excluded and gating.excluded_seconds > gating.measured_seconds - 1e-3:
        return NOT_MET, ALL_EXCLUDED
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
    if case.log is None:
        events = case.rail_events()
        count = sum(not math.isnan(each.background) for each in events)
        evidence = say(
            "Lines with an ambient level: {count} of {total}.", count=count, total=len(events)
        )
        return (MET, evidence) if count else (NOT_MET, evidence, _NOTE_AMBIENT)
    rail = case.log.rail
    if all(math.isnan(hour.ambient) for hour in rail.hours):
        return ask_for("ambient", evidence=_NO_AMBIENT, status=NOT_MET)
    return MET, rail.ambient.description


def _margin(case: Case) -> Verdict:
    events = [each for each in case.rail_events() if not each.continues]
    if case.log and case.log.rail.accounts.subtracted:
        hours = [hour for hour in case.log.rail.hours if math.isfinite(hour.rail)]
        if not hours:
            return NOT_STATED, _NO_AMBIENT
        bounds = sum(hour.upper_bound for hour in hours)
        evidence = say(
            "Hours with only an upper bound: {bounds} of {count}.", bounds=bounds, count=len(hours)
        )
        return met_if(not bounds, evidence)
    if not events:
        return NOT_APPLICABLE, say("There is no rail event in valid time.")
    if case.log is None and not (events := [e for e in events if not math.isnan(e.background)]):
        return NOT_STATED, say("The field sheet has no ambient level."), _NOTE_AMBIENT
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


def _isolated(case: Case) -> Verdict:
    """Table 5 asks that other sources be kept out. An unsettled survey has not shown that."""
    if case.log is None:
        return MET, say("The observer saw each train or idling spell.")
    average = case.log.rail.average
    name = next((e for e in _BOUNDS if not math.isnan(getattr(average, e))), "")
    if not name:
        return NOT_STATED, say("No day or night has a level for the railway.")
    level, (low, high) = getattr(average, name), average.range[name]
    if not average.settled:
        ends = say("{low:.1f} to {high:.1f}", low=low, high=high)
        evidence = say(
            "The survey is not settled: the railway's {name} could be {ends} dBA.",
            name=name,
            ends=ends if math.isfinite(low) else say("up to {high:.1f}", high=high),
        )
        return NOT_MET, evidence, say("Listen to the sounds in question, and mark whose they are.")
    if level == -math.inf:
        return NOT_APPLICABLE, say("There is no rail event in valid time.")
    is_bound = getattr(average, _BOUNDS[name])
    if is_bound and case.log.rail.accounts.subtracted:  # the ambient's part in it is not known
        bound = say("The railway's {name} is at most {level:.1f} dBA.", name=name, level=level)
        return ask_for("ambient", "markers", evidence=bound, status=NOT_MET)
    if high - low < _LEAST_DOUBT:
        return MET, say("No sound in doubt moves the railway's {name}.", name=name)
    return MET, say(
        "The survey is settled: the railway's {name} lies between {low:.1f} and {high:.1f} dBA.",
        name=name,
        low=low,
        high=high,
    )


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
    Requirement(
        "propagation",
        "2.3.1",
        say("Beyond 40 m, inversions and the wind's direction considered"),
        _propagation,
    ),
    Requirement("ambient", "2.3.1", say("The ambient sound documented"), _ambient),
    Requirement(
        "background-margin", "2.3.1", say("10 dB above the background, or corrected"), _margin
    ),
    Requirement(
        "attribution",
        "2.3.2 (1)",
        say("The railway's sound isolated from other sources"),
        _isolated,
    ),
)
