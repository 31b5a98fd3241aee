"""Small invented logs, and what the tests ask of them."""

from datetime import datetime, timedelta
from math import log10

import numpy as np

from railnoise.core.binning import leq
from railnoise.core.history import durations, starts
from railnoise.core.options import ReadOptions
from railnoise.io.logs.read import read_logs

START = datetime(2026, 3, 21, 13, 59, 58)
LEVELS = (50.5, 60.5, 70.5, 60.5)
ISO = "%Y-%m-%d %H:%M:%S"


def mean(levels, weights=None):
    weights = weights or [1] * len(levels)
    total = sum(weight * 10 ** (level / 10) for level, weight in zip(levels, weights, strict=True))
    return 10 * log10(total / sum(weights))


def at(second, start=START):
    return start + timedelta(seconds=second)


def table(stamp=ISO, header="Time,LAeq", levels=LEVELS, seconds=None, start=START):
    """Return the text of a log whose rows are a second apart, unless `seconds` says otherwise."""
    write = stamp if callable(stamp) else lambda when: when.strftime(stamp)
    pairs = zip(seconds or range(len(levels)), levels, strict=True)
    return "".join([f"{header}\n", *(f"{write(at(s, start))},{level}\n" for s, level in pairs)])


def save(folder, content, name="log.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(folder, *contents, **options):
    paths = [save(folder, content, f"log{n or ''}.csv") for n, content in enumerate(contents)]
    return read_logs(paths, ReadOptions(**options))


def offsets(history, start=START):
    return ((starts(history) - np.datetime64(start)) / np.timedelta64(1, "s")).tolist()


def said(history):
    return " ".join(history.attrs["warnings"])


def assert_clean_result(history):
    assert offsets(history) == [0, 1, 2, 3]
    assert durations(history).tolist() == [1, 1, 1, 1]
    assert abs(leq(history) - mean(LEVELS)) < 1e-4
