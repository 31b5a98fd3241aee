"""A picture of a sound's pitch over time, from its recording or from logged bands."""

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railnoise.assess.inputs.recordings import Recording, read_pressure
from railnoise.core.decibel import Floats
from railnoise.core.history import BANDS, History, between, ends, starts
from railnoise.core.time import Stretch, seconds, span
from railnoise.report.review.clips import LONGEST_ORIGINAL, recorded_part
from railnoise.report.review.items import Item

_COLUMNS, _ROWS = 360, 96
_LOWEST, _HIGHEST = 40.0, 8000.0  # Hz: from an engine's firing to the squeal of wheels
_WINDOW = 0.125  # s; it parts the notes of a horn
_MARGIN, _LEAST_MARGIN = 0.6, 10.0  # share of its length, and s: as much as the chart shows
_MOST_ROWS = 200_000  # of a log; a longer stretch is no one sound, and would be slow to copy
_DEPTH = 45.0  # dB from the darkest shade to white
_SHADES = np.array([(255, 255, 255), (190, 221, 241), (0, 114, 178), (8, 29, 60)])
_STEPS = 32  # shades; few of them keep the picture small


@dataclass(frozen=True)
class Spectrogram:
    """A PNG picture whose frequencies, from `low` at its foot to `high`, are spaced by octaves."""

    stretch: Stretch
    low: float
    high: float
    content: bytes


def spectrogram(
    item: Item, history: History, recordings: Sequence[Recording]
) -> Spectrogram | None:
    """Draw from audio, which is finer, unless that misses most of a sound that has bands."""
    length = float(seconds(item.stretch.end - item.stretch.start))
    part = recorded_part(item, recordings)
    heard = min(part.seconds, LONGEST_ORIGINAL) if part else 0.0
    margin = span(max(_MARGIN * length, _LEAST_MARGIN))
    around = Stretch(item.stretch.start - margin, item.stretch.end + margin)
    banded = _from_bands(history, around) if heard < length / 2 else None
    if not part or (banded and seconds(banded.stretch.end - banded.stretch.start) > 2 * heard):
        return banded
    return _from_audio(part.recording, part.shortened(LONGEST_ORIGINAL)) or banded


def _from_audio(recording: Recording, stretch: Stretch) -> Spectrogram | None:
    pressure = np.nan_to_num(read_pressure(recording, stretch.start, stretch.end))
    size = round(_WINDOW * recording.rate)
    if pressure.size < 2 * size or not pressure.any():
        return None
    # Every sample is in some window, so that no bang falls between two columns.
    each = -(-2 * pressure.size // (size * _COLUMNS))
    firsts = np.linspace(0, pressure.size - size, _COLUMNS * each).astype(int)
    frames = np.lib.stride_tricks.sliding_window_view(pressure.astype(np.float32), size)[firsts]
    power = np.abs(np.fft.rfft(frames * np.hanning(size).astype(np.float32))) ** 2
    power = power.reshape(_COLUMNS, each, -1).mean(axis=1, dtype=np.float64)
    high = min(_HIGHEST, recording.rate / 2)
    edges = np.geomspace(_LOWEST, high, _ROWS + 1) * size / recording.rate + 0.5
    lines = np.arange(1, power.shape[1] + 1)
    rows = [np.diff(np.interp(edges, lines, total)) for total in power.cumsum(axis=1)]
    with np.errstate(divide="ignore"):
        return Spectrogram(stretch, _LOWEST, high, _picture(10 * np.log10(rows)))


def _from_bands(history: History, stretch: Stretch) -> Spectrogram | None:
    first, last = np.searchsorted(starts(history), [stretch.start, stretch.end])
    if BANDS not in history or last - first > _MOST_ROWS:
        return None
    rows = between(history, stretch.start, stretch.end)
    levels = rows[BANDS].values
    held, bands = np.isfinite(levels).any(axis=1), np.isfinite(levels).any(axis=0)
    if held.sum() < 2 or bands.sum() < 2:
        return None
    opens, closes = starts(rows)[held], ends(rows)[held]
    whole = Stretch(opens[0], closes[-1])
    times = whole.start + (whole.end - whole.start) * ((np.arange(_COLUMNS) + 0.5) / _COLUMNS)
    nearest = np.searchsorted(opens, times, side="right") - 1
    columns = np.where((times < closes[nearest])[:, None], levels[held][nearest][:, bands], np.nan)
    # Bands that are not evenly spaced, as where octaves and thirds mix, keep their own heights.
    centres = np.log(rows["band"].values[bands].astype(float))
    half = np.diff(centres).min() / 2
    low, high = centres[0] - half, centres[-1] + half
    heights = low + (high - low) * (np.arange(_ROWS) + 0.5) / _ROWS
    columns = columns[:, np.abs(heights[:, None] - centres).argmin(axis=1)]
    return Spectrogram(whole, float(np.exp(low)), float(np.exp(high)), _picture(columns))


def _picture(levels: Floats) -> bytes:
    """Shade levels that are given by time and then by rising frequency."""
    from PIL import Image

    top = levels[np.isfinite(levels)].max(initial=-999)
    shares = np.nan_to_num(1 + (levels - top) / _DEPTH).clip(0, 1)
    picture = Image.fromarray(np.rint(shares.T[::-1] * (_STEPS - 1)).astype(np.uint8))
    stops, steps = np.linspace(0, 1, len(_SHADES)), np.linspace(0, 1, _STEPS)
    palette = np.column_stack([np.interp(steps, stops, channel) for channel in _SHADES.T])
    picture.putpalette(palette.astype(np.uint8).tobytes())
    file = io.BytesIO()
    picture.save(file, "PNG")
    return file.getvalue()
