"""From stations' observations to the weather that ruled at each time."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.text import join
from railnoise.core.time import Instants, seconds, span
from railnoise.core.weather import UNITS, Conditions, Place, Reading, Station, Texts

# Observations further apart than this many usual intervals have a gap between them.
_GAP = 1.5
# Any one station's word for these is enough; for the rest, the first station given is used.
_ANY = ("precipitation", "falling", "fog")
_NAMES = (*UNITS, "falling", "fog")


class _Ruled(NamedTuple):
    """The time over which each of a station's observations of one quantity holds."""

    rows: NDArray[np.intp]
    opens: Instants
    closes: Instants
    values: Floats

    def ruling(self, instants: Instants) -> NDArray[np.intp]:
        """Return which observation rules each instant, or -1."""
        found = np.searchsorted(self.opens, instants, side="right") - 1
        closes = np.append(self.closes, np.datetime64("NaT", "ns"))
        return np.where(instants < closes[found], found, -1)

    def at(self, instants: Instants) -> Floats:
        return np.append(self.values, np.nan)[self.ruling(instants)]


def conditions(stations: Sequence[Station]) -> Conditions:
    """Combine stations into one record.

    An observation rules the time nearest to it, up to half the station's interval each way. An
    amount of precipitation covers the interval that ends at its stamp. A station on the site
    outranks one elsewhere, and that a weather model, wherever it has a value.
    """
    ranked = sorted(stations, key=lambda station: get_args(Place).index(station.place))
    ruled = [(each, {name: _ruled(each, name) for name in (*_NAMES, "fell")}) for each in ranked]
    bounds = [side for _, own in ruled for one in own.values() for side in (one.opens, one.closes)]
    edges = np.unique(np.concatenate([np.array([], "datetime64[ns]"), *bounds]))
    steps = edges[:-1]
    values = {name: np.full(steps.size, np.nan) for name in _NAMES}
    phenomena = np.full(steps.size, "", dtype=object)
    for _, equals in groupby(ruled, key=lambda pair: pair[0].place):
        open_to = {name: np.isnan(values[name]) for name in _NAMES}
        # A gauge and an observer both tell whether it rains, so either shuts out both below it.
        unsettled = open_to["precipitation"] & open_to["falling"]
        open_to |= {"precipitation": unsettled, "falling": unsettled}
        for station, own in equals:
            for name, held in values.items():
                offered = own[name].at(steps)
                if name == "falling":
                    offered = np.fmax(offered, own["fell"].at(steps))
                offered = np.where(open_to[name], offered, np.nan)
                if name in _ANY:
                    values[name] = np.fmax(held, offered)
                else:
                    values[name] = np.where(np.isnan(held), offered, held)
            phenomena = np.where(phenomena == "", _words(station, own, steps), phenomena)
    return Conditions(edges, values, phenomena)


def _words(station: Station, own: dict[str, _Ruled], steps: Instants) -> Texts:
    """Return a station's own words in each step. Those of the hour past stand in that hour."""
    words = np.full(steps.size, "", dtype=object)
    if station.phenomena is None:
        return words
    for name in ("fell", "falling", "fog"):
        said = np.append(station.phenomena[own[name].rows], "")[own[name].ruling(steps)]
        applies = own[name].at(steps) >= (0 if name == "falling" else 1)
        words = np.where((words == "") & applies, said, words)
    return words


def hourly(weather: Conditions, hours: Instants) -> tuple[Reading, ...]:
    """Return the means over the hour around each instant, and the precipitation before it.

    For an hourly station these are its own observations again.
    """
    opens, closes = hours - span(1800), hours + span(1800)
    means = {name: _mean(weather, weather.values[name], opens, closes) for name in UNITS}
    rate = weather.values["precipitation"]
    means["precipitation"] = _mean(weather, rate, hours - span(3600), hours)
    angle = np.radians(weather.values["wind_direction"])
    east, north = (_mean(weather, part(angle), opens, closes) for part in (np.sin, np.cos))
    means["wind_direction"] = 360 - np.degrees(np.arctan2(-east, north)).round(3) % 360
    firsts = (np.searchsorted(weather.edges, opens, side="right") - 1).clip(0)
    lasts = np.searchsorted(weather.edges, closes)
    return tuple(
        Reading(
            **{name: float(values[row]) for name, values in means.items()},
            phenomena=join([*dict.fromkeys(filter(None, weather.phenomena[first:last]))]),
        )
        for row, (first, last) in enumerate(zip(firsts, lasts, strict=True))
    )


def _mean(weather: Conditions, values: Floats, opens: Instants, closes: Instants) -> Floats:
    """Return a quantity's mean over the time for which it is known within each stretch."""
    if not values.size:
        return np.full(opens.size, np.nan)
    edges, *bounds = (seconds(each - weather.edges[0]) for each in (weather.edges, opens, closes))
    total, time = (
        np.diff(np.interp(bounds, edges, np.r_[0, np.cumsum(part * np.diff(edges))]), axis=0)[0]
        for part in (np.nan_to_num(values), ~np.isnan(values))
    )
    return np.asarray(total / np.where(time > 0, time, np.nan)).round(6)


def _ruled(station: Station, name: str) -> _Ruled:
    values = station.values.get(name, np.full(station.time.size, np.nan))
    rows = np.flatnonzero(~np.isnan(values))
    time, values = station.time[rows], values[rows]
    apart = np.diff(time)
    joined = apart <= span(_GAP * station.interval)
    if name in {"precipitation", "fell"}:
        opens = time - span(station.interval)
        opens[1:] = np.where(joined, time[:-1], opens[1:])
        rates = values * 3600 / seconds(time - opens)
        return _Ruled(rows, opens, time, rates if name == "precipitation" else values)
    opens, closes = time - span(station.interval / 2), time + span(station.interval / 2)
    middles = time[:-1] + apart // 2
    opens[1:] = np.where(joined, middles, opens[1:])
    closes[:-1] = np.where(joined, middles, closes[:-1])
    return _Ruled(rows, opens, closes, values)
