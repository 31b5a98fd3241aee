"""`railnoise demo`"""

from pathlib import Path
from typing import Annotated

from typer import Argument

from railnoise.cli import assess
from railnoise.cli.options import AsJson
from railnoise.cli.output import tell
from railnoise.core.errors import InputError
from railnoise.io.atomic import whole_file
from railnoise.io.paths import list_folder

_PACKAGE = Path(__file__).parents[1]


def command(
    folder: Annotated[Path, Argument(metavar="[DIR]", help="Where the copy goes.")] = Path(
        "railnoise-demo"
    ),
    as_json: AsJson = False,
) -> None:
    """Copy the simulated sample survey to a folder and assess it."""
    # In a wheel the sample lies inside the package; in a checkout, beside it.
    sample = next(
        place
        for place in (_PACKAGE / "sample_data", _PACKAGE.parent / "sample_data")
        if (place / "survey.toml").is_file()
    )
    copies = {folder / path.relative_to(sample): path.read_bytes() for path in list_folder(sample)}
    for copy, content in copies.items():
        if copy.exists() and not (copy.is_file() and copy.read_bytes() == content):
            raise InputError(
                "This differs from the sample's file and would be overwritten",
                "Name another folder, or run `railnoise assess` on the survey that is there",
                copy,
            )
    for copy, content in copies.items():
        if not copy.exists():
            with whole_file(copy) as draft:
                draft.write_bytes(content)
    tell(f"The simulated sample survey is in {folder}")
    assess.command(folder / "survey.toml", as_json=as_json)
