"""The models' inputs, laid out as in the Methodology's Appendix C."""

from railnoise.assess.prediction import PositionPrediction
from railnoise.assess.prediction.position import TITLES
from railnoise.assess.prediction.scene import Segment
from railnoise.assess.prediction.stationary import KINDS, source_height, title
from railnoise.assess.prediction.traffic import SteamLevels, TrafficLevels
from railnoise.assess.prediction.trains import same_name
from railnoise.core.text import join, say
from railnoise.report.document import Column, Table

_GROUNDS = {"soft": say("soft"), "hard": say("hard")}
_UNADJUSTED = say("Predicted levels carry no adjustment for the sound's character.")


def input_tables(prediction: PositionPrediction) -> list[Table]:
    """Return the traffic, the track and the stationary sources, as far as there are any."""
    tables = [*_traffic(prediction), _track(prediction), _sources(prediction)]
    return [each for each in tables if each.rows]


def _traffic(prediction: PositionPrediction) -> list[Table]:
    """Return Example Model Input Table 1: whole for files, and cut to a page's width."""
    levels = {
        TITLES[name]: each.levels.types
        for name, each in prediction.models.items()
        if each and isinstance(each.levels, SteamLevels | TrafficLevels)
    }
    if not levels:
        return []
    trains = [
        Column(say("Train type")),
        Column(say("Period")),
        Column(say("Trains")),
        Column(say("Hours")),
        Column(say("Locomotives per train")),
        Column(say("Cars per train"), 0),
        Column(say("Speed (km/h)"), 0),
    ]
    site = [
        Column(say("Receptor height (m)")),
        Column(say("Distance (m)")),
        Column(say("Welded rail")),
        Column(say("Ground")),
        Column(say("Character adjustment (dB)")),
    ]
    results = [Column(say("{model} Leq (dBA)", model=model)) for model in levels]
    short, whole = [], []
    for index, traffic in enumerate(prediction.traffic):
        own = [each for each in prediction.segments if same_name(each.track, traffic.track)]
        nearest = min(own or prediction.segments, key=lambda each: each.distance)
        welded = all("jointed" not in each.features for each in own or prediction.segments)
        place = (prediction.position.height, nearest.distance, welded, _GROUNDS[nearest.ground], 0)
        name = join([traffic.name, traffic.track]) if traffic.track else traffic.name
        for key, period, hours in (("day", say("Day"), 16), ("night", say("Night"), 8)):
            train = (traffic.locomotives, traffic.cars, traffic.speed)
            inputs = (name, period, getattr(traffic, key), hours, *train)
            predicted = [getattr(types[index], key) for types in levels.values()]
            short.append((*inputs, *predicted[:2]))
            whole.append((*inputs, *place, *predicted))
    caption = say("Model inputs: the traffic")
    notes = [_UNADJUSTED]
    if any(each.crossing is not None for each in prediction.segments):
        notes.append(say("Levels by STEAM and FTA include the whistles; the others do not."))
    return [
        Table("model-traffic", caption, trains + results[:2], short, notes=notes),
        Table("model-inputs", say("Model inputs"), trains + site + results, whole, place="files"),
    ]


def _track(prediction: PositionPrediction) -> Table:
    return Table(
        "model-track",
        say("Model inputs: the track and the site"),
        [
            Column(say("Segment")),
            Column(say("Receptor height (m)")),
            Column(say("Distance (m)")),
            Column(say("Welded rail")),
            Column(say("Ground")),
            Column(say("Crossing at (m)"), 0),
            Column(say("Also")),
        ],
        [
            (
                each.label,
                prediction.position.height,
                each.distance,
                "jointed" not in each.features,
                _GROUNDS[each.ground],
                each.crossing,
                _particulars(each, prediction.position.facade),
            )
            for each in prediction.segments
        ],
    )


def _particulars(segment: Segment, facade: bool) -> str | None:
    parts: list[str] = [each for each in segment.features if each != "jointed"]
    if wall := segment.barrier:
        start, end = wall.angles or segment.angles
        parts.append(
            say(
                "barrier {height:g} m high, {distance:g} m from the track, {start:g}° to {end:g}°",
                height=wall.height,
                distance=wall.distance,
                start=start,
                end=end,
            )
        )
        if wall.base:
            parts.append(say("its foot {metres:g} m above the track", metres=wall.base))
    if segment.elevation > 0:
        parts.append(say("ground {metres:g} m above the track", metres=segment.elevation))
    if segment.elevation < 0:
        parts.append(say("ground {metres:g} m below the track", metres=-segment.elevation))
    if segment.woods:
        parts.append(say("woods {metres:g} m deep", metres=segment.woods))
    if segment.houses:
        parts.append(say("rows of houses: {rows}", rows=segment.houses.rows))
    if facade:
        parts.append(say("at a facade"))
    return join(parts, "; ") if parts else None


def _sources(prediction: PositionPrediction) -> Table:
    """Return Example Model Input Table 2."""
    site = prediction.position
    return Table(
        "model-sources",
        say("Model inputs: stationary sources in their busiest hour"),
        [
            Column(say("Source")),
            Column(say("Kind")),
            Column(say("Number")),
            Column(say("Minutes each")),
            Column(say("Source height (m)")),
            Column(say("Receptor height (m)")),
            Column(say("Distance (m)")),
            Column(say("Ground")),
            Column(say("Barrier height (m)")),
        ],
        [
            (
                title(each),
                KINDS[each.kind],
                each.count,
                each.minutes,
                source_height(each),
                site.height,
                each.distance,
                _GROUNDS[each.ground or site.ground],
                each.barrier.height if each.barrier else None,
            )
            for each in site.source
        ],
        notes=[_UNADJUSTED],
    )
