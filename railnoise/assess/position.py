"""A position's keys, turned into the settings of the stages that measure it."""

import hashlib
from collections.abc import Mapping
from dataclasses import replace

from railnoise.assess.inputs.field_notes import FieldNotes
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.exclusion import Exclusion
from railnoise.core.history import History, zone_of
from railnoise.core.text import say
from railnoise.core.time import is_known
from railnoise.measure.control.comparison import Comparison, Flow, MeterSpacing, compare_events
from railnoise.measure.control.second_meter import Witness, hear_again
from railnoise.measure.events.measured import Measured
from railnoise.measure.events.settings import Detection, SiteFacts
from railnoise.measure.events.sounds import Sounds
from railnoise.measure.rail.ambient import AmbientChoice
from railnoise.measure.rail.facility import with_steady_sound
from railnoise.measure.rail.results import EventResults, EventSettings
from railnoise.measure.rail.summary import find_events
from railnoise.measure.rail.uncertainty import Setup
from railnoise.measure.weather.gating import Gating


def event_settings(
    survey: Survey, position: Position, zone: str, valid: Mapping[str, History], witness: Witness
) -> EventSettings:
    """Return a position's choices. `valid` has each measured position's gated history by name."""
    ambient = position.ambient or survey.ambient
    silent = [Exclusion(each.start, each.end, "source_off") for each in ambient.source_off]
    # The survey's ambient meter takes its own ambient from between its events.
    meter = ambient.meter if ambient.meter != position.name else ""
    return EventSettings(
        Detection(**(position.detection or survey.detection).model_dump()),
        AmbientChoice(
            tuple(each.stretch(zone) for each in silent),
            meter,
            ambient.community,
            ambient.rationale if meter == ambient.meter else "",
            valid[meter] if meter else None,
        ),
        Setup(
            position.equipment.meter_class or None,
            position.distance or position.source_distance,
            in_the_open=not position.facade and (position.clearance or 0) >= 1,
        ),
        SiteFacts(
            tuple(
                Exclusion(e.start, e.end, "covers").stretch(
                    survey.trains.clock if is_known(zone) and survey.trains.clock else zone
                )
                for e in survey.trains.covers
            ),
            survey.trains.timetable,
            crossing=position.crossing is not None,
            is_yard=position.activity != "line",
            trains_a_day=sum(row.day + row.night for row in survey.traffic) or None,
            heard_too=witness.heard_too,
            not_heard=witness.not_heard,
        ),
    )


def position_events(
    survey: Survey,
    position: Position,
    history: History,
    gatings: Mapping[str, Gating],
    notes: FieldNotes,
    sounds: Mapping[str, Sounds | None],
) -> EventResults:
    """Run the pass-by stage for a position, once every measured position has been gated."""
    valid = {name: gating.valid for name, gating in gatings.items()}
    own, other, witness = sounds[position.name], sounds.get(position.control or ""), Witness()
    if own and other and position.activity == "line":
        layout = position.control_spacing, position.control_clock_offset
        heard = hashlib.sha256(
            other.trace.edges[[0, -1]].tobytes() + other.trace.energies.data
        ).digest()
        witness = own.recall((heard, layout), lambda: hear_again(own, other, *layout))
    settings = event_settings(survey, position, zone_of(history), valid, witness)
    excluded = gatings[position.name].excluded
    found = find_events(
        history,
        exclude=excluded,
        trains=notes.trains,
        markers=notes.markers,
        rule=survey.day_rule(),
        _settings=settings,
        _sounds=own,
    )
    if position.activity != "line":
        found = with_steady_sound(found, notes.markers)
    return replace(found, warnings=(*notes.warnings, *found.warnings))


def compare_position(
    survey: Survey, position: Position, measured: Mapping[str, Measured]
) -> Comparison | None:
    """Compare a position with the control point that it names, if it names one."""
    other = next((each for each in survey.position if each.name == position.control), None)
    if other is None or position.name not in measured or other.name not in measured:
        return None
    day: dict[str, float] = {}
    night: dict[str, float] = {}
    for row in survey.traffic:
        day[row.name] = day.get(row.name, 0.0) + row.day / 16
        night[row.name] = night.get(row.name, 0.0) + row.night / 8
    flows = [
        Flow(say("Day, 07:00 to 23:00"), day, range(7, 23)),
        Flow(say("Night, 23:00 to 07:00"), night, (23, *range(7))),
    ]
    return compare_events(
        measured[position.name],
        measured[other.name],
        MeterSpacing(position.distance, other.distance, position.control_spacing),
        flows=[each for each in flows if any(each.trains.values())],
        near=position.control_clock_offset,
        names=(position.name, other.name),
    )
