from datetime import datetime, timedelta

import numpy as np
import pytest
from pytest import approx

from railnoise.assess.inputs.recordings import open_recordings, require_dated
from railnoise.core.errors import InputError
from railnoise.core.history import is_undated
from railnoise.core.options import ReadOptions
from railnoise.core.time import iso
from railnoise.io.audio import describe
from tests.io.audio.waves import RATE, bext, chunk, comment, metered, tone, warned, write

MOTH = "Recorded at 14:30:05 02/06/2026 (UTC{}) by AudioMoth 0123456789ABCDEF at medium gain"
XL2 = "0dBFS = 120.0 dBSPL\r\nTime Zone: UTC-04:00 (DST)"


def clip(folder, name, seconds=1.0, **keys):
    return write(folder / name, tone(seconds, rate=8000), 8000, **keys)


def opened(*paths, **keys):
    return open_recordings(paths, ReadOptions(full_scale=120, **keys))


def starts(*paths, **keys):
    return [iso(each.start, each.zone) for each in opened(*paths, **keys)]


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("20260602_143005", "14:30:05"),
        ("S4A01234_20260602$143005", "14:30:05"),
        ("yard 2026-06-02 14.30.05", "14:30:05"),
        ("2026-06-02T14-30-05Z", "14:30:05+00:00"),
        ("20260602T143005-0400", "14:30:05-04:00"),
        ("20260602T143005+0530_a", "14:30:05+05:30"),
        ("2026-06-02-14-30-05-UTC", "14:30:05+00:00"),
        ("20260602_143005-0001", "14:30:05"),
        ("20260602_143005_Zone2", "14:30:05"),
        ("rec_20260602143005.250", "14:30:05.250000"),
        ("2026-06-02 14h30", "14:30:00"),
        ("2026-06-02 at 02.30.05 PM", "14:30:05"),
        ("2026-06-02_12-30-05am_UTC", "00:30:05+00:00"),
        ("2026-06-02 12.30.05 p.m.", "12:30:05"),
        ("20260602_023005_PM2", "02:30:05"),
        ("260602-143005", "14:30:05"),
        ("20260602_0001", None),
        ("220521_220529", None),
        ("P1_111130_111205", None),
        ("2026-06-02_SLM_000", None),
        ("19700101_000000", None),
        ("20261302_143005", None),
    ],
)
def test_the_start_in_a_name(tmp_path, name, start):
    found = describe(clip(tmp_path, f"{name}.wav", 0.01)).metadata.start
    assert (found and found.isoformat()) == (start and f"2026-06-02T{start}")


@pytest.mark.parametrize(
    ("place", "metadata", "start"),
    [
        ("before", bext("", "2026-06-0214:30:05"), "14:30:05"),
        ("before", bext("", "2026:06:0214-30-05", 52_205 * 8000 + 2000), "14:30:05.250"),
        ("before", bext(XL2, "2026-06-0214:30:05", 8000), "14:30:05-04:00"),
        ("before", comment(MOTH.format("")), "14:30:05+00:00"),
        ("before", comment(MOTH.format("-3:30")), "14:30:05-03:30"),
        ("after", chunk(b"guan", b"Timestamp: 2026-06-02T14:30:05-4:00"), "14:30:05-04:00"),
        ("after", chunk(b"guan", b"TE: 1\nTimestamp: 2026-06-02 14:30:05"), "14:30:05"),
    ],
    ids=["bwf", "bwf samples", "xl2", "moth", "moth offset", "guano offset", "guano"],
)
def test_the_start_in_a_header_prevails_over_the_name(tmp_path, place, metadata, start):
    path = clip(tmp_path, "20250101_000000.wav", **{place: metadata})
    assert starts(path) == [f"2026-06-02T{start}"]
    assert warned(metered(path), "its name says")


def test_real_headers(corpus):
    assert starts(corpus / "audio" / "audiomoth_metadata.wav") == ["2020-04-04T10:25:00+00:00"]
    assert starts(*corpus.glob("nti/*000_Audio*")) == ["2026-02-06T11:13:12+01:00"]


def test_a_triggered_audiomoth_recording_is_refused(tmp_path):
    with pytest.raises(InputError, match="triggered"):
        opened(clip(tmp_path, "20260602_143005T.WAV", before=comment(MOTH.format(""))))


def test_a_stated_zone_comes_first_then_the_clock_then_the_site(tmp_path):
    plain = clip(tmp_path, "20260602_143005.wav")
    moth = clip(tmp_path, "moth.wav", before=comment(MOTH.format("")))
    site = {"tz": "America/Toronto"}
    assert starts(plain, **site) == ["2026-06-02T14:30:05-04:00"]
    assert starts(plain, clock="-05:00", **site) == ["2026-06-02T15:30:05-04:00"]
    assert starts(moth, clock="-05:00", **site) == ["2026-06-02T10:30:05-04:00"]


def test_an_undated_recording_gives_levels_but_no_times(tmp_path):
    path = clip(tmp_path, "clip.wav")
    history = metered(path, tz="America/Toronto")
    assert is_undated(history)
    assert history.LAeq.values == approx([94], abs=0.02)
    with pytest.raises(InputError, match="--start"):
        require_dated(opened(path))
    with pytest.raises(InputError, match=r"clip\.wav.*--start"):
        opened(path, clip(tmp_path, "20260602_143005.wav"))


def test_a_given_start_places_undated_parts_in_the_order_of_their_numbers(tmp_path):
    parts = [clip(tmp_path, f"part{number}.wav") for number in (10, 2, 1)]
    (recording,) = opened(*parts, start="2026-06-02 14:30", tz="America/Toronto")
    assert [file.path.stem for file in recording.files] == ["part1", "part2", "part10"]
    assert iso(recording.end, recording.zone) == "2026-06-02T14:30:03-04:00"


def test_a_given_start_corrects_a_wrong_clock_and_keeps_the_gaps(tmp_path):
    files = clip(tmp_path, "20000101_000000.wav"), clip(tmp_path, "20000101_001000.wav")
    found = starts(*files, start="2026-06-02T14:30:00-04:00")
    assert found == ["2026-06-02T14:30:00-04:00", "2026-06-02T14:40:00-04:00"]
    with pytest.raises(InputError, match="--start"):
        opened(*files, start="noon")


def test_numbered_pieces_with_one_stamp_follow_one_another(tmp_path):
    header = bext(XL2, "2026-06-0214:30:05")
    pieces = [clip(tmp_path, f"a_FS120.0dB(PK)_0{n}.wav", 3, before=header) for n in range(3)]
    assert [each.seconds for each in opened(*pieces)] == [9]
    assert warned(metered(*pieces), "_00.wav and", "follow one another")


def test_a_split_just_short_of_a_whole_second_loses_no_audio(tmp_path):
    parts = clip(tmp_path, "20260602_143000.wav", 3.99), clip(tmp_path, "20260602_143003.wav", 2.01)
    assert [each.seconds for each in opened(*parts)] == [6]


def test_no_time_is_counted_twice(tmp_path):
    first = write(tmp_path / "20260602_143000.wav", tone(6, 60))
    copy = write(tmp_path / "20260602_143000 copy.wav", tone(6, 60))
    second = write(tmp_path / "20260602_143003.wav", tone(5, 70))
    history = metered(first, copy, second)
    assert history.LAeq.values == approx([60] * 3 + [70] * 5, abs=0.01)
    assert warned(history, "overlap for 6.0 s")
    assert warned(history, "overlap for 3.0 s")


def test_a_pause_between_files_stays_a_gap(tmp_path):
    files = [write(tmp_path / f"20260602_14300{n}.wav", tone(2), RATE) for n in (0, 3)]
    history = metered(*files)
    assert warned(history, "Gaps", "1.0 s", "14:30:02 to 2026-06-02 14:30:03")
    times = history.time.values
    assert ((times - times[0]) / np.timedelta64(1, "s")).tolist() == [0, 1, 3, 4]


@pytest.mark.parametrize(
    ("day", "clock", "is_held"),
    [
        ("2026-03-08", ["01:59:58", "03:00:00", "03:00:02"], False),
        ("2026-03-08", ["01:59:58", "02:00:00", "02:30:00", "03:00:00"], True),
        ("2026-11-01", ["01:59:58", "01:00:00", "01:30:00", "02:00:00"], False),
        ("2026-11-01", ["01:59:58", "02:00:00", "02:30:00", "03:00:00"], True),
    ],
)
def test_the_stamps_show_whether_the_recorder_followed_a_clock_change(
    tmp_path, day, clock, is_held
):
    files = [clip(tmp_path, f"{n}.wav", 2, before=bext("", day + at)) for n, at in enumerate(clock)]
    recordings = opened(*files, tz="America/Toronto")
    change = datetime.fromisoformat(day) + timedelta(hours=7 if "-03-" in day else 6)
    last = 2 if len(clock) == 3 else 3600
    assert recordings[0].start == np.datetime64(change - timedelta(seconds=2))
    assert recordings[-1].end == np.datetime64(change + timedelta(seconds=last + 2))
    assert any("stayed on" in text for text in recordings[0].warnings) == is_held
