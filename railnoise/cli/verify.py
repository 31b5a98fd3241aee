"""`railnoise verify`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from railnoise.cli.options import AsJson, Scheduler
from railnoise.cli.output import show, tracked
from railnoise.report.document import Block, Bullets, Column, Paragraph, Table

if TYPE_CHECKING:
    from railnoise.assess.verification import Verification


def command(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder that `assess` wrote.")],
    survey: Annotated[
        Path | None, Option(metavar="FILE", help="The survey file, if it has moved.")
    ] = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Confirm that the inputs are unchanged and the numbers recompute (exit status 1 if not)."""
    from railnoise.assess.pipeline import assess_survey
    from railnoise.assess.verification import verify

    with tracked() as tracker:
        outcome = verify(
            folder, survey, lambda path: assess_survey(path, tracker, scheduler, cache=False)
        )
    show(outcome, lambda: _blocks(outcome), as_json=as_json, warnings=outcome.warnings)
    if not outcome.verified:
        raise Exit(1)


def _blocks(outcome: "Verification") -> list[Block]:
    if outcome.changed or outcome.missing or outcome.added:
        lines = [f"Changed: {path}" for path in outcome.changed]
        lines += [f"Missing: {path}" for path in outcome.missing]
        lines += [f"Added: {path}" for path in outcome.added]
        verdict = "NOT verified: these are not the inputs that the results were made from."
        return [Paragraph(verdict), Bullets(lines)]
    unchanged = f"all {outcome.inputs} input files are unchanged"
    if outcome.verified:
        verdict = f"Verified: {unchanged}, and all {outcome.values} values recompute."
        scope = "Those are the values of results.json. The reports and tables are not compared."
        return [Paragraph(verdict), Paragraph(scope)]
    count = len(outcome.differences)
    rows = [(each.key, str(each.stored), str(each.recomputed)) for each in outcome.differences]
    return [
        Paragraph(f"NOT verified: {unchanged}, but {count} of the values do not recompute."),
        Table("differences", "Differences", [*map(Column, ("Key", "Stored", "Recomputed"))], rows),
    ]
