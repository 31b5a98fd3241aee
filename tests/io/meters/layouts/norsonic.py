"""The invented measurement in the Norsonic layouts."""

from math import log10

from tests.io.meters.layouts.survey import HERTZ, rows, spectrum, workbook


def nor145(folder, leq=64.8):
    sheets = {"Overview-S1 (1200001-1)": [["Name", "Start Time", "Duration", "Unit"]]}
    for run, part in enumerate((rows()[:2], rows()[2:])):
        own = 10 * log10(sum(10 ** (level / 10) for _, level in part) / 2) + leq - 64.8
        sheets[f"run-.{2 * run}"] = [
            ["Name", f"run {run}", "S1 (1200001-1)", None, "Global Recalculated"],
            ["Start Time", f"{part[0][0]:%d/%m/%Y %H:%M:%S}"], ["Duration", "00:00:02.000"], [],
            ["LAeq", own, "dB"],
        ]  # fmt: skip
        lines = [[f"run {run}", 30, "S1 (1200001-1)", None, "Profile"]]
        lines += [[2, None, "Markers", "LAeq [dB]", *(f"Lfeq {b}  (1/3) [dB]" for b in HERTZ)]]
        lines += [[0, stamp, "Battery;Note", level, *spectrum(level)] for stamp, level in part]
        sheets[f"run-.{2 * run + 1}"] = lines
    return workbook(folder / "nor145.xlsx", sheets)


def nor140(folder):
    def sheet(names, values, label=None):
        lines = [["Period length", "(0:0:1.0)", "H:M:S.mS"], ["Total number of periods", 4]]
        lines += [["Trig time", "(2026/3/14 10:0:0.0)"], [], [None, None, None, label]]
        lines += [["Period:", "Time:", None, *names]]
        return lines + [[0, f"({stamp}.000)", None, *values(level)] for stamp, level in rows()]

    sheets = {
        "LAFmax": sheet(["LAFmax"], lambda level: [level + 3 if level > 50 else "-"]),
        "LAeq": sheet(["LAeq"], lambda level: [level]),
        "LfFmax": sheet(HERTZ, lambda level: spectrum(99.0), "LfFmax"),
        "Lfeq": sheet(HERTZ, spectrum, "Lfeq"),
        "Setup": [["Filename", "NOR140_1400001_260314_0001.NBF"]],
    }
    return workbook(folder / "nor140.xlsx", sheets)


def nor140_overview(folder):
    lines = [["File", "Date", "Duration", "LAeq", "LAF,Perc6", "Lfeq"], [*[None] * 5, *HERTZ]]
    for stamp, level in rows():
        when = f"({stamp:%Y/%m/%d %H:%M:%S}.00)"
        lines += [["a.NBF", when, "(0:0:1.0)", level, 40.0, *spectrum(level)]]
    return workbook(folder / "overview.xlsx", {"Sheet1": lines})
