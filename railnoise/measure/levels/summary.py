"""A history's levels: overall, by hour and day by day, with and without the excluded time."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from railnoise.core.history import History, extent, flagged, gaps, is_undated, step, zone_of
from railnoise.core.periods import DayRule
from railnoise.core.plain import HIDDEN, INLINE, PRECISE
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch, seconds
from railnoise.measure.levels.cut_rows import cut_row_warnings
from railnoise.measure.levels.descriptors import (
    Basis,
    Interval,
    interval_levels,
    length_words,
    overall_levels,
)
from railnoise.measure.levels.logged import LoggedSpread, logged_spread
from railnoise.measure.levels.profile import Average, Day, daily_profile, survey_average
from railnoise.measure.weather.gating import Gating

LONGEST_INTERVAL = 1200.0  # s (Methodology, Table 5)


@dataclass(frozen=True)
class SelectedLevels:
    """The descriptors of one selection of time."""

    seconds: float = field(metadata=PRECISE)
    overall: dict[str, float]
    basis: Basis
    missing: dict[str, str]  # why each level of `overall` that is missing is so
    bands: dict[float, float]  # unweighted
    hours: tuple[Interval, ...]
    days: tuple[Day, ...]
    average: Average
    warnings: tuple[str, ...] = field(metadata=HIDDEN)


@dataclass(frozen=True)
class LevelSummary:
    """What `levels` gives. A recording with no start time has no clock, hours or days."""

    format: str
    instrument: str
    serial: str
    calibration: str
    sources: tuple[str, ...]
    timezone: str
    start: Instant | None
    end: Instant | None
    step: float = field(metadata=PRECISE)
    valid: SelectedLevels = field(metadata=INLINE)
    intervals: tuple[Interval, ...]
    logged_percentiles: tuple[LoggedSpread, ...]
    ungated: SelectedLevels | None  # of all measured time, where some is excluded
    gating: Gating = field(metadata=INLINE)
    gaps: tuple[Stretch, ...]
    overloads: tuple[Stretch, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    history: History = field(metadata=HIDDEN)
    rule: DayRule = field(metadata=HIDDEN)


def measure_levels(
    history: History, gating: Gating, rule: DayRule, interval: float | None = None
) -> LevelSummary:
    """Return the levels of a history and its gating, also per `interval` seconds if given."""
    whole, zone, facts = extent(history), zone_of(history), history.attrs
    is_dated = not is_undated(history)
    valid = _summarise(gating.valid, whole if is_dated else None, rule)
    intervals: tuple[Interval, ...] = ()
    if interval and "LAeq" in history:
        intervals = interval_levels(gating.valid, interval, rule=rule, over=whole)
    overloads = flagged(history, history["overload"].values)
    tables = valid.hours, intervals
    own = [
        *cut_row_warnings(history, gating.valid, gating.excluded, valid.overall, tables),
        *_warnings(history, overloads, interval),
    ]
    return LevelSummary(
        format=facts["format"],
        instrument=facts["instrument"],
        serial=facts["serial"],
        calibration=facts["calibration"],
        sources=tuple(facts["sources"]),
        timezone=zone,
        start=whole.start if is_dated else None,
        end=whole.end if is_dated else None,
        step=step(history),
        valid=valid,
        intervals=intervals,
        logged_percentiles=logged_spread(gating.valid, rule) if is_dated else (),
        ungated=_summarise(history, whole if is_dated else None, rule) if gating.excluded else None,
        gating=gating,
        gaps=gaps(history),
        overloads=overloads,
        notes=tuple(facts["notes"]),
        warnings=tuple(
            dict.fromkeys([*facts["warnings"], *gating.warnings, *valid.warnings, *own])
        ),
        history=history,
        rule=rule,
    )


def _summarise(history: History, over: Stretch | None, rule: DayRule) -> SelectedLevels:
    overall = overall_levels(history)
    hours: tuple[Interval, ...] = ()
    days: tuple[Day, ...] = ()
    if over is not None and "LAeq" in history:
        hours = interval_levels(history, rule=rule, over=over)
        days = daily_profile(history, rule, over)
    return SelectedLevels(
        seconds=overall.seconds,
        overall=overall.levels,
        basis=overall.basis,
        missing=overall.missing,
        bands=overall.bands,
        hours=hours,
        days=days,
        average=survey_average(days),
        warnings=overall.warnings,
    )


def _warnings(
    history: History, overloads: tuple[Stretch, ...], interval: float | None
) -> Iterator[str]:
    usual = step(history)
    if "LAeq" not in history:
        yield say("No LAeq is logged, so there are no hourly or daily levels.")
    if usual > LONGEST_INTERVAL + 1:
        yield say(
            "The log's interval is {length}, over the 20 minutes that the Methodology allows "
            "(Table 5). Log a shorter one next time.",
            length=length_words(usual),
        )
    if interval and interval < usual * 0.999:
        yield say(
            "The interval asked for is shorter than the log's rows of {length}, so each row's "
            "level is repeated.",
            length=length_words(usual),
        )
    if overloads:
        yield say(
            "The meter was overloaded for {time:.4g} s in {count} stretch(es). Those levels are "
            "kept, and may be too low.",
            time=sum(float(seconds(each.end - each.start)) for each in overloads),
            count=len(overloads),
        )
