"""An independent cross-check. `acoustics` needs an old SciPy: `make cross-check` provides both."""

import numpy as np
import pytest
from pytest import approx
from scipy.signal import butter, sosfilt

from railnoise.core.bands import exact, weighting
from railnoise.core.binning import leq, mean_spectrum
from railnoise.core.decibel import day_night_level
from railnoise.measure.meter import sound_levels
from railnoise.predict.iso9613 import air_absorption
from scripts.conformance.check import RATE, noise

acoustics = pytest.importorskip("acoustics", reason="run `make cross-check`", exc_type=ImportError)


@pytest.mark.parametrize(("day", "night"), [(60, 50), (55.5, 61.2), (70, 30)])
def test_day_night_level(day, night):
    assert day_night_level(day, night) == approx(acoustics.descriptors.ldn(day, night)[0], abs=1e-6)


@pytest.mark.parametrize("curve", "ACZ")
def test_weighting_tables(curve):
    standard = acoustics.standards.iec_61672_1_2013
    ours = weighting(exact(standard.NOMINAL_THIRD_OCTAVE_CENTER_FREQUENCIES), curve)
    assert ours == approx(standard.WEIGHTING_VALUES[curve], abs=0.051)


@pytest.mark.parametrize("temperature", [-15, 10, 35])
@pytest.mark.parametrize(("humidity", "pressure"), [(20, 101.325), (70, 101.325), (95, 90)])
def test_air_absorption(temperature, humidity, pressure):
    hertz = np.geomspace(50, 10_000, 24)
    air = acoustics.atmosphere.Atmosphere(temperature + 273.15, pressure, humidity)
    ours = air_absorption(hertz, temperature, humidity, pressure)
    assert ours == approx(1000 * air.attenuation_coefficient(hertz), rel=1e-3)


def test_a_signal_object_is_metered_as_acoustics_meters_it():
    # Above 4 kHz its bilinear weighting filters fall below the standard, so the noise stops there.
    band = butter(8, [40, 3000], "band", fs=RATE, output="sos")
    signal = acoustics.Signal(sosfilt(band, noise(10)), RATE)
    history = sound_levels(signal)
    for curve in "ACZ":
        assert leq(history, f"L{curve}eq") == approx(signal.weigh(curve).leq(), abs=0.05)
    centres = [250, 500, 1000, 2000]
    ours = [mean_spectrum(history)[centre] for centre in centres]
    assert ours == approx(signal.third_octaves(centres)[1].leq(), abs=0.15)
