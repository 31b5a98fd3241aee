"""Impulses from simulated audio, against the reference meter of `sounds`."""

import json
from datetime import datetime

import numpy as np
import pytest
from pytest import approx

from railnoise.measure.character.impulses_audio import audio_impulses
from railnoise.measure.character.prominence import find_onsets, impulse_adjustment, prominence
from railnoise.measure.meter import sound_levels
from tests.conftest import ROOT
from tests.measure.character import sounds
from tests.measure.character.sounds import RATE, fluctuating, horn, noise, swell, tone, with_bangs

SLACK = [(3.003, 100), (3.253, 80), (3.503, 90), (3.753, 85), (4.003, 95), (4.253, 78), (7, 70)]


def find(pressure, rate=RATE):
    return list(audio_impulses([sound_levels(pressure, rate, step=0.01, bands=False)]))


def offsets(impulses):
    return [(each.time - np.datetime64(0, "s")) / np.timedelta64(1, "s") for each in impulses]


def check(background, bangs, rate=RATE, **shape):
    pressure, times = with_bangs(background, bangs, rate=rate, **shape), [at for at, _ in bangs]
    found = find(pressure, rate)
    assert offsets(found) == approx(times, abs=0.025)
    assert [each.LAImax for each in found] == approx(sounds.dbai(pressure, times, rate), abs=0.15)


@pytest.mark.parametrize("decay", [0.005, 0.03, 0.06])
def test_slack_action_is_resolved_and_quiet_bangs_keep_their_own_level(decay):
    check(noise(45, 9), SLACK, decay=decay)


def test_bangs_are_resolved_on_a_slow_decay():
    check(noise(45, 6), [(3, 100), (3.25, 92), (3.5, 90)], decay=0.12)


def test_a_falling_run_of_bangs_that_ring_into_each_other():
    check(noise(45, 6), [(3 + 0.25 * n, 100 - 4 * n) for n in range(5)], decay=0.2)


@pytest.mark.parametrize("corner", [300, 4000])
def test_the_ripple_on_a_long_decay_is_no_further_bang(corner):
    check(noise(45, 31), [(1 + 3 * n, 90) for n in range(10)], decay=0.2, corner=corner)


@pytest.mark.parametrize("rate", [8000, 11025, 44100])
def test_any_sampling_rate(rate):
    check(noise(45, 9, rate=rate, corner=1500), SLACK, rate, corner=1500)


@pytest.mark.parametrize("first", [0, 0.01, 0.03, 0.08, 0.2])
def test_a_bang_in_the_first_moments_and_one_in_the_last(first):
    check(noise(45, 5), [(first, 90), (first + 0.25, 80), (4.75, 80)])


@pytest.mark.parametrize("first", [0, 0.02])
def test_a_long_bang_at_the_start_is_not_taken_to_have_gone_on_before(first):
    pressure = with_bangs(noise(45, 4), [(first, 90)], decay=0.15)
    (found,) = find(pressure)
    fast = sounds.level(sounds.detector(pressure**2, 0.125)).max()
    assert (found.LAImax, found.LZFmax) == approx((*sounds.dbai(pressure, [first]), fast), abs=0.2)


@pytest.mark.parametrize("decay", [0.005, 0.06])
def test_dbzi_is_the_unweighted_impulse_response(decay):
    pressure = with_bangs(noise(45, 4), [(2.003, 95)], decay=decay, corner=300)
    (found,) = find(pressure)
    assert found.LZImax == approx(sounds.level(sounds.detector(pressure**2, 0.035)).max(), abs=0.4)


def test_bangs_over_a_pass_by_and_in_fluctuating_noise():
    check(noise(45, 20) + swell(80, 6, 20), [(6, 92), (9.5, 95), (10.2, 93), (14, 92)])
    check(fluctuating(55, 4, 1, 30), [(3, 80), (9.5, 82), (17.2, 78), (24, 85)])


def test_a_pile_driver_that_never_pauses():
    check(noise(45, 12), [(1 + 0.25 * n, 80 + n * 7 % 11) for n in range(40)])


@pytest.mark.parametrize(
    "make",
    [
        lambda: noise(60, 30),
        lambda: noise(60, 30, corner=50),
        lambda: fluctuating(55, 5, 0.25, 30),
        lambda: fluctuating(55, 8, 2, 30),
        lambda: swell(85, 0.6, 12),
        lambda: swell(85, 4, 12),
        lambda: horn(95, [(1.3, 3), (5, 0.6), (6.1, 1), (8, 3)], 12),
        lambda: horn(95, [(-1, 1.3), (5.7, 3)], 6),
    ],
    ids=["steady", "rumble", "gusts", "drift", "car", "train", "horn", "horn at both ends"],
)
def test_other_sounds_are_no_impulses(make):
    pressure = make()
    assert find(pressure + noise(40, pressure.size / RATE, seed=9)) == []


def test_digital_silence_and_a_scrap_of_audio_hold_none():
    assert find(np.zeros(2 * RATE)) == find(noise(60, 0.1)) == []


@pytest.mark.parametrize("skipped", [0.1, 0.2, 0.25, 0.3])
def test_two_engines_that_beat_are_no_impulses(skipped):
    pressure = tone(85, 60, 5) + tone(85, 61.7, 5) + noise(30, 5)
    assert find(pressure[round(skipped * RATE) :]) == []


@pytest.mark.parametrize("length", [0.005, 0.02, 0.2])
def test_tone_bursts_against_the_closed_form(length):
    pressure = noise(30, 4)
    pressure[RATE : RATE + round(length * RATE)] += tone(90, 1000, length)
    (found,) = find(pressure)
    assert found.LAImax == approx(90 + 10 * np.log10(1 - np.exp(-length / 0.035)), abs=0.2)
    assert found.LZFmax == approx(90 + 10 * np.log10(1 - np.exp(-length / 0.125)), abs=0.15)
    assert found.LZpeak == approx(93.01, abs=0.2)


@pytest.mark.parametrize("quiet", [90, 80, 60])
def test_a_quiet_burst_inherits_neither_detector(quiet):
    pressure = noise(20, 4)
    for at, level in ((1, 100), (1.25, quiet)):
        pressure[round(at * RATE) :][: RATE // 50] += tone(level, 1000, 0.02)
    _, second = find(pressure)
    assert second.LAImax == approx(quiet + 10 * np.log10(1 - np.exp(-20 / 35)), abs=0.35)
    assert second.LZFmax == approx(quiet + 10 * np.log10(1 - np.exp(-20 / 125)), abs=0.2)


def test_the_size_of_the_blocks_changes_nothing():
    bangs = [(at, 75 + at % 13) for at in (*np.arange(1, 69, 2.5), 19.99, 39.99, 40.24)]
    history = sound_levels(with_bangs(noise(45, 70), bangs), RATE, step=0.01, bands=False)
    blocks = [history.isel(time=slice(row, row + 1000)) for row in range(0, 7000, 1000)]
    whole = list(audio_impulses([history]))
    assert len(whole) == len(bangs)
    assert repr(list(audio_impulses(blocks))) == repr(whole)


def test_prominence_of_a_ramp():
    (onset,) = find_onsets(np.r_[np.full(20, 40.0), np.linspace(40, 70, 31), np.full(9, 70)], 0.01)
    assert (onset.rate, onset.rise) == approx((100, 30))
    assert prominence(100, 30) == approx(6 + 2 * np.log10(30))
    assert (impulse_adjustment(8.954), impulse_adjustment(4)) == approx((7.117, 0), abs=0.001)


def test_command_on_an_undated_recording(run, tmp_path):
    pressure, times = with_bangs(noise(45, 9), SLACK), [at for at, _ in SLACK]
    path = sounds.write_wav(tmp_path / "yard.wav", pressure)
    found = run("impulses", path, "--full-scale", 130, "--json").json
    levels = np.array(sounds.dbai(pressure, times))
    assert found["LLM"] == approx(10 * np.log10(np.mean(10 ** (levels / 10))), abs=0.1)
    assert (found["lowest"], found["highest"]) == approx((levels.min(), levels.max()), abs=0.15)
    assert [each["offset"] for each in found["impulses"]] == approx(times, abs=0.02)
    since = [datetime.fromisoformat(e["time"]) - datetime(1970, 1, 1) for e in found["impulses"]]
    assert [each.total_seconds() for each in since] == approx(times, abs=0.02)
    assert any("count from 1970" in each for each in found["warnings"])
    assert (found["count_is_minimum"], found["hours"], found["per_hour"]) == (False, [], None)
    assert any("fewer than the 20" in each for each in found["warnings"])
    assert found["suggested_adjustments"][0]["most"] == 12
    assert run("impulses", path, "--full-scale", 130, "-o", tmp_path / "out").status == 0
    assert (tmp_path / "out/figures/impulses.png").exists()


def test_a_bang_across_two_files_is_one(run, tmp_path):
    pressure = with_bangs(noise(45, 8), [(3.98, 90), (5.5, 80)])
    for name, part in zip(("120000", "120004"), np.split(pressure, 2), strict=True):
        sounds.write_wav(tmp_path / f"20260601_{name}.wav", part)
    found = run("impulses", tmp_path, "--full-scale", 130, "--tz", "-04:00", "--json").json
    assert [(each["time"], each["file"], each["offset"]) for each in found["impulses"]] == [
        ("2026-06-01T12:00:03.980-04:00", "20260601_120000.wav", 3.98),
        ("2026-06-01T12:00:05.500-04:00", "20260601_120004.wav", 1.5),
    ]


def test_a_clipped_bang_is_flagged(run, tmp_path):
    pressure = with_bangs(noise(60, 5), [(1, 130), (3, 100)])
    path = sounds.write_wav(tmp_path / "a.wav", pressure.clip(*sounds.pascals(130) * np.r_[-1, 1]))
    found = run("impulses", path, "--full-scale", 130, "--json").json
    assert [each["overload"] for each in found["impulses"]] == [True, False]
    assert any("overloaded" in each for each in found["warnings"])


def test_the_sample_survey_gives_the_bangs_that_were_put_in(run):
    folder = ROOT / "sample_data"
    truth = json.loads((folder / "truth.json").read_text(encoding="utf-8"))["bangs"]
    files = sorted((folder / "back-yard").glob("simulated?2026*06*11*"))
    found = run("impulses", *files, "--full-scale", 115, "--tz", "America/Toronto", "--json").json
    bangs = [each for each in found["impulses"] if "T20:00" < each["time"][10:] < "T20:31"]

    def times(listed):
        return [datetime.fromisoformat(each["time"]).timestamp() for each in listed]

    assert times(bangs) == approx(times(truth), abs=1.0)
    assert [each["source"] for each in bangs] == ["audio"] * 5 + ["log"] * 22
    # The truth is that of the envelope; the noise under it in the audio moves each by a little.
    assert [each["LAImax"] for each in bangs] == approx([each["LAImax"] for each in truth], abs=0.8)


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("audio/dog_bark.flac", 5),
        ("audio/locomotive_horn.wav", 0),
        ("audio/train_horn_then_rolling.wav", 0),
        ("audio/sim_engine_idle.ogg", 0),
        ("audio/sim_curve_squeal.ogg", 0),
        ("nti/2026-02-06_SLM_003_Audio_FS128.1dB(PK)_00.wav", 0),
    ],
)
def test_real_recordings(run, corpus, name, count):
    assert run("impulses", corpus / name, "--full-scale", 120, "--json").json["count"] == count
