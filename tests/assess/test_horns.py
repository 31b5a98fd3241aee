"""Horns in recordings, through the commands that a user runs."""

import numpy as np
import pytest
import soundfile
from pytest import approx

from railnoise.assess.horns import with_horns
from railnoise.assess.inputs.levels import load
from railnoise.assess.pipeline import assess_survey
from railnoise.core.bands import weighting
from railnoise.core.options import ReadOptions
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.harmonics import hear_horn
from railnoise.measure.events.sounds import find_sounds
from tests.measure.events.scenes import Scene, lg, line

RATE, FULL_SCALE = 8000, 120
TIME = np.arange(100 * RATE) / RATE
CHORD = np.outer((311, 370, 494), np.arange(1, 7)).ravel()  # Hz


def tones(frequencies, level):
    """Return equal tones that together have an A-weighted level."""
    each = 10 ** ((level - FULL_SCALE) / 10) / (10 ** (weighting(frequencies, "A") / 10)).sum()
    return np.sqrt(2 * each) * sum(np.sin(2 * np.pi * f * TIME + f) for f in frequencies)


def noise(level, seed):
    """Return white noise, whose A-weighted level up to 4 kHz is 0.3 dB above its own."""
    return np.random.default_rng(seed).normal(0, 10 ** ((level - 0.3 - FULL_SCALE) / 20), TIME.size)


def during(first, last):
    return (first <= TIME) & (last > TIME)


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """A train of 40 s at 75 dB, and 4 s of a horn that lifts its level by only 4 dB."""
    sound = noise(40, 1) + noise(75, 2) * during(30, 70) + tones(CHORD, 77) * during(45, 49)
    path = tmp_path_factory.mktemp("horn") / "20260504_071610.wav"
    soundfile.write(path, sound, RATE, "FLOAT")
    path.with_name("trains.csv").write_text("time\n2026-05-04 07:16:40\n", encoding="utf-8")
    return path


def test_events_and_assess_measure_a_horn_that_the_levels_hardly_show(run, recording):
    folder = recording.parent
    options = ("--full-scale", FULL_SCALE, "--trains", folder / "trains.csv", "--json")
    (event,) = run("events", recording, *options).json["events"]
    assert event["whistle"]["start"].endswith("07:16:55")
    assert event["whistle"]["LAE"] == approx(77 + lg(4), abs=0.5)
    assert event["whistle"]["LAE_without"] == approx(75 + lg(40), abs=0.3)
    (folder / "survey.toml").write_text(
        f'[[position]]\nname = "Yard"\nfiles = ["*.wav"]\nfull_scale = {FULL_SCALE}\n'
        '[trains]\nlog = "trains.csv"\n',
        encoding="utf-8",
    )
    (position,) = assess_survey(folder / "survey.toml", cache=False).as_dict()["positions"]
    assert approx(event["whistle"]["LAE"], abs=0.01) == position["events"][0]["whistle"]["LAE"]


def test_a_recorder_whose_clock_is_off_shows_a_whistle_but_not_its_sel(recording):
    history = Scene().block(1012, 40, 75).block(1027, 4, 77).history()
    options = ReadOptions(full_scale=FULL_SCALE)
    sounds = with_horns(load([recording], options).recordings, find_sounds(history), options)
    (event,) = find_passbys(history, trains=[line(1012)], sounds=sounds).events
    assert np.isnan([event.whistle.LAE, event.whistle.LAE_without]).all()


def horn_shares(sound, rate):
    padded = np.pad(sound, 3 * rate) + np.random.default_rng(0).normal(
        0, 1e-5, sound.size + 6 * rate
    )

    def read(first, last):
        return padded[round((first + 1) * rate) : round((last + 1) * rate)]

    total, horn = hear_horn(read, rate, sound.size // rate + 4)
    return (horn / total)[2:]


def test_an_engine_that_comes_and_goes_is_no_horn():
    engine = tones(60.0 * np.arange(2, 40), 80) / (1 + ((TIME - 20) / 3) ** 2)
    assert not horn_shares((engine + noise(55, 1))[: 40 * RATE], RATE).any()


def test_real_horns_and_nothing_else(corpus):
    heard = {}
    for path in (each for each in (corpus / "audio").rglob("*.*") if "audiomoth" not in each.name):
        sound, rate = soundfile.read(path, always_2d=True)
        if (shares := horn_shares(sound[:, 0], rate)).any():
            heard[path.stem] = set(np.flatnonzero(shares > 0.1).tolist())
    assert heard.pop("locomotive_horn") == heard.pop("train_horn_then_rolling") == {0, 1}
    # The blasts are model-labelled: 0.3-1.4, 2.9-5.4, 7-7.7, 9.2-11 and 14.6-16.1 s.
    assert {0, 1, 3, 4, 5, 7, 10, 15} <= heard["train_with_horn"]
    assert not heard.pop("train_with_horn") & {8, 12, 13, 17, 18}
    assert not heard
