"""`railnoise reconcile`"""

import functools
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Argument, Option

from railnoise.cli.options import AsJson, Output, check_range, grouped
from railnoise.cli.output import show
from railnoise.core.errors import InputError
from railnoise.core.models import TRAIN_MODELS

if TYPE_CHECKING:
    from railnoise.assess.survey.model import Position, Survey

_site = functools.partial(grouped, "To predict the levels")


def command(
    table: Annotated[
        Path, Argument(help="A row for each train: SEL or Lmax, and its prediction or its consist.")
    ],
    model: Annotated[
        list[str] | None, _site(f"One of {', '.join(TRAIN_MODELS)}; repeat it.", "NAME")
    ] = None,
    distance: Annotated[float | None, _site("The distance to the track.", "METRES")] = None,
    height: Annotated[float | None, _site("The microphone's height (1.5).", "METRES")] = None,
    ground: Annotated[Literal["soft", "hard"] | None, _site("The ground (soft).")] = None,
    survey: Annotated[Path | None, _site("Take the site from this survey file.", "FILE")] = None,
    position: Annotated[str, _site("Which of the survey's positions.", "NAME")] = "",
    tz: Annotated[str, Option(metavar="ZONE", help="The zone of the table's times.")] = "",
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, Option(help="How to read 01/02/2026.")
    ] = None,
    output: Output = None,
    as_json: AsJson = False,
) -> None:
    """Compare a table of per-train levels, measured elsewhere, with predictions."""
    from railnoise.assess.reconciliation.table import reconcile_table
    from railnoise.core.time import get_zone
    from railnoise.io.field_notes.train_levels import read_train_levels
    from railnoise.report.sections.reconciliation import reconciliation_blocks

    check_range("distance", distance, 1, 20_000)
    check_range("height", height, 0.1, 500)
    get_zone(tz)
    given = {"distance": distance, "height": height, "ground": ground}
    site = {key: value for key, value in given.items() if value is not None}
    keys, place = _survey(survey, position, site, _models(model or []))
    keys = keys.model_copy(update={"timezone": tz or keys.timezone})
    rows = read_train_levels(table, keys.timezone, date_order)
    result = reconcile_table(rows, table, keys, place, predict=bool(model or site or survey))
    show(
        result,
        lambda: reconciliation_blocks(result.reconciliation, keys.timezone),
        zone=keys.timezone,
        as_json=as_json,
        warnings=result.warnings,
        output=output,
        inputs=[table, *filter(None, [survey])],
    )


def _models(texts: list[str]) -> tuple[str, ...]:
    names = [name.strip().lower() for text in texts for name in text.split(",")]
    for name in names:
        if name not in TRAIN_MODELS:
            raise InputError(
                f"{name!r} is not a model of single trains",
                f"Give one of {', '.join(TRAIN_MODELS)}",
                place="--model",
            )
    return tuple(dict.fromkeys(names))


def _survey(
    path: Path | None, name: str, site: dict[str, Any], models: tuple[str, ...]
) -> "tuple[Survey, Position]":
    """Return the survey that predicts, from its file or from the options."""
    from railnoise.assess.survey.load import load_survey
    from railnoise.assess.survey.model import Survey

    if path is None and name:
        raise InputError("It names a position of a survey", "Add --survey", place="--position")
    if path and site:
        cause = "The survey file already describes the site"
        raise InputError(cause, "Leave one of the two out", place=f"--{next(iter(site))}")
    typed = {"position": [{"name": "Site", **site}]}
    survey = load_survey(path) if path else Survey.model_validate(typed)
    chosen = [each for each in survey.position if name.casefold() in {"", each.name.casefold()}]
    if len(chosen) != 1:
        cause = f"No position is called {name!r}" if name else "The survey has several positions"
        names = ", ".join(each.name for each in survey.position)
        raise InputError(cause, f"Give one of {names}", path, "--position")
    if models:
        prediction = survey.prediction.model_copy(update={"models": models})
        survey = survey.model_copy(update={"prediction": prediction})
    return survey, chosen[0]
