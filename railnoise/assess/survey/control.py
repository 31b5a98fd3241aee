"""Survey keys that tie a position to its control point."""

from pydantic import Field

from railnoise.assess.survey.base import Keys


class ControlPositionKeys(Keys):
    """Keys of a position."""

    control: str | None = Field(
        None, min_length=1, description="The name of the position that is this one's control point."
    )
    control_spacing: float | None = Field(
        None, gt=0, le=20_000, description="Metres along the track to the control point."
    )
    control_clock_offset: float = Field(
        0.0,
        ge=-2e9,
        le=2e9,
        description="Seconds by which the control meter's clock runs ahead, roughly; "
        "needed only beyond two hours, or with one or two trains.",
    )
