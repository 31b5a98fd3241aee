"""Tones, against the worked examples of ISO/PAS 20065 (Annex E) and against closed forms."""

import numpy as np
import pytest
from pytest import approx

from railnoise.core.bands import THIRDS
from railnoise.measure.character import tones_narrow_band as narrow_band
from railnoise.measure.character.tones_bands import band_tones, tones_between_bands
from tests.measure.character import sounds
from tests.measure.character.sounds import RATE, noise, tone

ANNEX_E_LINES = """49.40 50.68 50.09 53.37 44.47 50.91 51.41 59.40 64.54 57.57 51.02 50.76 59.93
62.94 58.49 65.87 62.66 50.25 51.32 52.30 52.58 53.15 67.04 67.27 57.40 57.17 52.56 51.39 52.49
47.68 51.26 49.03 61.42 59.52 48.43 50.84 48.20 55.95"""


@pytest.mark.parametrize(
    ("frequency", "noise_level", "level", "expected"),
    [
        (118.4, 48.91, 64.56, 1.92),
        (137.3, 49.22, 67.96, 4.99),
        (158.8, 50.50, 68.63, 4.37),
        (592.2, 59.53, 78.31, 4.55),
        (1582.7, 54.16, 71.07, 0.73),
        (137.3, 49.22, 72.15, 9.18),
    ],
)
def test_published_audibilities(frequency, noise_level, level, expected):
    assert narrow_band.audibility(frequency, level, noise_level, 2.7) == approx(expected, abs=0.04)


def test_published_spectrum():
    # The example prints one critical band; flat noise stands in for the lines beside it.
    levels = np.r_[np.full(35, 50.7), np.array(ANNEX_E_LINES.split(), float), np.full(60, 52.0)]
    frequencies = 96.9 + (196.5 - 96.9) / 37 * (np.arange(levels.size) - 35)
    found = narrow_band.audible_tones(frequencies, levels)[0]
    assert (found.frequency, found.noise) == approx((137.3, 49.22), abs=0.03)
    assert (found.level, found.audibility) == approx((72.15, 9.18), abs=0.03)


def test_published_mean_and_adjustments():
    assert narrow_band.mean_audibility([9.18, 6.04, 7.46, 2.67, 7.17]) == approx(6.96, abs=0.03)
    means = (-10, 0, 0.1, 2, 4, 6, 6.96, 9, 12, 12.1)
    assert list(map(narrow_band.tonal_adjustment, means)) == [0, 0, 1, 1, 2, 3, 4, 4, 5, 6]


@pytest.mark.parametrize(("band", "criterion"), [(25, 15), (125, 15), (160, 8), (400, 8), (500, 5)])
def test_the_third_octave_criteria(band, criterion):
    flat = dict.fromkeys(THIRDS, 50.0)
    assert [each.band for each in band_tones(flat | {band: 50 + criterion})] == [band]
    assert band_tones(flat | {band: 49.9 + criterion}) == ()


def test_a_step_in_the_spectrum_is_no_tone_and_octaves_cannot_tell():
    assert band_tones({band: 70.0 if band <= 1000 else 50.0 for band in THIRDS}) == ()
    assert band_tones({500.0: 50, 1000.0: 70, 2000.0: 50}) is None


@pytest.fixture
def analyse(run, tmp_path):
    def analyse(pressure, *options, rate=RATE):
        path = sounds.write_wav(tmp_path / "a.wav", pressure, rate)
        return run("spectrum", path, "--full-scale", 130, "--json", *options).json

    return analyse


def test_a_tone_in_white_noise_against_the_closed_form(analyse):
    white = np.random.default_rng(1).normal(0, sounds.pascals(60), 12 * RATE)
    found = analyse(white + tone(55, 1001.2, 12))
    masking = 60 + 10 * np.log10(162.2 / (RATE / 2))  # the critical band at 1 kHz is 162.2 Hz wide
    (only,) = found["tones"]
    assert (only["frequency"], only["band"]) == approx((1001.2, 1000), abs=1.5)
    assert only["audibility"] == approx(55 - masking + 2.82, abs=0.4)
    assert only["excess"] > only["criterion"] == 5
    assert (found["narrow_band"]["Kt"], only["seconds"]) == (6, 12)
    assert [each["kind"] for each in found["suggested_adjustments"]] == ["tonal"]


def test_a_tone_between_two_bands_is_found_by_audibility(analyse):
    (only,) = analyse(noise(50, 6) + tone(60, 1122, 6))["tones"]
    assert (only["frequency"], only["excess"]) == (approx(1122, abs=1.5), None)


def test_a_brief_squeal_is_listed_with_its_time(analyse):
    pressure = noise(60, 30)
    pressure[9 * RATE : 12 * RATE] += tone(60, 3300, 3)
    (only,) = analyse(pressure)["tones"]
    assert (only["frequency"], only["seconds"]) == approx((3300, 3), abs=1.5)
    left_out = ("--start", "2026-06-01T12:00:00", "--exclude", "2026-06-01 12:00:08/12:00:13/bird")
    assert analyse(pressure, *left_out)["tones"] == []


@pytest.mark.parametrize(("seconds", "rate"), [(1, 48000), (2, 8000), (3, 44100), (30, RATE)])
def test_noise_has_no_tones(analyse, seconds, rate):
    found = analyse(noise(70, seconds, seed=seconds, rate=rate), rate=rate)
    assert (found["tones"], found["narrow_band"]["Kt"]) == ([], 0)


def test_bangs_have_no_tones(analyse):
    bangs = [(at, 90) for at in (0, 4.5, 4.75, 7, 10, 10.3, 10.9, 11.4, 14.75)]
    assert analyse(sounds.with_bangs(noise(45, 15), bangs))["tones"] == []


def test_short_bangs_neither_make_tones_nor_hide_a_hum():
    rng, rate, spectra = np.random.default_rng(1), 8000, []
    hum = tone(55, 62, 3, rate)
    since = sounds.clock(hum, rate) - 1
    for decay in np.geomspace(0.01, 0.06, 30):
        bang = sounds.pascals(90) * np.exp(-since.clip(0) / decay) * (since >= 0)
        pressure = hum + rng.normal(size=hum.size) * (sounds.pascals(40) + bang)
        spectra.append(narrow_band.tones_in(pressure, rate))
    (only,) = narrow_band.recurring_tones(spectra)
    assert only.frequency == approx(62, abs=1.5)
    assert only.spectra > 20


def test_long_audio_is_sampled(analyse, monkeypatch):
    monkeypatch.setattr("railnoise.assess.character.from_audio.MOST_SPECTRA", 4)
    found = analyse(noise(50, 36) + tone(60, 500, 36))["narrow_band"]
    assert (found["spectra"], found["seconds"], found["sampled"]) == (4, 12, True)


def test_real_recordings(run, corpus):
    def tones(name):
        (path,) = corpus.glob(name)
        return run("spectrum", path, "--full-scale", 128.1, "--json").json["tones"]

    assert [each["frequency"] for each in tones("nti/*000_Audio*")] == [1000]
    assert tones("nti/*003_Audio*") == []
    assert tones("audio/locomotive_horn.wav")[0]["audibility"] > 12


@pytest.mark.parametrize(
    ("bands", "expected"),
    [
        ({31.5: 70, 40: 70}, [(35.5, 23.01)]),
        ({31.5: 62, 40: 62}, [(35.5, 15.01)]),
        ({31.5: 61.9, 40: 61.9}, []),
        ({31.5: 80, 40: 60}, []),  # the standard's own test finds that one
        ({31.5: 64.9}, []),
        ({25: 70, 31.5: 70, 40: 70}, []),
        ({1000: 70, 1250: 70}, []),
    ],
)
def test_a_low_tone_that_two_bands_share(bands, expected):
    found = tones_between_bands(dict.fromkeys(THIRDS, 50.0) | bands)
    assert [(each.band, round(each.excess, 2)) for each in found] == expected
