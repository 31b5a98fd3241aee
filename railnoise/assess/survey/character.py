"""Survey keys for impulses, low frequency, tones, their adjustments, yards and construction."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from railnoise.assess.survey.base import Keys, Trimmed

Complaint = Literal["pass-bys", "whistles", "idling", "shunting", "squeal", "construction"]


class AdjustmentKeys(Keys):
    """Adjustments for the sound's character (Methodology 2.2.2 and Appendix D)."""

    impulsive: Literal["regular", "highly"] | None = Field(
        None, description='"regular" adds 5 dB; "highly" (shunting, pile driving) adds 12 dB.'
    )
    tonal: float | None = Field(None, ge=3, le=6, description="dB to add for prominent tones.")
    low_frequency: bool = Field(
        False, description="Apply the ANSI S12.9 adjustment where C less A is 10 dB or more."
    )
    throughout: bool = Field(
        False,
        description="Add the impulsive or tonal adjustment to all of the railway's sound, and not "
        "only to the trains and the time in which that character was measured.",
    )
    rationale: str = Field("", description="Why they apply. It is required, and printed.")

    @model_validator(mode="after")
    def _has_rationale(self) -> Self:
        if (self.impulsive or self.tonal or self.low_frequency) and not self.rationale.strip():
            raise ValueError(
                'An adjustment needs its rationale (Methodology 2.2.2). Add rationale = "..."'
            )
        return self


class SiteTable(Keys):
    """`[site]`: what the Methodology's Table 6 asks about the place and the track."""

    land_use: Trimmed = Field("", description="The uses of the land around the receptors.")
    track_condition: Trimmed = Field(
        "", description="Jointed or welded rail, corrugation, gaps, switches and crossovers."
    )
    curve_radius: float | None = Field(
        None, ge=10, le=20_000, description="Metres: the radius of the curve where wheels squeal."
    )


class CharacterKeys(Keys):
    """Top-level keys."""

    complaint: tuple[Complaint, ...] = Field(
        (), description="What the complaint is about; the checklist asks for what each needs."
    )
    site: SiteTable = Field(SiteTable(), description="The land and the track.")
    adjustments: AdjustmentKeys = Field(
        AdjustmentKeys(), description="Adjustments for every position that has none of its own."
    )

    @field_validator("complaint", mode="before")
    @classmethod
    def _needs_no_brackets(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value


class CharacterPositionKeys(Keys):
    """Keys of a position."""

    activity: Literal["line", "yard", "construction"] = Field(
        "line", description="What is measured; a yard or construction adds hourly source levels."
    )
    source_distance: float | None = Field(
        None,
        ge=1,
        le=5000,
        description="Metres to the idling, the shunting or the equipment. It carries their levels "
        "to other positions, and refers Lmax to 7.5 or 15 m.",
    )
    source_bearing: float | None = Field(
        None,
        ge=0,
        le=360,
        description="The compass direction from here to the railway (90 is east), to tell when "
        "the position was downwind.",
    )
    reference_distance: float = Field(15.0, description="Metres to refer Lmax to: 7.5 or 15.")
    impulse_threshold: float = Field(
        8.0, ge=3, le=60, description="dB by which an impulse stands above the sound before it."
    )
    adjustments: AdjustmentKeys | None = Field(
        None, description="This position's adjustments, in place of the survey's."
    )

    @model_validator(mode="after")
    def _has_standard_reference(self) -> Self:
        if self.reference_distance not in (7.5, 15):
            raise ValueError("reference_distance must be 7.5 or 15 (Methodology 2.3.2)")
        return self
