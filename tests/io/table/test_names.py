import pytest

from railnoise.io.meters.names import band_columns, level_choices, level_name
from railnoise.io.meters.vendor import bare_level

NAMES = {
    "LAeq": [
        "LAeq", "laeq", "Leq", "LEQ dB -A", "Leq (dBA)", "LAeq [dB]", "LAeq,1s", "LAeq_dt", "LeqA",
        "Leq(A)", "L_Aeq", "LAeq,T", "dBA", "dB(A)", "Sound level (dB)", "Niveau sonore", "LASeq",
        "Niveau équivalent (dBA)", "LAéq", "noise_db", "LpAeq", "LAeq 15 min", "LAeq_1min", "SPL",
        "Back yard LAeq", "LAeq (TH) [dB]", "Avg (dBA)", "laeq_db", "leq_dba", "LAeq1h", "LAeqT",
        "Niveau de bruit moyen", "A-weighted Leq", "LAeq (dB re 20 µPa)", "LAeq_100ms", "Level",
        "Sound Level dB(A) Leq", "LAeq(1s)", "LA eq", "decibels", "LAeqdB", "level_dBA",
    ],
    "LCeq": ["LCeq", "Leq dB(C)", "LEQ dB -C", "dBC", "Leq C", "Leq (C)", "Niveau pondéré C"],
    "LZeq": ["LZeq", "LLineq", "Leq dB(Z)", "Leq (Lin)", "LZSeq", "Leq unweighted", "Leq linear"],
    "LAFmax": ["LAFmax", "LAFMax [dB]", "LAmaxF", "LAF max", "Lmax fast (dBA)", "LAmax,F", "LAFmx"],
    "LAmax": ["Lmax", " L-Max dB -A ", "LAmax", "Max (dBA)", "Niveau maximal (dBA)"],
    "LASmin": ["LASmin", "Lmin slow"],
    "LAFmin": ["LAFmin", "LAFmin 1 min"],
    "LAIeq": ["LAIeq", "LAeqI"],
    "LCpeak": ["LCpeak", "LCPKmax_dt", "LCpk", "Peak dB(C)", "LCcrête"],
    "L90": ["L90", "LA90", "LAF90,0", "LAF90.0%", "L90 dB-A", "LAS90.00", "LA90,15min", "LN90"],
    "LAF": ["LAF", "LpAF", "SPL Fast (dBA)", "LAFspl"],
    None: [
        "LAE", "SEL", "Lden", "Ldn", "Lday", "Lat", "Last", "Lap", "Battery level", "Max", "Min",
        "LAeq(t)", "Prev_LAeq", "Running LAeq", "LAFmax Time", "LZeq 63Hz", "1/3 LZeq 1000", "LC90",
        "LAeq limit", "Water level (m)", "Gain (dB)", "LCeq-LAeq", "Temperature (C)", "", "L", "A",
        "Level (m)", "RSSI (dB)", "LAeq 63", "LC-A", "Level (%)", "Pressure level", "Las Vegas",
        "Ln1", "LN 5 (dB)", "Max LAeq", "LAeq (max)", "Leq_min", "LAeq 5min max",
    ],
}  # fmt: skip


@pytest.mark.parametrize("name", NAMES)
def test_headers_name_their_level(name):
    assert {header: level_name(header) for header in NAMES[name]} == dict.fromkeys(
        NAMES[name], name
    )


@pytest.mark.parametrize(
    "headers",
    [
        ["LAeq", "LAeq_dt"],
        ["LAeq(t)", "LAeq(1s)"],
        ["LAeq,1h", "LAeq,1s"],
        ['LAeq5"', "LAeq"],
        ["LASeq", "LAeq"],
        ["dB(A)", "LAeq"],
        ["Background LAeq", "LAeq"],
    ],
)
def test_the_interval_level_is_preferred(headers):
    assert level_choices(headers) == {"LAeq": [1]}


@pytest.mark.parametrize(
    ("form", "weighting"),
    [("{}", ""), ("{} Hz", ""), ("LZeq {}Hz", "Z"), ("1/3 LAeq {}", "A"), ("LZeq_{}", "Z"),
     ("{} Hz (dBA)", "A"), ("Lfeq {} Hz  (1/3) [dB]", ""), ("Leq {} Hz", "")],
)  # fmt: skip
def test_bands_are_found_with_their_weighting(form, weighting):
    headers = ["LAeq", "L10", *(form.format(band) for band in ("25", "31,5", "40", "50"))]
    assert band_columns(headers) == ({25: 2, 31.5: 3, 40: 4, 50: 5}, weighting)


def test_kilohertz_and_the_choice_of_thirds():
    headers = [
        "1/1 LZeq 1000",
        "LZFmax 1kHz",
        "LZeq 800Hz",
        "LZeq 1 kHz",
        "LZeq 1.25kHz",
        "LZeq 1k6",
    ]
    assert band_columns(headers) == ({800: 2, 1000: 3, 1250: 4, 1600: 5}, "Z")
    assert band_columns(["LZeq (16 Hz-250 Hz)", "1", "2", "L50"]) == ({}, "")


def test_a_make_may_put_the_kind_of_level_in_brackets():
    headers = ["LAF(max)", "LAS(min)", "LAF(spl)", "LCpeak (max)", "LAeq (max)"]
    assert [*map(bare_level, headers)] == ["LAFmax", "LASmin", "LAF", "LCpeak", None]
