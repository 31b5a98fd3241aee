"""A simulated day beside a straight line over hard ground, whose true levels are known anywhere.

Every vehicle and every horn is a moving point source. No prediction method plays a part.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

START = datetime(2026, 6, 1, 7)
HOURS = (7 + np.arange(86400) // 3600) % 24
IS_NIGHT = (HOURS >= 22) | (HOURS < 7)
# That is eight trains from 07:00 to 22:00 and four in the night, as the line has.
TRAFFIC = (
    "[[traffic]]\nname = 'Freight'\nday = 8.533\nnight = 3.467\n"
    "locomotives = 2\ncars = 40\nspeed = 72\n"
)
_PACE = 20.0  # m/s
_CROSSING = 100.0  # m


def level(energy):
    return 10 * np.log10(energy)


def ldn(energies):
    return level((15 * energies[~IS_NIGHT].mean() + 90 * energies[IS_NIGHT].mean()) / 24)


@dataclass(frozen=True)
class Line:
    """Twelve freight trains, one every two hours from 07:30, each a little unlike the others."""

    horn: float = -np.inf  # dBA at 15 m
    arrivals = 1800 + 7200 * np.arange(12)
    gains = np.tile([1.0, -1.0, 0.0, 0.5], 3)

    def train(self, index, distance):
        """Return the seconds of one pass-by, and the energy of its train and its horn in each."""
        seconds = np.arange(-100, 140)
        front = (seconds + 0.5) * _PACE
        vehicles = front[:, None] - 18.0 * np.arange(42)
        power = 10 ** (np.r_[83.0, 83.0, np.full(40, 78.0)] / 10 + self.gains[index] / 10)
        # Air takes a little, so that a train fades as it would outdoors.
        paths = np.hypot(vehicles, distance)
        train = (power * 225 / paths**2 * 10 ** (-0.0008 * paths)).sum(axis=1)
        to_crossing = np.floor(seconds - (-1) ** index * _CROSSING / _PACE)
        blasts = np.isin(to_crossing, [*range(-20, -16), *range(-14, -10), -8, *range(-5, 0)])
        horn = blasts * 10 ** (self.horn / 10) * 225 / (front**2 + distance**2)
        return self.arrivals[index] + seconds, train, horn

    def rail(self, distance, horns=True):
        """Return the railway's energy in each second of the day."""
        energies = np.zeros(86400)
        for index in range(12):
            seconds, train, horn = self.train(index, distance)
            energies[seconds] += train + horn * horns
        return energies

    def time(self, index):
        return START + timedelta(seconds=int(self.arrivals[index]))

    def write_log(self, folder, step=1):
        """Write a meter's log at 30 m, and a train log."""
        ambient = 10 ** (np.random.default_rng(1).normal(38, 0.5, 86400) / 10)
        rows = (self.rail(30) + ambient).reshape(-1, step)
        times = pd.date_range(START, periods=len(rows), freq=f"{step}s")
        table = {"Time": times, "LAeq": level(rows.mean(1)), "LAFmax": level(rows.max(1))}
        pd.DataFrame(table).round({"LAeq": 1, "LAFmax": 1}).to_csv(folder / "log.csv", index=False)
        lines = [f"{self.time(index)},Freight,2,40,72\n" for index in range(12)]
        (folder / "trains.csv").write_text("time,type,locos,cars,speed\n" + "".join(lines), "utf-8")


def write_survey(folder, microphone, rest="", site=""):
    """Write a survey with a microphone at 30 m and a house at 60 m."""
    (folder / "survey.toml").write_text(
        "timezone = 'America/Toronto'\n"
        f"[[position]]\nname = 'Microphone'\ndistance = 30\nground = 'hard'\n{site}\n{microphone}\n"
        f"[[position]]\nname = 'House'\ndistance = 60\nground = 'hard'\n{site}\n{rest}\n",
        "utf-8",
    )
    return folder / "survey.toml"
