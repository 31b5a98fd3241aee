"""The maxima and minima that are lost where an exclusion takes part of a row."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from railnoise.core.history import History, durations, level_names, starts, zone_of
from railnoise.core.paging import search, take
from railnoise.core.text import say
from railnoise.core.time import Stretch, clock_text, span
from railnoise.measure.levels.descriptors import Interval, extreme_name


def cut_row_warnings(
    history: History,
    valid: History,
    excluded: Sequence[Stretch],
    overall: Mapping[str, float],
    tables: Sequence[Sequence[Interval]],
) -> Iterator[str]:
    """Warn where a dropped extreme lies beyond the one given, overall or for its interval."""
    if not excluded or not valid.sizes["time"]:
        return
    edges = np.array([(each.start - np.timedelta64(1, "ns"), each.end) for each in excluded])
    rows = np.unique(search(starts(valid), edges.ravel(), "right").clip(1) - 1)
    opens, lengths = take(starts(valid), rows), take(durations(valid), rows)
    whole = search(starts(history), opens, "right") - 1
    is_cut = lengths < take(durations(history), whole)
    whole, middles = whole[is_cut], (opens + span(lengths / 2))[is_cut]
    if not whole.size:
        return
    tabled = {extreme_name(valid, "max"), extreme_name(valid, "min")}
    for name in (each for each in level_names(history) if each.endswith(("max", "peak", "min"))):
        kind, sign = ("min", -1) if name.endswith("min") else ("max", 1)
        dropped = sign * take(history[name].values, whole)
        if (dropped > sign * overall.get(name, np.nan)).any():
            yield say(
                "{name} may really be {level:.1f} dB, not {given:.1f} dB. That level is in a row "
                "at {time} that is partly excluded, and the log does not tell in which part.",
                name=name,
                level=float(sign * np.nanmax(dropped)),
                given=overall[name],
                time=clock_text(middles[np.nanargmax(dropped)], zone_of(history)),
            )
        for table in filter(None, tables) if name in tabled else ():
            own = np.searchsorted(np.array([each.start for each in table]), middles, "right") - 1
            excess = dropped - sign * np.array([getattr(table[at], f"L{kind}") for at in own])
            if (excess > 0).any():
                yield say(
                    "{name} is in doubt in {count} hour(s) or interval(s), by up to {excess:.1f} "
                    "dB in that from {time}: a row that is partly excluded goes beyond it.",
                    name=f"L{kind}",
                    count=np.unique(own[excess > 0]).size,
                    excess=float(np.nanmax(excess)),
                    time=clock_text(table[own[np.nanargmax(excess)]].start, zone_of(history)),
                )
