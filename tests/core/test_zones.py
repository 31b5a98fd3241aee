"""Zone rules come from the tzdata package, whatever the system has."""

import os
import pickle
import subprocess
import sys
from datetime import datetime, timedelta
from importlib.resources import files

import numpy as np
import pytest

from railnoise.core.time import get_zone, standard_offset, to_local, wall_clock


def test_the_system_s_rules_are_not_used(tmp_path):
    (tmp_path / "America").mkdir()
    tokyo = (files("tzdata") / "zoneinfo/Asia/Tokyo").read_bytes()
    (tmp_path / "America" / "Vancouver").write_bytes(tokyo)
    script = (
        "from railnoise.core.time import *; noon = np.array(['2026-12-10T12'], 'M8[ns]');"
        "print(iso(noon[0], 'America/Vancouver'), wall_clock(noon, 'America/Vancouver')[0])"
    )
    system = os.environ | {"PYTHONTZPATH": str(tmp_path)}
    shown = subprocess.check_output([sys.executable, "-c", script], env=system, text=True)
    # British Columbia did not set its clocks back in November 2026.
    assert shown.split() == ["2026-12-10T05:00:00-07:00", "2026-12-10T05:00:00.000000000"]


@pytest.mark.parametrize("zone", ["America/Vancouver", "America/St_Johns", "-03:30", "UTC"])
def test_many_instants_are_shown_as_each_one_is(zone):
    halves = np.arange("2025-10-30", "2026-03-10", 30, dtype="M8[m]").astype("M8[ns]")
    instants = np.r_[halves, halves - np.timedelta64(1, "us"), np.datetime64("2050-07-01", "ns")]
    each = [to_local(instant, zone).replace(tzinfo=None) for instant in instants]
    assert np.array_equal(wall_clock(instants, zone), np.array(each, "M8[ns]"))
    assert np.isnat(wall_clock(np.array(["NaT", "2026"], "M8[ns]"), zone)).tolist() == [True, False]


@pytest.mark.parametrize(
    ("zone", "month", "hours"),
    [("Inuvik", 7, -7), ("Toronto", 7, -5), ("Regina", 7, -6), ("St_Johns", 1, -3.5)],
)
def test_standard_time(zone, month, hours):
    assert standard_offset(datetime(2026, month, 10), f"America/{zone}") == timedelta(hours=hours)


def test_a_zone_can_be_sent_to_a_worker():
    assert pickle.loads(pickle.dumps(get_zone("America/Toronto"))) is get_zone("America/Toronto")
