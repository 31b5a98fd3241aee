"""What every table of the survey file shares."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict

from railnoise.core.time import get_zone


class Keys(BaseModel):
    """A table of the survey file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _known_zone(name: str) -> str:
    get_zone(name)
    return name


# Paths and globs relative to the survey file; a single one needs no brackets.
Patterns = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Zone = Annotated[str, AfterValidator(_known_zone)]
