import sys
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from railnoise.core.errors import InputError
from railnoise.core.history import build_history
from railnoise.core.options import ReadOptions
from railnoise.io.logs.read import read_logs
from railnoise.io.meters.formats import stored as store
from railnoise.io.meters.registry import formats
from railnoise.io.weather import read_weather
from tests.io.table.logs import LEVELS, assert_clean_result, offsets, save, table

KINDS = ("csv", "parquet", "netcdf")


def full_history(zone):
    """Four rows that lie on both sides of Toronto's repeated hour."""
    time = np.datetime64("2026-11-01T05:59:59.875", "ns") + np.arange(4) * 62_500_000
    return build_history(
        time,
        0.0625,
        {"LAeq": [50.123456, -np.inf, 70, 60], "LAFmax": [np.nan, 1, 2, 3], "L99.9": LEVELS},
        bands=[31.5, 1000],
        band_levels=[[-3.5, np.nan]] * 4,
        samples=[[1, 2, np.nan]] * 4,
        overload=[True, False, False, False],
        excluded=[False, False, True, False],
        timezone=zone,
        format="make",
        instrument='Modèle "X", 2\nB',
        serial="007",
        sources=("a.csv",),
        notes=("One.", "Two."),
        stated={"LAeq": 64.8},
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("zone", ["", "America/Toronto", "UTC", "-03:30"])
def test_a_stored_history_reads_back_unchanged(tmp_path, kind, zone):
    store.write_history(full_history(zone), tmp_path / "é", kind)
    xr.testing.assert_identical(read_logs([tmp_path / "é"]), full_history(zone))


@pytest.mark.parametrize(
    ("name", "load"),
    [("a.csv", pd.read_csv), ("a.parquet", pd.read_parquet), ("a.nc", xr.load_dataset)],
)
def test_convert_writes_what_other_tools_read(run, tmp_path, name, load):
    result = run("convert", save(tmp_path, table()), "-o", tmp_path / name, "--json").json
    assert (result["rows"], result["start"]) == (4, "2026-03-21T13:59:58")
    assert load(tmp_path / name)["LAeq"].values.tolist() == list(LEVELS)
    assert_clean_result(read_logs([tmp_path / name]))
    placed = read_logs([tmp_path / name], ReadOptions(tz="America/Toronto"))
    assert offsets(placed, datetime(2026, 3, 21, 17, 59, 58))[0] == 0


def test_convert_spares_its_input_and_needs_a_format(run, tmp_path):
    log = save(tmp_path, table())
    assert "would be overwritten" in run("convert", log, "-o", log).err
    assert log.read_text(encoding="utf-8") == table()
    assert "--to" in run("convert", log, "-o", tmp_path / "a.doc").err


def test_an_edited_csv_is_read_as_any_table(run, tmp_path):
    run("convert", save(tmp_path, table()), "-o", tmp_path / "a.csv")
    text = (tmp_path / "a.csv").read_text(encoding="utf-8")
    assert_clean_result(read_logs([save(tmp_path, text + text.splitlines()[2] + "\n")]))
    assert_clean_result(read_logs([save(tmp_path, text.replace(",", ";").encode("utf-16"))]))


@pytest.mark.parametrize("kind", KINDS)
def test_a_later_version_is_refused(tmp_path, monkeypatch, kind):
    with monkeypatch.context() as patch:
        patch.setattr(store, "VERSION", 2)
        store.write_history(full_history(""), tmp_path / "a", kind)
    with pytest.raises(InputError, match="Upgrade"):
        read_logs([tmp_path / "a"])


@pytest.mark.parametrize("kind", KINDS[1:])
def test_a_damaged_file_is_refused(tmp_path, kind):
    store.write_history(full_history(""), tmp_path / "a", kind)
    with pytest.raises(InputError, match="damaged"):
        read_logs([save(tmp_path, (tmp_path / "a").read_bytes()[:900])])


PLUGIN = """
from railnoise.core.history import build_history
from railnoise.io.meters.base import Format

FORMAT = Format(
    "acme",
    "Acme binary log",
    lambda source: next(source.pieces(4), b"") == b"ACME",
    lambda source, options: [build_history(["2026-03-21"], 60, {"LAeq": [55]})],
)
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(code):
        (tmp_path / "acme-1.dist-info").mkdir()
        save(tmp_path, "Name: acme\nVersion: 1\n", "acme-1.dist-info/METADATA")
        save(
            tmp_path,
            "[railnoise.formats]\nacme = acme:FORMAT\n",
            "acme-1.dist-info/entry_points.txt",
        )
        save(tmp_path, code, "acme.py")
        monkeypatch.syspath_prepend(tmp_path)
        formats.cache_clear()

    yield install
    sys.modules.pop("acme", None)
    formats.cache_clear()


def test_another_package_adds_a_format(install, run, tmp_path):
    install(PLUGIN)
    history = read_logs([save(tmp_path, b"ACME" + bytes(range(99)))])
    assert (history.attrs["format"], history["LAeq"].item()) == ("acme", 55)
    names = [each["name"] for each in run("formats", "--json").json["formats"]]
    assert {"acme", "table"} <= set(names)
    assert "Acme binary log" in run("formats").out


def test_the_format_that_the_docs_add_reads_its_file(install, tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "contributing.md").read_text(encoding="utf-8")
    install(page.split("```python")[1].split("```")[0])
    text = "ACME log\nwhen,level\n2026-03-21 10:01,50\n2026-03-21 10:02,60\n"
    history = read_logs([save(tmp_path, text)])
    assert (history.attrs["format"], history["LAeq"].values.tolist()) == ("acme", [50, 60])
    assert str(history["time"].values[0]).startswith("2026-03-21T10:00")


def test_a_broken_added_format_is_named(install, tmp_path):
    install("import nothing_of_this_name")
    with pytest.raises(InputError, match="'acme' cannot be loaded"):
        read_logs([save(tmp_path, table())])


WEATHER = "Time,Wind speed (km/h),Rain (mm),Weather\n" + "".join(
    f"2026-06-19 {hour}:00,{wind},{rain},{words}\n"
    for hour, wind, rain, words in [(10, 7.3, 0, "Fog"), (11, "", 0.2, "Rain"), (12, 25, 0, "")]
)


@pytest.mark.parametrize("name", ["a.csv", "a.parquet", "a.nc"])
@pytest.mark.parametrize("zone", ["", "America/Toronto"])
def test_converted_weather_reads_back_unchanged(run, tmp_path, name, zone):
    files = [save(tmp_path, WEATHER), save(tmp_path, table(header="Time,Humidity (%)"), "b.csv")]
    assert run("convert", *files, "-o", tmp_path / name, "--tz", zone, "--json").json["rows"] == 7
    originals = [station for file in files for station in read_weather(file, zone)]
    for original, stored in zip(originals, read_weather(tmp_path / name, zone), strict=True):
        assert (stored.format, stored.notes) == (original.format, original.notes)
        # numpy takes a translatable message and the same plain string for different.
        words = {"format": "", "notes": ()}
        np.testing.assert_equal(vars(stored) | words, vars(original) | words)
