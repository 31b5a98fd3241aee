"""The models, and the content of the report (Methodology 2.2.1 and 2.4, Table 6)."""

from collections.abc import Sequence

from railnoise.assess.checklist.rule import (
    MET,
    NOT_APPLICABLE,
    NOT_MET,
    Requirement,
    Verdict,
    ask_for,
)
from railnoise.assess.results import PositionResult
from railnoise.assess.survey.model import Survey
from railnoise.core.text import join, say

Whole = tuple[Survey, Sequence[PositionResult]]


def _model_range(whole: Whole) -> Verdict:
    positions = whole[1]
    fits = [fit for each in positions for fit in each.reconciliation.values() if fit.n]
    if not fits and not any(any(each.prediction.models.values()) for each in positions):
        return NOT_APPLICABLE, say("No model was run.")
    outside = [text for each in positions for text in each.prediction.warnings]
    outside += [text for fit in fits for text in fit.out_of_range]
    if outside:
        return NOT_MET, join(list(dict.fromkeys(outside)), " ")
    return MET, say("No model warned of its range.")


def _distances(whole: Whole) -> Verdict:
    unplaced = [
        each
        for each in whole[0].position
        if not (each.distance or each.segment or each.source or each.source_distance)
    ]
    return (
        ask_for("position.distance") if unplaced else (MET, say("Every position has its distance."))
    )


def _stated(**texts: object) -> Verdict:
    """Judge what only the author can supply. Its presence is checked, not its quality."""
    absent = [f"report.{key}" for key, text in texts.items() if not str(text or "").strip()]
    return ask_for(*absent) if absent else (MET, say("Given by the author."))


def _site(key: str, text: str) -> Verdict:
    return (MET, text) if text else ask_for(f"site.{key}")


def _curve(whole: Whole) -> Verdict:
    survey = whole[0]
    if radius := survey.site.curve_radius:
        return MET, say("A radius of {radius:g} m.", radius=radius)
    kinds = {source.kind for each in survey.position for source in each.source}
    if "squeal" in (*survey.complaint, *kinds):
        return ask_for("site.curve_radius")
    return NOT_APPLICABLE, say("Wheel squeal is not at issue.")


def _receptors(whole: Whole) -> Verdict:
    survey = whole[0]
    if all(each.description.strip() or survey.is_control(each) for each in survey.position):
        return MET, say("Given by the author.")
    return ask_for("position.description")


def _adjustments(whole: Whole) -> Verdict:
    characters = [each.measurement.character for each in whole[1] if each.measurement]
    applied = [each.applied_adjustments for each in characters if each.applied_adjustments]
    if not applied:
        return NOT_APPLICABLE, say("No adjustment is applied.")
    return MET, join(list(dict.fromkeys(each.rationale for each in applied)), " ")


RULES: tuple[Requirement[Whole], ...] = (
    Requirement("model-range", "2.3, 2.2.1", say("Models used within their range"), _model_range),
    Requirement("distances", "2.3.2 (1)", say("The key distances stated"), _distances),
    Requirement(
        "introduction",
        "2.4 (1)",
        say("An introduction, with the site and its surroundings"),
        lambda whole: _stated(introduction=whole[0].report.introduction, site=whole[0].report.site),
    ),
    Requirement(
        "land-use",
        "2.4 (1)",
        say("The nature of the land uses"),
        lambda whole: _site("land_use", whole[0].site.land_use),
    ),
    Requirement(
        "photographs",
        "2.4 (1, 3)",
        say("A site plan and photographs"),
        lambda whole: _stated(
            photo=whole[0].report.photo or any(each.photo for each in whole[0].position)
        ),
    ),
    Requirement(
        "rail-activity",
        "2.4 (2)",
        say("A description of the rail activity"),
        lambda whole: _stated(rail_activity=whole[0].report.rail_activity),
    ),
    Requirement(
        "track-condition",
        "2.4 (2)",
        say("The type and condition of the track"),
        lambda whole: _site("track_condition", whole[0].site.track_condition),
    ),
    Requirement("curve-radius", "2.4 (2)", say("The curve's radius, where wheels squeal"), _curve),
    Requirement("receptors", "2.4 (3)", say("A description of each receptor"), _receptors),
    Requirement("adjustments", "2.4 (4)", say("A rationale for each adjustment"), _adjustments),
    Requirement(
        "impacts",
        "2.4 (5)",
        say("An assessment of impacts"),
        lambda whole: _stated(impacts=whole[0].report.impacts),
    ),
    Requirement(
        "conclusions",
        "2.4 (6)",
        say("Conclusions and recommendations"),
        lambda whole: _stated(conclusions=whole[0].report.conclusions),
    ),
)
