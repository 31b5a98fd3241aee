"""Logged trains and typical traffic, in the one form that the models take."""

import math
import re
from dataclasses import dataclass

from railnoise.assess.prediction.working import Remarks, Unavailable
from railnoise.assess.survey.model import Survey
from railnoise.assess.survey.prediction import PredictionTable, TrafficKeys
from railnoise.core.records import Train
from railnoise.core.text import say

_PASSENGER = re.compile(
    r"passenger|passager|voyageur|commuter|banlieue|intercity|amtrak|\b(via|go|exo|pax|[eid]mu)\b",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Consist:
    """One train. What is not known is NaN."""

    name: str
    locomotives: float
    cars: float
    speed: float
    given_length: float
    passenger: bool
    whistle: bool
    track: str = ""
    direction: str = ""
    typical: TrafficKeys | None = None  # the traffic of its type

    @property
    def electric(self) -> bool:
        """Whether its type is electric."""
        return bool(self.typical and self.typical.electric)

    def require_vehicles(self) -> None:
        """Refuse a train whose make-up is not known."""
        if math.isnan(self.locomotives + self.cars):
            raise Unavailable(
                say("Neither the log nor the typical traffic gives its locomotives and cars.")
            )

    def lengths(self, settings: PredictionTable, remarks: Remarks) -> tuple[float, float]:
        """Return the metres of locomotives and of cars."""
        self.require_vehicles()
        engines = self.locomotives * settings.locomotive_length
        cars = self.cars * _car_length(settings, self.passenger)
        if self.given_length > 0:
            scale = self.given_length / (engines + cars)
            return engines * scale, cars * scale
        remarks.note(
            say(
                "Train lengths are assumed: {locomotive:g} m a locomotive, {freight:g} m a freight "
                "car and {coach:g} m a passenger car.",
                locomotive=settings.locomotive_length,
                freight=settings.freight_car_length,
                coach=settings.passenger_car_length,
            )
        )
        return engines, cars

    def length(self, settings: PredictionTable, remarks: Remarks) -> float:
        """Return its length in metres."""
        return self.given_length if self.given_length > 0 else sum(self.lengths(settings, remarks))


def typical_consist(traffic: TrafficKeys, whistle: bool = True) -> Consist:
    """Return one train of a type of traffic."""
    return Consist(
        traffic.name,
        traffic.locomotives,
        traffic.cars,
        traffic.speed,
        traffic.length or math.nan,
        _carries_passengers(traffic.name, traffic),
        whistle and traffic.whistle,
        traffic.track,
        traffic.direction,
        traffic,
    )


def logged_consist(survey: Survey, train: Train, whistle: bool, remarks: Remarks) -> Consist:
    """Return a logged train, with what its line leaves out taken from the traffic of its type."""
    alike = [each for each in survey.traffic if same_name(each.name, train.type)]
    typical = next((each for each in alike if same_name(each.track, train.track)), None)
    typical = typical or next(iter(alike), None)
    passenger = _carries_passengers(train.type, typical)

    def known(value: float | None, key: str) -> float:
        if value is not None or typical is None:
            return math.nan if value is None else float(value)
        remarks.note(say("What a line of the log leaves out is taken from the typical traffic."))
        return float(getattr(typical, key))

    locomotives = known(train.locomotives, "locomotives")
    if train.cars is None and train.length and not math.isnan(locomotives):
        behind = max(0.0, train.length - locomotives * survey.prediction.locomotive_length)
        cars = behind / _car_length(survey.prediction, passenger)
        remarks.note(say("Where the log gives a length alone, the cars are counted from it."))
    else:
        cars = known(train.cars, "cars")
    if locomotives + cars <= 0:
        raise Unavailable(say("The log gives it neither a locomotive nor a car."))
    length = train.length or math.nan
    if not train.length and typical and typical.length:
        engine, car = survey.prediction.locomotive_length, _car_length(survey.prediction, passenger)
        usual = typical.locomotives * engine + typical.cars * car
        length = typical.length * ((locomotives * engine + cars * car) / usual)
        remarks.note(say("A train's length is that of its type, in proportion to its vehicles."))
    tracks = {each.track for each in alike}
    return Consist(
        train.type,
        locomotives,
        cars,
        known(train.speed, "speed"),
        length,
        passenger,
        whistle,
        train.track or (tracks.pop() if len(tracks) == 1 else ""),
        train.direction,
        typical,
    )


def same_name(one: str, other: str) -> bool:
    """Compare names as people type them."""
    return one.strip().casefold() == other.strip().casefold()


def _carries_passengers(name: str, typical: TrafficKeys | None) -> bool:
    if typical and typical.passenger is not None:
        return typical.passenger
    return bool(_PASSENGER.search(name))


def _car_length(settings: PredictionTable, passenger: bool) -> float:
    return settings.passenger_car_length if passenger else settings.freight_car_length
