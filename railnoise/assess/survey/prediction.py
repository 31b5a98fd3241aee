"""Survey keys for the traffic and the models."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from railnoise.assess.survey.base import Keys
from railnoise.assess.survey.site import SiteKeys
from railnoise.core.models import MODELS, TRAIN_MODELS

__all__ = ["PredictionKeys", "PredictionTable", "SiteKeys", "TrafficKeys"]


def _model_names(value: object) -> object:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, list):
        return names
    return [each.lower().replace("-", "_") if isinstance(each, str) else each for each in names]


if TYPE_CHECKING:
    ModelName = str
    TrainModelName = str
else:
    ModelName, TrainModelName = Literal[*MODELS], Literal[*TRAIN_MODELS]
KildeType = Literal["reference", "diesel", "emu", "imu"]


class ReferenceKeys(Keys):
    """One such train at 25 m in the open, at its typical speed."""

    SEL: float | None = Field(None, gt=0, le=150, description="Sound exposure level, dBA.")
    Lmax: float | None = Field(None, gt=0, le=150, description="Maximum level, dBA.")


class TrafficKeys(Keys):
    """`[[traffic]]`: one type of train in the typical traffic."""

    name: str = Field("Train", min_length=1, description="The type, as the train log calls it.")
    day: float = Field(0.0, ge=0, le=10_000, description="Trains from 07:00 to 23:00.")
    night: float = Field(0.0, ge=0, le=10_000, description="Trains from 23:00 to 07:00.")
    locomotives: float = Field(ge=0, le=50, description="Locomotives per train.")
    cars: float = Field(ge=0, le=1000, description="Cars per train.")
    speed: float = Field(ge=1, le=600, description="Speed, km/h.")
    length: float | None = Field(None, ge=1, le=20_000, description="The whole train, metres.")
    passenger: bool | None = Field(None, description="It carries passengers; else told by name.")
    electric: bool = Field(False, description="It is electric, not diesel.")
    whistle: bool = Field(True, description="It whistles at the position's crossing.")
    track: str = Field("", description="Its track; shared equally among them if left out.")
    direction: str = Field("", description="One of the position's directions; else both ways.")
    reference: ReferenceKeys | None = Field(None, description="Its levels at 25 m, for AEL.")

    @model_validator(mode="after")
    def _is_a_train(self) -> Self:
        if self.locomotives + self.cars < 1:
            raise ValueError("A train needs at least one locomotive or car")
        if 0 < self.locomotives < 1:
            raise ValueError("locomotives is per train: 0, or 1 and more")
        return self


class SteamKeys(Keys):
    """`[prediction.steam]`: coefficients that the STEAM text at hand does not confirm."""

    barrier_factor: float = Field(
        2.0, ge=0, le=2, description="Times that a barrier's height counts in the effective height."
    )
    woods_step: float = Field(30.0, gt=0, description="Metres of woods per step; two at most.")
    woods_loss: float = Field(5.0, ge=0, le=10, description="dB per step of woods.")
    jointed: float = Field(3.0, ge=0, le=10, description="dB on wheel-rail sound for joints.")
    electric_share: float = Field(
        0.0, ge=0, le=1, description="An electric locomotive's share of a diesel's sound energy."
    )


class KildeKeys(Keys):
    """`[prediction.kilde]`: the train types, and coefficients that are unconfirmed."""

    preset: Literal["queensland"] | None = Field(
        None, description="Use Queensland's train types, and give its noise category."
    )
    types: dict[str, KildeType] = Field(
        {}, description='The Kilde type of each of your types: { Freight = "diesel" }.'
    )
    lmax_speed: float = Field(30.5, ge=0, le=80, description="k in k lg(v/80), for Lmax.")
    leq_speed: float = Field(23.5, ge=0, le=80, description="k in k lg(v/80), for Leq.")
    leq_base: float = Field(50.0, ge=20, le=80, description="Leq24 of 1000 m of train at 100 m.")
    lowest_speed: float = Field(30.0, ge=0, le=80, description="Slower trains count as this, km/h.")


class FtaKeys(Keys):
    """`[prediction.fta]`: the throttle, and coefficients that are unconfirmed."""

    notch: int = Field(8, ge=0, le=8, description="The diesel locomotives' throttle notch.")
    diesel_height: float = Field(2.4384, ge=0, le=10, description="Diesel trains' height, m.")
    other_height: float = Field(0.6096, ge=0, le=10, description="Other trains' height, m.")
    ground_most: float = Field(0.66, ge=0, le=1, description="The largest ground factor G.")
    ground_slope: float = Field(0.75, ge=0, le=2, description="a in G = a (1 - Heff/b).")
    ground_height: float = Field(12.8016, gt=0, description="b in G = a (1 - Heff/b), m.")


class AelKeys(Keys):
    """`[prediction.ael]`: coefficients that the AEL paper does not give."""

    source_height: float = Field(0.5, ge=0, le=10, description="Metres above the track.")
    sel_speed: float = Field(20.0, ge=-20, le=80, description="k in k lg(v/v0), for SEL.")
    lmax_speed: float = Field(30.0, ge=0, le=80, description="k in k lg(v/v0), for Lmax.")
    air_length: float = Field(120.0, gt=0, description="Metres of air that take off 1 dB.")
    ground_length: float = Field(130.0, gt=0, description="k in the ground loss d/(k hm).")


class IsoKeys(Keys):
    """`[prediction.iso9613]`: the air, and coefficients that are unconfirmed."""

    temperature: float = Field(10.0, ge=-50, le=60, description="Air temperature, °C.")
    humidity: float = Field(70.0, gt=0, le=100, description="Relative humidity, %.")
    c0: float = Field(0.0, ge=0, le=5, description="C0 for long-term levels; 0 is downwind.")


class PredictionTable(Keys):
    """`[prediction]`: the models and their settings."""

    models: Annotated[tuple[ModelName, ...], BeforeValidator(_model_names)] = Field(
        ("steam", "kilde"), description="The models to run."
    )
    years: float = Field(0.0, ge=0, le=100, description="Years of traffic growth to predict for.")
    growth: float = Field(2.5, ge=-20, le=20, description="Traffic growth, per cent a year.")
    locomotive_length: float = Field(21.0, ge=1, le=100, description="Metres per locomotive.")
    freight_car_length: float = Field(18.0, ge=1, le=100, description="Metres per freight car.")
    passenger_car_length: float = Field(26.0, ge=1, le=100, description="Metres per coach.")
    facade_reflection: float = Field(
        2.5,
        ge=0,
        le=6,
        description="dB that a facade adds, for models with no figure of their own.",
    )
    steam: SteamKeys = Field(SteamKeys(), description="STEAM's settings.")
    kilde: KildeKeys = Field(KildeKeys(), description="Kilde's settings.")
    fta: FtaKeys = Field(FtaKeys(), description="FTA's settings.")
    ael: AelKeys = Field(AelKeys(), description="AEL's settings.")
    iso9613: IsoKeys = Field(IsoKeys(), description="The settings of ISO 9613-2.")


class PredictionKeys(Keys):
    """Top-level keys."""

    traffic: tuple[TrafficKeys, ...] = Field((), description="The typical traffic, by type.")
    prediction: PredictionTable = Field(PredictionTable(), description="The models to run.")

    @model_validator(mode="after")
    def _tracks_exist(self) -> Self:
        named = {each.track for each in self.traffic if each.track}
        for position in getattr(self, "position", ()):
            tracks = {each.track.casefold() for each in position.segment if each.track}
            unknown = sorted(name for name in named if name.casefold() not in tracks)
            if tracks and unknown:
                raise ValueError(
                    f"[[traffic]] runs on the track {unknown[0]!r}, but no segment of "
                    f"{position.name!r} has that track. Correct the name, or add a segment for it"
                )
        return self
