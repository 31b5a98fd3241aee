"""The invented measurement in the Rion layouts."""

from tests.io.meters.layouts.survey import HERTZ, START, rows, spectrum, text


def rion_header(folder, weighting="A", interval="Leq_1s", bands="Z"):
    lines = ["CSV", "[Property]", "Type,NL-62", "Serial Number,00500001", "[NL-62]"]
    lines += [f"Frequency Weighting,{weighting}", "Time Weighting,F"]
    lines += [f"Frequency Weighting (Band),{bands}"]
    lines += [f"Lp Store Interval,{interval}", "Percentile 1,10", "Percentile 2,90"]
    text(folder / "Auto_0001" / "Auto_0001.rnh", [*lines, f"Start Time,{START:%Y/%m/%d %H:%M:%S}"])


def rion_table(folder, weighting="A"):
    rion_header(folder, weighting)
    lines = ["CSV", "Address,Start Time,Measurement Time,Leq,LE,Lmax,LN1,LN2,LN3,Over,Under,"]
    for stamp, level in rows():
        levels = [f" {each}" for each in (level, level, level + 3, level + 2, level - 2, "-.-")]
        flags = ["Over" if level == 70 else "----", "-----", ""]
        lines += [["    1", f"{stamp:%Y/%m/%d %H:%M:%S}", "00d 00:00:01.0", *levels, *flags]]
    return text(folder / "Auto_0001" / "AUTO_LEQ" / "NL_001_SLM_Leq_0001_0001.rnd", lines)


def rion_blocks(folder, bands="A"):
    rion_header(folder, bands=bands)
    lines = ["CSV"]
    for stamp, level in rows():
        lines += ["Address,     1", f"Start Time,{stamp:%Y/%m/%d %H:%M:%S}"]
        lines += [
            "Measurement Time,00d 00:00:01.0",
            ["", "Sub", "Main", "Partial Over All", *HERTZ],
        ]
        lines += [["Leq", 88.0, level, "-.-", *spectrum(level, bands == "A"), ""]]
        lines += [["Lmax", 99.0, level + 3, "-.-", *spectrum(99.0), ""], "Over,----,----,"]
    return text(folder / "Auto_0001" / "AUTO_LEQ" / "NL_001_OCT_Leq_0001_0001.rnd", lines)


def rion_samples(folder, first=0):
    rion_header(folder)
    lines = ["CSV", ["Address", "Start Time", "Sub", "Main", *HERTZ, "Over", "Under", "Marker1"]]
    for stamp, level in rows(first=first):
        when = f"{stamp:%Y/%m/%d %H:%M:%S}.000"
        lines += [[1, when, 88.0, level, *spectrum(level), "----", "-----", "-"]]
    return text(folder / "Auto_0001" / "AUTO_LP" / "NL_001_OCT_Lp _0001_0001.rnd", lines)
