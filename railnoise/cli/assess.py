"""`railnoise assess`"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from railnoise.cli.options import AsJson, Scheduler, SurveyFile
from railnoise.cli.output import print_blocks, progress, tell
from railnoise.core.errors import InputError
from railnoise.core.plain import to_json


def command(
    survey: SurveyFile,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="Instead of `results` beside the survey."),
    ] = None,
    scheduler: Scheduler = None,
    cache: Annotated[bool, Option(help="Reuse the levels of recordings metered before.")] = True,
    as_json: AsJson = False,
) -> None:
    """Measure, predict and reconcile a survey, and write its results and report."""
    from railnoise.assess.pipeline import assess_survey
    from railnoise.report.findings import findings_blocks
    from railnoise.report.outputs import write_outputs

    output = output or survey.parent / "results"
    if output.is_file():  # said before the long work
        raise InputError("This is a file", "Name a folder for the results with -o", output)
    with progress("Reading") as report:
        assessment = assess_survey(survey, report, scheduler, cache)
    with progress("Writing") as report:
        kept = write_outputs(assessment, output, report)
    if as_json:
        sys.stdout.write(to_json(assessment.as_dict()))
    else:
        print_blocks(findings_blocks(assessment))
    for warning in assessment.warnings:
        tell(f"Warning: {warning}")
    for copy in kept:
        tell(f"The document that you had edited is kept as {copy}")
    tell(f"Read {output / 'report.html'}, and check the events in {output / 'review.html'}")
