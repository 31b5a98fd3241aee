"""The one level to rely on at each place, and what it rests on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from railnoise.assess.appraisal.calibrated_levels import RailLevels
from railnoise.assess.prediction.stationary import StationaryLevels
from railnoise.assess.results import Assessment, PositionResult
from railnoise.core.models import TRAIN_MODELS
from railnoise.core.text import join, say
from railnoise.measure.rail.profile import RailAverage, RailDay
from railnoise.report.document import Column, Table
from railnoise.report.filing.wording import Level, quoted
from railnoise.report.sections.character_findings import carried_sentences

NAMES = ("Lday", "Lnight", "Ldn")
_NARROW = 2.0  # dB; the widest range with which a survey is settled


@dataclass(frozen=True)
class Reliance:
    """A receptor's levels. `row` is the model's, unless they were measured there."""

    result: PositionResult
    levels: Mapping[str, Level]
    basis: str
    row: RailLevels | None = None


def receptors(assessment: Assessment) -> list[PositionResult]:
    """Return the positions where somebody lives, which control points are not."""
    return [each for each in assessment.positions if not assessment.survey.is_control(each.keys)]


def doubted(
    value: float, ends: tuple[float, float], is_settled: bool, margin: float, is_bound: bool
) -> Level:
    """Return a level with its range if that is in question, or else with its margin."""
    low, high = ends
    if not math.isnan(value) and not math.isnan(high) and (not is_settled or high - low > _NARROW):
        return Level(value, ends, is_bound=is_bound)
    return Level(value, None, margin, is_bound)


def margin_of(interval: tuple[float, float] | None) -> float:
    """Return the ± of a 95 % interval."""
    return (interval[1] - interval[0]) / 2 if interval else math.nan


def rail_level(levels: RailAverage | RailDay, name: str) -> Level:
    """Return one of the measured levels of a day or of the survey."""
    marks = {"Lday": levels.upper_bound_day, "Lnight": levels.upper_bound_night}
    value, budget = getattr(levels, name), levels.uncertainty.get(name)
    margin, is_bound = budget.expanded if budget else math.nan, marks.get(name, levels.upper_bound)
    return doubted(value, levels.range.get(name, (value, value)), levels.settled, margin, is_bound)


def row_level(row: RailLevels, name: str) -> Level:
    """Return one of a position's levels, whether measured or from a model."""
    margin, is_bound = margin_of(row.interval.get(name)), name in row.upper_bounds
    return doubted(row.levels[name], row.range[name], row.settled, margin, is_bound)


def reliances(assessment: Assessment) -> list[Reliance]:
    """Return each receptor's levels: as measured if they give an Ldn, or else from a model."""
    found = []
    for each in receptors(assessment):
        row = assessment.appraisal.relied_on(each.name)
        levels = {name: row_level(row, name) if row else Level(math.nan) for name in NAMES}
        if row and row.periods and any(level.is_known for level in levels.values()):
            found.append(Reliance(each, levels, _model_basis(row), row))
        else:
            is_open = row and not row.settled
            basis = say("Measured, but not settled") if is_open else say("Measured")
            found.append(Reliance(each, levels, basis))
    return found


def _model_basis(row: RailLevels) -> str:
    assert row.periods
    model, place = row.periods.title, row.periods.calibrated_at
    basis = say("Predicted by {model}", model=model)
    if place and not _is_of_traffic(row):
        basis = say("Idling alone, calculated from {place}", place=quoted(place))
    elif place:
        basis = say("{model} model, calibrated at {place}", model=model, place=quoted(place))
    return qualified(basis, doubts(row, "Ldn"))


def _is_of_traffic(row: RailLevels) -> bool:
    return bool(row.periods and row.periods.model in TRAIN_MODELS)


def doubts(row: RailLevels, descriptor: str) -> list[str]:
    """Return what qualifies a level that a model carried to a position."""
    made, carrier = row.made[descriptor], row.carrier_of(descriptor)
    found = [say("outside the model's range")] * bool(made.warnings)
    found += [say("by an unconfirmed formula")] * bool(made.unconfirmed)
    return [*found, *(carrier.omits if carrier else ())]


def qualified(text: str, remarks: Sequence[str]) -> str:
    """Return a text with its remarks in brackets."""
    return say("{level} ({doubts})", level=text, doubts=join(remarks, "; ")) if remarks else text


def reliance_table(assessment: Assessment, places: Sequence[Reliance], name: str) -> list[Table]:
    """Return the levels to rely on, if any place has one."""
    known = [each for each in places if any(level.is_known for level in each.levels.values())]
    headings = (say("Day"), say("Night"), say("Day-night (Ldn)"))
    columns = [Column(each, is_numeric=True) for each in headings]
    rows = [(e.result.name, *(e.levels[key].cell for key in NAMES), e.basis) for e in known]
    table = Table(
        name,
        say("The railway's level at each place, outdoors (dBA)"),
        [Column(say("Place")), *columns, Column(say("Basis"))],
        rows,
        notes=[join(notes, " ")] if (notes := list(_notes(assessment, known))) else [],
    )
    return [table] if rows else []


def _notes(assessment: Assessment, places: Sequence[Reliance]) -> Iterator[str]:
    rows = [each.row for each in places if each.row and _is_of_traffic(each.row)]
    if any(math.isfinite(level.margin) for each in places for level in each.levels.values()):
        yield say("± is the uncertainty, at about 95 % confidence.")
    if not rows:
        return
    yield say("A model's levels are for the typical traffic as stated.")
    # Otherwise a house farther from the track may seem louder than the microphone, for no reason.
    sources = {row.periods.calibrated_at for row in rows if row.periods}
    typical = {row.position: row for row in assessment.appraisal.extrapolations if row.periods}
    for each in places:
        name, level = each.result.name, each.levels["Ldn"]
        if each.row or name not in sources or name not in typical or level.range:
            continue
        if not math.isfinite(typical[name].levels["Ldn"] - level.value):
            continue
        if more := round(typical[name].levels["Ldn"]) - round(level.value):
            yield say(
                "At {place}, that traffic gives an Ldn {amount:.0f} dB {way} than was measured; "
                "rely on the measured level there.",
                place=quoted(name),
                amount=abs(more),
                way=say("higher") if more > 0 else say("lower"),
            )


def prediction_sentences(place: Reliance, *, explain: bool = False) -> Iterator[str]:
    """Yield what the models give at a place with no measured Ldn; `explain` says what that is."""
    name, prediction = quoted(place.result.name), place.result.prediction
    if place.row and _is_of_traffic(place.row):
        yield say(
            "At {place}, the typical traffic is predicted to give {day} by day and {night} at "
            "night, and a day-night level (Ldn) of {whole}.",
            place=name,
            day=place.levels["Lday"].words,
            night=place.levels["Lnight"].words,
            whole=place.levels["Ldn"].words,
        )
        if explain:
            yield say("The day-night level counts sound at night as 10 dB louder.")
    yield from extra_sentences(place)
    is_carried = place.result.carried and not place.result.carried.reason
    if not (place.result.is_measured or is_carried or any(prediction.models.values())):
        yield say("No level can be given at {place}.", place=name)


def extra_sentences(place: Reliance) -> Iterator[str]:
    """Yield what a place's averages leave out: whistles, idling, bangs and stationary sources."""
    result, horn = place.result, place.row.whistle if place.row else None
    if horn and horn.measured_at != result.name:
        yield say(
            "At {place}, a train's whistle is predicted to reach {level}.",
            place=quoted(result.name),
            level=Level(horn.Lmax).words,
        )
    yield from carried_sentences(result.carried, result.name)
    model = result.prediction.models.get("iso9613")
    if not (model and isinstance(levels := model.levels, StationaryLevels)):
        return
    remarks = [say("outside the model's range")] * bool(model.warnings)
    values = {"place": quoted(result.name)}
    if math.isfinite(levels.Leq):
        level = qualified(Level(levels.Leq).words, remarks)
        yield say(
            "At {place}, the stationary sources are predicted to average {level} in their "
            "busiest hour.",
            level=level,
            **values,
        )
    elif math.isfinite(levels.Lmax):
        level = qualified(Level(levels.Lmax).words, remarks)
        yield say(
            "At {place}, the stationary sources are predicted to reach {level}.",
            level=level,
            **values,
        )
