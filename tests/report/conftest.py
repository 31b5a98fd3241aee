"""One whole day beside a track, with levels known in closed form."""

import math
from datetime import datetime, timedelta

import numpy as np
import pytest

import railnoise
from railnoise.report.document import Bullets, Paragraph, Section

TRAFFIC = "[[traffic]]\nname = 'Freight'\nday = 9\nlocomotives = 2\ncars = 60\nspeed = 70\n"
START, STEP = datetime(2026, 6, 1, 7), 4
HOURS = (1, 2, 4, 6, 8, 11, 13, 17, 21)  # from the start; the train at 15:00 is 10 dB louder
SHAPE = np.r_[50, 60, 70, [80] * 15, 70, 60, 50]
TRAIN_LEVEL = 10 * math.log10(STEP * np.sum(10 ** (SHAPE / 10)))  # the SEL of the others


def write_day(folder, extra_rows=()):
    """Write 24 hours at 40 dB with nine logged trains, and return the survey file."""
    levels = 40 + np.random.default_rng(1).normal(0, 0.2, 86400 // STEP)
    seen = ["time,type,locomotives,cars,speed"]
    for hour in HOURS:
        first = hour * 3600 // STEP - 3
        levels[first : first + SHAPE.size] = SHAPE + 10 * (hour == 8)
        kind = "Express" if hour == 8 else "Freight"
        seen.append(f"{START + timedelta(hours=hour):%Y-%m-%d %H:%M},{kind},2,60,70")
    rows = [f"{START + timedelta(seconds=n * STEP)},{each:.1f}" for n, each in enumerate(levels)]
    (folder / "log.csv").write_text("\n".join(["Time,LAeq", *rows, *extra_rows, ""]))
    (folder / "trains.csv").write_text("\n".join([*seen, ""]))
    (folder / "survey.toml").write_text(
        "timezone = 'America/Toronto'\n[trains]\nlog = 'trains.csv'\n"
        "[[position]]\nname = 'Garden'\nfiles = 'log.csv'\ndistance = 30\n"
        "[[position]]\nname = 'Bedroom'\ndistance = 40\nheight = 4.5\n"
        f"[[criterion]]\nname = 'Bylaw'\ndescriptor = 'Lnight'\nlimit = 50\n{TRAFFIC}"
    )
    return folder / "survey.toml"


@pytest.fixture(scope="session")
def whole_day(tmp_path_factory):
    return railnoise.assess(write_day(tmp_path_factory.mktemp("day")))


def text_of(blocks):
    """Return the running text of some blocks."""
    parts = []
    for block in blocks:
        if isinstance(block, Section):
            parts.append(text_of(block.blocks))
        elif isinstance(block, Paragraph):
            parts.append(block.text)
        elif isinstance(block, Bullets):
            parts += block.items
    return " ".join(parts)
