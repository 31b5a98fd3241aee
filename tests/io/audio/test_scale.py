import numpy as np
import pytest
from pytest import approx

from railnoise.core.binning import leq
from railnoise.core.errors import InputError
from tests.io.audio.waves import bext, hiss, metered, tone, warned, write


@pytest.fixture
def sound(tmp_path):
    return write(tmp_path / "site.wav", tone(1, 70, 1000))


def calibrator(path, level=94.0, frequency=1000.0, **keys):
    """Handling noise, the calibrator settling, its tone, and handling noise again."""
    steady = tone(3, level, frequency) + hiss(3, 50)
    return write(
        path, np.r_[hiss(1, 105), tone(0.5, level - 3, frequency), steady, hiss(1)], **keys
    )


def test_the_scale_in_an_xl2_header_or_name_is_a_peak_level(tmp_path):
    header = bext("0dBFS = 130.0 dBSPL\r\n", originator="NTi Audio XL2 A2A-00000-E0")
    history = metered(write(tmp_path / "a.wav", tone(1), before=header), full_scale=None)
    assert leq(history) == approx(104, abs=0.01)
    assert (history.instrument, history.serial) == ("NTi Audio XL2", "A2A-00000-E0")
    named = write(tmp_path / "x_Audio_FS110.5dB(PK)_00.wav", tone(1))
    assert leq(metered(named, full_scale=None)) == approx(84.5, abs=0.01)
    overruled = metered(named, full_scale=120)
    assert leq(overruled) == approx(94, abs=0.01)
    assert warned(overruled, "120.0", "110.5")


def test_without_a_scale_the_ways_to_give_one_are_named(sound):
    with pytest.raises(InputError, match=r"site\.wav.*--full-scale.*--calibrator"):
        metered(sound, full_scale=None)


@pytest.mark.parametrize("value", [-6.0, 1281.0, float("nan")])
def test_an_impossible_scale_is_refused(sound, value):
    with pytest.raises(InputError, match="--full-scale"):
        metered(sound, full_scale=value)


@pytest.mark.parametrize(
    ("stated", "cause"), [("AGC", "automatic gain"), ("2.40 mps2", "vibration")]
)
def test_no_given_scale_makes_up_for_automatic_gain_or_vibration(tmp_path, stated, cause):
    with pytest.raises(InputError, match=cause):
        metered(write(tmp_path / "a.wav", tone(1), before=bext(f"0dBFS = {stated}")))


def test_a_real_recording_with_automatic_gain_is_refused(corpus):
    with pytest.raises(InputError, match="automatic gain"):
        metered(corpus / "nti" / "xl2_adpcm_agc.wav")


@pytest.mark.parametrize(("frequency", "level"), [(1000, 94.0), (251.2, 114.0)])
def test_the_calibrators_steady_tone_sets_the_scale(tmp_path, sound, frequency, level):
    tones = (calibrator(tmp_path / "cal.wav", 90, frequency),)
    history = metered(sound, *tones, full_scale=None, calibrator=tones, calibrator_level=level)
    assert history.LAeq.values == approx([70 + level - 90], abs=0.02)
    assert history.sources == ("site.wav",)


@pytest.mark.parametrize(("drift", "is_flagged"), [(0.4, False), (0.5, False), (-0.8, True)])
def test_drift_is_reported_and_flagged_above_half_a_decibel(tmp_path, sound, drift, is_flagged):
    after = calibrator(tmp_path / "20260608_100000.wav", 94 + drift)
    before = calibrator(tmp_path / "20260601_100000.wav")
    history = metered(sound, full_scale=None, calibrator=(after, before))
    assert leq(history) == approx(70, abs=0.02)
    assert f"drift {drift:+.2f} dB" in history.calibration
    assert warned(history, "drifted") == is_flagged


def test_a_calibration_on_another_range_corrects_the_stated_scale(tmp_path):
    tones = (calibrator(tmp_path / "cal.wav", 84.3, before=bext("0dBFS = 130.0 dBSPL")),)
    sound = write(tmp_path / "a.wav", tone(1, 80), before=bext("0dBFS = 110.0 dBSPL"))
    assert leq(metered(sound, full_scale=None, calibrator=tones)) == approx(69.7, abs=0.02)


@pytest.mark.parametrize(
    ("samples", "cause"),
    [
        (hiss(3), "No steady"),
        (np.zeros(99_000), "No steady"),
        (tone(0.1), "No steady"),
        (tone(3) * np.geomspace(1, 0.1, 144_000), "No steady"),
        (tone(3, 118), "clipped"),
    ],
    ids=["noise", "silence", "short", "fading", "clipped"],
)
def test_a_calibration_without_a_clean_tone_is_refused(tmp_path, sound, samples, cause):
    with pytest.raises(InputError, match=rf"cal\.wav.*{cause}"):
        metered(sound, full_scale=None, calibrator=(write(tmp_path / "cal.wav", samples),))


def test_a_longer_whine_is_not_taken_for_the_calibrator(tmp_path, sound):
    tones = (write(tmp_path / "cal.wav", np.r_[tone(6, 50, 120), tone(3, 94)]),)
    assert leq(metered(sound, full_scale=None, calibrator=tones)) == approx(70, abs=0.02)


def test_a_calibrators_second_level_is_warned_of(tmp_path, sound):
    tones = (write(tmp_path / "cal.wav", np.r_[tone(2, 114), tone(3, 94)]),)
    history = metered(sound, full_scale=None, calibrator=tones)
    assert leq(history) == approx(70, abs=0.02)
    assert warned(history, "another steady tone", "+20.0 dB")


@pytest.mark.parametrize(("full_scale", "is_doubted"), [(0, True), (55, True), (65, False)])
def test_levels_that_no_site_has_cast_doubt_on_the_scale(sound, full_scale, is_doubted):
    # The tone lies 50 dB under full scale.
    assert warned(metered(sound, full_scale=full_scale), "hardly be calibrated") == is_doubted
