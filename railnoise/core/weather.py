"""The weather record: what stations observed, what held at each time, and the limits on it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.plain import HIDDEN
from railnoise.core.time import Instant, Instants

Texts = NDArray[np.object_]
Place = Literal["site", "station", "model"]

# The measured quantities and their units. Direction is where the wind comes from.
UNITS: Mapping[str, str] = {
    "wind_speed": "km/h",
    "wind_direction": "°",
    "temperature": "°C",
    "humidity": "%",
    "precipitation": "mm",
    "visibility": "km",
}


@dataclass(frozen=True)
class Limits:
    """The limits beyond which weather is unfit for measuring (Methodology 2.3.1).

    Parameters
    ----------
    max_wind, max_humidity, max_precipitation : float
        In km/h, % and mm/h. A value at a limit is fit.
    min_temperature, max_temperature : float
        In °C.
    keep_fog : bool
        Whether fog is only flagged.
    drying_minutes : float
        How long the ground counts as wet after precipitation.
    protected : bool
        Whether the meter has an environmental kit, so that humidity and temperature only flag.
    rationale : str
        Why a limit is changed.
    """

    max_wind: float = 20.0  # km/h
    max_humidity: float = 90.0  # %
    min_temperature: float = -15.0  # °C
    max_temperature: float = 40.0
    max_precipitation: float = 0.0  # mm/h
    keep_fog: bool = False
    drying_minutes: float = 60.0  # our assumption: the Methodology names no time
    protected: bool = False  # an environmental kit: humidity and temperature are only flagged
    rationale: str = ""

    def changed(self) -> tuple[str, ...]:
        """Return the names of the Methodology's limits that have another value here."""
        names = ("max_wind", "max_humidity", "min_temperature", "max_temperature")
        return tuple(
            name
            for name in (*names, "max_precipitation", "keep_fog")
            if getattr(self, name) != getattr(METHODOLOGY_LIMITS, name)
        )


METHODOLOGY_LIMITS = Limits()
# The values that a user may give each limit.
RANGES: Mapping[str, tuple[float, float]] = {
    "max_wind": (0, 1000),
    "max_humidity": (0, 100),
    "min_temperature": (-100, 100),
    "max_temperature": (-100, 100),
    "max_precipitation": (0, 1000),
    "drying_minutes": (0, 10080),
}


@dataclass(frozen=True)
class Station:
    """One station's observations from one file, in order of time.

    `values` holds quantities of `UNITS`, NaN where missing; precipitation is the amount in the
    interval that ends at the stamp. Where the station reports phenomena, `falling` and `fog` are
    there too: 1 if seen, 0 if not, NaN if nobody looked. `fell` is like `falling`, but tells of
    the interval that ends at the stamp.
    """

    name: str
    format: str
    file: str
    place: Place
    interval: float  # the usual seconds between observations
    time: Instants = field(metadata=HIDDEN)
    values: Mapping[str, Floats] = field(metadata=HIDDEN)
    phenomena: Texts | None = field(default=None, metadata=HIDDEN)  # in the station's own words
    notes: tuple[str, ...] = ()  # how the file was read
    warnings: tuple[str, ...] = field(default=(), metadata=HIDDEN)
    identifier: str = ""  # where the file gives one; names repeat

    @property
    def label(self) -> str:
        """The name, with the identifier that tells it from its namesakes."""
        if self.identifier in {"", self.name}:
            return self.name
        return f"{self.name} ({self.identifier})" if self.name else self.identifier


@dataclass(frozen=True)
class Reading:
    """The weather at one instant, in `UNITS`; NaN where unknown."""

    wind_speed: float = np.nan
    wind_direction: float = np.nan
    temperature: float = np.nan
    humidity: float = np.nan
    precipitation: float = np.nan  # mm/h
    visibility: float = np.nan
    phenomena: str = ""


@dataclass(frozen=True)
class Conditions:
    """The weather at the site as steps: step i holds over [edges[i], edges[i + 1]).

    `values` has the keys of a `Station`, with precipitation as a rate in mm/h and with `fell`
    taken into `falling`.
    """

    edges: Instants
    values: Mapping[str, Floats]
    phenomena: Texts

    def at(self, instant: Instant) -> Reading:
        """Return the weather that ruled at an instant."""
        step = int(np.searchsorted(self.edges, instant, side="right")) - 1
        if not 0 <= step < self.phenomena.size:
            return Reading()
        numbers = {name: float(self.values[name][step]) for name in UNITS}
        return Reading(**numbers, phenomena=self.phenomena[step])
