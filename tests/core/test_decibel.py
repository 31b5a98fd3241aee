import numpy as np
import pytest
from pytest import approx

from railnoise.core import bands
from railnoise.core.decibel import day_night_level, energy_mean, energy_sum, exceeded


def test_two_equal_sources_add_three_decibels():
    assert energy_sum([60, 60]) == approx(63.0103, abs=1e-4)


def test_a_missing_level_spoils_a_sum_but_is_left_out_of_a_mean():
    assert np.isnan(energy_sum([60, np.nan]))
    assert energy_mean([60, np.nan]) == approx(60)
    assert np.isnan(energy_mean([np.nan]))


def test_silence_counts_as_time_without_energy():
    assert energy_mean([60, -np.inf]) == approx(56.9897, abs=1e-4)


def test_a_steady_level_has_an_ldn_6_4_decibels_higher():
    assert day_night_level(50, 50) == approx(50 + 10 * np.log10((15 + 90) / 24))
    assert day_night_level(60, 50) == approx(60)


def test_percentiles_count_time_not_rows():
    assert exceeded(np.arange(1, 101), 1, [10, 50, 90]).tolist() == [90, 50, 10]
    assert exceeded([40, 70, 71, 72], [97, 1, 1, 1], [1, 10]).tolist() == [71, 40]


@pytest.mark.parametrize("seed", range(20))
def test_a_row_twice_as_long_counts_as_two_rows(seed):
    random = np.random.default_rng(seed)
    levels = random.integers(40, 70, (30, 4)).astype(np.float32)
    levels[random.random(levels.shape) < 0.2] = np.nan
    lengths, percents = random.integers(1, 2 + seed % 4, 30), [0, 1, 10, 50, 90, 99, 100]
    repeated = levels.repeat(lengths, axis=0)
    expected = np.nanpercentile(repeated, 100 - np.array(percents), method="inverted_cdf")
    assert exceeded(levels, 0.1 * lengths[:, None], percents).tolist() == expected.tolist()


@pytest.mark.parametrize(
    ("band", "a", "c"),  # IEC 61672-1, Table 3
    [(16, -56.7, -8.5), (31.5, -39.4, -3.0), (100, -19.1, -0.3), (4000, 1.0, -0.8)],
)
def test_weightings_follow_the_standard(band, a, c):
    assert bands.weighting(bands.exact(band), "A") == approx(a, abs=0.05)
    assert bands.weighting(bands.exact(band), "C") == approx(c, abs=0.05)


def test_an_octave_needs_all_three_of_its_thirds():
    centres, levels = bands.to_octaves([16, 20, 25, 31.5, 40], [60] * 5)
    assert centres.tolist() == [31.5]
    assert levels == approx([60 + 10 * np.log10(3)])
