"""A survey small enough to assess in a moment, with answers known in closed form."""

from datetime import datetime, timedelta

import numpy as np
import pytest

START = datetime(2026, 6, 1, 10)
TRAINS = (600, 1500, 2700, 3600, 5100, 6300)  # seconds from the start


@pytest.fixture
def make_survey(tmp_path):
    """Write two hours at 40 dB with six 60 s trains at 80 dB, and return the survey file."""

    def make(position="", top="", tables="", name="Yard", step=1):
        folder = tmp_path / "site"
        folder.mkdir(exist_ok=True)
        levels = 40 + np.random.default_rng(1).normal(0, 0.3, 7200)
        for first in TRAINS:
            levels[first - 10 : first + 70] = np.minimum(
                80, 42 + 4 * (39.5 - abs(np.arange(80) - 39.5))
            )
        means = 10 * np.log10(np.mean(10 ** (levels.reshape(-1, step) / 10), axis=1))
        rows = [
            f"{START + timedelta(seconds=n * step)},{level:.1f}" for n, level in enumerate(means)
        ]
        (folder / "log.csv").write_text("\n".join(["Time,LAeq", *rows, ""]))
        seen = [
            f"{START + timedelta(seconds=first):%Y-%m-%d %H:%M},Freight,2,{50 + 5 * n},{60 + 4 * n}"
            for n, first in enumerate(TRAINS)
        ]
        (folder / "trains.csv").write_text(
            "\n".join(["time,type,locomotives,cars,speed", *seen, ""])
        )
        (folder / "survey.toml").write_text(
            f"timezone = 'America/Toronto'\n{top}\n[trains]\nlog = 'trains.csv'\n{tables}\n"
            f"[[position]]\nname = '''{name}'''\nfiles = 'log.csv'\n{position}\n",
            encoding="utf-8",
        )
        return folder / "survey.toml"

    return make
