"""`railnoise demo`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from railnoise.cli import assess
from railnoise.cli.options import AsJson
from railnoise.cli.output import tell


def command(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where the copy goes.")] = Path(
        "railnoise-demo"
    ),
    as_json: AsJson = False,
) -> None:
    """Copy the simulated sample survey to a folder and assess it."""
    from railnoise.assess.inventory.sample import copy_sample

    copy_sample(folder)
    tell(f"The simulated sample survey is in {folder}")
    assess.command(folder / "survey.toml", as_json=as_json)
