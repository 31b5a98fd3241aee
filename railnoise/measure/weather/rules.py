"""Which time the weather rules out, and which it only casts doubt on (Methodology 2.3.1)."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats
from railnoise.core.history import History, durations, starts
from railnoise.core.paging import in_blocks
from railnoise.core.text import say
from railnoise.core.time import Instants, Stretch, seconds, span, union
from railnoise.core.weather import METHODOLOGY_LIMITS, UNITS, Conditions, Limits

WIND = say("wind")
PRECIPITATION = say("precipitation")
WET_GROUND = say("wet ground")
FOG = say("fog")
HUMIDITY = say("humidity")
TEMPERATURE = say("temperature")
UNKNOWN = say("unknown weather")
UNKNOWN_WIND = say("unknown wind")
UNKNOWN_PRECIPITATION = say("unknown precipitation")

FOG_VISIBILITY = 1.0  # km; decides only where no station reports phenomena

ByReason = dict[str, tuple[Stretch, ...]]


def unfit(weather: Conditions, limits: Limits = METHODOLOGY_LIMITS) -> tuple[ByReason, ByReason]:
    """Return the stretches to exclude and those only to flag, each by reason."""
    values = weather.values
    rate, temperature = values["precipitation"], values["temperature"]
    # Drizzle may never tip a gauge, so a report of it counts unless a rate is allowed and known.
    reported = (values["falling"] > 0) & (np.isnan(rate) | (limits.max_precipitation == 0))
    falling = _runs(weather, reported | (rate > limits.max_precipitation))
    fog = np.where(
        np.isnan(values["fog"]), values["visibility"] < FOG_VISIBILITY, values["fog"] > 0
    )
    excluded: ByReason = {
        WIND: _runs(weather, values["wind_speed"] > limits.max_wind),
        PRECIPITATION: falling,
        WET_GROUND: _drying(falling, limits.drying_minutes),
    }
    flagged: ByReason = {}
    (flagged if limits.keep_fog else excluded)[FOG] = _runs(weather, fog)
    instrument = flagged if limits.protected else excluded
    instrument[HUMIDITY] = _runs(weather, values["humidity"] > limits.max_humidity)
    instrument[TEMPERATURE] = _runs(
        weather, (temperature < limits.min_temperature) | (temperature > limits.max_temperature)
    )
    return excluded, flagged


def known(weather: Conditions) -> dict[str, NDArray[np.bool_]]:
    """Return the steps in which each quantity, and the phenomena, were observed."""
    steps = {name: ~np.isnan(weather.values[name]) for name in UNITS}
    steps["phenomena"] = ~np.isnan(weather.values["falling"])
    steps["precipitation"] |= steps["phenomena"]
    steps["wind_direction"] |= weather.values["wind_speed"] == 0  # a calm has no direction
    return steps


def unknown(weather: Conditions, whole: Stretch) -> ByReason:
    """Return the time without any weather data, and the time that lacks wind or precipitation."""
    steps = known(weather)
    some = np.logical_or.reduce(list(steps.values()))
    observed = _runs(weather, some)
    opens = [whole.start, *(stretch.end for stretch in observed)]
    closes = [*(stretch.start for stretch in observed), whole.end]
    return {
        UNKNOWN: union(Stretch(start, end) for start, end in zip(opens, closes, strict=True)),
        UNKNOWN_WIND: _runs(weather, some & ~steps["wind_speed"]),
        UNKNOWN_PRECIPITATION: _runs(weather, some & ~steps["precipitation"]),
    }


def overlay(by_reason: Mapping[str, Iterable[Stretch]], whole: Stretch) -> tuple[Stretch, ...]:
    """Cut stretches to `whole` and wherever the reasons change, so each holds from end to end."""
    bounds = {
        reason: np.array([(each.start, each.end) for each in union(own)], "datetime64[ns]").ravel()
        for reason, own in by_reason.items()
    }
    edges = np.concatenate([np.array([whole.start, whole.end], "datetime64[ns]"), *bounds.values()])
    edges = np.unique(edges[(edges >= whole.start) & (edges <= whole.end)])
    holds = {
        reason: np.searchsorted(own, edges, side="right") % 2 for reason, own in bounds.items()
    }
    pieces = (
        Stretch(edges[index], edges[index + 1], tuple(why for why in holds if holds[why][index]))
        for index in range(edges.size - 1)
    )
    return tuple(piece for piece in pieces if piece.reasons)


def measured_before(history: History, instants: Instants) -> Floats:
    """Return the seconds that hold a level before each instant."""
    total = np.zeros(instants.shape)
    known = history["LAeq" if "LAeq" in history else "duration"].values
    for times, lengths, levels in in_blocks(starts(history), durations(history), known):
        heard = np.where(np.isnan(levels), 0.0, lengths)
        rows = (np.searchsorted(times, instants, side="right") - 1).clip(0)
        into = seconds(instants - times[rows]).clip(0, heard[rows])
        total += np.cumsum(heard)[rows] - heard[rows] + into
    return total


def _runs(weather: Conditions, steps: NDArray[np.bool_]) -> tuple[Stretch, ...]:
    changes = np.flatnonzero(np.diff(np.r_[False, steps, False]))
    return tuple(Stretch(start, end) for start, end in weather.edges[changes].reshape(-1, 2))


def _drying(falling: tuple[Stretch, ...], minutes: float) -> tuple[Stretch, ...]:
    """Return the time after each fall until the ground is dry or the next fall begins."""
    wet = []
    for index, fall in enumerate(falling):
        next_start = [later.start for later in falling[index + 1 : index + 2]]
        wet.append(Stretch(fall.end, min([fall.end + span(60 * minutes), *next_start])))
    return union(wet)
