"""An AudioMoth's own high-pass filter must not hide low-frequency noise."""

import numpy as np
import pytest
from scipy import signal

from railnoise.core.binning import leq
from railnoise.measure.character.low_frequency import low_frequency
from tests.io.audio.waves import chunk, comment, metered, tone, warned, write

RATE = 16_000
MOTH = comment("Recorded at 02:00:00 10/07/2026 (UTC) by AudioMoth 0123456789ABCDEF")


def recorded(folder, corner, settings):
    """Meter 74 dB at 31.6 Hz, which is 34.6 dBA and 71 dBC, through a first-order high-pass."""
    high_pass = signal.butter(1, corner, "highpass", fs=RATE)
    samples = signal.lfilter(*high_pass, tone(4, 74, 10**1.5, RATE))[RATE:]
    guano = settings and chunk(b"guan", f"OAD|Recording Settings:16000 {settings}".encode())
    history = metered(write(folder / "a.wav", samples, RATE, MOTH + (guano or b"")))
    return history, low_frequency(history)


@pytest.mark.parametrize(("corner", "settings"), [(48, "GAIN 2"), (8, "GAIN 2 D48")])
def test_a_known_filter_is_corrected(tmp_path, corner, settings):
    history, tests = recorded(tmp_path, corner, settings)
    found = (tests.low_octaves[31.5], leq(history), tests.C_minus_A)
    assert found == pytest.approx((74, 34.6, 36.4), abs=0.2)
    assert (tests.C_minus_A_exceeded, tests.rattle_bands) == (True, ("31.5",))
    assert warned(history, f"{corner} Hz high-pass")


@pytest.mark.parametrize("settings", ["", "GAIN 2 HPF 1000"])
def test_any_other_leaves_the_tests_untested(tmp_path, settings):
    history, tests = recorded(tmp_path, 48, settings)
    assert (tests.found, tests.C_minus_A_exceeded, tests.rattle_bands) == (None, None, None)
    assert np.isfinite(leq(history))
    assert warned(history, "low-frequency noise is untested")
