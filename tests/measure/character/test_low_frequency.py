"""The two low-frequency tests and idling, through `railnoise spectrum`."""

import numpy as np
import pytest
from pytest import approx

from railnoise.core.bands import OCTAVES, THIRDS
from tests.measure.character import sounds
from tests.measure.character.sounds import noise, tone, write_log


def added(*levels):
    return 10 * np.log10(sum(10 ** (np.asarray(level) / 10) for level in levels))


def banded(bands, low=None):
    return {f"LZeq {band:g} Hz": (low or {}).get(band, 40.0) for band in bands}


@pytest.fixture
def analyse(run, tmp_path):
    def analyse(columns, *options, rows=60, step=1.0):
        full = {name: np.broadcast_to(values, rows) for name, values in columns.items()}
        return run("spectrum", write_log(tmp_path / "log.csv", full, step), "--json", *options).json

    return analyse


@pytest.mark.parametrize(("c_level", "met"), [(70.3, True), (70.2, False)])
def test_twenty_decibels_meet_the_test(analyse, c_level, met):
    found = analyse({"LAeq": 50.3, "LCeq": c_level})
    tests = found["low_frequency"]
    assert (tests["C_minus_A"], tests["C_minus_A_exceeded"]) == (approx(c_level - 50.3), met)
    assert (tests["rattle_bands"], found["tones"], tests["found"]) == (None, None, met or None)


def test_rounding_does_not_contradict_the_verdict(run, tmp_path):
    path = write_log(tmp_path / "log.csv", {"LAeq": [50.04] * 60, "LCeq": [70] * 60})
    assert "C less A is just under 20 dB" in run("spectrum", path).out


def test_a_weighted_levels_alone_give_nothing(analyse):
    found = analyse({"LAeq": 50})
    keys = ("C_minus_A", "C_minus_A_exceeded", "rattle_bands", "found")
    assert [found["low_frequency"][key] for key in keys] == [None] * 4
    assert (found["octaves"], found["tones"], found["suggested_adjustments"]) == ({}, None, [])
    assert "log LCeq" in found["warnings"][-2]
    assert "one-third-octave" in found["tones_reason"]


def test_the_unweighted_level_stands_in_and_is_named(analyse):
    tests = analyse({"LAeq": 50, "LZeq": 72})["low_frequency"]
    assert (tests["C_minus_A"], tests["Z_minus_A"], tests["basis"]) == (None, 22, "LZeq")
    assert tests["C_minus_A_exceeded"]


def test_thirds_under_the_limit_can_sum_to_an_octave_over_it(analyse):
    found = analyse(banded(THIRDS, {25: 66, 31.5: 66, 40: 66, 50: 65, 63: 65, 80: 65}))
    assert [found["octaves"][band] for band in ("16", "31.5", "63")] == [44.77, 70.77, 69.77]
    assert found["low_frequency"]["rattle_bands"] == ["31.5"]
    assert found["tones"] == []


def test_an_octave_log_at_exactly_the_limit(analyse):
    found = analyse(banded(OCTAVES, {16: 70, 63: 70.1}))
    assert (found["low_frequency"]["rattle_bands"], found["octaves"]["16"]) == (["63"], 70)
    assert (found["tones"], found["thirds"]) == (None, {})


def test_a_missing_band_is_not_taken_for_a_quiet_one(analyse):
    tests = analyse(banded(THIRDS[2:]))["low_frequency"]
    assert (tests["rattle_bands"], tests["untested_bands"], tests["found"]) == ([], ["16"], None)
    assert analyse(banded(THIRDS[2:], {20: 71}))["low_frequency"]["rattle_bands"] == ["16"]


def test_c_less_a_from_bands_alone(analyse):
    tests = analyse(banded(THIRDS, dict.fromkeys(THIRDS, 5) | {63: 90}))["low_frequency"]
    assert tests["C_minus_A"] == approx(26.2 - 0.8, abs=0.1)  # IEC 61672-1, Table 3


@pytest.mark.parametrize(("c_level", "applies"), [(70, True), (69.9, False)])
def test_the_ansi_adjustment_needs_ten_decibels(analyse, c_level, applies):
    bands = banded(OCTAVES, {16: 60, 31.5: 66, 63: 66, 1000: 60})
    suggested = analyse({"LAeq": 60, "LCeq": c_level} | bands)["suggested_adjustments"]
    expected = added(60, 2 * added(60, 66, 66) - 75) - 60
    assert [each["least"] for each in suggested] == [approx(expected, abs=0.01)] * applies


@pytest.mark.parametrize("rate", [8000, 48000])
def test_a_hum_in_an_undated_recording(run, tmp_path, rate):
    pressure = tone(80, 31.62, 6, rate) + tone(50, 1000, 6, rate)
    path = sounds.write_wav(tmp_path / "hum.wav", pressure, rate)
    found = run("spectrum", path, "--full-scale", 130, "--json").json
    assert (found["octaves"]["31.5"], found["octaves"]["1000"]) == approx((80, 50), abs=0.15)
    tests = found["low_frequency"]
    assert tests["C_minus_A"] == approx(added(77, 50) - added(40.6, 50), abs=0.1)
    assert (tests["rattle_bands"], found["hours"], found["events"]) == (["31.5"], [], [])
    assert sorted(each["band"] for each in found["tones"]) == [31.5, 1000]
    assert run("spectrum", path, "--full-scale", 130, "-o", tmp_path / "out").status == 0


def test_a_clip_beside_a_long_log_is_only_a_sample(run, tmp_path):
    write_log(tmp_path / "log.csv", {"LAeq": np.full(600, 50.0)})
    sounds.write_wav(tmp_path / "20260601_120100.wav", noise(50, 5) + tone(80, 31.62, 5))
    found = run("spectrum", tmp_path, "--full-scale", 130, "--json").json
    assert (found["octaves"], found["low_frequency"]["found"]) == ({}, None)
    assert [each["low_frequency"]["rattle_bands"] for each in found["samples"]] == [["31.5"]]
    assert not any("rattle test cannot" in each for each in found["warnings"])


def test_clips_beside_a_log_leave_no_gap(run, tmp_path):
    write_log(tmp_path / "log.csv", {"LAeq": np.full(600, 50.0)})

    def is_warned(clock):
        sounds.write_wav(tmp_path / f"20260601_{clock}.wav", noise(50, 2))
        found = run("levels", tmp_path, "--full-scale", 130, "--json").json
        return any("Gaps between the recordings" in each for each in found["warnings"])

    assert [is_warned(each) for each in ("120100", "120500", "123000")] == [False, False, True]


def siding(step=1):
    """Three hours: idling at 55 dBA from 12:40 to 13:30, a freight at 13:10, 48 dBA beneath."""
    minutes = np.arange(0, 180, step / 60)
    ambient = 48 + np.random.default_rng(0).normal(0, 0.3, minutes.size)
    idling = np.where((minutes >= 40) & (minutes < 90), 55, 0)
    freight = 80 - 40 * np.log10(1 + np.maximum(np.abs(minutes - 70) - 1.5, 0) * 12)
    levels = {"LAeq": added(ambient, idling, freight)}
    return levels | {"LCeq": added(ambient + 5, idling + 23, freight + 6)}


@pytest.mark.parametrize("step", [1, 60])
def test_idling_has_its_own_hourly_level_without_the_train_or_the_background(analyse, step):
    found = analyse(siding(step), rows=10800 // step, step=step)["idling"]
    (spell,) = found["spells"]
    assert (spell["start"][11:], spell["end"][11:]) == ("12:40:00", "13:30:00")
    assert (spell["LAeq"], spell["background"]) == approx((55, 48), abs=0.15)
    shares = 10 * np.log10([20 / 60, 30 / 60])
    assert [each["LAeq"] for each in found["hours"]] == approx(55 + shares, abs=0.15)


def test_the_tests_by_hour_and_by_event(analyse, tmp_path):
    columns = siding()
    found = analyse(columns, "-o", tmp_path / "out", rows=10800)
    hourly = [
        added(*columns["LCeq"][hour]) - added(*columns["LAeq"][hour])
        for hour in np.split(np.arange(10800), 3)
    ]
    assert [each["low_frequency"]["C_minus_A"] for each in found["hours"]] == approx(
        hourly, abs=0.02
    )
    verdicts = {(e["kind"], e["low_frequency"]["C_minus_A_exceeded"]) for e in found["events"]}
    assert verdicts == {("idling", True), ("pass-by", False)}
    assert (tmp_path / "out/figures/low-frequency.png").exists()


def test_a_long_freight_and_a_steady_ambient_are_not_idling(analyse):
    level = np.where(np.abs(np.arange(3600) - 1800) < 180, 75.0, 45.0)
    assert analyse({"LAeq": level, "LCeq": level + 14}, rows=3600)["idling"]["spells"] == []


def test_with_all_time_excluded_there_is_a_reason(analyse):
    found = analyse(banded(THIRDS), "--exclude", "2026-06-01 11:00/13:00/wind")
    assert (found["low_frequency"]["found"], found["tones"]) == (None, None)
    assert "No valid time is left." in found["warnings"]


def test_real_meters(run, corpus):
    (log,) = corpus.glob("larson-davis/821SE*Time History.csv")
    tests = run("spectrum", log, "--json").json["low_frequency"]
    assert tests["C_minus_A"] == approx(68.8 - 49.6, abs=0.1)  # the meter's summary
    (audio,), (bands,) = corpus.glob("nti/*003_Audio*"), corpus.glob("nti/*003_RTA_3rd_Log.txt")
    ours, theirs = (run("spectrum", path, "--json").json for path in (audio, bands))
    assert ours["low_frequency"]["C_minus_A"] == approx(92.1 - 90.3, abs=0.1)
    assert ours["low_frequency"]["rattle_bands"] == ["16", "31.5", "63"]
    assert ours["octaves"] == approx({k: theirs["octaves"][k] for k in ours["octaves"]}, abs=0.3)
