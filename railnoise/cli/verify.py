"""`railnoise verify`"""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from railnoise.assess.jobs import tracking
from railnoise.cli.diff import headline_table
from railnoise.cli.options import AsJson, Scheduler
from railnoise.cli.output import show, tracked
from railnoise.report.document import Block, Bullets, Column, Paragraph, Table

if TYPE_CHECKING:
    from railnoise.assess.verification.verify import Verification


def command(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder that `assess` wrote.")],
    survey: Annotated[
        Path | None, Option(metavar="FILE", help="The survey file, if it has moved.")
    ] = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
    strict: Annotated[
        bool, Option("--strict", help="Fail also if a document, table or figure differs.")
    ] = False,
) -> None:
    """Confirm that the inputs are unchanged and the results recompute (exit status 1 if not)."""
    from railnoise.assess.pipeline import assess_survey
    from railnoise.assess.verification.verify import verify
    from railnoise.report.checking import check_documents

    with tracked() as tracker:
        tracker.expect([tracking.TABLES, tracking.FIGURES, tracking.DOCUMENTS])
        assess = partial(assess_survey, tracker=tracker, scheduler=scheduler, cache=False)
        documents = partial(check_documents, tracker=tracker)
        outcome = verify(folder, survey, assess, documents, strict=strict)
    show(outcome, lambda: list(_blocks(outcome)), as_json=as_json, warnings=outcome.warnings)
    if not outcome.verified:
        raise Exit(1)


def _blocks(outcome: "Verification") -> Iterator[Block]:
    if outcome.changed or outcome.missing or outcome.added:
        lines = [f"Changed: {path}" for path in outcome.changed]
        lines += [f"Missing: {path}" for path in outcome.missing]
        lines += [f"Added: {path}" for path in outcome.added]
        yield Paragraph("NOT verified: these are not the inputs that the results were made from.")
        yield Bullets(lines)
        return
    unchanged = f"all {outcome.inputs} input files are unchanged"
    recomputed = f"{unchanged}, and all {outcome.values} values of results.json recompute"
    if count := len(outcome.differences):
        yield Paragraph(f"NOT verified: {unchanged}, but {count} of the values do not recompute.")
        yield from _differences(outcome)
    elif outcome.verified:
        is_altered = any(each.status == "differs" for each in outcome.documents)
        yield Paragraph(f"Verified: {recomputed}.{' But some documents DIFFER.' * is_altered}")
    else:
        yield Paragraph(f"NOT verified: {recomputed}, but not every document does.")
    yield from _documents(outcome)


def _differences(outcome: "Verification") -> Iterator[Block]:
    if outcome.headline:
        yield headline_table(outcome.headline, "Stored", "Recomputed")
    causes = Counter(each.correction for each in outcome.differences if each.correction)
    if causes:
        yield Paragraph(
            f"{causes.total()} of the differences are where a method has been corrected:"
        )
        yield Bullets([f"{cause} Values: {count}." for cause, count in causes.most_common()])
    rest = [
        (d.key, str(d.stored), str(d.recomputed)) for d in outcome.differences if not d.correction
    ]
    if rest:
        caption = "Differences that no corrected method explains" if causes else "Differences"
        yield Table("differences", caption, [*map(Column, ("Key", "Stored", "Recomputed"))], rest)


def _documents(outcome: "Verification") -> Iterator[Block]:
    same = f"Documents, tables and figures that are what the inputs give: {outcome.documents_same}."
    if outcome.documents:
        hint = " With --strict, a difference fails the check." * outcome.verified
        yield Paragraph(f"{same} These are not, or could not be compared.{hint}")
        lines = (
            f"{each.file}: {each.status}. {' '.join(each.details)}" for each in outcome.documents
        )
        yield Bullets([line.strip() for line in lines])
    elif outcome.documents_same:
        yield Paragraph(
            f"{same} That is all of them, apart from review.html, which is not compared."
        )
