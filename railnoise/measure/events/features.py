"""One sound, and the few named features that describe it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import numpy as np
from scipy.ndimage import median_filter
from scipy.optimize import isotonic_regression

from railnoise.core.bands import exact, weighting
from railnoise.core.decibel import Floats, decibels, energy, energy_mean
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.event import Form
from railnoise.measure.events.levels import LevelRows, seconds_with_bands, spectrum_of
from railnoise.measure.events.outline import Outline, outline
from railnoise.measure.events.trace import Indices, Span, Trace

_TREBLE = 2200.0  # Hz


@dataclass(frozen=True, slots=True)
class Sound:
    """Its levels are its own, without the background. A feature that was not logged is NaN."""

    form: Form
    span: Span  # from approach to fading
    core: Span  # while it stands out
    passage: Span
    background: float
    SEL: float
    level: float  # of its loud part
    top: float  # about the highest level that lasts two seconds, be it a horn's
    length: float  # s of passage
    flatness: float = nan  # see `Outline`, as for the next
    fill: float = nan
    flank: float = nan  # s that it takes to fall 10 dB more, on the steeper side of its passage
    roughness: float = nan  # dB by which its loud part turns back from one row to the next
    wander: float = nan  # dB rms by which it strays from one rise and one fall
    leaps: float = nan  # how often the level leaps up to its own, in and around it
    swell: float = nan  # the share of its energy in one slow swell above the rest of it
    crest: float = nan  # dB of the meter's maximum over `top`
    bass: float = nan  # dB of LCeq over LAeq
    pitch: float = nan  # octaves from 1 kHz to the middle of its A-weighted energy
    treble: float = nan  # the share of that energy above 2.2 kHz

    @property
    def prominence(self) -> float:
        """Return its SEL less the background level."""
        return self.SEL - self.background


def describe(
    trace: Trace, rows: LevelRows, span: Span, core: Span, passage: Span, background: float
) -> Sound:
    """Return the features of a passing sound or a bang. A horn ahead is not part of its shape."""
    cells, floor = slice(*span), float(np.nan_to_num(energy(background)))
    own = energy(trace.levels[cells]) - floor
    exposure = max(float(own @ trace.seconds[cells]), 0.1 * floor, 1e-6)
    levels = decibels(np.maximum(own, 0.1 * floor + 1e-6))
    opens, closes = passage[0] - span[0], passage[1] - span[0]
    top = float(levels.max())
    form: Form = "passing"
    shape = {"level": top, "top": top}
    if trace.cell == 1:
        # A train comes as slowly as it goes, so anything much further ahead is not its flank.
        first = max(0, opens - (levels.size - closes) - 2)
        drawn = outline(levels, (first, levels.size), background)
        shape = _shape(levels, drawn, max(1, round(trace.step)))
        shape["leaps"] = _leaps(trace, core, drawn.level)
        form = _form(levels, opens, closes, background)
    shape |= _heard(trace, rows, core, shape["top"])
    if trace.cell > 1 and top + shape["crest"] > decibels(exposure):
        form = "bang"  # its maximum lasted under a second
    length = (closes - opens) * trace.cell
    return Sound(
        form, span, core, passage, background, float(decibels(exposure)), length=length, **shape
    )


def describe_steady(trace: Trace, rows: LevelRows, span: Span, background: float) -> Sound:
    """Return the features of a spell, without what passes meanwhile."""
    cells = slice(*span)
    levels, time = trace.levels[cells], float(trace.seconds[cells].sum())
    floor = float(np.nan_to_num(energy(background)))
    level = float(decibels(max(float(energy(np.median(levels))) - floor, 0.1 * floor, 1e-6)))
    others = _heard(trace, rows, span, nan)
    if trace.cell == 1:
        others["roughness"] = _roughness(levels[:: max(1, round(trace.step))])
    sel = level + float(decibels(time))
    return Sound("steady", span, span, span, background, sel, level, level, time, **others)


def _shape(levels: Floats, drawn: Outline, row: int) -> dict[str, float]:
    (opens, closes), (rises, falls) = drawn.passage, drawn.reach(drawn.level - 13)
    first, last = drawn.reach(drawn.level - 8)
    loud = levels[max(0, first - 2 * row) : last + 2 * row : row]
    return {
        "level": drawn.level,
        "top": float(max(drawn.smooth.max(), levels.max() - t.BLAST)),
        "flatness": drawn.flatness,
        "fill": drawn.fill,
        "flank": min(opens - rises, falls - closes),
        "roughness": _roughness(loud),
        "wander": _wander(loud),
        "swell": _swell(levels[slice(*drawn.reach(drawn.level - t.LOUD))]) / energy(levels).sum(),
    }


def _swell(levels: Floats) -> float:
    """Return the energy of a long sound's highest swell, above the shelf that it stands on."""
    if levels.size < t.LONG_TRAIN:
        return 0.0
    smooth = median_filter(levels, 5)
    shelf, peak = np.median(smooth), int(smooth.argmax())
    lower = np.flatnonzero(np.r_[True, smooth < shelf + 1, True]) - 1
    first, last = lower[lower < peak].max() + 1, lower[lower >= peak].min()
    is_slow = np.count_nonzero(smooth[first:last] > smooth[peak] - t.AUDIBLE) >= t.LONG_PART / 2
    return float((energy(levels[first:last]) - energy(shelf)).sum()) * bool(is_slow)


def _roughness(levels: Floats) -> float:
    changes = np.diff(levels)
    turns = np.minimum(np.abs(changes[1:]), np.abs(changes[:-1])) * (changes[1:] * changes[:-1] < 0)
    # A horn comes early, so the later half speaks for the train.
    return float(turns[turns.size // 2 :].clip(max=t.BLAST).mean()) if turns.size else 0.0


def _wander(levels: Floats) -> float:
    peak = int(levels.argmax())
    rising = isotonic_regression(levels[: peak + 1]).x
    falling = isotonic_regression(levels[peak:], increasing=False).x
    return float(np.sqrt(np.mean((levels - np.concatenate((rising[:-1], falling))) ** 2)))


def _leaps(trace: Trace, core: Span, level: float) -> float:
    around = trace.levels[max(0, core[0] - t.WARNING) : core[1] + t.WARNING]
    return float(np.count_nonzero((np.diff(around) >= t.LOUD) & (around[1:] >= level - t.BLAST)))


def _form(levels: Floats, opens: int, closes: int, background: float) -> Form:
    heard = np.fmax(levels.max() - 4 * t.LOUD, background + t.DISTINCT_RISE)
    if closes - opens < t.SHORTEST_SPELL:
        return "bang" if np.count_nonzero(levels >= heard) < t.BANG else "passing"
    # What outlasts the longest train need not be as even as an engine to be a spell.
    low, high = np.quantile(levels[opens:closes], (0.1, 0.9))
    widest = t.DISTINCT_RISE if closes - opens > t.LONGEST_TRAIN else t.STEADY
    return "steady" if high - low <= widest else "passing"


def _heard(trace: Trace, rows: LevelRows, core: Span, top: float) -> dict[str, float]:
    """Return the features that only some meters log: crest, bass, pitch and treble."""
    start, end = trace.edges[core[0]], trace.edges[core[1]]
    part: slice | Indices = rows.during(start, end)
    if np.isnan(top):  # a spell, whose spectrum must not be that of a train that passes meanwhile
        every = np.r_[rows.during(start, end)]
        part = every[rows.levels[every] <= np.nanmedian(rows.levels[every]) + 2 * t.EVEN]
    maxima = (
        rows.others[name][part] for name in ("LAFmax", "LASmax", "LAmax") if name in rows.others
    )
    crest = float(next(maxima, np.array([nan])).max(initial=-np.inf)) - top
    bass = pitch = treble = nan
    if "LCeq" in rows.others:
        bass = float(energy_mean(rows.others["LCeq"][part]) - energy_mean(rows.levels[part]))
    # A few seconds of bands may be of a dog or a horn, and do not speak for the whole.
    if rows.bands and seconds_with_bands(rows, start, end) >= trace.seconds[slice(*core)].sum() / 2:
        spectrum = spectrum_of(rows, part)
        if spectrum and min(spectrum) <= 125 and max(spectrum) >= 3150:
            bands, levels = exact(np.array(list(spectrum))), np.array(list(spectrum.values()))
            a, c = (energy(levels + weighting(bands, name)) for name in ("A", "C"))
            bass = float(decibels(c.sum() / a.sum()))
            pitch = float(a @ np.log2(bands / 1000) / a.sum())
            treble = float(a[bands > _TREBLE].sum() / a.sum())
    return {
        "crest": crest if np.isfinite(crest) else nan,
        "bass": bass,
        "pitch": pitch,
        "treble": treble,
    }


def column(sounds: Sequence[Sound], name: str) -> Floats:
    """Return one feature of each sound."""
    return np.array([getattr(each, name) for each in sounds], dtype=float)
