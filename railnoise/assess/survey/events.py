"""Survey keys for pass-bys, the train log, markers, the ambient sound and uncertainty."""

from typing import Any, Self

from pydantic import Field, model_validator

from railnoise.assess.survey.base import Keys, Patterns, StretchKeys, Trimmed, Zone
from railnoise.core.options import DateOrder
from railnoise.core.records import Community
from railnoise.measure.events.settings import RANGES, Detection


def _override(name: str, description: str) -> Any:
    low, high = RANGES[name]
    return Field(getattr(Detection(), name), ge=low, le=high, description=description)


class TrainsTable(Keys):
    """`[trains]`: the trains seen on site."""

    log: Patterns = Field((), description="The train log: time, type, locomotives, cars, speed.")
    covers: tuple[StretchKeys, ...] = Field(
        (), description="When somebody was watching. If left out, it is inferred from the lines."
    )
    timetable: bool = Field(False, description="true: the log's times are scheduled, not seen.")
    clock: Zone = Field("", description="What its times mean, if not the site's clock.")
    date_order: DateOrder | None = Field(None, description="How to read 01/02/2026 in it.")


class DetectionTable(Keys):
    """`detection`: overrides for a site where the automatic verdicts go wrong."""

    sensitivity: float = _override("sensitivity", "dB by which a train may be fainter than usual.")
    min_level: float = _override("min_level", "dBA that a train must reach.")
    min_duration: float = _override("min_duration", "Seconds that a train must last.")
    max_duration: float = _override("max_duration", "Seconds that a train's passage may last.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min_duration >= self.max_duration:
            raise ValueError("min_duration must be below max_duration")
        return self


class AmbientTable(Keys):
    """`ambient`: where the ambient level comes from, if not from the quiet between events."""

    source_off: tuple[StretchKeys, ...] = Field(
        (), description="Stretches of this position's log in which the railway was silent."
    )
    meter: Trimmed = Field("", description="The name of a position out of the railway's reach.")
    community: Community | None = Field(None, description="A row of the Methodology's Table 3.")
    rationale: Trimmed = Field("", description="Why it stands for this place; it is printed.")

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(map(bool, (self.source_off, self.meter, self.community))) > 1:
            raise ValueError("Give only one of source_off, meter and community")
        if self.community and not self.rationale:
            raise ValueError(
                'A row of Table 3 needs its rationale (Methodology 2.1). Add rationale = "..."'
            )
        return self


class EventPositionKeys(Keys):
    """Keys of a position."""

    ambient: AmbientTable | None = Field(
        None, description="This position's source of the ambient level, in place of the survey's."
    )
    detection: DetectionTable | None = Field(
        None, description="This position's overrides for pass-bys, in place of the survey's."
    )


class EventKeys(Keys):
    """Top-level keys."""

    trains: TrainsTable = Field(TrainsTable(), description="The trains seen on site.")
    markers: Patterns = Field(
        (), description="Marker files: start, end and rail, not rail, idling, whistle or exclude."
    )
    ambient: AmbientTable = Field(AmbientTable(), description="The source of the ambient level.")
    detection: DetectionTable = Field(DetectionTable(), description="Overrides for pass-bys.")

    @model_validator(mode="after")
    def _meters_exist(self) -> Self:
        positions = getattr(self, "position", ())
        measured = [position.name for position in positions if position.files]
        for ambient in (self.ambient, *(position.ambient for position in positions)):
            if ambient and ambient.meter and ambient.meter not in measured:
                raise ValueError(
                    f"ambient names the meter {ambient.meter!r}, but the positions with files are "
                    f"{', '.join(map(repr, measured)) or 'none'}"
                )
        for position in positions:
            if position.ambient and position.ambient.meter == position.name:
                raise ValueError(f"The position {position.name!r} cannot be its own ambient meter")
        return self
