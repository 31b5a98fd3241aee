"""The invented measurement in the Larson Davis layouts."""

from tests.io.meters.layouts.survey import (
    LEVELS,
    START,
    A,
    at,
    comma,
    rows,
    spectrum,
    text,
    workbook,
)

LD_WORDS = {
    "en": ("Summary", "Serial Number", "Model", "Start", "Stop", "Run Time", "Pre-Calibration",
           "Time History", "Record #", "Record Type", "Date", "Time", "Run", "Yes"),
    "it": ("Sommario", "Numero di serie", "Modello", "Avvia", "Fermare", "Run Time",
           "Pre-calibrazione", "Profilo storico", "Disco #", "Tipo di registrazione", "Data",
           "Tempo", "Correre", "Sì"),
    "fr": ("Résumé", "Numéro de série", "Modèle", "Démarrer", "Arrêter", "Durée d'exécution",
           "Pré-étalonnage", "Historique temporel", "Enregistrement #", "Type d'enregistrement",
           "Date", "Heure", "Exécuter", "Oui"),
}  # fmt: skip


def ld_summary(language, run_time, results):
    title, serial, model, start, stop, run, calibration = LD_WORDS[language][:7]
    return [
        [title], ["File Name on Meter", "Yard.s"], [serial, 1234], [model, "Model 831"],
        [start, START], [stop, at(round(run_time))], [run, at(run_time - 36000).time()],
        [calibration, at(-600)], *results,
    ]  # fmt: skip


def ld831(folder, *, language="en", records=None, run_time=4, broadband="LAeq", leq=64.8):
    """A record is (second, level), (second, level, overloaded) or (second, event)."""
    words = LD_WORDS[language]
    records = records or [(0, words[12]), *enumerate(LEVELS), (4, words[4])]
    bands = [f"1/3 LZeq {comma(band) if language != 'en' else band}" for band in A]
    history = [[*words[8:12], broadband, "LAFmax", "1/1 LZeq 1000", *bands, "OVLD", "OBA OVLD"]]
    for number, (second, level, *overloaded) in enumerate(records, 1):
        if isinstance(level, str):
            history += [[number, level, at(second), at(second)]]
        else:
            levels = [level, level + 3, 99.0, *spectrum(level), words[13] if overloaded else "No"]
            history += [[number, None, at(second), at(second), *levels, "No"]]
    summary = ld_summary(language, run_time, [["LAeq", leq, "dB"], ["LAFmax", at(2), 73.0, "dB"]])
    log = [[words[8], *words[10:12], words[9]], [1, START, START, words[12]]]
    return workbook(folder / "831.xlsx", {words[0]: summary, "Log": log, words[7]: history})


def ld831_intervals(folder):
    names = ["Record #", "Date", "Time", "Run Duration", "Run Time", "Pause", "LAeq", "LASmax"]
    history = [[*names, "LASmax Time", "LAS90.00", " LCeq", " LAeq", "Overload Count"]]
    second, none = at(1 - 36000).time(), at(-36000).time()
    for stamp, level in rows():
        levels = [level, level + 3, stamp, level - 2, level + 9, level, int(level == 70)]
        history += [[1, stamp, stamp, second, second, none, *levels]]
    sheets = {"Summary": ld_summary("en", 4, [["LAeq", 64.8]]), "Measurement History": history}
    return workbook(folder / "intervals.xlsx", sheets)


def lxt_resaved(folder):
    bands = [f"1/3 LZeq {band}" if band == 25 else comma(band) for band in A]
    lines = [["Record #", "Record Type", "Date", "Time", "LAeq", "1/1 LZeq 500", 1000, *bands]]
    lines[0] += ["Ovrld.", "OBA Ovrld.", "Marker"]
    filler = [*["00"] * (len(A) + 3), "No", "No", ""]
    lines += [[1, "Run", "2026.03.14", "10:00:00", *filler]]
    for stamp, level in rows():
        levels = [round(each) for each in (level, 99, 99, *spectrum(level))]
        lines += [[2, "", "2026.03.14", f"{stamp:%H:%M:%S}", *levels, "No", "No", ""]]
    lines += [[6, "Stop", "2026.03.14", "10:00:04", *filler]]
    return text(folder / "lxt.csv", lines, ";", "utf-8-sig")


def ld821(folder, leq="64.8 dB"):
    summary = ["SoundExpert 821 Summary,,,", ",Model,Serial,", "Meter,SoundExpert 821,40001,"]
    summary += ["Preamp,PRM821,\0\0\0,", f"Start Time,{START},,", f"Stop Time,{at(4)},,"]
    summary += ["Run Time,00:00:04,,", f"Pre-Calibration Deviation,0.25 dB(114.0 dB),{at(-600)},"]
    summary += [",A,C,Z", f"L?eq,{leq},70.0 dB,75.0 dB", "EA (Pa²s),4.4 Pa²s,,"]
    text(folder / "821_Summary.csv", summary, encoding="cp1252")
    text(folder / "821_Settings.csv", ["SoundExpert 821 Settings,,", "Time History,1,s"])
    log = ["SoundExpert 821 Session Log,,", " Date/Time , Record Type , Cause ", f"{START},Run,Key"]
    text(folder / "821_Session Log.csv", log)
    lines = [["  Record Type  ", "    Date/Time    ", "LAeq", "LApk", "Battery (%)", "Overload"]]
    lines[0] += [*(f"1/3 LAeq {band}" for band in A), "Invalid", "  Markers  "]
    for stamp, level in rows():
        kind, when = "Start" if stamp == START else "", f"{stamp:%Y-%m-%d  %H:%M:%S}"
        lines += [[kind, when, level, level + 15, 81.0, "", *spectrum(level, True), "", ""]]
    lines += [["Stop", "2026-03-14  10:00:04", *[""] * (len(A) + 6)]]
    return text(folder / "821_Time History.csv", lines)


def ld_overall(folder, stop=4):
    results = [["LAeq", 64.8, "dB"], ["LASmax", at(2), 72.0, "dB"], ["LAS > 65.0 dB", 1, 1.5, "s"]]
    results += [["LCeq - LAeq", 11.0, "dB"], [None, "A", None, "C", None, "Z"]]
    results += [["LF(max)", 73.0, at(2), 74.0, at(2), 75.0, at(2)], ["LA 90.00", 50.5, "dB"]]
    summary = ld_summary("en", 4, [["OBA Frequency Weighting", "A Weighting"], *results])
    summary[5][1] = at(stop)
    oba = [
        ["1/1 Octave"],
        ["Frequency (Hz)", 125, 250, 500, 1000],
        ["Overall 1/1 Spectra", *[9] * 4],
    ]
    oba += [["1/3 Octave"], ["Frequency (Hz)", *A], ["Overall 1/3 Spectra", *spectrum(64.8, True)]]
    oba += [["Max 1/3 Spectra", *spectrum(99.0)]]
    events = [["Record #", "Date", "Time", "Duration", "LAeq"], [1, at(2), at(2), "0:00:01", 70.0]]
    sheets = {"Summary": summary, "OBA": oba, "Event History": events}
    return workbook(folder / "overall.xlsx", sheets)
