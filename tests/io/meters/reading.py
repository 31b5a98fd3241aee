"""Reading a log, and its figures worked out apart from the product's own arithmetic."""

import numpy as np

from railnoise.core.options import ReadOptions
from railnoise.io.logs.read import read_logs


def read(*paths, **options):
    return read_logs(paths, ReadOptions(**options))


def read_folder(folder, **options):
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return read_logs([], ReadOptions(**options), optional=files)


def mean(levels, weights):
    return 10 * np.log10(np.average(10 ** (np.asarray(levels, float) / 10), weights=weights))


def leq(history, name="LAeq"):
    return mean(history[name].values, history["duration"].values)


def band(history, centre):
    return mean(history["LZeq_band"].sel(band=centre).values, history["duration"].values)


def highest(history, name):
    return float(np.nanmax(history[name].values))


def lengths(history):
    return history["duration"].values.round(4).tolist()


def start(history):
    return str(history["time"].values[0].astype("datetime64[ms]")).removesuffix(".000")


def flags(history, name):
    return np.flatnonzero(history[name].values).tolist()


def warnings(history):
    return "\n".join(history.attrs["warnings"])


def meter(history):
    return history.attrs["instrument"], history.attrs["serial"]


def edit(path, old, new):
    content = path.read_bytes()
    assert old.encode() in content
    path.write_bytes(content.replace(old.encode(), new.encode()))
    return path
