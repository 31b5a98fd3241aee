"""Rail level against distance: the model, the calibrated model, and each position."""

from collections.abc import Sequence
from textwrap import shorten
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from railnoise.assess.appraisal.calibrated_levels import Curve
from railnoise.assess.appraisal.descriptors import Estimate
from railnoise.core.text import say
from railnoise.report.charts import style
from railnoise.report.charts.reconciliation import distance_axis
from railnoise.report.language import Words

Mark = tuple[
    str, float, Estimate, bool
]  # a position, its distance, its level and if that is settled


def draw_curve(figure: Figure, words: Words, curve: Curve, marks: Sequence[Mark]) -> None:
    """Draw Leq24 against distance. A position has a filled mark if it was measured."""
    axes, x = figure.subplots(), curve.distances
    entries: list[tuple[Artist, str]] = [
        (axes.plot(x, curve.predicted, "--", color=style.GREY)[0], words(curve.model)),
        (
            axes.plot(x, curve.calibrated, color=style.INK)[0],
            words(say("{model}, calibrated", model=curve.model)),
        ),
    ]
    bars: dict[str, Artist] = {}
    for index, (position, at, level, is_settled) in enumerate(marks):
        look: dict[str, Any] = style.series(index) | {"linestyle": "none", "markersize": 7}
        how = say("measured, upper bound") if level.upper_bound else say("measured")
        if level.basis != "measured":
            look, how = look | {"markerfacecolor": "white"}, say("extrapolated")
        mark = axes.plot(at, level.level, **look)[0]
        if not is_settled:
            low, high = level.range
            low = max(low, min(*curve.calibrated, high) - 3)
            bars[say("Range")] = axes.vlines(at, low, high, color=style.SKY, linewidth=6, zorder=1)
        elif ends := level.interval:
            bars[say("95 % interval")] = axes.vlines(at, *ends, color=style.GREY, zorder=1)
        name = shorten(position, 24, placeholder="…")
        entries.append((mark, words(say("{position} ({how})", position=name, how=how))))
    entries += [(bar, words(label)) for label, bar in bars.items()]
    axes.set_ylabel(words(say("Rail Leq24 (dBA)")))
    distance_axis(axes, words)
    style.legend(axes, entries, columns=2)
