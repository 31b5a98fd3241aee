"""A simulated survey of any size, for timing: logs, a train log, weather, markers and clips."""

import numpy as np
import pyarrow as pa
import soundfile
from pyarrow import csv

START = np.datetime64("2026-01-05T07:00:00")
DAY = 86_400
TRAINS_A_DAY, OTHERS_A_DAY = 16, 40
BANDS = (12.5, 16, 20, 25, 31.5, 40, 50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800)
BANDS += (1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000, 10000, 12500, 16000, 20000)
ABOVE_LAEQ = {"LAeq": 0, "LAFmax": 2, "LAImax": 3, "LCeq": 8}
SURVEY = """title = "Simulated survey"
timezone = "America/Regina"
markers = "markers.csv"
weather = { files = "weather.csv" }
trains = { log = "trains.csv" }
traffic = [{ name = "Freight", day = 11, night = 5, locomotives = 2, cars = 80, speed = 70 }]
"""


def write_survey(folder, days, positions=2, *, bands=False, markers=0, clips=0):
    """Write the files and return the survey's. The second position is the first's control."""
    folder.mkdir(parents=True)
    random = np.random.default_rng(1)
    slots = np.arange(days * TRAINS_A_DAY) * (DAY // TRAINS_A_DAY)
    trains = slots + random.integers(300, 4500, slots.size)
    cars, speeds = random.integers(40, 120, slots.size), random.integers(50, 90, slots.size)
    lengths = ((42 + 18 * cars) / (speeds / 3.6)).astype(int)
    text = SURVEY
    for index in range(positions):
        passes = list(
            zip(trains, lengths, 80 + 20 * np.log10(speeds / 70) - index / 2, strict=True)
        )
        (folder / f"p{index}").mkdir()
        _write_log(folder / f"p{index}" / "log.csv", days, passes, bands, random)
        text += f'\n[[position]]\nname = "Position {index + 1}"\nfiles = "p{index}"\n'
        text += f"distance = {30 + 2 * (index // 2)}\nfull_scale = 115\n"
        text += 'control = "Position 2"\n' if index == 0 and positions > 1 else ""
    lines = [f"{START + t},Freight,2,{n},{v}" for t, n, v in zip(trains, cars, speeds, strict=True)]
    _write(folder / "trains.csv", "time,type,locomotives,cars,speed", lines)
    winds = [30 if hour % 53 == 9 else 8 for hour in range(days * 24 + 1)]
    hours = [f"{START + 3600 * hour},{wind},10,60,0" for hour, wind in enumerate(winds)]
    header = "Time,Wind speed (km/h),Temperature (C),Humidity (%),Precipitation (mm)"
    _write(folder / "weather.csv", header, hours)
    marked = np.linspace(60, days * DAY - 60, markers).astype(int)
    labels = ("not rail", "exclude")
    lines = [f"{START + trains[0]},{START + trains[0] + lengths[0]},rail"]
    lines += [f"{START + t},{START + t + 5},{labels[n % 2]}" for n, t in enumerate(marked)]
    _write(folder / "markers.csv", "start,end,label", lines)
    for second in np.linspace(600, days * DAY - 600, clips).astype(int):
        name = f"{(START + second).item():%Y%m%d_%H%M%S}.wav"
        soundfile.write(folder / "p0" / name, random.normal(0, 0.001, 10 * 24_000), 24_000)
    (folder / "survey.toml").write_text(text, encoding="utf-8")
    return folder / "survey.toml"


def _write(path, header, lines):
    path.write_text("\n".join([header, *lines, ""]), encoding="utf-8")


def _write_log(path, days, passes, bands, random):
    above = ABOVE_LAEQ | {f"LZeq {band:g} Hz": -n / 2 for n, band in enumerate(BANDS) if bands}
    seconds = np.arange(DAY)
    with path.open("wb") as stream:
        stream.write(",".join(["Time", *above]).encode() + b"\n")
        for day in range(days):
            energy = 10 ** ((44 + 4 * np.sin(2 * np.pi * seconds / DAY)) / 10)
            times, levels = (
                random.integers(0, DAY, OTHERS_A_DAY),
                random.normal(60, 3, OTHERS_A_DAY),
            )
            sounds = [(time, 2, level) for time, level in zip(times, levels, strict=True)]
            sounds += [(t - day * DAY, *rest) for t, *rest in passes if t // DAY == day]
            for first, length, level in sounds:
                near = seconds[max(first - 300, 0) : first + length + 300]
                angles = np.arctan((near - first) / 2) - np.arctan((near - first - length) / 2)
                energy[near] += 10 ** (level / 10) * (angles / np.pi) ** 2
            level = 10 * np.log10(energy) + random.normal(0, 0.7, DAY)
            columns = [(level + more).round(1).astype(np.float32) for more in above.values()]
            table = pa.table([START + day * DAY + seconds, *columns], ["Time", *above])
            csv.write_csv(table, stream, csv.WriteOptions(include_header=False))
