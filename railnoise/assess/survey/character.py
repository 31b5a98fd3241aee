"""Survey keys for impulses, low frequency, tones, their adjustments, yards and construction."""

from typing import Literal, Self

from pydantic import Field, model_validator

from railnoise.assess.survey.base import Keys


class AdjustmentKeys(Keys):
    """Adjustments for the sound's character (Methodology 2.2.2 and Appendix D)."""

    impulsive: Literal["regular", "highly"] | None = Field(
        None, description='"regular" adds 5 dB; "highly" (shunting, pile driving) adds 12 dB.'
    )
    tonal: float | None = Field(None, ge=3, le=6, description="dB to add for prominent tones.")
    low_frequency: bool = Field(
        False, description="Apply the ANSI S12.9 adjustment where C less A is 10 dB or more."
    )
    rationale: str = Field("", description="Why they apply. It is required, and printed.")

    @model_validator(mode="after")
    def _has_rationale(self) -> Self:
        if (self.impulsive or self.tonal or self.low_frequency) and not self.rationale.strip():
            raise ValueError(
                'An adjustment needs its rationale (Methodology 2.2.2). Add rationale = "..."'
            )
        return self


class CharacterKeys(Keys):
    """Top-level keys."""

    adjustments: AdjustmentKeys = Field(
        AdjustmentKeys(), description="Adjustments for every position that has none of its own."
    )


class CharacterPositionKeys(Keys):
    """Keys of a position."""

    activity: Literal["line", "yard", "construction"] = Field(
        "line", description="What is measured; a yard or construction adds hourly source levels."
    )
    source_distance: float | None = Field(
        None, ge=1, le=5000, description="Metres to the equipment, for Lmax at 7.5 or 15 m."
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
