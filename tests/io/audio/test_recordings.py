import os
import shutil

import numpy as np
import pytest
import xarray as xr
from pytest import approx

from railnoise.assess.inputs.recordings import (
    cached_result,
    fine_history,
    meter_recordings,
    metering,
    open_recordings,
    read_pressure,
)
from railnoise.assess.jobs import cache, executor
from railnoise.core.errors import InputError
from railnoise.core.options import ReadOptions
from railnoise.core.time import span
from tests.io.audio.waves import RATE, hiss, metered, tone, warned, write

OPTIONS = ReadOptions(full_scale=120)


@pytest.fixture(autouse=True)
def _own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILNOISE_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def metered_rows(monkeypatch):
    """The first row of each stretch that is really metered."""
    calls, meter_rows = [], metering.meter_rows
    monkeypatch.setattr(metering, "meter_rows", lambda *a: calls.append(a[3]) or meter_rows(*a))
    return calls


def test_neither_file_splits_nor_threads_nor_stretches_change_a_level(tmp_path, monkeypatch):
    rate = 11_025
    samples = hiss(130, 40, rate) + 0.01
    samples[48 * rate : 49 * rate] += hiss(1, 105, rate)  # its decay crosses the joints
    whole = write(tmp_path / "20260602_120000.wav", samples, rate)
    cuts = {"120000": 0, "120049": 49 * rate + 5001, "120141": 101 * rate + 7}
    pieces = np.split(samples, list(cuts.values())[1:])
    parts = [
        write(tmp_path / "split" / f"20260602_{stamp}.wav", piece, rate)
        for stamp, piece in zip(cuts, pieces, strict=True)
    ]
    one_pass = metered(whole)
    monkeypatch.setattr(metering, "STRETCH", 50.0)
    stretches = metered(whole)
    xr.testing.assert_allclose(stretches, one_pass, rtol=0, atol=0.001)
    for threads in (1, 5):
        monkeypatch.setattr(executor, "core_count", lambda threads=threads: threads)
        xr.testing.assert_equal(metered(*parts[::-1]), stretches)


def test_recordings_at_different_rates_share_one_history(tmp_path):
    low = write(tmp_path / "20260602_120000.wav", tone(1, rate=8000), 8000)
    history = metered(low, write(tmp_path / "20260602_120001.wav", tone(1)))
    assert history.LZeq_band.sel(band=1000).values == approx([94, 94], abs=0.02)
    assert np.isnan(history.LZeq_band.sel(band=8000).values).tolist() == [True, False]


def test_an_unreadable_file_is_named_and_the_rest_is_kept(tmp_path):
    files = [write(tmp_path / f"20260602_12000{n}.wav", tone(2)) for n in (0, 2, 4, 8)]
    files[3].write_bytes(b"RIFF")
    recordings = open_recordings(files, OPTIONS)
    files[1].unlink()
    history = meter_recordings(recordings, OPTIONS)
    assert history.LAeq.values[[0, 1, 5]] == approx(94, abs=0.01)
    assert np.isnan(history.LAeq.values[2:4]).all()
    assert warned(history, files[1].name, "left out")
    assert warned(history, files[3].name, "left out")


def test_a_stray_recording_in_a_folder_is_skipped_but_a_named_one_is_refused(tmp_path):
    scaled = write(tmp_path / "20260602_120000_FS120.0dB(PK).wav", tone(1))
    stray = write(tmp_path / "voice note.wav", tone(1))
    (recording,) = open_recordings([], ReadOptions(), optional=[scaled, stray])
    assert "voice note.wav is left out" in recording.warnings[0]
    with pytest.raises(InputError, match="no scale"):
        open_recordings([scaled, stray], ReadOptions())


def test_the_cache_follows_content_and_settings(tmp_path, metered_rows):
    path = write(tmp_path / "a.wav", tone(2))
    first = metered(path, cache=True)
    renamed = shutil.copy(path, tmp_path / "20260602_120000.wav")
    assert np.array_equal(metered(renamed, cache=True).LZeq_band, first.LZeq_band)
    assert len(metered_rows) == 1
    assert metered(path, cache=True, full_scale=110).LAeq.values == approx(84, abs=0.01)
    assert metered(path, cache=True, step=0.5).sizes["time"] == 4
    state = path.stat()
    write(path, tone(2, 80))
    os.utime(path, ns=(state.st_atime_ns, state.st_mtime_ns))
    assert metered(path, cache=True).LAeq.values == approx(80, abs=0.01)


def test_another_recording_with_the_same_name_size_and_times_is_metered(tmp_path, monkeypatch):
    path = write(tmp_path / "REC0001.wav", tone(1))
    state, stat = path.stat(), type(path).stat
    # As on a memory card, or on Windows, the system tells nothing of the change.
    monkeypatch.setattr(type(path), "stat", lambda at, **k: state if at == path else stat(at, **k))
    monkeypatch.setattr(cache, "_SETTLED", -1.0)
    assert metered(path, cache=True).LAeq.item() == approx(94, abs=0.01)
    write(path, tone(1, 80))
    assert metered(path, cache=True).LAeq.item() == approx(80, abs=0.01)


def test_an_interrupted_run_goes_on_where_it_stopped(tmp_path, monkeypatch, metered_rows):
    monkeypatch.setattr(metering, "STRETCH", 1.0)
    recordings = open_recordings([write(tmp_path / "a.wav", tone(8, rate=8000), 8000)], OPTIONS)

    def interrupt(done, total):
        assert total == 8
        if done == 3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        meter_recordings(recordings, OPTIONS, interrupt)
    assert meter_recordings(recordings, OPTIONS).LAeq.values == approx([94] * 8, abs=0.02)
    assert sorted(metered_rows) == list(range(8))


def test_a_damaged_or_unwritable_cache_costs_only_time(tmp_path, monkeypatch):
    path = write(tmp_path / "a.wav", tone(1))
    first = metered(path, cache=True)
    for entry in (tmp_path / "cache").rglob("*.cached"):
        entry.write_bytes(entry.read_bytes().replace(first.LAeq.values.tobytes(), b"\0\0\0B"))
    xr.testing.assert_equal(metered(path, cache=True), first)
    monkeypatch.setenv("RAILNOISE_CACHE", str(path))
    xr.testing.assert_equal(metered(path, cache=True), first)


def test_the_cache_forgets_what_was_used_longest_ago(tmp_path, monkeypatch):
    cache.remembered("old", lambda: bytes(1000))
    os.utime(next((tmp_path / "cache").rglob("*.cached")), (0, 0))
    cache.remembered("new", lambda: bytes(1000))
    monkeypatch.setattr(cache, "MOST_BYTES", 1500)
    cache.prune()
    assert [cache.remembered(key, lambda: None) for key in ("old", "new")] == [None, bytes(1000)]


def test_other_results_are_cached_by_audio_start_and_settings(tmp_path):
    path, counter = write(tmp_path / "a.wav", tone(1)), iter(range(9))

    def result(settings, **keys):
        options = ReadOptions(full_scale=120, **keys)
        return cached_result(*open_recordings([path], options), options, settings, counter.__next__)

    assert [result("x"), result("x"), result("y"), result("x", cache=False)] == [0, 0, 1, 2]
    assert result("x", start="2026-06-02 12:00") == 3


def test_fine_rows_time_a_burst_to_ten_milliseconds(tmp_path, monkeypatch):
    monkeypatch.setattr(metering, "STRETCH", 1.0)
    samples = hiss(3, 30)
    samples[2 * RATE : 2 * RATE + 960] += tone(0.02, 100)
    (recording,) = open_recordings([write(tmp_path / "20260602_120000.wav", samples)], OPTIONS)
    rows = xr.concat(list(fine_history(recording, OPTIONS)), "time")
    assert rows.sizes["time"] == 300
    assert rows.time.values[np.argmax(rows.LAeq.values > 90)] == recording.start + span(2)
    assert rows.LAI35max.max() == approx(100 - 3.6, abs=0.1)


def test_pressure_is_read_in_pascals_across_files(tmp_path):
    ramp = np.linspace(0, 0.5, 2 * RATE)
    files = [write(tmp_path / f"part{n}.wav", part) for n, part in enumerate(np.split(ramp, 2))]
    (recording,) = open_recordings(files, OPTIONS)
    pressure = read_pressure(recording, recording.start + span(0.5), recording.end + span(9))
    np.testing.assert_allclose(pressure, 20 * ramp[RATE // 2 :], atol=1e-5)
    assert read_pressure(recording, recording.end + span(1)).size == 0


def test_the_command_line_meters_a_recording(tmp_path, run):
    path = write(tmp_path / "20260602_120000.wav", tone(3))
    result = run("levels", path, "--full-scale", 120, "--tz", "America/Toronto", "--json").json
    assert (result["start"], result["seconds"]) == ("2026-06-02T12:00:00-04:00", 3)
    assert (result["overall"]["LAeq"], result["overall"]["LAE"]) == (94, 98.77)
    assert result["bands"]["1000"] == approx(94, abs=0.02)
    assert run("levels", path).status == 2
