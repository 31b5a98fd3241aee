"""A simulated yard, second by second, with the truth that it was made from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

START, HOUR, DAYS = pd.Timestamp("2026-06-09 07:00"), 3600, 3
# Seconds from the start, length and level. No spell begins or ends with a row.
# The second night is silent. The first date is calm, and the third has a wind from the north.
SPELLS = ((16 * HOUR + 430, 9000, 54.0), (65 * HOUR + 1010, 2500, 58.0))
BANGS = ((16 * HOUR + 2000, 78.0), (17 * HOUR + 900, 84.0), (65 * HOUR + 2000, 81.0))  # dBAi


def level(energies):
    return 10 * np.log10(energies)


def when(second):
    return START + pd.Timedelta(seconds=second)


@dataclass(frozen=True)
class Site:
    """Energies of each second."""

    ambient: np.ndarray
    idling: np.ndarray
    bangs: np.ndarray

    @property
    def is_night(self):
        return np.arange(self.idling.size) % (24 * HOUR) >= 15 * HOUR

    def write(self, folder: Path, step: int) -> None:
        """Write the meter's log, the markers of the idling, and the weather."""
        rows = (self.ambient + self.idling + self.bangs).reshape(-1, step)
        # A click of SEL E reads E + 9 dB on Fast and E + 14.6 dB on Impulse; a bang a little less.
        steady, bangs = (
            e.reshape(-1, step).max(axis=1) for e in (self.ambient + self.idling, self.bangs)
        )
        log = {
            "Time": pd.date_range(START, periods=len(rows), freq=f"{step}s"),
            "LAeq": level(rows.mean(axis=1)),
            "LAFmax": level(steady + bangs * 10**0.8),
            "LAImax": level(1.2 * steady + bangs * 10**1.2),
            "LAFmin": level(rows.min(axis=1)),
            **{f"LAF{n}": np.percentile(level(rows), 100 - n, axis=1) for n in (1, 10, 50, 90)},
        }
        pd.DataFrame(log).to_csv(folder / "log.csv", index=False, float_format="%.1f")
        marks = [(when(at), when(at + length), "idling") for at, length, _ in SPELLS]
        pd.DataFrame(marks, columns=["start", "end", "label"]).to_csv(
            folder / "markers.csv", index=False
        )
        hours = np.arange(-1, 24 * DAYS + 2)
        weather = {
            "Time": [when(int(hour) * HOUR) + pd.Timedelta(minutes=30) for hour in hours],
            "Wind speed (km/h)": np.where(hours < 24, 4, 15),
            "Wind direction (deg)": np.where(hours < 48, 200, 350),
            "Temperature (°C)": 15,
            "Humidity (%)": 60,
            "Rain (mm)": 0,
        }
        pd.DataFrame(weather).to_csv(folder / "weather.csv", index=False)


def simulate(seed=3) -> Site:
    """Return three days: 48 dBA by day and 40 by night, with the spells and the bangs."""
    rng, size = np.random.default_rng(seed), DAYS * 24 * HOUR
    site = Site(np.zeros(size), np.zeros(size), np.zeros(size))
    site.ambient[:] = 10 ** ((np.where(site.is_night, 40, 48) + rng.normal(0, 1, size)) / 10)
    for at, length, loudness in SPELLS:
        site.idling[at : at + length] = 10 ** ((loudness + rng.normal(0, 0.3, length)) / 10)
    for at, loudness in BANGS:
        site.bangs[at] = 10 ** ((loudness - 12) / 10)
    return site
