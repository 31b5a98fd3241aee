"""The invented measurement in the Brüel & Kjær layouts."""

from tests.io.meters.layouts.survey import HERTZ, START, at, comma, rows, spectrum, text, workbook


def bk_tables(stamp, length, number, excluded=()):
    start = ["Project Name", "Start Time", "Elapsed Time"]
    broadband = [[*start, "Momentary Overload", "LAeq", number("LAF90.0"), "NC", "exclude", "horn"]]
    broadband[0] += ["Sound Path", "Time", ""]
    spectra = [[*start, "LZeq (16 Hz-250 Hz)", *(f"LZeq {b.replace(' ', '')}" for b in HERTZ)]]
    for row, (when, level) in enumerate(rows()):
        head = ["Yard", stamp(when), length]
        marks = [int(row in excluded), 1, "C:\\private\\clip.wav", 0, ""]
        broadband += [[*head, 0, number(level), number(level - 2), number(41.0), *marks]]
        spectra += [[*head, number(88.0), *map(number, spectrum(level))]]
    return broadband, spectra


def bk_text(folder, excluded=(), stamp=lambda when: f"{when:%d/%m/%Y %H:%M:%S}"):
    broadband, spectra = bk_tables(stamp, "0:00:01", comma, excluded)
    text(folder / "Yard.txt", ["Exported data can be found in files:", "C:\\Yard_LoggedBB.txt"])
    text(folder / "Yard_LoggedSpectra.txt", spectra, "\t")
    return text(folder / "Yard_LoggedBB.txt", broadband, "\t")


def bk_workbook(folder):
    broadband, spectra = bk_tables(lambda when: when, at(1 - 36000).time(), lambda value: value)
    total = [[*broadband[0][:3], "LAeq"], ["Yard", START, at(4 - 36000).time(), 64.8]]
    sheets = {"TotalBB": total, "LoggedBB": broadband, "LoggedSpectra": spectra}
    return workbook(folder / "Yard.xlsx", sheets)
