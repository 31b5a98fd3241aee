"""The first step: a history cut into sounds, whoever made them."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

import numpy as np

from railnoise.core.history import History, durations, flagged, step, without
from railnoise.core.time import Stretch
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.features import Sound, describe, describe_steady
from railnoise.measure.events.harmonics import Horn
from railnoise.measure.events.levels import LevelRows, rows_of
from railnoise.measure.events.quiet import Quiet, quiet_in
from railnoise.measure.events.segmentation import find_cores, prominence, with_tails
from railnoise.measure.events.spells import find_spells
from railnoise.measure.events.trace import Span, Trace, make_trace

Result = TypeVar("Result")


@dataclass(frozen=True)
class Sounds:
    """Two layers, each in time order: what passes, and the spells that it may pass over.

    Nothing here depends on a marker, a train log or the weather, so it can be kept and used again.
    """

    trace: Trace
    rows: LevelRows
    quiet: Quiet
    passing: tuple[Sound, ...]  # with the bangs
    spells: tuple[Sound, ...]
    too_long: tuple[Stretch, ...]  # long rows among short ones, which are left out
    horns: tuple[Horn, ...] = ()  # heard in recordings, once somebody has looked there
    kept: dict[Hashable, Any] = field(default_factory=dict, repr=False, compare=False)

    def recall(self, key: Hashable, work: Callable[[], Result]) -> Result:
        """Do some work on these sounds only once. The key must hold all else that it depends on."""
        if key not in self.kept:
            self.kept[key] = work()
        return cast("Result", self.kept[key])


def find_sounds(history: History) -> Sounds | None:
    """Cut an ungated history into sounds; None if it has no LAeq, or rows over 20 minutes."""
    if "LAeq" not in history or not (known := np.isfinite(history["LAeq"].values)).any():
        return None
    lengths = durations(history)
    is_long = known & (lengths > t.LONG_ROW)
    too_long: tuple[Stretch, ...] = ()
    if lengths[is_long].sum() <= lengths[known].sum() / 2:
        too_long = flagged(history, is_long)
        history = without(history, too_long)
        row = step(history)
    elif (row := float(np.median(lengths[is_long]))) > t.LONGEST_ROW + 1:
        return None
    trace, rows = make_trace(history, row), rows_of(history)
    spells = find_spells(trace)
    for first, last in spells:  # so that the step itself does not stand out
        ends = trace.background[first:last]
        reach = max(1, int(t.STEP_TIME / trace.cell))
        ends[:reach], ends[-reach:] = ends[: 2 * reach].max(), ends[-2 * reach :].max()
    found = [(core, passage, prominence(trace, core)) for core, passage in find_cores(trace)]
    distinct = [(core, passage) for core, passage, each in found if each >= t.DISTINCT]
    quiet = quiet_in(trace, ~trace.mask(core for core, _ in distinct))
    spans = _spans(trace, distinct, quiet, [])
    # In a short recording the tails may take all the quiet there is: then they stand for it.
    if (beyond := quiet_in(trace, ~trace.mask(spans))).cells.size:
        quiet = beyond
    taken = trace.mask(spans)
    lesser = [
        (core, passage)
        for core, passage, each in found
        if t.FAINTEST <= each < t.DISTINCT and not taken[slice(*core)].any()
    ]
    every = sorted(zip(spans + _spans(trace, lesser, quiet, spans), distinct + lesser, strict=True))
    outside = quiet_in(trace, ~(taken | trace.mask(spells))) if spells else quiet
    return Sounds(
        trace,
        rows,
        quiet,
        tuple(
            describe(trace, rows, span, core, passage, quiet.under(span))
            for span, (core, passage) in every
            if trace.seconds[slice(*span)].any()
        ),
        tuple(describe_steady(trace, rows, span, outside.beside(span)) for span in spells),
        too_long,
    )


def _spans(
    trace: Trace, found: Sequence[tuple[Span, Span]], quiet: Quiet, taken: Sequence[Span]
) -> list[Span]:
    """Return each sound's cells with its tails. Neighbours share what lies between them."""
    if trace.cell > 1:
        return [core for core, _ in found]
    edges = np.array([0, *np.ravel([core for core, _ in found]), trace.levels.size], dtype=int)
    borders = [0, *((edges[2:-2:2] + edges[3:-1:2]) // 2).tolist(), trace.levels.size]
    walls = np.array([0, *np.ravel(taken), trace.levels.size], dtype=int)
    spans = []
    for index, (core, passage) in enumerate(found):
        wall = walls.searchsorted(core[0], side="right")
        room = max(borders[index], int(walls[wall - 1])), min(borders[index + 1], int(walls[wall]))
        background = quiet.under((max(0, core[0] - 30), core[1] + 30))
        spans.append(with_tails(trace, core, passage, background, room))
    return spans
