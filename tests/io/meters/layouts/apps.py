"""The invented measurement in the phone app layouts."""

from tests.io.meters.layouts.survey import LEVELS, A, at, rows, spectrum, text, workbook


def decibel_x(folder, average=64.8, highest=70.0):
    lines = [f"Start Time: {at(-25)}.000", f"Export Time: {at(90)}.000", "Min (dBA): 50.0"]
    lines += [f"Max (dBA): {highest}", "Peak (dBA): 80.0", f"Avg (dBA): {average}", ""]
    lines += ["Recorded Value (dBA),Time Stamp (yyyy-MM-dd HH:mm:ss.SSS)"]
    return text(folder / "decibelx.csv", lines + [[level, f"{s}.000"] for s, level in rows()])


def decibel_10th(folder):
    lines = ["Start Time: 2026/03/14, 10:00:00.000", "", "End Time: 2026/03/14, 10:00:04.000", ""]
    lines += ["Leq (dB): 64.8", "Recorded values (dB):", *map(str, LEVELS)]
    return text(folder / "decibel10.csv", lines)


def openoise_2018(folder):
    lines = [["DataTime       ", "dB(A)", *A]]
    lines += [[f"{stamp:%Y/%m/%d %H:%M:%S}", level, *spectrum(level)] for stamp, level in rows()]
    return text(folder / "openoise1.txt", lines, "\t")


def openoise(folder, extra=()):
    lines = [["Date", "Time", "LAeq(t)", "LAeq(1s)", *(f"LZeq_{band}" for band in A), "LZmin_100"]]
    for stamp, level in rows():
        lines += [[f"{stamp:%Y-%m-%d;%H:%M:%S}", 55.5, level, *spectrum(level), 1.0]]
    return text(folder / "openoise3.txt", [*lines, *extra], ";")


def phyphox(folder):
    lines = [["Time (s)", "Sound pressure level (dB)"], [0.0, -30.0], [0.1, "NaN"], [0.2, -35.0]]
    return workbook(folder / "phyphox.xlsx", {"Amplitudes": lines})


def decibel_x_through_excel(folder):
    """Excel shows a stamp with a fraction as minutes and seconds, and saves what it shows."""
    lines = [[f"Start Time: {at(-25)}.000", ""], ["Avg (dBA): 64.8", ""], ["", ""]]
    lines += ["Recorded Value (dBA),Time Stamp (yyyy-MM-dd HH:mm:ss.SSS)"]
    return text(folder / "excel.csv", lines + [[level, f"{s:%M:%S}.0"] for s, level in rows()])
