"""`railnoise predict`: the survey's models, with no measurement."""

from typing import Annotated

from typer import Option

from railnoise.cli.options import AsJson, Output, SurveyFile
from railnoise.core.errors import InputError


def command(
    survey: SurveyFile,
    working: Annotated[bool, Option("--working", help="Print the sample calculations.")] = False,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Predict levels at the survey's positions with STEAM, Kilde and the other models."""
    from railnoise.assess.prediction import predict_survey
    from railnoise.assess.survey.load import load_survey
    from railnoise.cli.output import show
    from railnoise.report.document import Section
    from railnoise.report.sections.prediction import prediction_blocks

    result = predict_survey(load_survey(survey))
    if not any(any(each.models.values()) for each in result.positions):
        reasons = dict.fromkeys(
            why for each in result.positions for why in each.not_predicted.values()
        )
        raise InputError(
            " ".join(["Nothing can be predicted.", *reasons]),
            "A prediction needs one of the [prediction] models, and a position with a distance "
            "and [[traffic]], or with a [[position.source]]",
            survey,
        )
    show(
        result,
        lambda: [
            Section(
                each.name,
                prediction_blocks(each, "body", "body" if working else "appendix"),
                each.name,
            )
            for each in result.positions
        ],
        as_json=as_json,
        warnings=result.warnings,
        output=output,
        inputs=[survey],
    )
