"""Rail level against distance: the model, the calibrated model, and each position."""

import math
from textwrap import shorten
from typing import Any

from matplotlib.artist import Artist
from matplotlib.figure import Figure

from railnoise.assess.appraisal.calibrated_levels import Curve
from railnoise.assess.appraisal.criteria import Appraisal
from railnoise.core.text import say
from railnoise.report.charts import style
from railnoise.report.charts.reconciliation import distance_axis
from railnoise.report.language import Words


def draw_curve(figure: Figure, words: Words, curve: Curve, appraisal: Appraisal) -> None:
    """Draw Leq24 against distance. A position has a filled mark if it was measured."""
    axes, x = figure.subplots(), curve.distances
    entries: list[tuple[Artist, str]] = [
        (axes.plot(x, curve.predicted, "--", color=style.GREY)[0], words(curve.model)),
        (
            axes.plot(x, curve.calibrated, color=style.INK)[0],
            words(say("{model}, calibrated", model=curve.model)),
        ),
    ]
    known = [row for row in appraisal.extrapolations if math.isfinite(row.levels["Leq24"])]
    first = {row.position: row for row in reversed(known) if row.position in appraisal.distances}
    for index, row in enumerate(reversed(first.values())):
        look: dict[str, Any] = style.series(index) | {"linestyle": "none", "markersize": 7}
        how = say("measured, upper bound") if "Leq24" in row.upper_bounds else say("measured")
        if row.basis != "measured":
            look, how = look | {"markerfacecolor": "white"}, say("extrapolated")
        mark = axes.plot(appraisal.distances[row.position], row.levels["Leq24"], **look)[0]
        name = shorten(row.position, 24, placeholder="…")
        entries.append((mark, words(say("{position} ({how})", position=name, how=how))))
    axes.set_ylabel(words(say("Rail Leq24 (dBA)")))
    distance_axis(axes, words)
    style.legend(axes, entries, columns=2)
