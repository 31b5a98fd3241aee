import numpy as np
import pytest
from pytest import approx

from railnoise.core.errors import InputError
from railnoise.predict import Barrier, RangeWarning, ael, crossing

DETOURS = np.array([0, 0.05, 0.1, 0.5, 1, 2, 3])


@pytest.mark.parametrize(("metric", "spreading", "facade"), [("SEL", 10, 1.5), ("Lmax", 14.5, 2.5)])
def test_the_papers_terms(metric, spreading, facade):
    found = ael.passby_level(metric, 90, 250, soft=False, viaduct=True, facade=True)
    assert (found.distance, found.viaduct, found.facade) == approx((-spreading, 1, facade))
    assert found.level == approx(90 - spreading - 250 / 120 + 1 + facade)


def test_barrier_curves():
    assert ael.barrier_loss(DETOURS, True) == approx(
        [5.12, 6.77, 7.96, 12.61, 15.22, 18.01, 19.70], abs=0.006
    )
    assert ael.barrier_loss(DETOURS) == approx([3.3, 5.02, 6.02, 9.17, 11, 13.19, 14.67], abs=0.006)
    clear = -DETOURS[:4] - 1e-9
    assert ael.barrier_loss(clear, True) == approx([5.10, 2.80, 1.54, 0.01], abs=0.006)
    assert ael.barrier_loss(clear) == approx([3.31, 1.64, 0.82, 0], abs=0.006)


def test_a_barrier_replaces_the_ground():
    assert ael.passby_level("SEL", 90, 260, [0.5, 3.5]).ground == approx([-2, -1])
    # Source and receiver at 0.5 m, and a top 7.5 m above them, make two 3-4-5 triangles.
    found = ael.passby_level("SEL", 90, 20, 0.5, barrier=Barrier(10, 8))
    assert (found.ground, found.barrier) == approx((0, -11 * 5**0.262))
    assert found.unconfirmed == ("air_length", "source_height")


def test_ael_range_and_refusals():
    with pytest.warns(RangeWarning, match="800 m"):
        ael.passby_level("SEL", 90, 900)
    with pytest.raises(InputError, match="metric"):
        ael.passby_level("Leq", 90, 100)


def test_crossing_table_2():
    found = crossing.table_correction([5, 15, 30, 50, 100], np.array([[30], [50], [51]]))
    assert found.tolist() == [[6.5, 4, 2, 1, 0], [7, 4.5, 2.5, 1.5, 0.5], [7.5, 5, 3, 2, 1]]
    assert crossing.table_correction([10, 10.1, 20, 20.1], 40).tolist() == [7, 4.5, 4.5, 2.5]
    with pytest.warns(RangeWarning, match="100 m"):
        assert crossing.table_correction(101, 60) == 0


def test_crossing_table_1():
    cars = crossing.impulse_level(10, [25, 25.1, 45, 55, 56])
    assert cars.power.tolist() == [73.6, 76.9, 79.6, 82.4, 86.7]
    assert cars.peak_raise.tolist() == [5.6, 6.5, 6.9, 7.5, 7.7]
    # A quarter sphere is 6 dB above the whole one's Lw - 20 lg r - 11.
    assert cars.level == approx(cars.power - 20 - 11 + 6, abs=0.05)
    with pytest.warns(RangeWarning, match="Lorries"):
        lorries = crossing.impulse_level(10, [20, 30, 40, 50, 60], "lorry")
    assert lorries.power == approx([np.nan, 79.4, 84.9, 88.1, np.nan], nan_ok=True)


def test_added_source():
    assert crossing.added_source(25, 50, 65, 1440, 1e9).level == approx(65 + 7.5)
    near, far = crossing.added_source([20, 40], 50, 65, 1440).level
    assert near - far == approx(6.02, abs=0.01)
    thin = crossing.added_source(25, 50, 65, [140, 1400, 5000])
    assert (thin.density.tolist(), thin.unconfirmed) == (approx([-10, 0, 0]), ("full_flow",))
