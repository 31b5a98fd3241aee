"""`railnoise init`"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from railnoise.cli.options import AsJson
from railnoise.cli.output import progress, show, tell


def command(
    folder: Annotated[Path, Argument(help="The folder of field files.")] = Path(),
    tz: Annotated[
        str, Option(metavar="ZONE", help="The site's time zone, such as America/Toronto.")
    ] = "",
    as_json: AsJson = False,
) -> None:
    """Look at a folder of field files and write its survey.toml."""
    from railnoise.assess.inventory import start_survey
    from railnoise.report.sections.inventory import inventory_blocks

    with progress("Looking") as report:
        inventory = start_survey(folder, tz, report)
    show(inventory, lambda: inventory_blocks(inventory), as_json=as_json)
    tell(
        f'Fill in each TODO in {inventory.survey}, then run: railnoise assess "{inventory.survey}"'
    )
