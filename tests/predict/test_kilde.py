import numpy as np
import pytest
from pytest import approx

from railnoise.core.errors import InputError
from railnoise.predict import RangeWarning, kilde

DISTANCES, LENGTHS = [10, 25, 50, 100, 200], np.array([[36], [144], [1000]])
L1 = np.array(
    [[90.9, 84.6, 79.0, 73.1, 67.2], [92.2, 87.6, 83.5, 78.6, 73.0], [92.5, 88.5, 85.3, 82.0, 78.4]]
)
L2 = np.array(
    [[75.9, 58.4, 47.6, 38.2, 29.8], [83.8, 63.4, 51.2, 40.7, 31.5], [88.7, 66.5, 53.3, 42.3, 32.6]]
)


def test_equation_1():
    found = kilde.max_level(DISTANCES, LENGTHS)
    assert approx(L1, abs=0.051) == found.L1
    assert approx(L2, abs=0.051) == found.L2
    assert found.level == approx(10 * np.log10(10 ** (L1 / 10) + 10 ** (L2 / 10)), abs=0.051)
    assert found.unconfirmed == ()


def test_speed_is_unconfirmed_and_can_be_changed():
    found = kilde.max_level(25, 144, [160, 30, 10])
    assert found.speed == approx([9.18, -12.99, -12.99], abs=0.01)
    assert "lmax_speed" in found.unconfirmed
    assert kilde.max_level(25, 144, 160, lmax_speed=20).speed == approx(6.02, abs=0.01)


@pytest.mark.parametrize(
    ("source", "level"),
    [
        ("locomotive", 84.6 + 4.4),
        ("wagons", 88.5 - 6.5 + 9),
        ("emu", 87.6 - 4.6 + 9),
        ("imu", 87.6 - 7 + 9),
    ],
)
def test_queensland_types_take_track_corrections_on_wheels_only(source, level):
    track = kilde.track_correction(["jointed", "switch"])
    assert kilde.queensland_level(25, [source], track=track) == approx(level + 2.5, abs=0.051)


def test_queensland_keeps_the_envelope_at_80_or_more():
    # The locomotives rule near the track and the long row of wagons far from it.
    with pytest.warns(RangeWarning):
        near, far = kilde.queensland_level([25, 2000], speed=40)
    assert near == approx(84.6 + 4.4 + 2.5, abs=0.051)
    assert far == approx(92 - 23.01 + 10 * np.log10(np.arctan(0.25) / 1.37) - 6.5 + 2.5, abs=0.01)


def test_categories():
    levels = [-np.inf, 69.9, 70, 74.9, 75, 80, 84.9, 85, 110]
    assert list(kilde.noise_category(levels)) == [0, 0, 1, 1, 2, 3, 3, 4, 4]


def test_leq_agrees_with_an_endless_train_passing_for_45_seconds():
    passing = kilde.line_level(100, 1e9) + 10 * np.log10(45 / 86400)
    assert kilde.equivalent_level(100, 1000).level == approx(passing, abs=0.25)


def test_leq_terms():
    found = kilde.equivalent_level(10, 5000, 160, hours=12, angles=(0, 90))
    assert found.level == approx(50 + 10 + 10 + 7.07 - 3.01, abs=0.01)
    assert "leq_base" in found.unconfirmed


def test_range_and_refusals():
    with pytest.warns(RangeWarning, match="L2"):
        kilde.max_level(5, 100)
    with pytest.raises(InputError, match="length"):
        kilde.max_level(25, 0)
    with pytest.raises(InputError, match="feature"):
        kilde.track_correction(["tunnel"])
