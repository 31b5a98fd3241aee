"""The requirements of sections 2.3 and 2.4 of the Methodology, each met, not met or not stated.

Rules judge from the data where they can and from the survey's statements where they cannot. A
rule that has nothing to go on answers "not stated", and names the key that would settle it
apart from its evidence, which is filed. A position's data are a meter's files or a field sheet.
"""

from collections.abc import Sequence

from railnoise.assess.checklist import conditions, equipment, procedures, reporting, sources
from railnoise.assess.checklist.rule import Case
from railnoise.assess.results import Check, PositionResult
from railnoise.assess.survey.model import Survey

_MEASUREMENT_RULES = (*equipment.RULES, *conditions.RULES, *procedures.RULES, *sources.RULES)


def checklist(survey: Survey, positions: Sequence[PositionResult]) -> tuple[Check, ...]:
    """Return the checks of each measured position, then those of the survey as a whole."""
    cases = [Case(survey, each) for each in positions if each.measurement or each.field_sheet]
    checks = [rule.check(case.result.name, case) for case in cases for rule in _MEASUREMENT_RULES]
    checks += [rule.check(None, (survey, positions)) for rule in reporting.RULES]
    return tuple(checks)
