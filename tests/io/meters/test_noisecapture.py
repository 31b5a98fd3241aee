"""What is particular to NoiseCapture's tracks."""

import pytest

from railnoise.core.errors import InputError
from tests.io.meters.layouts.noisecapture import collection, export, point
from tests.io.meters.layouts.survey import at, text
from tests.io.meters.reading import lengths, read, warnings


def test_the_export_is_checked_against_its_own_mean(tmp_path):
    history = read(export(tmp_path, mean=60))
    assert "rows give LAeq 64.8 dB, but the meter's summary says 60.0" in warnings(history)
    assert "skipped" not in warnings(history)
    assert history.attrs["calibration"] == "-2.5 dB"


def test_a_long_track_on_one_line_is_read_and_a_walk_is_pointed_out(tmp_path):
    # A millionth of a degree each second: nine tenths of 2500 s is 250 m.
    points = [point(at(second), 60, north=45.5 + second / 1e6) for second in range(2500)]
    history = read(text(tmp_path / "walk.geojson", [collection(points)]))
    assert lengths(history) == [1] * 2500
    assert "up to 250 m apart" in warnings(history)


def test_the_tracks_of_the_open_database_are_stations(tmp_path):
    points = [
        {
            "properties": {
                "pk_track": n // 3,
                "time_epoch": 1773482400000 + n * 1000,
                "noise_level": v,
            }
        }
        for n, v in enumerate([50, 51, 52, 70, 71, 72])
    ]
    path = text(tmp_path / "town.points.geojson", [collection(points)])
    with pytest.raises(InputError, match="2 stations"):
        read(path)
    assert read(path, station=("1",))["LAeq"].values.tolist() == [70, 71, 72]


@pytest.mark.parametrize("end", ["", ", 7]}"])
def test_a_damaged_track_is_refused(tmp_path, end):
    path = text(tmp_path / "track.geojson", [collection([point(at(0), 60)])[:-2] + end])
    with pytest.raises(InputError, match="damaged or cut short"):
        read(path)
