"""The invented measurement in the 01dB layouts."""

from tests.io.meters.layouts.survey import HERTZ, A, at, comma, rows, spectrum, text, workbook


def duo(folder):
    def sheet(weighting, more):
        lines = [["File", "yard.cmg"], ["Periods", "1s"], ["Start", "14/03/26 10:00:00:000"]]
        lines += [["Location", "DUO_10001"], ["Weighting", weighting], ["Data type", "Leq"]]
        lines += [["Unit", "dB"], ["Period start", "Leq", "L90"]]
        lines += [[f"{s:%d/%m/%y %H:%M:%S}:000", level + more, level - 2] for s, level in rows()]
        return [*lines, ["Overall", 64.8 + more, 50.0]]

    spectra = [["File", "yard.cmg"], ["Periods", "1s"], ["Weighting", "Lin"]]
    spectra += [["Data type", *(f"1/3 Oct {band.replace(' ', '')}" for band in HERTZ)]]
    spectra += [["Unit", "dB"], ["Period start", *["Leq"] * len(A)]]
    spectra += [[stamp, *spectrum(level)] for stamp, level in rows()]
    return workbook(folder / "duo.xlsx", {"1": sheet("C", 1), "2": sheet("A", 0), "3": spectra})


def dbtrait_french(folder):
    lines = [["Fichier", "cour.cmg"], ["Périodes", "1s"], ["Fin", "14/03/26 10:00:04"]]
    lines += [["Pondération", "A", "A", "A"], ["Type de données", "Leq", "Fast Max", "Fast Max"]]
    lines += [["Unité", "dB"], ["Début période", "Leq", "Leq", "Lmax"]]
    for stamp, level in rows():
        lines += [[f"{stamp:%d/%m/%y %H:%M:%S}", *map(comma, (level, level + 2, level + 3))]]
    lines += [["Période totale", "64,8", "66,8", "73,0"]]
    return text(folder / "dbtrait.txt", lines, "\t", "cp1252")


def fusion(folder, first=0):
    lines = [["FUSION", 10001, "", "Latitude", "", "Longitude", "", "", f"{at(first):%Y/%m/%d}"]]
    lines += [["Time", "LAeqsT", "LAeq", "LAFMax", "LAFeqT", "LF 1/3", *HERTZ, "LFeq 1/3", *HERTZ]]
    for stamp, level in rows(first=first):
        bands = ["", *spectrum(99.0), "", *spectrum(level)]
        lines += [[f"{stamp:%H:%M:%S}", 55.5, level, level + 3, level + 1, *bands]]
    return text(folder / "fusion.csv", lines, ";")
