"""Real exports against what their meters, or their sources, state."""

import numpy as np
import pytest
from pytest import approx

from railnoise.core.errors import InputError
from railnoise.io.table import open_sources
from tests.io.meters.reading import (
    band,
    flags,
    highest,
    lengths,
    leq,
    mean,
    meter,
    read,
    read_folder,
    start,
    warnings,
)

XL2_REPORTS = {
    "000": {"LAeq": 94.0, "LCeq": 94.0, "LZeq": 94.0, "LAFmax": 94.0, "LCpeak": 97.0},
    "001": {"LAeq": 91.0, "LCeq": 92.8, "LZeq": 93.9, "LAFmax": 95.3, "LASmax": 94.8},
    "003": {"LAeq": 90.3, "LCeq": 92.1, "LZeq": 93.8, "LAImax": 91.0, "LZpeak": 106.6},
    "004": {"LAeq": 36.4, "LCeq": 38.1, "LZeq": 39.9, "LASmax": 36.5, "LCpeak": 50.8},
}


@pytest.fixture
def find(corpus):
    def find(pattern):
        (path,) = corpus.glob(pattern)
        return path

    return find


def figures(history, names):
    return {name: (leq if "eq" in name else highest)(history, name) for name in names}


@pytest.mark.parametrize("kind", ["Log", "Report"])
@pytest.mark.parametrize("run", XL2_REPORTS)
def test_xl2_gives_its_own_report(find, run, kind):
    history = read(find(f"nti/*_{run}_123_{kind}.txt"))
    assert figures(history, XL2_REPORTS[run]) == approx(XL2_REPORTS[run], abs=0.1)
    assert sum(lengths(history)) == (30 if run == "001" else 10)
    assert "LZeq_band" not in history
    assert warnings(history) == ""


def test_xl2_log_has_its_start_and_its_own_percentiles(find):
    assert start(read(find("nti/*_000_123_Log.txt"))) == "2026-02-06T10:13:12"  # in UTC
    history = read(find("nti/*_001_123_Log.txt"))
    assert (history.attrs["stated"]["L10"], history.attrs["stated"]["L90"]) == (95.0, 60.3)
    assert "L90" not in history
    assert "calibrated" in history.attrs["calibration"]


def test_xl2_set_is_joined_and_its_bands_give_the_spectrum_report(corpus, find):
    history, report = read(*corpus.glob("nti/*_003_*.txt")), read(find("nti/*003_RTA*Report.txt"))
    assert (lengths(history), history.sizes["band"], warnings(history)) == ([1] * 10, 36, "")
    for centre in history["band"].values:
        assert band(history, centre) == approx(band(report, centre), abs=0.1)


def test_xl2_appended_report_has_its_a_weighting_taken_off(find):
    path = find("nti/2023*")
    history = read(path)
    head = open_sources(path)[0].sheets[0].head
    at = next(at for at, row in enumerate(head) if "Location ID" in row)
    column = list(zip(head[at - 1], head[at], strict=False)).index(("LAeq", "100.0"))
    written = np.array([float(row[column]) for row in head[at + 2 : at + 12]])
    assert lengths(history) == [15] * 10
    assert history["LZeq_band"].sel(band=100).values == approx(written + 19.1, abs=0.06)


def test_821_set(corpus, find):
    for history in read(find("lar*/*Time History.csv")), read(*corpus.glob("lar*/821*")):
        assert lengths(history) == [1] * 46
        stated = {"LAeq": 49.6, "LCeq": 68.8, "LZeq": 74.7}
        assert figures(history, stated) == approx(stated, abs=0.05)
        assert history.attrs["stated"]["LAFmax"] == 63.0
        assert meter(history)[0] == "Larson Davis SoundExpert 821"
        assert warnings(history) == ""
    summary = read(find("lar*/*Summary.csv"))
    assert band(summary, 63) == approx(band(history, 63), abs=0.1)
    assert highest(summary, "LASmax") == approx(57.4)


def test_831_with_a_measurement_history_only(find):
    history = read(find("lar*/*029.xlsx"))
    stated = {"LAeq": 96.3, "LASmax": 98.7, "L10": 97.4, "L90": 95.0}
    assert figures(history, stated) == approx(stated, abs=0.01)
    assert (lengths(history), history.sizes["band"], warnings(history)) == ([64.2], 36, "")


def test_italian_lxt_without_an_a_weighted_history(find):
    history = read(find("lar*/LxT*"))
    stated = {"LZeq": 84.16, "LZSmax": 111.7, "LAeq": 54.2}
    assert figures(history, stated) == approx(stated, abs=0.05)
    assert (history.sizes["time"], sum(lengths(history))) == (1182, approx(1181.9))
    assert np.sum(np.diff(flags(history, "overload"), prepend=-2) > 1) == 3  # the meter counts 3


def test_2250_pair_is_joined(corpus, find):
    history = read_folder(corpus / "bruel-kjaer")
    assert (lengths(history), history.sizes["band"], warnings(history)) == ([1] * 300, 33, "")
    assert leq(history) == approx(leq(read(find("bru*/*Spectra.txt"))), abs=0.1)
    assert flags(history, "excluded") == []


def test_svantek_is_end_stamped_with_a_short_last_row(find):
    history = read(find("svantek/*"))
    assert lengths(history) == [300] * 553 + [54]
    assert (start(history), leq(history)) == ("2025-05-07T12:30:00", approx(52.45, abs=0.005))


def test_nor145_runs_agree_with_their_global_sheets(find):
    history = read(find("norsonic/*"))
    first = history.isel(time=slice(118))
    assert figures(first, ["LAeq", "LAFmax"]) == approx(
        {"LAeq": 101.281, "LAFmax": 104.43}, abs=0.05
    )
    assert set(lengths(history)) == {0.25}
    assert (history.sizes["band"], flags(history, "excluded")) == (31, [])
    assert warnings(history).startswith("Gaps in the log: 20,")
    assert "summary" not in warnings(history)


def test_cirrus_history_and_overall_results(find):
    paths = find("cirrus/*2000ms*"), find("cirrus/*general*")
    for history in read(paths[0]), read(paths[1]), read(*paths):
        assert figures(history, ["LAeq", "LAFmax"]) == approx(
            {"LAeq": 35.4, "LAFmax": 44.7}, abs=0.05
        )
        assert (start(history), sum(lengths(history))) == ("2014-08-19T01:31:53", 12)
    assert (history.attrs["stated"]["L10"], history.attrs["stated"]["L90"]) == approx((37.5, 32.1))


def test_cirrus_short_rows_and_bands(find):
    assert lengths(read(find("cirrus/*0063ms*"))) == [0.0625] * 47
    history = read(find("cirrus/*third*"))
    assert (history.sizes["band"], set(lengths(history))) == (36, {1})
    assert "no weighting" not in warnings(history)


@pytest.mark.parametrize(
    ("name", "seconds", "level"),
    [("sentry*", 1800, 75.78), ("*1s.csv", 86401, 49.74), ("*1m.csv", 16470 * 60, 50.76)],
)
def test_convergence(find, name, seconds, level):
    history = read(find(f"convergence/{name}"))
    assert (sum(lengths(history)), leq(history)) == (seconds, approx(level, abs=0.005))
    assert "LAmax" not in history or highest(history, "LAmax") == approx(92.95, abs=0.005)


def test_nvspl_from_a_recorder_is_mended(find):
    path = find("nvspl/*")
    history = read(path)
    header, *rows = open_sources(path)[0].sheets[0].rows()
    true = mean([float(row[header.index("dbC")]) for row in rows], None)
    assert leq(history) == approx(true, abs=0.06)
    assert "14.6 dB below" in warnings(history)
    assert "repeat a time: 2" in warnings(history)
    assert (history.sizes["time"], history.sizes["band"], "LCeq" in history) == (479, 29, False)


def test_phone_apps(find):
    history = read(find("phone-apps/decibelx*"))
    assert figures(history, ["LAeq", "LAmax"]) == approx({"LAeq": 68.19, "LAmax": 75.6}, abs=0.01)
    assert history.sizes["time"] == 112
    history = read(find("phone-apps/openoise*"))
    assert (leq(history), lengths(history)) == (approx(63.37, abs=0.005), [1] * 311)
    assert "up to 80 Hz" in warnings(history)


@pytest.mark.parametrize(
    ("pattern", "cause"),
    [
        ("phone-apps/phyphox*", "uncalibrated"),
        ("lar*/*028.xlsx", "no levels"),
        ("lar*/*Settings.csv", "no levels"),
        ("bru*/GL75-050.txt", "no levels"),
    ],
)
def test_files_that_cannot_serve_are_refused_with_the_cause(find, pattern, cause):
    with pytest.raises(InputError, match=cause):
        read(find(pattern))
