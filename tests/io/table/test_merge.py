from itertools import pairwise

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railnoise.core.binning import leq, mean_spectrum
from railnoise.core.history import build_history, durations
from railnoise.io.logs.merge import merge, supplement
from railnoise.io.logs.read import read_logs
from tests.io.table.logs import LEVELS, assert_clean_result, at, mean, offsets, read, said, table


def history(first, step, name="a", **levels):
    size = len(next(iter(levels.values())))
    return build_history([at(first + n * step) for n in range(size)], step, levels, sources=(name,))


@settings(max_examples=30)
@given(st.lists(st.floats(20, 120), min_size=2, max_size=40), st.data())
def test_pieces_in_any_order_and_overlap_give_the_whole(levels, data):
    cuts = sorted(
        {0, len(levels), *data.draw(st.sets(st.integers(1, len(levels) - 1), max_size=5))}
    )
    spans = [(a, b + data.draw(st.integers(0, 4))) for a, b in pairwise(cuts)]
    pieces = [history(a, 1, LAeq=levels[a:b]) for a, b in data.draw(st.permutations(spans))]
    merged = merge(pieces)
    assert offsets(merged) == list(range(len(levels)))
    assert leq(merged) == pytest.approx(mean(levels), abs=1e-4)
    assert not said(merged)


def test_the_same_file_twice_counts_once(tmp_path):
    assert_clean_result(read(tmp_path, table(), table()))


def test_a_file_of_one_row_takes_the_length_of_its_neighbour(tmp_path):
    assert_clean_result(
        read(tmp_path, table(levels=LEVELS[3:], seconds=[3]), table(levels=LEVELS[:3]))
    )


def test_overlaps_that_disagree_warn(tmp_path):
    merged = read(tmp_path, table(), table(levels=[level + 6 for level in LEVELS]))
    assert_clean_result(merged)
    assert "differ there by 6.0 dB" in said(merged)


def test_broadband_and_spectra_files_are_joined(tmp_path):
    spectra = table(header="Time,LZeq 1kHz,LCeq", levels=[f"{level},75" for level in LEVELS])
    merged = read(tmp_path, spectra, table())
    assert_clean_result(merged)
    assert mean_spectrum(merged) == pytest.approx({1000: mean(LEVELS)})
    assert leq(merged, "LCeq") == pytest.approx(75)
    assert merged.attrs["sources"] == ("log1.csv", "log.csv")


def test_short_rows_prevail_and_long_ones_add_the_rest():
    merged = merge([history(0, 10, LAeq=[50, 50, 50]), history(5, 1, LAeq=[50] * 10)])
    assert durations(merged).tolist() == [5, *[1] * 10, 5, 10]


def test_a_one_row_summary_adds_no_time_but_its_percentiles():
    log = build_history([at(0), at(1), at(8), at(9)], 1, {"LAeq": [50] * 4})
    merged = merge([history(0, 10, LAeq=[50], L90=[48.5]), log])
    assert durations(merged).sum() == 4
    assert merged.attrs["stated"] == {"LAeq": 50, "L90": 48.5}


def test_a_supplement_fills_only_rows_that_it_covers_whole():
    extra = history(0, 1, LAeq=[50] * 6, LCeq=[60, 70, 60, 70, 80, 80], LAImax=[1, 9, 2, 3, 4, 5])
    merged = supplement(history(0, 4, LAeq=[50.2, 50.2]), extra)
    assert merged["LAeq"].values == pytest.approx([50.2, 50.2])
    assert merged["LCeq"].values == pytest.approx([mean([60, 70]), np.nan], nan_ok=True)
    assert merged["LAImax"].values == pytest.approx([9, np.nan], nan_ok=True)


def test_long_rows_are_not_spread_over_short_ones():
    bands = build_history([at(0), at(2)], 2, {}, bands=[1000], band_levels=[[50], [60]])
    merged = merge([history(0, 1, LAeq=LEVELS), bands])
    assert not mean_spectrum(merged)
    assert "were not used" in said(merged)


def test_octaves_and_thirds_become_octaves():
    thirds = build_history(
        [at(0)], 1, {}, bands=[400, 500, 630, 800, 1000, 1250], band_levels=[[50] * 6]
    )
    octaves = build_history([at(1)], 1, {}, bands=[500, 1000], band_levels=[[54.771] * 2])
    assert mean_spectrum(merge([thirds, octaves])) == pytest.approx(
        {500: 54.771, 1000: 54.771}, abs=1e-3
    )


def test_a_file_without_a_zone_takes_that_of_the_others(tmp_path):
    merged = read(tmp_path, table("%Y-%m-%d %H:%M:%S-05:00"), table(seconds=[4, 5, 6, 7]))
    assert offsets(merged) == [5 * 3600 + n for n in range(8)]
    assert "--tz" in said(merged)


TRAIN = [40] * 70 + [80] * 10 + [40] * 100  # seconds; the train is in the second minute
MINUTES = [round(mean(TRAIN[first : first + 60]), 1) for first in (0, 60, 120)]


@pytest.mark.parametrize(("first", "end"), [(68, 82), (90, 180), (0, 75), (60, 65)])
def test_short_rows_over_part_of_a_long_row_leave_its_energy_unchanged(first, end):
    merged = merge([history(0, 60, LAeq=MINUTES), history(first, 1, "b", LAeq=TRAIN[first:end])])
    assert durations(merged).sum() == 180
    assert leq(merged) == pytest.approx(mean(TRAIN), abs=0.1)
    assert "covers only part" in said(merged)
    assert "differ" not in said(merged)


@pytest.mark.parametrize(("first", "end", "in_rest"), [(90, 180, [83]), (60, 90, [np.nan])])
def test_a_long_rows_maximum_stays_where_the_short_rows_lack_it(first, end, in_rest):
    seconds = np.array(TRAIN[first:end])
    short = history(first, 1, "b", LAeq=seconds, LAFmax=seconds + 3)
    merged = merge([history(0, 60, LAeq=MINUTES, LAFmax=[43, 83, 43]), short])
    assert np.nanmax(merged["LAFmax"].values) == 83
    assert merged["LAFmax"].values[durations(merged) == 30] == pytest.approx(in_rest, nan_ok=True)


def test_the_bands_of_a_long_row_are_not_counted_twice_either():
    def banded(first, step, levels):
        times = [at(first + n * step) for n in range(len(levels))]
        spectra = [[level] for level in levels]
        return build_history(times, step, {"LAeq": levels}, bands=[1000], band_levels=spectra)

    merged = merge([banded(0, 60, MINUTES), banded(68, 1, TRAIN[68:82])])
    assert mean_spectrum(merged) == pytest.approx({1000: mean(TRAIN)}, abs=0.1)


def test_short_rows_louder_than_their_long_row_can_hold_are_a_disagreement():
    merged = merge([history(0, 60, LAeq=[50] * 3), history(30, 1, "b", LAeq=[60] * 120)])
    assert "differ there by 10.0 dB" in said(merged)


@pytest.mark.parametrize("name", ["LCeq", "LAFmax"])
@pytest.mark.parametrize("first", [0, 60])
def test_short_rows_without_laeq_do_not_displace_long_rows_with_it(name, first):
    short = history(first, 1, "b", **{name: TRAIN[first:120]})
    merged = merge([short, history(0, 60, LAeq=MINUTES)])
    assert merged["LAeq"].values == pytest.approx(MINUTES)
    assert merged[name].values[1] == pytest.approx(80 if name == "LAFmax" else mean(TRAIN[60:120]))
    assert "b holds no LAeq" in said(merged)


def test_sheets_that_disagree_are_named(tmp_path):
    book = openpyxl.Workbook()
    for name, level in (("North", 60), ("South", 50)):
        sheet = book.create_sheet(name)
        for row in [["Time", "LAeq"], *([at(second), level] for second in range(4))]:
            sheet.append(row)
    book.save(tmp_path / "both.xlsx")
    assert "both.xlsx [North] was used" in said(read_logs([tmp_path / "both.xlsx"]))


def test_a_small_rest_does_not_repeat_the_train_that_the_short_rows_hold():
    merged = merge([history(0, 60, LAeq=MINUTES), history(60, 1, "b", LAeq=TRAIN[60:115])])
    assert leq(merged) == pytest.approx(mean(TRAIN), abs=0.06)
    assert "covers only part" in said(merged)


@pytest.mark.parametrize(
    ("levels", "off"),
    [([49.7] * 57, mean([49.7, 50], [57, 3])), ([60] * 15, mean([60, 50], [1, 3]))],
)
def test_a_row_that_cannot_keep_its_energy_is_told_and_gains_no_peak(levels, off):
    merged = merge([history(0, 60, LAeq=[50] * 3), history(60, 1, "b", LAeq=levels)])
    assert merged["LAeq"].values[-2] == 50
    assert f"by up to {abs(off - 50):.1f} dB" in said(merged)


def test_a_maximum_that_gives_way_to_rows_without_one_is_told():
    long = history(0, 60, LAeq=MINUTES, LAFmax=[43, 83, 43])
    assert "up to 83.0 dB" in said(merge([long, history(68, 1, "b", LAeq=TRAIN[68:82])]))


@pytest.mark.parametrize(("earlier", "kept"), [(60, 83), (82.7, 83), (83, np.nan)])
def test_a_row_cut_by_a_file_on_another_grid_keeps_a_maximum_not_yet_seen(earlier, kept):
    first = history(0, 60, LAeq=[50, 50], LAFmax=[60, earlier])
    merged = merge([first, history(100, 60, "b", LAeq=[50, 50], LAFmax=[83, 60])])
    assert merged["LAFmax"].values == pytest.approx([60, earlier, kept, 60], nan_ok=True)
