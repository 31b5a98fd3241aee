"""Survey keys for what lies between a position and the railway."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from railnoise.assess.survey.base import Keys


def _rising(angles: tuple[float, float]) -> tuple[float, float]:
    if not -90 <= angles[0] < angles[1] <= 90:
        raise ValueError("Give two angles from -90 to 90, the lower first, such as [-90, 30]")
    return angles


Angles = Annotated[tuple[float, float], AfterValidator(_rising)]
Ground = Literal["soft", "hard"]
Feature = Literal[
    "jointed",
    "switch",
    "level-crossing",
    "curve-under-300",
    "curve-under-500",
    "concrete-bridge-parapets",
    "concrete-bridge",
    "steel-bridge-parapets",
    "steel-girder-bridge",
    "wooden-bridge",
    "bridge",
    "embedded",
    "slab-viaduct",
]
FARTHEST = 20_000  # m


class BarrierKeys(Keys):
    """A wall, a berm or the edge of a cutting, parallel to the track."""

    distance: float = Field(gt=0, description="Metres from the track centre.")
    height: float = Field(0.0, ge=0, le=100, description="Metres above the ground at its foot.")
    base: float = Field(0.0, ge=-200, le=200, description="Metres of its foot above the track.")
    angles: Angles | None = Field(None, description="Its ends; the whole view if left out.")
    absorptive: bool = Field(False, description="It has an absorptive face, or is a berm.")
    target: float | None = Field(
        None, gt=0, le=140, description="Find the lowest height that meets this STEAM level, dBA."
    )
    target_for: Literal["outdoor_living_area", "window_day", "window_night"] = Field(
        "outdoor_living_area", description="The level that the target is for."
    )

    @model_validator(mode="after")
    def _has_height(self) -> Self:
        if "height" not in self.model_fields_set and self.target is None:
            raise ValueError("Give the barrier's height, or a target to find the height for")
        return self


class HousesKeys(Keys):
    """Rows of houses between the track and the position."""

    rows: int = Field(1, ge=1, le=20, description="The number of rows.")
    gaps: float | None = Field(None, ge=0, le=100, description="Per cent of the first row open.")
    first_row: float | None = Field(
        None, ge=0, le=20, description="dB that the first row takes off, from STEAM's Table 9."
    )
    bungalows: bool = Field(False, description="One storey: they shield the ground floor only.")

    @model_validator(mode="after")
    def _has_figure(self) -> Self:
        if self.gaps is None and self.first_row is None:
            raise ValueError("Give gaps (per cent of the row that is open) or first_row (dB)")
        return self


class PathKeys(Keys):
    """Keys that a position and each of its segments may have."""

    distance: float | None = Field(
        None, ge=1, le=FARTHEST, description="Metres to the track centre, square to the track."
    )
    ground: Ground = Field("soft", description="What covers more than half of the way.")
    angles: Angles = Field((-90.0, 90.0), description="The track in view; 0 is straight across.")
    crossing: float | None = Field(
        None,
        ge=-FARTHEST,
        le=FARTHEST,
        description="Metres along the track to a whistled crossing, signed like the angles.",
    )
    elevation: float = Field(
        0.0, ge=-200, le=200, description="Metres of the position's ground above the track."
    )
    terrain_height: float | None = Field(
        None,
        ge=0,
        le=400,
        description="Metres that the terrain adds to STEAM's effective height (its Figure 4); "
        "the size of the elevation if left out.",
    )
    barrier: BarrierKeys | None = Field(None, description="A barrier beside the track.")
    woods: float = Field(0.0, ge=0, description="Metres of dense woods, with no view through.")
    houses: HousesKeys | None = Field(None, description="Rows of houses in the way.")
    features: tuple[Feature, ...] = Field((), description="Joints, switches, curves and bridges.")

    @model_validator(mode="after")
    def _features_agree(self) -> Self:
        for kind in ("curve", "bridge"):
            if len(named := sorted({each for each in self.features if kind in each})) > 1:
                raise ValueError(
                    f"features names more than one {kind} ({', '.join(named)}): keep the one that "
                    "fits best, or give each its own segment"
                )
        return self

    @model_validator(mode="after")
    def _fits_the_distance(self) -> Self:
        if self.distance is not None:
            _check_between(self.barrier, self.distance)
            if self.woods > self.distance:
                raise ValueError(f"woods ({self.woods:g} m) cannot be deeper than the distance")
        return self


def _check_between(barrier: "BarrierKeys | ScreenKeys | None", distance: float) -> None:
    if barrier and barrier.distance >= distance:
        raise ValueError(
            f"The barrier's distance ({barrier.distance:g} m) must be less than the "
            f"position's ({distance:g} m): both are measured from the source of the sound"
        )


class SegmentKeys(PathKeys):
    """`[[position.segment]]`: a straight piece of track. What it leaves out is the position's."""

    name: str = Field("", description="Its name in the worksheet.")
    track: str = Field("", description="The track that it is part of, where there are several.")


class ScreenKeys(Keys):
    """A wall square across the line from a stationary source to the position."""

    distance: float = Field(gt=0, description="Metres from the source.")
    height: float = Field(gt=0, le=100, description="Metres above the ground.")
    ends: tuple[float, float] | None = Field(
        None, description="Metres that it reaches to the left and right; endless if left out."
    )

    @model_validator(mode="after")
    def _reaches_both_ways(self) -> Self:
        if self.ends and min(self.ends) <= 0:
            raise ValueError("ends are two lengths above 0, such as [20, 35]")
        return self


_Power = Annotated[float, Field(ge=0, le=180)]


class SourceKeys(Keys):
    """`[[position.source]]`: a stationary source, in its busiest hour."""

    name: str = Field("", description="Its name in the tables.")
    kind: Literal["idling", "shunting", "squeal", "crossover", "signal", "other"] = Field(
        description="What it is; this chooses the published sound power."
    )
    distance: float = Field(ge=1, le=FARTHEST, description="Metres from the position.")
    height: float | None = Field(None, ge=0, le=100, description="Metres above the ground.")
    count: float = Field(1.0, gt=0, le=10_000, description="Locomotives, or events in the hour.")
    minutes: float | None = Field(None, gt=0, le=60, description="Minutes that each one sounds.")
    power: _Power | None = Field(None, description="A-weighted sound power level of one, dB.")
    octaves: tuple[_Power, ...] | None = Field(
        None, min_length=8, max_length=8, description="Unweighted sound power, 63 Hz to 8 kHz."
    )
    ground: Ground | None = Field(None, description="The ground on the way; else the position's.")
    barrier: ScreenKeys | None = Field(None, description="A wall in the way.")
    obstacle: Literal["building", "two-storey", "high-barrier", "barrier"] | None = Field(
        None, description="The obstacle as Method A classes it."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        _check_between(self.barrier, self.distance)
        if self.power is not None and self.octaves is not None:
            raise ValueError("Give power or octaves, not both")
        if self.kind == "other" and self.power is None and self.octaves is None:
            raise ValueError('A source of kind "other" needs its power or octaves')
        if self.minutes is None and self.kind in {"idling", "squeal", "signal", "other"}:
            raise ValueError("Add minutes: how long each one sounds in the hour")
        if not self.steady and self.count * (self.minutes or 0) > 60:
            raise ValueError("count times minutes is over an hour: give the minutes of one event")
        return self

    @property
    def steady(self) -> bool:
        """Whether it runs on, rather than coming as one event after another."""
        return self.kind in {"idling", "other"}


class StreetCrossingKeys(Keys):
    """Road vehicles running over the rails at a crossing."""

    distance: float = Field(ge=1, le=FARTHEST, description="Metres from the position to it.")
    speed: float = Field(gt=0, le=150, description="The road traffic's speed, km/h.")
    road_level: float | None = Field(
        None, gt=0, le=120, description="The road's Leq at the position without the rails, dBA."
    )
    emission: float | None = Field(
        None, gt=0, le=120, description="The road's Leq at 25 m (LmE), for the added source."
    )
    vehicles: float | None = Field(None, ge=1, le=20_000, description="Vehicles an hour.")
    length: float = Field(1.435, gt=0, le=100, description="Metres from first rail to last.")
    full_flow: float = Field(
        1400.0, ge=1, description="Vehicles an hour below which the exposure time is shorter."
    )

    @model_validator(mode="after")
    def _has_both(self) -> Self:
        if (self.emission is None) != (self.vehicles is None):
            raise ValueError("The added source needs both emission and vehicles")
        return self


class SiteKeys(PathKeys):
    """Keys of a position."""

    height: float = Field(1.5, gt=0, le=500, description="Metres above the ground.")
    facade: bool = Field(False, description="It is about 1 m in front of a reflecting wall.")
    directions: tuple[str, str] | None = Field(
        None, description="What the log calls travel towards positive, then negative, angles."
    )
    segment: tuple[SegmentKeys, ...] = Field((), description="Several tracks, or pieces of one.")
    source: tuple[SourceKeys, ...] = Field((), description="Stationary sources.")
    street_crossing: StreetCrossingKeys | None = Field(
        None, description="Road vehicles running over the rails."
    )
    existing_level: float | None = Field(
        None, gt=0, le=120, description="The level without the railway, for FTA's criteria, dBA."
    )
    land_use: Literal[1, 2, 3] = Field(
        2, description="FTA's category: 2 is where people sleep (Ldn); 1 and 3 use hourly Leq."
    )

    @model_validator(mode="after")
    def _segments_are_placed(self) -> Self:
        if self.distance is None and any(each.distance is None for each in self.segment):
            raise ValueError("Give the position a distance, or give one to every segment")
        if self.distance is None and self.segment and self.barrier:
            raise ValueError("Give the position the distance of the track that its barrier is by")
        if len({bool(each.track) for each in self.segment}) > 1:
            raise ValueError("Name the track of every segment, or of none")
        walls = filter(None, [self.barrier, *(each.barrier for each in self.segment)])
        if len({(each.target, each.target_for) for each in walls if each.target}) > 1:
            raise ValueError("A position has one target: give its barriers the same one")
        return self
