"""Real exports, read by their headers alone rather than by their make's reader."""

import pytest

from railnoise.core.binning import leq
from railnoise.core.options import ReadOptions
from railnoise.io.meters.generic import read as generic
from railnoise.io.table import open_sources


@pytest.mark.parametrize(
    ("name", "stated"),
    [
        ("convergence/noisemonitor_laeq1s.csv", 49.74),
        ("convergence/noisemonitor_laeq1m.csv", 50.76),
        ("cirrus/det_global_2000ms_comma_1dec.csv", 35.4),
        ("phone-apps/decibelx_record4.csv", 68.2),
        ("larson-davis/821SE 40126-241120003-160014_Time History.csv", 49.6),
        ("nti/2026-02-06_SLM_001_123_Log.txt", 91.0),
    ],
)
def test_the_generic_reader_gives_the_stated_level(corpus, name, stated):
    (history,) = generic.read(open_sources(corpus / name)[0], ReadOptions())
    assert leq(history) == pytest.approx(stated, abs=0.06)
