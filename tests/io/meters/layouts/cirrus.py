"""The invented measurement in the Cirrus layouts."""

from tests.io.meters.layouts.survey import HERTZ, LEVELS, at, comma, spectrum, text


def cirrus(folder, european=False, step=1.0, count=4):
    separator, number = (";", comma) if european else (",", str)
    lines = [["Date", "Time", "LAFMax", "LAeqI", "LAeq", "LCPeak"]]
    for row in range(count):
        stamp, level = at(row * step), LEVELS[row % 4]
        clock = f"{stamp:%H:%M:%S.%f}"[:11].removesuffix(".00")
        levels = [number(f"{each:g}") for each in (level + 3, level + 5.5, level, level + 20)]
        lines += [["14-03-2026" if european else "3/14/2026", clock, *levels]]
    return text(folder / "cirrus.csv", [[f'"{c}"' for c in line] for line in lines], separator)


def cirrus_summary(folder):
    lines = [("Type", "Value"), ("Time", "3/14/2026 10:00:00 AM "), ("Duration", "00:00:04 ")]
    lines += [("LAFMax", "73 dB"), ("LAF90", "50.5 dB"), ("LAeq", "64.8 dB"), ("LAeqI", "70 dB")]
    lines += [("500Hz", "15 dB"), ("1kHz", "66 dB")]
    bands = zip(HERTZ, spectrum(64.8), strict=True)
    lines += [(band.replace(" ", ""), f"{level} dB") for band, level in bands]
    return text(folder / "overall.csv", [[f'"{cell}"' for cell in line] for line in lines])
