"""What every table of the survey file shares."""

import pickle
from collections import deque
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Any, Generic, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)

from railnoise.core.exclusion import typed_time
from railnoise.core.time import get_zone


class Keys(BaseModel):
    """A table of the survey file. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


_Table = TypeVar("_Table", bound=Keys)


@dataclass(frozen=True)
class ByContent(Generic[_Table]):
    """A table as a key to a remembered result. Equal tables give equal keys."""

    content: bytes
    table: _Table = field(compare=False)

    @staticmethod
    def of(table: _Table) -> "ByContent[_Table]":
        if (key := next((each for each in tuple(_RECENT) if each.table is table), None)) is None:
            _RECENT.append(key := ByContent(pickle.dumps(table), table))
        return key


_RECENT: deque[ByContent[Any]] = deque(maxlen=8)  # the same tables are asked for train after train


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _known_zone(name: str) -> str:
    get_zone(name)
    return name


# Paths and globs relative to the survey file; a single one needs no brackets.
Patterns = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
Zone = Annotated[str, AfterValidator(_known_zone)]
Trimmed = Annotated[str, StringConstraints(strip_whitespace=True)]


class StretchKeys(Keys):
    """A stretch of time."""

    start: datetime = Field(description="Its start on the site's clock: 2026-06-01 14:30:00.")
    end: datetime = Field(description="Its end; a time alone is on the date of the start.")

    @field_validator("start", "end", mode="before")
    @classmethod
    def _as_time(cls, value: object, info: ValidationInfo) -> datetime:
        return typed_time(value, info.data.get("start"))

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        comparable = (self.start.tzinfo is None) == (self.end.tzinfo is None)
        if comparable and self.end <= self.start:
            raise ValueError("end must be after start; past midnight, give the end its date")
        return self
