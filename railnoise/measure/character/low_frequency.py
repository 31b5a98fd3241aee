"""The two tests for low-frequency noise (Methodology 2.2.2)."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isnan, nan

import numpy as np
import pandas as pd

from railnoise.core.bands import band_number, exact, is_octaves, label, weighting
from railnoise.core.binning import exposure
from railnoise.core.decibel import TOLERANCE, Floats, energy_mean, energy_sum, mean_level
from railnoise.core.frames import brief, require_history
from railnoise.core.history import BANDS, History, durations, extent
from railnoise.core.plain import HIDDEN
from railnoise.core.text import join, say
from railnoise.measure.levels.descriptors import LEAST_SHARE

C_MINUS_A_LIMIT = 20.0  # dB, met or exceeded
RATTLE_LIMIT = 70.0  # dB unweighted, exceeded
RATTLE_OCTAVES = (16.0, 31.5, 63.0)


@dataclass(frozen=True)
class LowFrequency:
    """Both tests on one stretch of time. A test that the data cannot support is None."""

    found: bool | None  # None unless a test is met or both could be made
    C_minus_A: float
    C_minus_A_exceeded: bool | None
    basis: str | None  # "LCeq", "bands", or "LZeq" when the verdict rests on Z_minus_A
    Z_minus_A: float
    rattle_bands: tuple[str, ...] | None
    untested_bands: tuple[str, ...]
    low_octaves: Mapping[float, float]
    LLF: float  # the three octaves together
    reason: str | None
    bands: Mapping[float, float] = field(metadata=HIDDEN)  # the history's `typical_spectrum`

    def to_frame(self) -> pd.DataFrame:
        """Return a DataFrame with a row for each test. `met` is None if it cannot be made."""
        name, level = ("Z", self.Z_minus_A) if self.basis == "LZeq" else ("C", self.C_minus_A)
        rows = {f"{name} less A": (level, C_MINUS_A_LIMIT, self.C_minus_A_exceeded)}
        for octave, level in self.low_octaves.items():
            band = label(octave)
            met = None if band in self.untested_bands else band in (self.rattle_bands or ())
            rows[f"{band} Hz octave"] = (level, RATTLE_LIMIT, met)
        return pd.DataFrame(list(rows.values()), list(rows), ["level", "limit", "met"])

    def __repr__(self) -> str:
        verdict = {True: "is found", False: "is not found", None: "cannot be ruled out"}[self.found]
        return brief(f"Low-frequency noise {verdict}. {self.reason or ''}", self.to_frame())


def typical_spectrum(history: History) -> dict[float, float]:
    """Return the levels of the bands that were logged for most of the time.

    A few seconds of audio beside a week's log must not pass for the week's spectrum.
    """
    if BANDS not in history or not history.sizes["time"]:
        return {}
    whole = extent(history)
    energies, seconds = exposure(history, np.array([whole.start, whole.end]), BANDS)
    levels, least = mean_level(energies, seconds)[0], LEAST_SHARE * _seconds(history)
    return {
        float(band): float(level)
        for band, level, time in zip(history["band"].values, levels, seconds[0], strict=True)
        if time >= least and time > 0
    }


def low_frequency(history: History) -> LowFrequency:
    """Make the Methodology's two tests for low-frequency noise.

    Parameters
    ----------
    history : xarray.Dataset
        A level history with `LAeq` and `LCeq`, unweighted bands, or both. Every row is used.

    Returns
    -------
    LowFrequency
        `found` tells whether a test is met. It is None, with a `reason`, if none is met and one
        cannot be made. The figures are `C_minus_A`, `C_minus_A_exceeded`, `low_octaves` (dB by
        frequency) and `rattle_bands`. `to_frame()` has each test's `level`, `limit` and `met`.

    Notes
    -----
    The tests of Methodology 2.2.2 are LCeq less LAeq of 20 dB or more, and an unweighted level
    above 70 dB in the 16, 31.5 or 63 Hz octave.

    Examples
    --------
    >>> levels = {"LAeq": [52], "LCeq": [75], 16: [60], 31.5: [74], 63: [68]}
    >>> history = measure.make_history(levels, time=["2026-06-09 01:00"], duration=600)
    >>> tests = measure.low_frequency(history)
    >>> tests.found, round(tests.C_minus_A, 1), tests.rattle_bands
    (True, 23.0, ('31.5',))
    """
    require_history(history)
    spectrum = typical_spectrum(history)
    c_minus_a, basis = _difference(history, "LCeq"), "LCeq"
    if isnan(c_minus_a):
        c_minus_a, basis = _difference_of_bands(spectrum), "bands"
    z_minus_a = _difference(history, "LZeq")
    tested, basis = (z_minus_a, "LZeq") if isnan(c_minus_a) else (c_minus_a, basis)
    exceeded = None if isnan(tested) else tested >= C_MINUS_A_LIMIT - TOLERANCE

    parts = {octave: _parts(spectrum, octave) for octave in RATTLE_OCTAVES}
    octaves = {octave: float(energy_sum(levels)) for octave, levels in parts.items()}
    # Some of an octave's thirds can show that it is over the limit, but never that it is under.
    rattles = [
        octave
        for octave, levels in parts.items()
        if energy_sum(levels[~np.isnan(levels)]) > RATTLE_LIMIT + TOLERANCE
    ]
    untested = tuple(label(each) for each in parts if isnan(octaves[each]) and each not in rattles)
    met = bool(exceeded or rattles)
    return LowFrequency(
        found=met if met or (exceeded is not None and not untested) else None,
        C_minus_A=c_minus_a,
        C_minus_A_exceeded=exceeded,
        basis=None if exceeded is None else basis,
        Z_minus_A=z_minus_a,
        rattle_bands=None if len(untested) == len(parts) else tuple(map(label, rattles)),
        untested_bands=untested,
        low_octaves=octaves,
        LLF=float(energy_sum(list(octaves.values()))),
        reason=why_untested(None if exceeded is None else basis, untested),
        bands=spectrum,
    )


def _seconds(history: History) -> float:
    logged = ~np.isnan(history["LAeq"].values) if "LAeq" in history else True
    return float(durations(history).sum(where=logged))


def _difference(history: History, name: str) -> float:
    """Return a level less LAeq, over the rows that hold both if most do."""
    if name not in history or "LAeq" not in history:
        return nan
    wide, narrow = history[name].values, history["LAeq"].values
    weights = np.where(np.isnan(wide) | np.isnan(narrow), 0.0, durations(history))
    if weights.sum() < LEAST_SHARE * _seconds(history):
        return nan
    return float(energy_mean(wide, weights)) - float(energy_mean(narrow, weights))


def _difference_of_bands(spectrum: Mapping[float, float]) -> float:
    """Return C less A from bands that reach from 31.5 Hz or below to 4 kHz or above."""
    if not spectrum or min(spectrum) > 31.5 or max(spectrum) < 4000:
        return nan
    centres, levels = exact(list(spectrum)), np.array(list(spectrum.values()))
    c_level, a_level = (float(energy_sum(levels + weighting(centres, curve))) for curve in "CA")
    return c_level - a_level


def _parts(spectrum: Mapping[float, float], octave: float) -> Floats:
    """Return an octave's own level, or those of its three thirds; NaN for any that is missing."""
    levels = {band_number(band): level for band, level in spectrum.items()}
    offsets = (0,) if is_octaves(list(spectrum)) else (-1, 0, 1)
    return np.array([levels.get(band_number(octave) + offset, nan) for offset in offsets])


def why_untested(basis: str | None, untested: tuple[str, ...]) -> str | None:
    """Say what to log for the tests that could not be made."""
    reasons = []
    if basis is None:
        reasons.append(say("C less A cannot be given: log LCeq beside LAeq, or record audio."))
    elif basis == "LZeq":
        reasons.append(say("There is no LCeq, so the 20 dB test is made on LZeq less LAeq."))
    if untested:
        reasons.append(
            say(
                "The rattle test cannot be made at {bands} Hz: log unweighted one-third-octave "
                "bands from 12.5 Hz, or record audio.",
                bands=join([say("{band:g}", band=float(band)) for band in untested], " / "),
            )
        )
    return join(reasons, " ") if reasons else None
