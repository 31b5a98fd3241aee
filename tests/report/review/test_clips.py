"""The clips and their budget. No browser is needed."""

import io

import numpy as np
import pytest
import soundfile
from PIL import Image
from pytest import approx

from railnoise.assess.inputs.recordings import open_recordings
from railnoise.core.history import build_history
from railnoise.core.options import ReadOptions
from railnoise.core.time import SECOND, Stretch
from railnoise.report.review import clips
from railnoise.report.review.items import Item
from railnoise.report.review.spectrogram import spectrogram

START = np.datetime64("2026-06-01T10:00", "ns")
RATE = 11025


@pytest.fixture
def recordings(tmp_path):
    """Return 200 s of a faint tone: 500 Hz, but 2 kHz from 100 s to 102 s."""
    time = np.arange(200 * RATE) / RATE
    pitch = np.where((time >= 100) & (time < 102), 2000, 500)
    path = tmp_path / "20260601_100000.wav"
    soundfile.write(path, 0.001 * np.sin(2 * np.pi * pitch * time), RATE, "PCM_24")
    return open_recordings([path], ReadOptions(full_scale=120))


def item(kind, start, end, moment, level=70):
    first, last, loudest = (START + each * SECOND for each in (start, end, moment))
    return Item(kind, Stretch(first, last), loudest, "", "", level)


def seconds(clip):
    return clip.stretch and [(e - START) / SECOND for e in (clip.stretch.start, clip.stretch.end)]


def test_a_long_event_is_heard_around_its_loudest_moment(recordings):
    (clip,) = clips.make_clips([(item("rail", 10, 190, 101), recordings)]).values()
    assert seconds(clip) == [71, 131]
    assert "only part" in clip.note
    assert len(clip.content) == approx(60 * 32_000 / 8, rel=0.02)
    sound, rate = soundfile.read(io.BytesIO(clip.content))
    pitches = [np.abs(np.fft.rfft(sound[n * rate :][:rate])).argmax() for n in (27, 29, 30, 32)]
    assert pitches == [500, 2000, 2000, 500]
    assert sound.std() > 0.4


def pitches(picture, shares):
    """Return the frequency of the darkest shade at some shares of a spectrogram's width."""
    shades = np.array(Image.open(io.BytesIO(picture.content)))[::-1]
    rows = [shades[:, int(share * shades.shape[1])].argmax() + 0.5 for share in shares]
    return picture.low * (picture.high / picture.low) ** (np.array(rows) / len(shades))


def test_a_spectrogram_shows_the_pitch_from_audio_or_else_from_bands(recordings):
    bands = np.full((200, 4), 30.0)
    bands[:, 0], bands[100:102, 2] = 50, 70
    time = START + np.arange(200) * SECOND
    history = build_history(
        time, 1, {"LAeq": np.full(200, 50)}, bands=[500, 1000, 2000, 4000], band_levels=bands
    )
    sound = item("rail", 98, 104, 101)
    fine, coarse = (spectrogram(sound, history, each) for each in (recordings, ()))
    assert (seconds(fine), seconds(coarse)) == ([96, 106], [88, 114])
    assert pitches(fine, (0.35, 0.45, 0.65)) == approx([500, 2000, 500], rel=0.04)
    assert pitches(coarse, (0.4, 0.5, 0.6)) == approx([500, 2000, 500], rel=0.3)  # in the octave
    assert (
        soundfile.info(io.BytesIO(clips.original_clip(sound, recordings).content)).frames
        == 10 * RATE
    )


def test_clips_shrink_to_the_budget_and_then_say_why_they_are_missing(recordings, monkeypatch):
    items = [
        item("other", 0, 40, 20, level=60),
        item("other", 50, 90, 70, level=90),
        item("rail", 150, 190, 188),
        item("rail", 300, 340, 320),  # after the recording
    ]
    for budget, expected in [
        (60, [[10, 30], [60, 80], [172, 192]]),
        (25, [None, [65, 75], [182, 192]]),
    ]:
        monkeypatch.setattr(clips, "BUDGET", budget)
        made = clips.make_clips([(each, recordings) for each in items])
        assert [seconds(made[index]) for index in sorted(made)] == expected
    assert "are used up" in made[0].note


def test_a_recording_that_has_gone_gives_a_reason(recordings):
    recordings[0].files[0].path.unlink()
    (clip,) = clips.make_clips([(item("rail", 10, 20, 15), recordings)]).values()
    assert (clip.content, clip.note) == (b"", "No clip: the recording cannot be read here.")
