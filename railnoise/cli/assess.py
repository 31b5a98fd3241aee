"""`railnoise assess`"""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from railnoise.cli.options import AsJson, Scheduler, SurveyFile
from railnoise.cli.output import print_blocks, tell, tracked
from railnoise.core.plain import to_json
from railnoise.io.atomic import OUT_OF_DATE, Written, require_writable
from railnoise.report.document import Section


def command(
    survey: SurveyFile,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="Instead of `results` beside the survey."),
    ] = None,
    scheduler: Scheduler = None,
    cache: Annotated[bool, Option(help="Reuse what earlier runs read, found and drew.")] = True,
    as_json: AsJson = False,
    only: Annotated[
        str | None,
        Option(
            metavar="LIST",
            help="Write just these, with commas between: json, review, html, pdf, docx, xlsx, "
            "tables, figures.",
        ),
    ] = None,
    timings: Annotated[bool, Option("--timings", help="Show the seconds of each stage.")] = False,
) -> None:
    """Measure, predict and reconcile a survey, and write its results and report."""
    from railnoise.report.kinds import OUTPUTS, chosen_outputs, prepare

    wanted = OUTPUTS if only is None else chosen_outputs(only)
    output = output or survey.parent / "results"
    if survey.is_file():  # or else the survey is what to complain of
        require_writable(output)
    with tracked() as tracker, prepare(wanted, tracker, early=True) as crew:
        from railnoise.assess.pipeline import Assessor
        from railnoise.report.outputs import write_outputs

        assessment = Assessor(survey, scheduler, cache).assess(tracker, crew)
        written = write_outputs(assessment, output, tracker, wanted, crew)
    for stage, seconds in tracker.seconds.items() if timings else ():
        tell(f"{seconds:7.2f} s  {stage.name}")
    for warning in assessment.warnings:
        tell(f"Warning: {warning}")
    if as_json:
        sys.stdout.write(to_json(assessment.as_dict()))
    else:
        from railnoise.report.findings import findings_blocks
        from railnoise.report.to_do import terminal_blocks

        tell("")
        print_blocks(
            [*terminal_blocks(assessment), Section("Findings", findings_blocks(assessment))]
        )
    sys.stdout.flush()
    _say_where(output, wanted, written)


def _say_where(folder: Path, wanted: Sequence[str], written: Written) -> None:
    for path in written.kept:
        tell(f"A file of your own was in the way, and is kept as {path}")
    if written.outdated:
        tell(f"Files from other inputs were not renewed, and are now in {folder / OUT_OF_DATE}")
    kind = next((each for each in ("html", "pdf", "docx") if each in wanted), None)
    line = f"Read {folder / f'report.{kind}'}" if kind else f"The results are in {folder}"
    tell(
        f"{line}, and check the events in {folder / 'review.html'}" if "review" in wanted else line
    )
