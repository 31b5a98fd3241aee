"""Simulate the sample survey: `python -m scripts.sample sample_data`.

Three days at two microphones 30 m from one track. The back yard faces a switch; the control point
is 250 m east of it. Aircraft fly over, and trains were noted for one afternoon.
`truth.json` records what was put in, for the tests to recover.
"""

import json
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from scripts.sample import instruments, sources
from scripts.sample.instruments import level
from scripts.sample.sources import RATE, power

SEED = 20260609
START = datetime(2026, 6, 9, 7)  # Eastern Daylight Time
HOUR, DAYS = 3600, 3
SECONDS = DAYS * 24 * HOUR
CONTROL_PLACE, CONTROL_CLOCK = 250.0, 94  # m east of the switch; s by which its clock is ahead
WATCH = -40  # s by which the observer's watch is off
WINDY, WET = (6.5, 10.5), (40, 45)  # hours from the start
IDLING = (66 * HOUR + 600, 3000)  # start and length, s
SHUNTING = (61 * HOUR, 1800)
MOWER = (27 * HOUR + 900, 1500)
WATCHED = (53, 60)  # hours from the start in which the observer noted trains
ANSWERED = (3, 2)  # aircraft and trains that the author has listened to
# Corner frequency in Hz and strength of the engine's hum.
TIMBRES = {"ambient": (1200, 0), "trains": (2500, 2), "idling": (500, 24), "shunting": (3000, 0)}


def stamp(second):
    return START + timedelta(seconds=float(second))


def add(envelope, first, sound):
    envelope[first : first + sound.size] += sound[: envelope.size - first]


def timetable(rng):
    """Return sixteen trains a day, clear of the yard work and of each other."""
    busy = [(start - 900, start + length + 500) for start, length in (IDLING, SHUNTING, MOWER)]
    trains = []
    for day in range(DAYS):
        for kind, earliest, latest in [("Freight", 0.3, 23.6)] * 10 + [
            ("Passenger", 0.3, 14.5)
        ] * 6:
            while True:
                arrival = (day * 24 + rng.uniform(earliest, latest)) * HOUR
                if not any(start < arrival < end for start, end in busy):
                    break
            busy.append((arrival - 1200, arrival + 1200))
            trains.append(sources.make_train(rng, kind, arrival))
    return sorted(trains, key=lambda train: train.arrival)


def ambient(rng):
    """Return a suburb's hum, with wind, rain, cars, dogs and aircraft."""
    hours = np.arange(SECONDS * RATE) / RATE / HOUR
    hum = 43.5 + 5 * np.cos((hours - 7) / 24 * 2 * np.pi)
    hum += sources.wander(rng, SECONDS, 1.2, 600) + sources.wander(rng, SECONDS, 0.8, 4)
    envelope = power(hum)
    for (first, last), loudness, gusts in ((WINDY, 57, 4.0), (WET, 52, 1.0)):
        weather = power(loudness + sources.wander(rng, int((last - first) * HOUR), gusts, 9))
        add(envelope, int(first * HOUR * RATE), weather)
    for day in range(DAYS):
        times = ((day * 24 + rng.uniform(0.1, 16, 36)) * HOUR * RATE).astype(int)
        for first in times[:30]:
            add(envelope, first, sources.swell(rng.uniform(54, 66), rng.uniform(3, 6)))
        for first in times[30:34]:
            add(envelope, first, sources.swell(rng.uniform(58, 68), rng.uniform(15, 25)))
        for first in times[34:]:
            for gap in np.cumsum(rng.uniform(0.6, 2.5, 5)):
                add(envelope, first + int(gap * RATE), sources.bang(rng.uniform(62, 67), 0.1))
    return envelope


def flights(rng):
    """Return when each aircraft is overhead, and its sound. Both microphones hear it at once."""
    hours = np.arange(DAYS)[:, None] * 24 + rng.uniform(0.2, 16.5, (DAYS, 14))
    quiet = [(start - 300, start + length + 300) for start, length in (IDLING, SHUNTING, MOWER)]
    return [
        (at, sources.swell(rng.uniform(70, 78), rng.uniform(16, 26)))
        for at in np.sort(hours.ravel() * HOUR)
        if not any(start < at < end for start, end in quiet)
    ]


def with_aircraft(envelope, aircraft):
    for at, sound in aircraft:
        add(envelope, int(at * RATE) - sound.size // 2, sound)
    return envelope


def is_logged(train):
    return WATCHED[0] < train.arrival / HOUR < WATCHED[1]


def back_yard(rng, trains, aircraft):
    """Return the back yard's envelopes by source, and the shunting bangs."""
    parts = {name: np.zeros(SECONDS * RATE) for name in TIMBRES}
    parts["ambient"] = with_aircraft(ambient(rng), aircraft)
    add(parts["ambient"], MOWER[0] * RATE, sources.steady(68, MOWER[1]))
    add(parts["idling"], IDLING[0] * RATE, sources.steady(57, IDLING[1]))
    for train in trains:
        add(parts["trains"], *sources.pass_by(train, 0.0))
    couplings = SHUNTING[0] + 40 + np.arange(22) * 78 + rng.uniform(0, 40, 22).round(2)
    slack = SHUNTING[0] + 11 + np.array([0, 0.4, 0.9, 1.3, 2.1])  # runs along the train
    bangs = [(float(at), rng.uniform(78, 90)) for at in (*slack, *couplings)]
    for at, loudness in bangs:
        add(parts["shunting"], round(at * RATE), sources.bang(loudness))
    return parts, bangs


def control_point(rng, trains, aircraft):
    parts = {"ambient": with_aircraft(ambient(rng), aircraft), "trains": np.zeros(SECONDS * RATE)}
    for train in trains:
        add(parts["trains"], *sources.pass_by(train, CONTROL_PLACE))
    return parts


def write_logs(folder, parts, step, names, clock):
    c_weighted = sum(part * instruments.c_over_a(TIMBRES[name]) for name, part in parts.items())
    rows = instruments.meter_rows(sum(parts.values()), c_weighted, step)
    for day in range(DAYS):
        start = stamp(day * 24 * HOUR + clock)
        columns = {name: np.split(rows[name], DAYS)[day] for name in names}
        instruments.write_log(folder / f"simulated-{start:%Y-%m-%d}.csv.gz", start, step, columns)


def write_clips(folder, rng, parts, trains):
    passing = next(train for train in trains if train.type == "Freight")
    for first, length in ((SHUNTING[0] + 10, 5), (IDLING[0] + 600, 4), (int(passing.arrival), 4)):
        rows = slice(first * RATE, (first + length) * RATE)
        sounds = [(part[rows], TIMBRES[name]) for name, part in parts.items()]
        instruments.write_clip(folder / f"simulated_{stamp(first):%Y%m%d_%H%M%S}.wav", rng, sounds)


def write_notes(folder, trains, aircraft):
    lines = [["time", "type", "locomotives", "cars", "speed", "direction", "note"]]
    for train in filter(is_logged, trains):
        consist = [train.type, train.locomotives, train.cars, round(train.speed)]
        heading = "east" if train.heading > 0 else "west"
        when = f"{stamp(train.arrival + WATCH):%Y-%m-%d %H:%M}"
        lines.append([when, *consist, heading, "simulated"])
    instruments.write_table(folder / "trains.csv", lines)
    marks = [["start", "end", "label", "position", "note"]]
    for (start, length), label, note in (
        (SHUNTING, "rail", "shunting"),
        (IDLING, "idling", "siding"),
    ):
        marks.append([stamp(start), stamp(start + length), label, "Back yard", f"simulated {note}"])
    heard = [(at - 40, at + 40, "not rail", "aircraft") for at, _ in aircraft[-ANSWERED[0] :]]
    for train in trains[: ANSWERED[1]]:
        leaves = train.arrival + train.offsets[-1] / (train.speed / 3.6)
        heard.append((train.arrival - 10, leaves + 10, "rail", "train"))
    for start, end, label, note in sorted(heard):
        marks.append(
            [stamp(round(start)), stamp(round(end)), label, "Back yard", f"simulated {note}"]
        )
    instruments.write_table(folder / "markers.csv", marks)


def train_truth(train, aircraft):
    truth = {"time": f"{stamp(round(train.arrival)).isoformat()}-04:00", "type": train.type}
    for name, along in (("Back yard", 0.0), ("Control point", CONTROL_PLACE)):
        envelope = sources.pass_by(train, along)[1]
        truth[name] = {
            "LAE": round(level(envelope.sum() / RATE), 2),
            "LAFmax": round(instruments.detector(envelope, 0.125).max(), 2),
        }
    return truth | {
        "logged": is_logged(train),
        "aircraft_near": any(-200 < at - train.arrival < 330 for at, _ in aircraft),
    }


def truth(parts, trains, aircraft, bangs):
    def hourly(envelope):
        return level(envelope.reshape(DAYS * 24, -1).mean(axis=1)).round(3).tolist()

    def impulse(loudness):
        return round(instruments.detector(np.r_[1.0, sources.bang(loudness)], 0.035).max(), 2)

    return {
        "note": "Simulated data: not a measurement",
        "start": f"{START.isoformat()}-04:00",
        "control_clock_offset": CONTROL_CLOCK,
        "hourly_total": hourly(sum(parts.values())),
        "hourly_ambient": hourly(parts["ambient"]),
        "yard_work": {
            name: round(level(parts[name].sum() / RATE), 2) for name in list(TIMBRES)[2:]
        },
        "trains": [train_truth(train, aircraft) for train in trains],
        "bangs": [
            {"time": f"{stamp(at).isoformat()}-04:00", "LAImax": impulse(loudness)}
            for at, loudness in bangs
        ],
    }


def main(folder):
    rng = np.random.default_rng(SEED)
    trains = timetable(rng)
    aircraft = flights(np.random.default_rng(SEED + 1))
    parts, bangs = back_yard(rng, trains, aircraft)
    write_logs(folder / "back-yard", parts, 1, ("LAeq", "LAFmax", "LAImax", "LCeq"), 0)
    write_clips(folder / "back-yard", rng, parts, trains)
    write_logs(
        folder / "control",
        control_point(rng, trains, aircraft),
        2,
        ("LAeq", "LAFmax"),
        CONTROL_CLOCK,
    )
    instruments.write_weather(folder / "weather/simulated.csv", rng, START, DAYS * 24, WINDY, WET)
    write_notes(folder, trains, aircraft)
    text = json.dumps(truth(parts, trains, aircraft, bangs), indent=1)
    (folder / "truth.json").write_bytes(f"{text}\n".encode())


if __name__ == "__main__":
    main(Path(sys.argv[1]))
