"""Survey keys for what only the author knows: the equipment, the set-up, text and photographs."""

from datetime import date
from typing import Literal

from pydantic import Field

from railnoise.assess.survey.base import Keys, StretchKeys


class PhotoKeys(Keys):
    """A photograph, plan or drawing."""

    file: str = Field(min_length=1, description="A JPEG or PNG file.")
    caption: str = Field("", description="What it shows; the file's name if left out.")


class ReportPhotoKeys(PhotoKeys):
    """`[[report.photo]]`: a photograph, plan or drawing."""

    section: Literal["introduction", "rail_activity", "conclusions"] = Field(
        "introduction", description="Where it goes in the report."
    )


class LandmarkKeys(Keys):
    """`[[report.landmark]]`: something to show in the sketch. It enters no calculation."""

    kind: Literal["house", "siding", "switch", "road"] = Field(description="What it is.")
    distance: float = Field(
        0.0,
        ge=-5000,
        le=5000,
        description="Metres from the track centre to its near side; negative beyond the track.",
    )
    along: float = Field(
        0.0,
        ge=-5000,
        le=5000,
        description="Metres along the track from the position to its middle, signed like angles.",
    )
    length: float | None = Field(
        None,
        gt=0,
        le=10_000,
        description="Metres along the track; 12 for a house, and endless for a siding or a road.",
    )
    depth: float = Field(9.0, gt=0, le=500, description="A house's metres from front to back.")
    height: float = Field(7.0, gt=0, le=500, description="A house's metres to the ridge.")
    name: str = Field("", description="Its label, in place of its kind.")


class ReportTable(Keys):
    """`[report]`: the author's text. A blank line starts a paragraph."""

    author: str = Field("", description="Who prepared the report.")
    qualifications: str = Field("", description="The author's degrees, licence and experience.")
    firm: str = Field("", description="The author's firm or office, with its address.")
    client: str = Field("", description="For whom.")
    reference: str = Field("", description="A file or case number.")
    issued: date | None = Field(None, description="The report's date: 2026-07-02.")
    introduction: str = Field("", description="The noise at issue and its background.")
    site: str = Field("", description="Topography, land use, other sources, existing mitigation.")
    rail_activity: str = Field("", description="The activity in dispute, and the track.")
    impacts: str = Field("", description="The author's assessment of impacts.")
    conclusions: str = Field("", description="Conclusions and recommendations.")
    photo: tuple[ReportPhotoKeys, ...] = Field((), description="Photographs, plans and drawings.")
    landmark: tuple[LandmarkKeys, ...] = Field((), description="What the sketch shows.")
    template: str = Field("", description="A Word file whose styles, header and footer are used.")


class FieldCheckKeys(StretchKeys):
    """A check with the calibrator while the meter ran. Its time is left out of every level."""

    level: float = Field(ge=60, le=140, description="The meter's reading of the calibrator, dB.")


class EquipmentKeys(Keys):
    """`[position.equipment]`: the meter and its calibration."""

    meter: str = Field("", description="Make and model, where the files do not say.")
    serial: str = Field("", description="Its serial number, where the files do not say.")
    meter_class: Literal[0, 1, 2] | None = Field(
        None, description="Its class or type, 1 or 2; 0 for a device that has none."
    )
    meter_calibrated: date | None = Field(None, description="Its last laboratory calibration.")
    calibrator: str = Field("", description="The calibrator's make, model and serial number.")
    calibrator_calibrated: date | None = Field(
        None, description="The calibrator's last laboratory calibration."
    )
    field_before: float | None = Field(
        None, ge=60, le=140, description="The meter's reading of the calibrator before, dB."
    )
    field_after: float | None = Field(None, ge=60, le=140, description="And after, dB.")
    field_during: tuple[FieldCheckKeys, ...] = Field(
        (), description="Checks with the calibrator in the course of a long measurement."
    )
    windscreen: bool | None = Field(None, description="A windscreen was fitted.")


class ReportPositionKeys(Keys):
    """Keys of a position."""

    description: str = Field("", description="The receptor: address, dwelling, floors, windows.")
    window: bool | None = Field(
        None,
        description="It stands for a window, so indoor levels are reported. If left out, that "
        "holds at a facade and at 2.5 m or higher.",
    )
    attended: bool | None = Field(None, description="Somebody was at the meter throughout.")
    clearance: float | None = Field(
        None, ge=0, le=10_000, description="Metres from the microphone to a reflecting surface."
    )
    equipment: EquipmentKeys = Field(EquipmentKeys(), description="The meter and its calibration.")
    photo: tuple[PhotoKeys, ...] = Field((), description="Photographs of the receptor and set-up.")


class ReportKeys(Keys):
    """Top-level keys."""

    report: ReportTable = Field(ReportTable(), description="The author's text and photographs.")
