"""The invented measurement in the Svantek layouts."""

from tests.io.meters.layouts.survey import LEVELS, A, at, comma, rows, spectrum, text, workbook


def svan_logger(folder, stamps=(1, 2, 3, 4), step="1 s", stamp="%d/%m/%Y %H:%M:%S"):
    lines = [[f"L1 : Logger results, logger step = {step}"], []]
    lines += [[None, None, "P1 (A, Fast)", "P1 (A, Lin)", "P1 (A, Lin)"]]
    lines += [[None, None, "LAFmax (TH) [dB]", "LAeq Histogram (SR) [dB]", "LAeq (TH) [dB]"]]
    lines += [["No.", "Date & time", None, "L90"]]
    for second, level in zip(stamps, LEVELS, strict=True):
        lines += [[1, f"{at(second):{stamp}}", level + 3, level - 2, level]]
    return workbook(folder / "L1.xlsx", {"Sheet1": lines})


def svan_two_rows(folder):
    lines = [[None, None, "P1 (A, Lin)"], ["No.", "Date & time", "LAeq (TH) [dB]"]]
    lines += [[1, f"14 mar 2026 {when:%H:%M:%S}", comma(level)] for when, level in rows(first=1)]
    return workbook(folder / "L2.xlsx", {"Arkusz1": lines})


def svan_summary(folder):
    lines = ["L3", "", ["", "flags", "measure_time", *['"P1 (A, Lin)"'] * 3, "ovl_time"]]
    lines[2] += ['"P2 (C, Lin)"'] * 2 + ["1/3 Octave"] * (len(A) + 1)
    lines += [["", "", "", "LAeq(SR) [dB]", "Lc-a(SR) [dB]", "LAFmin(SR) [dB]", ""]]
    lines[3] += ["LCeq(SR) [dB]", "LCeq Histogram (SR) [dB]"]
    lines[3] += ["1/3 Oct LZeq (SR) [dB]"] * (len(A) + 1)
    lines += [["Start date & time", *[""] * 7, "L90", *(f"{band} Hz" for band in A), "Total C"]]
    for stamp, level in rows():
        levels = [level, level + 5, 532.48, 123456789, level + 17, 66.0]
        lines += [[stamp, 0, 1, *levels, *spectrum(level), level + 1]]
    return text(folder / "L3_summary.csv", lines)


def svan_log(folder):
    lines = ["L3", "Serial: 100001  Meter: 971-2", "", ",,P1,P2", ",,LAeq (TH) [dB],LCeq (TH) [dB]"]
    lines += ["Date & time,flags,,", *([f"{s}.000", 0, level, level + 1] for s, level in rows())]
    return text(folder / "L3_log.csv", lines)


def sv307(folder):
    lines = ["Station;SV 307", "", "Time;LAeq (Ch1, P1) [dB];LAFmax (Ch1, P1) [dB]"]
    lines += [[f"{s:%d/%m/%Y %H:%M:%S}", level, level + 3] for s, level in rows(first=1)]
    return text(folder / "sv307.csv", [*lines, "", "Minimum;50;53", "Maximum;70;73"], ";")


def sv200(folder):
    results = "TIME, PEAK, MAX, MIN, LEQ, Lnn, OVL"
    lines = ["// CSV file version, 1.00", "// Created, 14/03/2026, 10:00:00"]
    lines += ["// Unit, 200, SN, 10002", "// Integration time, 00:00:01"]
    lines += ["// Profile 1, C, FAST", "// Profile 2, A, SLOW"]
    lines += ["// Statistical levels, 1, 10, 20, 30, 40, 50, 60, 70, 80, 90"]
    lines += [f"// SLM results, profile {profile}, {results}" for profile in (1, 2)]
    for stamp, level in rows(first=1):
        lines += ["// Record No, 1", f"DT, {stamp:%d/%m/%Y, %H:%M:%S}"]
        for profile, leq in (("P1", level + 1), ("P2", level)):
            percentiles = [leq + 3 - rank / 2 for rank in range(10)]
            lines += [[profile, 1, leq + 15, leq + 3, leq - 3, leq, *percentiles, int(level == 70)]]
    return text(folder / "L4.csv", lines, ", ")
