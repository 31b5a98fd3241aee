import os
import struct

import numpy as np
import pytest
import soundfile
from pytest import approx

from railnoise.assess.inputs.recordings import metering, open_recordings, read_pressure
from railnoise.core.binning import leq
from railnoise.core.errors import InputError
from railnoise.core.options import ReadOptions
from railnoise.core.time import span
from railnoise.io.audio import describe, is_audio, open_channel
from tests.io.audio.waves import RATE, chunk, hiss, metered, tone, warned, write

EXACT = [("WAV", kind) for kind in ("PCM_U8", "PCM_16", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")]
EXACT += [("WAVEX", "PCM_24"), ("WAVEX", "FLOAT"), ("RF64", "PCM_24"), ("W64", "PCM_16")]
EXACT += [("FLAC", "PCM_24"), ("AIFF", "PCM_24")]
LOSSY = [("WAV", "IMA_ADPCM"), ("WAV", "MS_ADPCM"), ("WAV", "ULAW"), ("OGG", "VORBIS")]
LOSSY += [("MP3", "MPEG_LAYER_III")]


def encoded(folder, samples, container, encoding):
    path = folder / f"é 录音.{container.lower()}"
    soundfile.write(path, samples, RATE, encoding, format=container)
    return path


@pytest.mark.parametrize(("container", "encoding"), EXACT + LOSSY)
def test_every_format_gives_the_level_of_the_chosen_channel(tmp_path, container, encoding):
    stereo = np.c_[tone(2, 100, 400), tone(2, 110)]
    history = metered(encoded(tmp_path, stereo, container, encoding), channel=2)
    is_lossy = (container, encoding) in LOSSY
    assert leq(history) == approx(110, abs=0.2 if is_lossy or encoding == "PCM_U8" else 0.01)
    assert history.duration.sum() == approx(2, abs=0.05)
    assert warned(history, "lossy") == is_lossy


@pytest.mark.parametrize(("container", "encoding"), EXACT + LOSSY)
@pytest.mark.parametrize("first", [0, 70_001])
def test_blocks_from_any_frame_are_what_libsndfile_reads_at_once(
    tmp_path, container, encoding, first
):
    path = encoded(tmp_path, np.c_[hiss(2, 100), hiss(2, 100, seed=1)], container, encoding)
    file = describe(path)
    samples = np.empty(file.frames - first, np.float32)
    with open_channel(file, 1, first) as fill:
        for block in np.array_split(samples, 7):
            fill(block)
    whole = soundfile.read(path, dtype="float32")[0][first : file.frames, 1]
    np.testing.assert_allclose(samples, whole, atol=1e-6)


def test_the_first_channel_is_used_with_a_warning_and_a_missing_one_is_refused(tmp_path):
    path = encoded(tmp_path, np.c_[tone(1, 70), tone(1, 90)], "WAV", "PCM_24")
    history = metered(path)
    assert leq(history) == approx(70, abs=0.01)
    assert warned(history, "channel 1 of 2")
    for channel in (0, 3):
        with pytest.raises(InputError, match=f"no channel {channel}"):
            metered(path, channel=channel)


def test_a_low_rate_is_warned_of(tmp_path):
    history = metered(write(tmp_path / "a.wav", tone(1, rate=12_000), 12_000))
    assert warned(history, "12 kHz", "above 6 kHz")


@pytest.mark.parametrize("declared", [0, 36_000, 0xFFFFFFFF])
@pytest.mark.parametrize("after", [b"", chunk(b"guan", b"GUANO|Version: 1.0"), bytes(300_000)])
def test_audio_is_recovered_when_its_length_was_never_written(tmp_path, declared, after):
    samples = np.r_[tone(1, 70), tone(1, 90)]
    history = metered(write(tmp_path / "a.wav", samples, declared=declared, after=after))
    assert history.LAeq.values == approx([70, 90], abs=0.01)
    assert warned(history, "a.wav", "2.0 s", "recovered")


@pytest.mark.parametrize(
    "after",
    [
        chunk(b"LIST", bytes(5000)),
        chunk(b"what", hiss(0.1).tobytes()),
        b"\0" + chunk(b"what", hiss(0.1).tobytes()),
        b"TAG" + b"x" * 125,
        bytes(9000),
    ],
    ids=["list", "unknown", "padded", "tag", "zeros"],
)
def test_what_follows_the_data_is_not_taken_for_audio(tmp_path, after):
    file = describe(write(tmp_path / "a.wav", tone(1)[:47_999], after=after))
    assert (file.frames, file.metadata.warnings) == (47_999, ())


@pytest.mark.parametrize("encoding", ["IMA_ADPCM", "MS_ADPCM", "PCM_U8"])
def test_compressed_audio_is_recovered_too(tmp_path, encoding):
    path = encoded(tmp_path, tone(2, 110), "WAV", encoding)
    content = path.read_bytes()
    at = content.index(b"data") + 4
    path.write_bytes(content[:at] + bytes(4) + content[at + 4 : -100])
    history = metered(path)
    assert leq(history) == approx(110, abs=0.2)
    assert history.duration.sum() == approx(2, abs=0.1)
    assert warned(history, "recovered")


@pytest.mark.parametrize(
    ("container", "encoding"), [("WAV", "PCM_24"), ("FLAC", "PCM_24"), *LOSSY[:1], *LOSSY[-2:]]
)
def test_a_file_cut_in_half_gives_its_first_half(tmp_path, container, encoding):
    path = encoded(tmp_path, tone(10, 110) + hiss(10, 85), container, encoding)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    history = metered(path)
    assert history.duration.sum() == approx(4.7, abs=0.6)
    assert history.LAeq.values == approx(110, abs=0.2)
    assert warned(history, "truncated") or container in {"OGG", "MP3"}


def test_damage_inside_a_file_is_left_out_and_named(tmp_path):
    path = encoded(tmp_path, tone(30, 110) + hiss(30, 60), "FLAC", "PCM_16")
    content = bytearray(path.read_bytes())
    content[len(content) // 2 : len(content) // 2 + 20_000] = bytes(20_000)
    path.write_bytes(content)
    history = metered(path)
    assert history.LAeq.values[[0, -1]] == approx(110, abs=0.01)
    assert leq(history) == approx(110, abs=0.01)
    assert warned(history, path.name, "left out")


@pytest.mark.skipif(os.name == "nt", reason="NTFS would write all 4 GiB")
@pytest.mark.parametrize("form", [b"RF64", b"RIFF"])
def test_a_file_over_4_gib_is_read_to_its_end(tmp_path, form):
    size, ending = (1 << 32) + 96_000, np.round(tone(1) * 2**15).astype("<i2").tobytes()
    head = form + b"\xff\xff\xff\xffWAVE"
    head += chunk(b"ds64", struct.pack("<QQQI", size, size, size // 2, 0)) * (form == b"RF64")
    head += chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, RATE, 2 * RATE, 2, 16)) + b"data"
    head += struct.pack("<I", 0xFFFFFFFF if form == b"RF64" else size % (1 << 32))
    path = tmp_path / "long.wav"
    with path.open("wb") as stream:
        stream.write(head)
        stream.seek(len(head) + size - len(ending))  # a hole, which takes no room on most disks
        stream.write(ending)
    try:
        (recording,) = open_recordings([path], ReadOptions(full_scale=120))
        pressure = read_pressure(recording, recording.end - span(1))
    finally:
        path.unlink()
    assert recording.frames == size // 2
    assert 20 * np.log10(pressure.std() / 20e-6) == approx(94, abs=0.01)


@pytest.mark.parametrize("length", [0, 3, 12, 30, 44])
def test_a_file_without_samples_is_refused_by_name(tmp_path, length):
    path = write(tmp_path / "stub.wav", tone(1))
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(InputError, match=r"stub\.wav: This recording cannot be read"):
        metered(path)


def test_no_damage_to_a_header_ends_in_a_traceback(tmp_path):
    path, outcomes = tmp_path / "a.wav", set()
    content = write(path, tone(0.02)).read_bytes()
    for place in range(44):
        for value in (0, 3, 255):
            path.write_bytes(content[:place] + bytes([value]) + content[place + 1 :])
            try:
                (recording,) = open_recordings([path], ReadOptions(full_scale=120))
                outcomes.add(read_pressure(recording).size > 0)
            except InputError:
                outcomes.add("refused")
    assert outcomes == {True, "refused"}


def test_recordings_are_known_by_name_or_content(tmp_path):
    (tmp_path / "log.csv").write_text("time,LAeq\n", encoding="utf-8")
    assert is_audio(write(tmp_path / "no extension", tone(0.1)))
    assert is_audio(tmp_path / "A.WAV")
    assert not is_audio(tmp_path / "log.csv")


def test_clipping_is_flagged_in_its_own_interval(tmp_path, monkeypatch):
    monkeypatch.setattr(metering, "STRETCH", 2.0)
    history = metered(write(tmp_path / "a.wav", np.r_[tone(2, 116.9), tone(1, 120), tone(1)]))
    assert history.overload.values.tolist() == [False, False, True, False]
    assert warned(history, "clipped", "1 of 4")


def test_floating_point_passes_full_scale_unharmed_unless_its_top_is_flat(tmp_path):
    samples = np.r_[tone(1, 130), tone(1, 130).clip(-1, 1)]
    history = metered(encoded(tmp_path, samples, "WAV", "FLOAT"))
    assert history.LAeq.values[0] == approx(130, abs=0.01)
    assert history.overload.values.tolist() == [False, True]


def test_two_equal_samples_about_a_crest_are_no_flat_top(tmp_path):
    samples = np.tile([0, 1.5, 1.5, 0, -1.5, -1.5], RATE // 6)  # a clean 8 kHz tone
    assert not metered(encoded(tmp_path, samples, "WAV", "FLOAT")).overload.any()


@pytest.mark.parametrize("closing", [bytes(300), b"TAG" + b"x" * 125], ids=["padding", "tag"])
def test_a_makers_own_chunk_is_not_taken_for_audio_when_more_follows_it(tmp_path, closing):
    path = write(tmp_path / "a.wav", tone(1), after=chunk(b"vndr", b"\x7f" * 2000))
    path.write_bytes(path.read_bytes() + closing)
    assert describe(path).frames == RATE


@pytest.mark.parametrize("encoding", ["G721_32", "GSM610"])
def test_an_encoding_that_cannot_seek_is_read_from_any_frame(tmp_path, encoding):
    path, first = tmp_path / "a.wav", 70_001
    soundfile.write(path, hiss(10, 100, 8000), 8000, encoding)
    samples = np.empty(999, np.float32)
    with open_channel(describe(path), 0, first) as fill:
        fill(samples)
    assert np.array_equal(samples, soundfile.read(path, first + 999, dtype="float32")[0][first:])
