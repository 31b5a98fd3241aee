"""The gating stage: take out the time that the weather, the user or the meter rules out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from railnoise.core import frames
from railnoise.core.decibel import Floats
from railnoise.core.history import History, extent, flagged, without, zone_of
from railnoise.core.periods import interval_edges
from railnoise.core.plain import HIDDEN, PRECISE
from railnoise.core.text import join, say
from railnoise.core.time import Instant, Stretch, clock_text
from railnoise.core.weather import METHODOLOGY_LIMITS, RANGES, Conditions, Limits, Reading, Station
from railnoise.measure.weather import rules
from railnoise.measure.weather.conditions import conditions, hourly

METER_MARKER = say("meter's marker")
# Less than this share of a measurement without weather data is flagged but not warned of.
_NOTABLE = 0.01


@dataclass(frozen=True)
class Cost:
    """The measured time to which a reason applies, and the part that has no other reason."""

    reason: str
    seconds: float
    seconds_alone: float


@dataclass(frozen=True)
class Gating:
    """A history's valid part, and an account of the rest."""

    excluded: tuple[Stretch, ...]  # every reason of a stretch holds throughout it
    flagged: tuple[Stretch, ...]  # in doubt, but no ground for exclusion
    measured_seconds: float
    excluded_seconds: float
    costs: tuple[Cost, ...]
    flags: tuple[Cost, ...]
    limits: Limits
    stations: tuple[Station, ...]
    # The share of the measured time for which each quantity, and "phenomena", was observed.
    recorded: Mapping[str, float] = field(metadata=PRECISE)
    warnings: tuple[str, ...]
    valid: History = field(metadata=HIDDEN)
    weather: Conditions = field(metadata=HIDDEN)  # `weather.at(instant)` looks it up
    extent: Stretch = field(metadata=HIDDEN)

    def hours(self) -> list[tuple[Instant, Reading]]:
        """Return the weather at each whole hour of the measurement."""
        instants = interval_edges(self.extent.start, self.extent.end, zone_of(self.valid))
        return list(zip(instants, hourly(self.weather, instants), strict=True))

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame of the excluded stretches, with their reasons."""
        return frames.Rows(self.excluded, zone_of(self.valid), "start end reasons").to_frame()

    def __repr__(self) -> str:
        lost, whole = self.excluded_seconds / 3600, self.measured_seconds / 3600
        title = f"{lost:.2f} h excluded, of {whole:.2f} h measured"
        return frames.brief(title, self.to_frame(), self.warnings)


def gate(
    history: History,
    weather: Sequence[Station] = (),
    *,
    exclude: Iterable[frames.Period] = (),
    limits: Limits = METHODOLOGY_LIMITS,
) -> Gating:
    """Take out the time that the weather, you or the meter's own marker rules out.

    Parameters
    ----------
    history : xarray.Dataset
        A level history.
    weather : WeatherRecord, optional
        From `railnoise.read_weather`. Time without weather data is kept.
    exclude : list of (start, end) or (start, end, reason), optional
        Further time to take out.
    limits : Limits, optional
        Other limits than the Methodology's.

    Returns
    -------
    Gating
        `valid` is the history without that time. `excluded` holds the stretches, for the `exclude`
        of other functions, and `to_frame()` lists their `end` and `reasons` by `start`. It also
        has `measured_seconds`, `excluded_seconds` and `warnings`.

    Notes
    -----
    The Methodology (2.3.1) rules out wind above 20 km/h, precipitation, wet ground, fog, humidity
    above 90 % and temperatures outside -15 to 40 °C. An observation rules the time nearest to it.

    Examples
    --------
    >>> times = pd.date_range("2026-06-09 10:00", periods=60, freq="min")
    >>> history = measure.make_history([50] * 45 + [80] * 15, time=times)
    >>> gating = measure.gate(history, exclude=[("2026-06-09 10:45", "11:00", "lawn mower")])
    >>> gating.excluded_seconds, round(measure.overall_levels(gating.valid).levels["LAeq"], 1)
    (900.0, 50.0)
    """
    frames.require_history(history, rows=True)
    frames.require_same_clock(weather, zone_of(history), "weather")
    for name, (low, high) in RANGES.items():
        if not np.isinf(limit := getattr(limits, name)):  # which is no limit at all
            frames.require_within(name, limit, low, high)
    stations, by_hand = weather, frames.as_stretches(exclude, zone_of(history))
    whole, ruling = extent(history), conditions(stations)
    out, doubtful = rules.unfit(ruling, limits)
    for stretch in by_hand:
        named = [say("by hand: {reason}", reason=text) for text in stretch.reasons if text]
        for reason in named or [say("by hand")]:
            out[reason] = (*out.get(reason, ()), stretch)
    out[METER_MARKER] = flagged(history, history["excluded"].values)
    doubtful |= rules.unknown(ruling, whole)

    pieces = rules.overlay(out, whole)
    groups = (pieces, rules.overlay(doubtful, whole), (whole,), by_hand)
    lost, doubted, (total,), asked = (_measured(history, group) for group in groups)
    steps = np.diff(rules.measured_before(history, ruling.edges)) if stations else np.array([])
    recorded = {
        name: float(steps[known].sum() / total) if total else 0.0
        for name, known in rules.known(ruling).items()
    }
    flags = _costs(doubtful, groups[1], doubted)
    warnings = [text for station in stations for text in station.warnings]
    if stations:
        warnings += _record_warnings(ruling, whole, zone_of(history), flags, total)
        warnings += _station_warnings(stations, whole)
    warnings += _choice_warnings(limits, by_hand, asked, zone_of(history))
    if lost.any() and lost.sum() > total - 1e-3:
        warnings.append(say("All of the measured time is excluded."))
    return Gating(
        excluded=tuple(piece for piece, time in zip(pieces, lost, strict=True) if time),
        flagged=tuple(piece for piece, time in zip(groups[1], doubted, strict=True) if time),
        measured_seconds=float(total),
        excluded_seconds=float(lost.sum()),
        costs=_costs(out, pieces, lost),
        flags=flags,
        limits=limits,
        stations=tuple(stations),
        recorded=recorded,
        warnings=tuple(dict.fromkeys(warnings)),
        valid=without(history, pieces),
        weather=ruling,
        extent=whole,
    )


def _measured(history: History, stretches: Sequence[Stretch]) -> Floats:
    """Return the seconds that hold a level in each stretch."""
    if not stretches:
        return np.array([])
    bounds = np.array([(each.start, each.end) for each in stretches], "datetime64[ns]")
    return np.diff(rules.measured_before(history, bounds)).ravel().round(6)


def _costs(reasons: Iterable[str], pieces: Sequence[Stretch], times: Floats) -> tuple[Cost, ...]:
    alone = np.array([len(piece.reasons) == 1 for piece in pieces], dtype=bool)
    costs = []
    for reason in reasons:
        holds = np.array([reason in piece.reasons for piece in pieces], dtype=bool)
        if times[holds].any():
            costs.append(Cost(reason, float(times[holds].sum()), float(times[holds & alone].sum())))
    return tuple(costs)


def _record_warnings(
    weather: Conditions, whole: Stretch, zone: str, flags: Sequence[Cost], total: float
) -> Iterator[str]:
    share = {flag.reason: flag.seconds / total for flag in flags}
    if share.get(rules.UNKNOWN, 0) > 1 - 1e-9 and weather.edges.size:
        yield say(
            "The weather record ({first} to {last}) has nothing for the measurement ({start} to "
            "{end}), so no time is excluded for weather. Check the dates of the download.",
            first=clock_text(weather.edges[0], zone),
            last=clock_text(weather.edges[-1], zone),
            start=clock_text(whole.start, zone),
            end=clock_text(whole.end, zone),
        )
        return
    lacking = {
        rules.UNKNOWN: say("weather data"),
        rules.UNKNOWN_WIND: say("wind speed"),
        rules.UNKNOWN_PRECIPITATION: say("record of precipitation"),
    }
    for reason, what in lacking.items():
        if share.get(reason, 0) >= _NOTABLE:
            yield say(
                "There is no {what} for {percent:.0f} % of the measured time. That time is "
                "flagged, not excluded.",
                what=what,
                percent=100 * share[reason],
            )


def _station_warnings(stations: Sequence[Station], whole: Stretch) -> Iterator[str]:
    """Warn where the order of the files decides whose wind is used."""
    present = [
        station
        for station in stations
        if station.time[0] <= whole.end and station.time[-1] >= whole.start
    ]
    for place in ("site", "station"):
        names = dict.fromkeys(each.label for each in present if each.place == place and each.label)
        if len(names) > 1:
            yield say(
                "Several weather stations cover the measurement ({names}). Precipitation or fog "
                "at any of them counts; other values come from the first that has one. Of several "
                "in one file, --weather-station (station in [weather]) chooses one.",
                names=", ".join(names),
            )


def _choice_warnings(
    limits: Limits, by_hand: Sequence[Stretch], times: Floats, zone: str
) -> Iterator[str]:
    if limits.changed() and not limits.rationale:
        yield say(
            "A weather limit of the Methodology is changed ({names}) and no rationale is given.",
            names=join(limits.changed()),
        )
    for stretch, time in zip(by_hand, times, strict=True):
        if not time:
            yield say(
                "The stretch excluded by hand from {start} to {end} holds no measured time.",
                start=clock_text(stretch.start, zone),
                end=clock_text(stretch.end, zone),
            )
