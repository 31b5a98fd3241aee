"""Level histories whose right answers have a closed form."""

import numpy as np

from railnoise.core.history import build_history
from railnoise.core.records import Marker, Train
from railnoise.core.time import Stretch, seconds, span

START = np.datetime64("2026-05-04T07:00", "ns")
HOUR, DAY = 3600, 86400


def lg(value):
    return 10 * np.log10(value)


def at(second):
    return START + span(second)


def second_of(instant):
    return float(seconds(instant - START))


def line(second, type="Freight", **keys):
    """Return a line of a log kept to the minute."""
    return Train(at(second // 60 * 60), type, **keys)


def mark(first, last, label, note=""):
    return Marker(at(first), at(last), label, note)


def out(first, last):
    return Stretch(at(first), at(last), ("wind",))


class Scene:
    """A steady background, to which sounds are added as energy."""

    def __init__(self, length=HOUR, background=40.0):
        self.time = np.arange(length) + 0.5
        self.energy = 10 ** (np.broadcast_to(background, length) / 10)

    def block(self, first, length, level):
        """Add a steady sound, whose SEL is level + 10 lg(length)."""
        self.energy[first : first + length] += 10 ** (level / 10)
        return self

    def freight(self, first, length, level):
        """Add a block that is also heard coming and going, too faintly to change its SEL."""
        return self.block(first, length, level).block(first - 4, length + 8, level - 29)

    def point(self, middle, level, half_width):
        """Add a passing point source, whose SEL is level + 10 lg(pi x half_width)."""
        self.energy += 10 ** (level / 10) / (1 + ((self.time - middle) / half_width) ** 2)
        return self

    def levels(self, step=1):
        if step < 1:
            return lg(self.energy.repeat(round(1 / step)))
        return lg(self.energy.reshape(-1, step).mean(axis=1))

    def history(self, step=1, **others):
        levels = self.levels(step)
        keys = {name: others.pop(name) for name in list(others) if name.startswith("L")}
        time = at(np.arange(levels.size) * step)
        return build_history(time, step, {"LAeq": levels, **keys}, **others)

    def write(self, path, step=1):
        levels = self.levels(step)
        stamps = at(np.arange(levels.size) * step).astype("datetime64[s]").astype(str)
        rows = (f"{stamp},{level:.2f}" for stamp, level in zip(stamps, levels, strict=True))
        path.write_text("\n".join(["Time,LAeq", *rows, ""]), encoding="utf-8")
        return path


def rail(results):
    return [event for event in results.events if event.rail]
