"""The levels on a field sheet, line by line."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from railnoise.core.text import say
from railnoise.measure.events.event import Event
from railnoise.report.charts import style
from railnoise.report.language import Words


def draw_sheet(figure: Figure, words: Words, events: Sequence[Event]) -> None:
    """Draw each line's SEL, Lmax, Leq and Lmin against its number."""
    axes, numbers = figure.subplots(), np.array([each.id for each in events])
    names = {"LAE": say("SEL"), "Lmax": "Lmax", "LAeq": "Leq", "Lmin": "Lmin"}
    entries: list[tuple[Artist, str]] = []
    for index, (name, label) in enumerate({**names, "background": say("Ambient")}.items()):
        # An hour of idling has an SEL far above anything that was heard.
        is_shown = [name != "LAE" or each.kind == "pass-by" for each in events]
        levels = np.where(is_shown, [getattr(each, name) for each in events], np.nan)
        look: dict[str, Any] = style.series(index) | {"linestyle": "none", "markersize": 6}
        if np.isfinite(levels).any():
            entries.append((axes.plot(numbers, levels, **look)[0], words(label)))
    out = [axes.axvspan(e.id - 0.4, e.id + 0.4, **style.EXCLUDED) for e in events if e.excluded]
    entries += [(each, words(say("Left out"))) for each in out[:1]]
    axes.set(xlabel=words(say("No.")), ylabel=words(say("Level (dBA)")))
    axes.set_xlim(0.4, numbers.max() + 0.6)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    style.legend(axes, entries, columns=6)
