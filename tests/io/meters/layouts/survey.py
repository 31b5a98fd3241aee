"""One invented measurement, written as each make would export it.

It is four seconds from 10:00:00 on 14 March 2026. Where there are bands, the 1 kHz band holds the
whole A-weighted level and the 100 Hz band is 45 dB.
"""

from datetime import datetime, timedelta
from math import log10

from openpyxl import Workbook

START = datetime(2026, 3, 14, 10)
LEVELS = (50.0, 60.0, 70.0, 60.0)
LEQ = 10 * log10((1e5 + 1e6 + 1e7 + 1e6) / 4)  # 64.8
# The A weighting as tabled in IEC 61672-1.
A = {
    25: -44.7, 31.5: -39.4, 40: -34.6, 50: -30.2, 63: -26.2, 80: -22.5, 100: -19.1, 125: -16.1,
    160: -13.4, 200: -10.9, 250: -8.6, 315: -6.6, 400: -4.8, 500: -3.2, 630: -1.9, 800: -0.8,
    1000: 0.0, 1250: 0.6, 1600: 1.0, 2000: 1.2, 2500: 1.3, 3150: 1.2, 4000: 1.0, 5000: 0.5,
    6300: -0.1, 8000: -1.1, 10000: -2.5,
}  # fmt: skip
HERTZ = [f"{band / 1000:g} kHz" if band >= 1000 else f"{band:g} Hz" for band in A]


def at(second):
    return START + timedelta(seconds=second)


def rows(step=1, first=0):
    return [(at(first + index * step), level) for index, level in enumerate(LEVELS)]


def spectrum(level, weighted=False):
    bands = {100: 45.0, 1000: level}
    return [round(bands.get(band, 10.0) + weighted * A[band], 1) for band in A]


def text(path, lines, separator=",", encoding="utf-8"):
    cells = [line if isinstance(line, str) else separator.join(map(str, line)) for line in lines]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes("".join(f"{line}\r\n" for line in cells).encode(encoding))
    return path


def workbook(path, sheets):
    book = Workbook()
    book.remove(book.active)
    for name, lines in sheets.items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line)
    book.save(path)
    return path


def comma(value):
    return str(value).replace(".", ",")
