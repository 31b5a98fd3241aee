"""`railnoise init`"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from railnoise.cli.options import AsJson
from railnoise.cli.output import progress, show, tell
from railnoise.core.errors import InputError


def command(
    folder: Annotated[Path, Argument(help="The folder of field files.")] = Path(),
    tz: Annotated[
        str, Option(metavar="ZONE", help="The site's time zone, such as America/Toronto.")
    ] = "",
    complaint: Annotated[
        list[str] | None,
        Option(
            metavar="WHAT",
            help="What the complaint is about: pass-bys, whistles, idling, shunting, squeal or "
            "construction, with commas between. At a terminal you are asked.",
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Look at a folder of field files and write its survey.toml."""
    from railnoise.assess.inventory import complaints, require_new, start_survey
    from railnoise.core.time import get_zone
    from railnoise.report.sections.inventory import inventory_blocks

    get_zone(tz)
    require_new(folder)
    is_asked = complaint is None and not as_json and _is_at_terminal()
    about = _ask() if is_asked else complaints(complaint or ())
    with progress("Looking") as report:
        inventory = start_survey(folder, tz, report, about)
    show(inventory, lambda: inventory_blocks(inventory), as_json=as_json)
    tell(
        f'Fill in each TODO in {inventory.survey}, then run: railnoise assess "{inventory.survey}"'
    )


def _is_at_terminal() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def _ask() -> tuple[str, ...]:
    """Ask what the complaint is about until the answer can be understood."""
    from railnoise.assess.inventory import complaints
    from railnoise.assess.inventory.survey_text import COMPLAINTS

    tell("What is the complaint about?")
    for number, name in enumerate(COMPLAINTS, 1):
        tell(f"  {number}  {name}")
    while True:
        try:
            return complaints([input("Give one or more, such as 1,3, or press Enter to skip: ")])
        except InputError as error:
            tell(str(error))
        except EOFError:
            return ()
