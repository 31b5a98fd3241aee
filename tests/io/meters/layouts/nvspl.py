"""The invented measurement in the NVSPL layouts."""

from math import log10

from tests.io.meters.layouts.survey import A, rows, spectrum, text


def nvspl(folder, recorder=False):
    bands = ["H12p5", "H15p8", "H20", *(f"H{band:g}".replace(".", "p") for band in A)]
    lines = [["SiteID", "STime", *bands, "dbA", "dbC", "dbF", "GChar1", "GChar3", "Status"]]
    for stamp, level in rows():
        if recorder:
            cells = [0, 0, 0, *spectrum(level), round(level - 10 * log10(len(A)), 2), level, 0]
            lines += [["SITE", stamp, *cells, 0, 0, 0]]
        else:
            cells = [0.0, -1.5, 3.0, *spectrum(level), level, level + 1, level + 2, "OBAnorm"]
            lines += [["SITE", f"{stamp}.000", *cells, "LD831_01234v9.000", 9901 * (level == 70)]]
    return text(folder / "NVSPL_SITE_2026_03_14_10.txt", lines)
