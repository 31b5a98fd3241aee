"""The clips and their budget. No browser is needed."""

import io

import numpy as np
import pytest
import soundfile
from pytest import approx

from railnoise.assess.inputs.recordings import open_recordings
from railnoise.core.options import ReadOptions
from railnoise.core.time import SECOND, Stretch
from railnoise.report.review import clips
from railnoise.report.review.items import Item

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
