import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from railnoise.core import binning
from railnoise.core.binning import binned_leq, exposure, leq
from railnoise.core.decibel import energy_mean
from railnoise.core.errors import InputError
from railnoise.core.history import between, build_history, durations, extent, gaps, without
from railnoise.core.periods import interval_edges
from railnoise.core.time import Stretch, get_zone, iso, span
from railnoise.measure.levels.descriptors import overall_levels

T0 = np.datetime64("2026-06-01T00:00", "ns")
# Each row: the gap before it, its length and its level.
ROWS = st.lists(
    st.tuples(
        st.sampled_from([0, 0, 0, 7.5]),
        st.sampled_from([0.1, 1, 2.5, 60, 900]),
        st.floats(20, 120, width=32),
    ),
    min_size=1,
    max_size=60,
)


def history_of(rows):
    pauses, lengths, levels = np.array(rows, dtype=float).T
    starts = np.cumsum(pauses + lengths) - lengths
    return build_history(T0 + span(starts), lengths, {"LAeq": levels, "LAFmax": levels + 3})


def closed_form(rows):
    total = sum(length for _, length, _ in rows)
    return 10 * np.log10(sum(length * 10 ** (level / 10) for _, length, level in rows) / total)


@given(ROWS, st.sampled_from([0.7, 1, 60, 3600]))
def test_rebinning_leaves_leq_unchanged(rows, length):
    history = history_of(rows)
    edges = interval_edges(extent(history).start, extent(history).end, "", length)
    rebinned = energy_mean(binned_leq(history, edges), exposure(history, edges)[1])
    assert rebinned == approx(closed_form(rows), abs=1e-6)


@given(ROWS, st.floats(0, 1))
def test_cutting_anywhere_leaves_leq_unchanged(rows, share):
    history = history_of(rows)
    whole = extent(history)
    cut = whole.start + (whole.end - whole.start) * share
    parts = between(history, whole.start, cut), without(history, [Stretch(whole.start, cut)])
    joined = energy_mean([leq(part) for part in parts], [durations(part).sum() for part in parts])
    assert joined == approx(closed_form(rows), abs=1e-5)


@given(ROWS)
def test_sel_is_leq_plus_ten_lg_t(rows):
    overall = overall_levels(history_of(rows))
    total = sum(length for _, length, _ in rows)
    assert overall.seconds == approx(total)
    assert overall.levels["LAE"] == approx(closed_form(rows) + 10 * np.log10(total), abs=1e-6)


def test_a_maximum_is_not_kept_for_part_of_its_row():
    history = history_of([(0, 60, 50), (0, 60, 80)])
    rest = without(history, [Stretch(T0 + span(90), T0 + span(120))])
    assert durations(rest).tolist() == [60, 30]
    assert rest["LAeq"].values.tolist() == [50, 80]
    assert np.isnan(rest["LAFmax"].values).tolist() == [False, True]


def test_gaps_are_explicit():
    history = history_of([(0, 1, 50), (0, 1, 50), (7.5, 1, 50)])
    assert gaps(history) == (Stretch(T0 + span(2), T0 + span(9.5)),)


def test_times_carry_the_offset_of_their_day():
    assert iso(T0, "America/Toronto") == "2026-05-31T20:00:00-04:00"
    assert iso(np.datetime64("2026-01-01T00:00"), "America/Toronto") == "2025-12-31T19:00:00-05:00"
    assert iso(T0, "") == "2026-06-01T00:00:00"


def test_an_unknown_zone_suggests_the_nearest():
    with pytest.raises(InputError, match="America/Winnipeg"):
        get_zone("America/Winipeg")


@pytest.mark.parametrize(
    "edges", [[-3, 0, 2.5, 2.5, 9, 30], [4, 5, 6], [-9, -5], [25, 26], [0, 20]]
)
def test_rows_taken_a_few_at_a_time_share_their_time_by_overlap(edges, monkeypatch):
    monkeypatch.setattr(binning, "_CHUNK", 3)
    origin, opens = np.datetime64("2026-06-01", "ns"), np.array([0, 2, 4, 6, 12, 14, 16, 18])
    history = build_history(origin + span(opens), 2.0, {"LAeq": opens})
    overlap = np.diff(np.clip(np.array(edges)[:, None], opens, opens + 2), axis=0)
    energies, seconds = binning.exposure(history, origin + span(np.array(edges)))
    assert seconds == pytest.approx(overlap.sum(axis=1))
    assert energies == pytest.approx(overlap @ 10 ** (opens / 10))
