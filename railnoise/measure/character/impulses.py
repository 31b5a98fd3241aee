"""Impulses from logs and recordings: each one, their count by hour, their range and LLM."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import isclose, nan

import numpy as np
import pandas as pd

from railnoise.core.binning import exposure
from railnoise.core.decibel import energy_mean
from railnoise.core.frames import (
    Period,
    Rows,
    as_stretches,
    brief,
    counted,
    require_history,
    require_within,
)
from railnoise.core.history import (
    History,
    between,
    build_history,
    durations,
    extent,
    flagged,
    is_undated,
    step,
    within,
    without,
    zone_of,
)
from railnoise.core.periods import interval_edges
from railnoise.core.plain import HIDDEN, INLINE, PRECISE
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch, covers, seconds, union
from railnoise.measure.character.impulses_audio import STEP, THRESHOLD, Impulse, audio_impulses
from railnoise.measure.character.impulses_log import logged_impulses, searchable_rows
from railnoise.measure.character.prominence import impulse_adjustment
from railnoise.measure.levels.descriptors import length_words

ENOUGH = 20  # impulses for a representative LLM
_LEAST_FOR_RATE = 1800.0  # s; a count is not scaled up to an hour from less
_LONGEST_CLIP = 300.0  # s; nor from clips, which the impulses themselves may have triggered
_NEARLY_ALL = 0.99  # of the valid time


@dataclass(frozen=True)
class ImpulseGroup:
    """Some impulses together. The count is None where none could have been found."""

    count: int | None
    LLM: float  # the energy mean of their LAImax
    lowest: float
    highest: float
    prominence: float  # the largest
    KI: float  # NT ACOU 112's adjustment for that one


@dataclass(frozen=True)
class ImpulseHour:
    """One hour's impulses, and the share of it that was searched."""

    start: Instant
    group: ImpulseGroup = field(metadata=INLINE)
    coverage: float = field(metadata=PRECISE)


@dataclass(frozen=True)
class Impulses:
    """What `impulses` gives. `reason` says why there is no LLM."""

    impulses: tuple[Impulse, ...]
    group: ImpulseGroup = field(metadata=INLINE)
    count_is_minimum: bool
    per_hour: float
    seconds: float  # searched
    threshold: float
    rail: ImpulseGroup | None  # those that events or markers show to be the railway's; surveys only
    counted: ImpulseGroup  # as the source's: `rail`, or all of them where nothing tells them apart
    confirmed: bool  # `counted` is `rail`
    hours: tuple[ImpulseHour, ...]
    reason: str | None
    warnings: tuple[str, ...]
    zone: str = field(metadata=HIDDEN)
    is_dated: bool = field(metadata=HIDDEN)
    searched: History = field(metadata=HIDDEN)  # a row of 0 dB for each stretch

    @property
    def of_source(self) -> list[Impulse]:
        """The impulses of `counted`."""
        return [each for each in self.impulses if each.rail or not self.confirmed]

    @property
    def count(self) -> int | None:
        """The number of impulses, or None where none could have been found."""
        return self.group.count

    @property
    def LLM(self) -> float:
        """The energy mean of all the impulses' LAImax."""
        return self.group.LLM

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each impulse."""
        columns = "time LAImax LZFmax LCpeak background overload LZpeak LApeak prominence rail"
        return Rows(self.impulses, self.zone, columns).to_frame()

    def __repr__(self) -> str:
        title = self.reason or f"{counted(len(self.impulses), 'impulse')}, LLM {self.LLM:.1f} dBAi"
        return brief(title, self.to_frame(), [e for e in self.warnings if e != title], columns=5)


@dataclass(frozen=True)
class Search:
    """Every impulse of all the time measured, in order, and the time that was recorded."""

    impulses: Sequence[Impulse]
    recorded: Sequence[Stretch]
    is_dated: bool


def find_impulses(
    history: History,
    *,
    exclude: Iterable[Period] = (),
    threshold: float = THRESHOLD,
    rail: Iterable[Period] | None = None,
    _search: Search | None = None,
) -> Impulses:
    """Find the impulses, such as the bangs of shunting, with each one's dBAi and their LLM.

    Parameters
    ----------
    history : xarray.Dataset
        A recording in rows of 10 ms (`step=0.01` in `railnoise.read` or `sound_levels`), or a log
        with `LAImax`. In a log, a loud impulse hides those that follow it closely.
    exclude : list of (start, end), optional
        Time to leave out, such as the `excluded` of `gate`.
    threshold : float
        How far an impulse stands above the sound before it, in dB.
    rail : list of (start, end), optional
        The times in which an impulse is the railway's. They fill the table's column `rail`.

    Returns
    -------
    Impulses
        The `count` and `LLM` (dBAi) of all the impulses, `count_is_minimum`, the `reason` if there
        is no LLM, and `warnings`. `to_frame()` has each one's `LAImax`, `LZFmax`, peak levels and
        `background` in dB, by `time`.

    Notes
    -----
    An impulse has an abrupt onset and a rapid decay, and lasts under a second (Methodology 1.4).
    LLM is the energy mean of the impulses' LAImax.

    Examples
    --------
    A burst of 20 ms at 94 dB drives the 35 ms detector to 94 + 10 lg(1 - e^(-20/35)) = 90.4 dBAi.

    >>> t = np.arange(3 * 48000) / 48000
    >>> amplitude = np.where((t >= 1) & (t < 1.02), 1.0, 0.005)  # Pa
    >>> pascals = amplitude * np.sqrt(2) * np.sin(2 * np.pi * 1000 * t)
    >>> found = measure.find_impulses(measure.sound_levels(pascals, 48000, step=0.01))
    >>> found.count, round(found.LLM)
    (1, 90)
    """
    require_history(history)
    require_within("threshold", threshold, 3, 60)
    search, zone = _search or _search_history(history, threshold), zone_of(history)
    every, recorded, is_dated = search.impulses, search.recorded, search.is_dated
    excluded = as_stretches(exclude, zone)
    found = [each for each, out in zip(every, _inside(every, excluded), strict=True) if not out]
    if rail is not None:
        marks = zip(found, _inside(found, as_stretches(rail, zone)), strict=True)
        found = [replace(each, rail=is_rail) for each, is_rail in marks]

    valid = without(history[["duration"]], excluded)
    searched = without(_searched(history, recorded), excluded)
    time = float(durations(searched).sum())
    from_log = bool(durations(without(searched, recorded)).sum() > 0.1)
    has_rate = time >= _LEAST_FOR_RATE and durations(searched).max() > _LONGEST_CLIP
    group = summed_up(found, bool(time))
    own = None if rail is None else summed_up([each for each in found if each.rail], bool(time))
    hours = _hours(found, searched, extent(history)) if time and is_dated else ()
    result = Impulses(
        impulses=tuple(found),
        group=group,
        count_is_minimum=from_log or bool(0 < time < _NEARLY_ALL * durations(valid).sum()),
        per_hour=len(found) * 3600 / time if has_rate else nan,
        seconds=time,
        threshold=threshold,
        rail=own,
        counted=own or group,
        confirmed=own is not None,
        hours=hours,
        reason=None if found else _why_none(history, valid, time, threshold),
        warnings=(),
        zone=zone,
        is_dated=is_dated,
        searched=searched,
    )
    return replace(result, warnings=tuple(_warnings(result, history, valid, from_log)))


def _search_history(history: History, threshold: float) -> Search:
    """Search a history without its files. The software meter's finest rows stand for the audio."""
    is_dated = not is_undated(history)
    is_fine = "LAI35max" in history and "LAF" in history and history.sizes["time"]
    if not (is_fine and isclose(step(history), STEP)):
        return Search(logged_impulses(history, threshold), (), is_dated)
    recorded = flagged(history, ~np.isnan(history["LAI35max"].values))
    parts = (between(history, each.start, each.end) for each in recorded)
    heard = [impulse for part in parts for impulse in audio_impulses([part], threshold)]
    return Search(heard, recorded, is_dated)


def _inside(impulses: Sequence[Impulse], stretches: Sequence[Stretch]) -> list[bool]:
    return list(covers(stretches, [each.time for each in impulses]).tolist())


def _searched(history: History, recorded: Sequence[Stretch]) -> History:
    """Return a row of 0 dB for each stretch in which an impulse could be found."""
    found = list(flagged(history, searchable_rows(history)))
    if recorded and "LAeq" in history:  # clips that are shorter than the log's rows
        heard = within(history[["duration", "LAeq"]], recorded)
        found += flagged(heard, ~np.isnan(heard["LAeq"].values))
    stretches = union(found)
    lengths = [seconds(each.end - each.start) for each in stretches]
    starts = [each.start for each in stretches]
    return build_history(starts, lengths, {"LAeq": 0.0}, timezone=zone_of(history))


def summed_up(impulses: Sequence[Impulse], searched: bool) -> ImpulseGroup:
    """Return the count, the range and the LLM of some impulses."""
    if not impulses:
        return ImpulseGroup(0 if searched else None, nan, nan, nan, nan, nan)
    levels = [each.LAImax for each in impulses]
    largest = float(np.fmax.reduce([each.prominence for each in impulses]))
    mean = float(energy_mean(levels))
    return ImpulseGroup(
        len(levels), mean, min(levels), max(levels), largest, impulse_adjustment(largest)
    )


def _hours(found: Sequence[Impulse], searched: History, over: Stretch) -> tuple[ImpulseHour, ...]:
    edges = interval_edges(over.start, over.end, zone_of(searched))
    cuts = np.searchsorted(np.array([each.time for each in found], "datetime64[ns]"), edges)
    times = exposure(searched, edges)[1].tolist()
    return tuple(
        ImpulseHour(start, summed_up(found[first:last], time > 0), min(time / 3600, 1.0))
        for start, first, last, time in zip(edges, cuts, cuts[1:], times, strict=False)
    )


def _why_none(history: History, valid: History, searched: float, threshold: float) -> str:
    if searched:
        return say(
            "No impulse stands {threshold:g} dB above the sound before it.", threshold=threshold
        )
    if not valid.sizes["time"]:
        return say("No valid time is left.")
    if "LAImax" in history:
        return say(
            "These LAImax rows cannot tell an impulse from other sound. Log LAFmax and LAeq "
            "beside them, or record audio."
        )
    return say(
        "The files hold no LAImax, and dBAi cannot be worked out from other levels. Log LAImax "
        "(Impulse time weighting) beside LAFmax, or record audio."
    )


def _warnings(result: Impulses, history: History, valid: History, from_log: bool) -> Iterator[str]:
    if not result.seconds:
        yield from filter(None, [result.reason])
        return
    if (share := result.seconds / durations(valid).sum()) < _NEARLY_ALL:
        yield say(
            "Impulses could be looked for in only {share:.1%} of the valid time; the rest has "
            "neither LAImax nor audio.",
            share=share,
        )
    if result.impulses and not result.is_dated:
        yield say("Without a start time, the impulses' times count from 1970-01-01 00:00.")
    if 0 < len(result.impulses) < ENOUGH:
        yield say(
            "Impulses in the LLM: {count}, fewer than the {enough} that make it representative.",
            count=len(result.impulses),
            enough=ENOUGH,
        )
    if from_log:
        yield say(
            "The count of impulses is a minimum: in a log of {length} rows, a loud one hides "
            "those that follow it closely. Record audio to resolve them.",
            length=length_words(step(history)),
        )
        if "LAeq" not in history and result.impulses:
            yield say("Without LAeq beside LAImax, a short horn blast can pass for an impulse.")
    if overloads := sum(each.overload for each in result.impulses):
        yield say(
            "Impulses that overloaded the meter: {count}. They are kept, and may be too low.",
            count=overloads,
        )
