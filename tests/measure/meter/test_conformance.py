from functools import cache
from pathlib import Path

import pytest
from scipy.signal import butter

from railnoise.measure.meter import filters
from scripts.conformance import bands
from scripts.conformance.groups import GROUPS
from scripts.conformance.instrument import against_the_xl2

PAGE = Path(__file__).parents[3] / "docs" / "conformance.md"


def assert_passed_and_published(checks):
    assert checks
    assert [check for check in checks if not check.passes] == []
    rows = (line.split(" | ") for line in PAGE.read_text(encoding="utf-8").splitlines())
    published = {row[0][2:]: row for row in rows if len(row) == 5}
    for check in checks:
        _, expected, computed, *_ = published[check.subject]
        # Where two values are almost equally far off, either may be the one that is shown.
        error = abs(float(computed) - float(expected))
        assert error == pytest.approx(abs(check.computed - check.expected), abs=0.02), check


@pytest.mark.parametrize("checks", [each[2] for each in GROUPS], ids=[each[0] for each in GROUPS])
def test_the_meter_conforms_as_published(checks):
    assert_passed_and_published(list(checks()))


def test_recordings_agree_with_the_meter_that_made_them(corpus):
    assert_passed_and_published(list(against_the_xl2(corpus)))


def test_third_order_filters_would_miss_the_mask(monkeypatch):
    def third_order(band, rate):
        edges = filters.exact(band) * 10**-0.05, filters.exact(band) * 10**0.05
        return [*butter(3, edges, "band", fs=rate, output="sos"), (1, 0, 0, 1, 0, 0)]

    monkeypatch.setattr(filters, "band_filter", third_order)
    monkeypatch.setattr(bands, "design_banks", cache(filters.design_banks.__wrapped__))
    monkeypatch.setattr(bands, "RATES", (48_000,))
    assert not next(bands.mask()).passes
