"""Rows that are paged to disk give what rows in memory give."""

import errno
import os
import tempfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from railnoise.core import paging
from railnoise.core.decibel import exceeded_in_blocks
from railnoise.core.periods import METHODOLOGY_DAYS
from railnoise.core.time import Stretch, span
from railnoise.measure.levels.summary import measure_levels
from railnoise.measure.weather.gating import gate
from tests.io.audio.waves import hiss, metered, tone, write

RATE = 8000
NOON = np.datetime64("2026-06-02T12:00:00", "ns")


def page_everything(monkeypatch):
    monkeypatch.setattr(paging, "MOST_IN_MEMORY", 0)
    monkeypatch.setattr(paging, "BLOCK", 200)


@pytest.fixture
def files(tmp_path):
    """Two recordings with a gap between them, digital silence and clipping."""
    first = hiss(70, 50, RATE) * np.linspace(1, 30, 70 * RATE)
    first[20 * RATE : 23 * RATE] = 0
    second = np.r_[hiss(30, 60, RATE), tone(3, 125, rate=RATE), hiss(7.5, 45, RATE)]
    return [
        write(tmp_path / f"20260602_{stamp}.wav", samples, RATE)
        for stamp, samples in (("120000", first), ("120130", second))
    ]


def levels_of(files, excluded):
    history = metered(*files)
    out = [Stretch(NOON + span(start), NOON + span(end), ("dog",)) for start, end in excluded]
    return measure_levels(history, gate(history, exclude=out), METHODOLOGY_DAYS, 20)


@pytest.mark.parametrize("excluded", [[(0, 3.5)], [(9.25, 9.5), (31, 44.5), (65, 95)]])
def test_paged_rows_give_the_same_levels(files, excluded, monkeypatch):
    plain = levels_of(files, excluded)
    page_everything(monkeypatch)
    paged = levels_of(files, excluded)
    for ours, theirs in ((paged.history, plain.history), (paged.gating.valid, plain.gating.valid)):
        xr.testing.assert_identical(ours, theirs)
        assert all(paging.is_paged(ours[name].values) for name in ("time", *ours.data_vars))
        assert not paging.is_paged(theirs["LAeq"].values)
    for ours, theirs in ((paged.valid, plain.valid), (paged.ungated, plain.ungated)):
        assert ours.overall == approx(theirs.overall, abs=1e-9)
        assert ours.bands == approx(theirs.bands, abs=1e-9)
    for ours, theirs in zip(paged.intervals, plain.intervals, strict=True):
        np.testing.assert_equal(vars(ours), vars(theirs))
    assert paged.gating.measured_seconds == 110.5
    assert paged.gaps == (Stretch(NOON + span(70), NOON + span(90)),)
    assert paged.overloads == plain.overloads != ()
    assert paged.warnings == plain.warnings


def test_rows_stay_in_memory_when_the_disk_is_full(files, monkeypatch):
    def full(**_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    plain = metered(*files)
    page_everything(monkeypatch)
    monkeypatch.setattr(tempfile, "TemporaryFile", full)
    xr.testing.assert_identical(metered(*files), plain)


def test_a_table_is_whole_where_room_cannot_be_claimed_in_one_call(monkeypatch):
    page_everything(monkeypatch)
    monkeypatch.delattr(os, "posix_fallocate", raising=False)
    table = paging.new_table({"a": ((1000, 3), np.float32), "b": ((1000,), float)})
    table["a"][:], table["b"][:] = 1, 2
    assert paging.is_paged(table["b"])
    assert (table["a"].sum(), table["b"].sum()) == (3000, 2000)


@pytest.mark.skipif(not Path("/proc/self/statm").exists(), reason="Resident pages are Linux's")
def test_a_table_worked_in_blocks_does_not_stay_resident():
    def resident():
        pages = Path("/proc/self/statm").read_text(encoding="ascii").split()[1]
        return int(pages) * os.sysconf("SC_PAGESIZE")

    before = resident()
    column = paging.new_table({"ones": ((25_000_000,), float)})["ones"]
    for (part,) in paging.in_blocks(column):
        part[:] = 1
    assert sum(part.sum() for (part,) in paging.in_blocks(column)) == column.size
    assert resident() - before < column.nbytes / 5


LEVELS = st.sampled_from([-np.inf, np.nan, 50.0, 50.001, 50.004, 400.0]) | st.floats(-120, 140)


@given(st.lists(st.tuples(LEVELS, st.integers(1, 4)), min_size=1, max_size=60), st.integers(1, 7))
def test_percentiles_in_blocks_are_those_of_the_seconds_in_order(rows, count):
    levels, lengths = np.array(rows).T
    blocks = list(zip(np.array_split(levels, count), np.array_split(lengths, count), strict=True))
    in_order = sorted(level for level, length in rows for _ in range(length) if level == level)
    percents = (1, 10, 50, 90, 99)
    ranks = [len(in_order) - len(in_order) * percent // 100 - 1 for percent in percents]
    expected = [in_order[rank] if in_order else np.nan for rank in ranks]
    np.testing.assert_equal(exceeded_in_blocks(lambda: blocks, percents), expected)
