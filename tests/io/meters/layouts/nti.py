"""The invented measurement in the NTi Audio layouts."""

from datetime import timedelta

from tests.io.meters.layouts.survey import LEVELS, START, A, at, comma, rows, spectrum, text


def nti_stamp(stamp):
    return [f"{stamp:%Y-%m-%d}  ", f"{stamp:%H:%M:%S}  "]


def nti(path, title, section, table, *, setup=(), end=4, footer=(), zone="UTC-05:00"):
    lines = [
        f"{title}:\t\tyard\\{path.name}",
        "-" * 22,
        "",
        "# Hardware Configuration",
        f"\tDevice Info:    \t{title[:3]}, SNo. A2A-00001-E0, FW4.50",
        "\tMic Type:       \tNTi Audio M2230, SNo. 77, User calibrated 2026-03-14  09:50",
        "\tMic Sensitivity:\t42.0 mV/Pa",
        *([f"\tTime Zone:      \t{zone}"] if zone else []),
        "",
        "# Measurement Setup",
        *(f"\t{key}:\t{value}" for key, value in dict(setup).items()),
        "",
        "# Time",
        f"\tStart:          \t{START:%Y-%m-%d, %H:%M:%S}",
        *([f"\tEnd:            \t{at(end):%Y-%m-%d, %H:%M:%S}"] if end else []),
        "",
        f"# {section}",
        *(["", *line] for line in table),
        "",
    ]
    if footer:
        lines += [f"# {section} over whole log period", ["", *footer], ""]
    return text(path, [*lines, "#CheckSum", "\t0123456789ABCDEF"], "\t")


def xl2_log(folder, *, overload=(), pause=(), footer=None, stamps=(1, 2, 3, 4), step=1, **header):
    names = ["Date", "Time", "Timer", "LAFmax_dt", "LAeq", "LAeq_dt", 'LAeq5"', "LCPKmax_dt"]
    table = [[*names, "LAF10.0%", "Low(eq/peak)", "Overload", "Pause"]]
    table += [["[YYYY-MM-DD]", "[hh:mm:ss]", "[hh:mm:ss]", *["[dB]"] * 6, " ", " ", " "]]
    for row, (second, level) in enumerate(zip(stamps, LEVELS, strict=True)):
        flags = ["OVLD" if row in overload else "  ", "Pause" if row in pause else "  "]
        levels = [level + 3, 55.5, level, "-.-", level + 20, 58.0]
        table += [[*nti_stamp(at(second)), "00:00:09", *levels, "---/---", *flags]]
    whole = [*nti_stamp(at(stamps[-1])), "00:00:00", 73.0, 64.8, 64.8, "-.-", 90.0, 58.0]
    setup = {"Log-Interval": f"00:{step // 60:02}:{step % 60:02}", "k1": "0.0 dB"}
    return nti(
        folder / "yard_123_Log.txt", "XL2 Broadband Logging", "Broadband LOG Results", table,
        setup=setup, footer=footer or [*whole, "---/---", " ", " "], end=stamps[-1], **header,
    )  # fmt: skip


def xl2_rta_log(folder, *, old=False, weighted=False, leq=64.8):
    metric = "LAeq_dt" if weighted else "LZeq_dt"
    table = [] if old else [[*" " * 4, *["LZFmax_dt"] * len(A), " ", *[metric] * len(A)]]
    bands = [f"{band:.1f}" for band in A]
    table += [["Date", "Time", "Timer", "Band [Hz]", *([] if old else [*bands, " "]), *bands]]
    table += [["[YYYY-MM-DD]", "[hh:mm:ss]", "[hh:mm:ss]", " ", *["[dB]"] * len(A)]]
    for stamp, level in rows(first=1):
        maxima = [] if old else [*[99.0] * len(A), " "]
        table += [[*nti_stamp(stamp), "00:00:09", " ", *maxima, *spectrum(level, weighted)]]
    section = f"RTA LOG Results {metric if old else ''}"
    path = folder / "yard_RTA_3rd_Log.txt"
    setup = {"Log-Interval": "00:00:01"}
    whole = [*nti_stamp(at(4)), "00:00:00", " ", *maxima, *spectrum(leq, weighted)]
    return nti(path, "XL2 RTA Spectrum Logging", section, table, setup=setup, footer=whole)


def xl2_report(folder, cycles=((0, 4, 64.8),), name="yard_123_Report.txt"):
    table = [["Start", " ", "Stop", " "], ["Date", "Time", "Date", "Time", "LAFmax", "LAeq"]]
    table[1] += ["Prev_LAeq", 'LAeq5"', "LAF90%", "Low(eq/peak)", "Overload"]
    table += [["[YYYY-MM-DD]", "[hh:mm:ss]"] * 2 + ["[dB]"] * 5 + [" ", " "]]
    for start, stop, level in cycles:
        stamps = [*nti_stamp(at(start)), *nti_stamp(at(stop))]
        table += [[*stamps, 73.0, level, 11.1, 22.2, 49.0, "---/---", " "]]
    title = "XL2 Sound Level Meter Broadband Reporting"
    return nti(folder / name, title, "Broadband Results", table, end=0)


def xl2_rta_report(folder):
    table = [["Band [Hz]", *A], [" ", *["[dB]"] * len(A)], ["LZFmax", *[99.0] * len(A)]]
    table += [["LZeq", *spectrum(64.8)], ["LZE", *spectrum(70.8)]]
    title = "XL2 Sound Level Meter RTA Reporting"
    return nti(folder / "yard_RTA_3rd_Report.txt", title, "RTA Results ", table)


def xl2_appended_rta_report(folder):
    table = [[" ", " ", "Start", " ", "Stop", " ", " ", *["LAFmax"] * len(A), " "]]
    table[0] += ["LAeq"] * len(A)
    table += [["Location ID", "Meas. ID", "Date", "Time", "Date", "Time", "Band [Hz]", *A, " ", *A]]
    for stamp, level in rows():
        stamps = [*nti_stamp(stamp), *nti_stamp(stamp + timedelta(seconds=1))]
        table += [["Fence", 1, *stamps, " ", *[99.0] * len(A), " ", *spectrum(level, True)]]
    title = "XL2 Sound Level Meter RTA Reporting"
    return nti(folder / "all_RTA_3rd_Report.txt", title, "RTA Results", table, end=0)


def xl3_log(folder, offset=-6.5):
    table = [["Date", "Time", "Timer", "LAFmax_dt+k1", "LAeq_dt+k1", " LAeq+k1", "Overload"]]
    table += [["[YYYY-MM-DD]", "[hh:mm:ss]", "[hh:mm:ss]", "[dB]", "[dB]", "[dB]", " "]]
    for stamp, level in rows(first=1):
        levels = [f"   {comma(each + offset)}" for each in (level + 3, level, 55.5)]
        table += [[*nti_stamp(stamp), f"00:00:0{stamp.second},0", *levels, " "]]
    whole = [comma(round(each + offset, 1)) for each in (73.0, 64.8, 64.8)]
    return nti(
        folder / "yard_Log.txt", "XL3 Broadband Logging", "Broadband Log Results", table,
        setup={"Log-Interval": "00:00:01,0", "k1": f"{comma(offset)} dB"}, end=0,
        footer=[*nti_stamp(at(4)), "00:00:04,0", *whole, " "], zone="America/Toronto (UTC -05:00)",
    )  # fmt: skip
