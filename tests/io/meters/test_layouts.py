"""One measurement gives one answer, whichever make wrote it."""

import re

import pytest
from pytest import approx

from railnoise.io.logs.read import identify
from railnoise.io.meters.registry import formats
from railnoise.io.table import open_sources
from tests.conftest import ROOT
from tests.io.meters.layouts import apps
from tests.io.meters.layouts.catalogue import FAMILIES, FORMAT_OF, WRITERS
from tests.io.meters.layouts.survey import LEQ, LEVELS, text
from tests.io.meters.reading import band, highest, lengths, leq, meter, read, start, warnings

VENDORS = [each for each in formats() if each.name in {*FAMILIES, "phyphox"}]
WITH_BANDS = [
    "xl2 rta log",
    "xl2 early rta log",
    "xl2 rta report",
    "xl2 appended rta report",
    "831",
    "831 italian",
    "831 french",
    "831 overall",
    "lxt resaved",
    "821",
    "2250 workbook",
    "svan summary",
    "nor145",
    "nor140",
    "nor140 overview",
    "cirrus overall",
    "nvspl",
    "nvspl recorder",
    "rion blocks",
    "rion samples",
    "duo",
    "fusion",
    "openoise 2018",
    "openoise",
    "noisecapture",
    "noisecapture before 1.3",
]
MAXIMA = dict.fromkeys(
    [
        "xl2 log",
        "xl2 report",
        "xl3 log",
        "831",
        "831 overall",
        "svan logger",
        "sv307",
        "nor140",
        "cirrus",
        "cirrus european",
        "cirrus overall",
        "rion table",
        "rion blocks",
        "dbtrait french",
        "fusion",
    ],
    "LAFmax",
) | {"sentry": "LAmax", "831 intervals": "LASmax", "sv200": "LASmax"}
WARNED = {
    "xl3 log": "k1",
    "nvspl recorder": "below the A-weighted sum",
    "nor140": "hold no level: 1",
    **dict.fromkeys(["duo", "dbtrait french"], "the year in 14/03/26"),
    "fusion": "the bands name no weighting",
    **dict.fromkeys([name for name in WRITERS if "rta" in name], "sum of the bands"),
    **dict.fromkeys(
        [*FAMILIES["decibel-x"], *FAMILIES["openoise"], *FAMILIES["noisecapture"]], "phone app"
    ),
    **dict.fromkeys(FAMILIES["low-cost"], "spot readings"),
}
METERS = {
    "xl2 log": ("NTi Audio XL2", "A2A-00001-E0"),
    "xl3 log": ("NTi Audio XL3", "A2A-00001-E0"),
    "831": ("Larson Davis 831", "1234"),
    "831 french": ("Larson Davis 831", "1234"),
    "821": ("Larson Davis SoundExpert 821", "40001"),
    "svan log": ("Svantek 971-2", "100001"),
    "sv200": ("Svantek 200", "10002"),
    "nor145": ("Norsonic", "1200001"),
    "nor140": ("Norsonic Nor140", "1400001"),
    "nvspl": ("Larson Davis 831", "01234"),
    "rion table": ("Rion NL-62", "00500001"),
    "duo": ("01dB DUO", "10001"),
    "fusion": ("01dB FUSION", "10001"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_layout_gives_the_measurement(written, name):
    history = read(written[name])
    assert history.attrs["format"] == FORMAT_OF[name]
    # Only NTi's files state their zone, which is five hours behind UTC.
    assert start(history) == f"2026-03-14T{15 if FORMAT_OF[name] == 'nti' else 10}:00:00"
    assert lengths(history) in ([1, 1, 1, 1], [4])
    assert leq(history) == approx(LEQ, abs=0.05)
    if history.sizes["time"] == 4:
        assert history["LAeq"].values == approx(LEVELS, abs=0.03)
    if name in WITH_BANDS:
        assert band(history, 1000) == approx(LEQ, abs=0.05)
        assert band(history, 100) == approx(45, abs=0.06)
    if name in MAXIMA:
        assert highest(history, MAXIMA[name]) == approx(73)
    assert WARNED[name] in warnings(history) if name in WARNED else warnings(history) == ""


@pytest.mark.parametrize("name", METERS)
def test_the_meter_is_named_with_and_without_reading_its_rows(written, name):
    found = identify(written[name])
    assert meter(read(written[name])) == (found.instrument, found.serial) == METERS[name]


@pytest.mark.parametrize("name", ["831", "831 intervals", "sv200", "nvspl", "rion table"])
def test_only_an_overloaded_row_is_flagged(written, name):
    assert read(written[name])["overload"].values.tolist() == [False, False, name != "831", False]


def claims(path):
    return [each.name for source in open_sources(path) for each in VENDORS if each.detect(source)]


def test_every_detector_takes_its_own_files_and_no_other(written, tmp_path):
    assert len(VENDORS) == len(FAMILIES) + 1
    assert {name: claims(path) for name, path in written.items()} == {
        name: [FORMAT_OF[name]] for name in written
    }
    assert claims(apps.phyphox(tmp_path)) == ["phyphox"]


@pytest.mark.parametrize(
    "header",
    [
        "Date,Time,LAeq,LAFmax,LCpeak",
        "Start Time,Elapsed Time,LAeq,Overload,Exclude",
        "Date,Time,LAeq_dt,LAeq,LAFmax_dt",
        "Date,Time,63Hz,125Hz,250Hz",
        "Period start,Leq,L10,L90,Lmax",
        "File,Date,LAeq,LAFmax,L90",
    ],
)
def test_no_make_claims_a_plain_table(tmp_path, header):
    rows = [f"2026-03-14,10:00:0{second},50,60,70" for second in range(3)]
    assert claims(text(tmp_path / "plain.csv", [header, *rows])) == []


def test_every_detector_on_the_real_files(corpus):
    apps_by_name = {"decibelx": "decibel-x", "openoise": "openoise", "phyphox": "phyphox"}
    for path in sorted(corpus.glob("*/*")):
        if path.parent.name == "audio" or path.suffix == ".wav":
            continue
        make = {"norsonic": "nor145"}.get(path.parent.name, path.parent.name)
        make = apps_by_name.get(path.name.partition("_")[0], make)
        is_plain = make in {"weather", "trains", "no-trains"}
        is_other = is_plain or re.search(r"OBA|Session|Settings|GL75-050", path.name)
        assert claims(path) == ([] if is_other else [make]), path.name


def test_the_manual_lists_every_format():
    page = (ROOT / "docs" / "reference" / "formats.md").read_text(encoding="utf-8")
    assert [each.name for each in VENDORS if f"| `{each.name}` |" not in page] == []
