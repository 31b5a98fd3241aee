"""The simulated survey that comes with railnoise."""

from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.io.atomic import whole_file
from railnoise.io.paths import list_folder

_PACKAGE = Path(__file__).parents[2]


def copy_sample(folder: Path, *, with_truth: bool = True) -> None:
    """Copy the sample to a folder, unless that would overwrite a file. Its truth is no input."""
    # In a wheel the sample lies inside the package; in a checkout, beside it.
    sample = next(
        place
        for place in (_PACKAGE / "sample_data", _PACKAGE.parent / "sample_data")
        if (place / "survey.toml").is_file()
    )
    copies = {folder / path.relative_to(sample): path.read_bytes() for path in list_folder(sample)}
    if not with_truth:
        del copies[folder / "truth.json"]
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
