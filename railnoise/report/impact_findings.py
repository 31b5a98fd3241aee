"""The user's criteria and scenarios in a line each, for the opening page."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from railnoise.assess.appraisal.calibrated_levels import RailLevels
from railnoise.assess.appraisal.criteria import Appraisal, Margin, ScenarioLevels
from railnoise.core.text import join, say
from railnoise.report.sections.appraisal import criterion_caption

_MOST = 2  # of each, so that the page stays one page
_BASES = {
    "measured": say("measured"),
    "calibrated": say("calibrated model"),
    "predicted": say("model alone"),
}


def impact_findings(appraisal: Appraisal) -> Iterator[str]:
    """Yield the highest levels beside each limit, and each scenario's change."""
    carried = {row.position: row for row in appraisal.extrapolations if row.basis != "measured"}
    today = (each for each in appraisal.criteria if not each.scenario)
    criteria = [
        _criterion(caption, list(margins), carried)
        for caption, margins in groupby(today, criterion_caption)
    ]
    scenarios = [
        _scenario(name, [each for each in appraisal.scenarios if each.scenario == name])
        for name in dict.fromkeys(each.scenario for each in appraisal.scenarios)
    ]
    yield from (*criteria[:_MOST], *scenarios[:_MOST])
    if more := len(criteria[_MOST:] + scenarios[_MOST:]):
        yield say(
            "Further criteria and scenarios, under “Assessment of impacts”: {count}.", count=more
        )


def doubts(out_of_range: Sequence[str], unconfirmed: Mapping[str, float]) -> Iterator[str]:
    """Yield what qualifies a model's level, in a few words."""
    if out_of_range:
        yield say("outside the model's range")
    if unconfirmed:
        yield say("unconfirmed coefficients")


def carried_doubts(row: RailLevels, descriptor: str) -> list[str]:
    """Return what qualifies a level that a model carried to a position."""
    made, carrier = row.made[descriptor], row.carrier_of(descriptor)
    return [*doubts(made.warnings, made.unconfirmed), *(carrier.omits if carrier else ())]


def _criterion(caption: str, margins: Sequence[Margin], carried: Mapping[str, RailLevels]) -> str:
    # Measured and typical traffic differ, so each basis has its own highest level.
    highest: dict[str, Margin] = {
        each.basis: each for each in sorted(margins, key=lambda each: each.level)
    }
    levels = []
    for margin in (highest[basis] for basis in _BASES if basis in highest):
        remarks: list[str] = [_BASES[margin.basis]]
        if margin.basis != "measured":
            remarks += carried_doubts(carried[margin.position], margin.descriptor)
        level = say("{level:.1f} dBA", level=margin.level)
        if margin.level == -math.inf:
            level = say("no train")
        elif margin.upper_bound:
            level = say("at most {level:.1f} dBA", level=margin.level)
        levels.append(_at(level, margin.position, remarks))
    return say(
        "{caption}. Highest rail level: {levels}.", caption=caption, levels=join(levels, "; ")
    )


def _scenario(name: str, rows: Sequence[ScenarioLevels]) -> str:
    known = sorted(
        (each for each in rows if math.isfinite(each.change["Ldn"])),
        key=lambda each: each.change["Ldn"],
    )
    if not known:
        return say("Scenario “{name}”: no change in Ldn can be given.", name=name)
    least, most = (
        _at(say("{change:+z.1f} dB", change=each.change["Ldn"]), each.after.position)
        for each in (known[0], known[-1])
    )
    change = say("from {least} to {most}", least=least, most=most) if len(known) > 1 else least
    remarks = [text for each in known for text in carried_doubts(each.after, "Ldn")]
    return say(
        "Scenario “{name}”: the predicted change in Ldn is {change}.",
        name=name,
        change=qualified(change, list(dict.fromkeys(remarks))),
    )


def _at(level: str, position: str, remarks: Sequence[str] = ()) -> str:
    return qualified(say("{level} at {position}", level=level, position=position), remarks)


def qualified(level: str, remarks: Sequence[str]) -> str:
    """Return a level with its remarks in brackets."""
    return say("{level} ({doubts})", level=level, doubts=join(remarks, "; ")) if remarks else level
