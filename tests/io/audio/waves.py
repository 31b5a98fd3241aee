"""WAV files built byte by byte, so that their headers can be anything."""

import struct

import numpy as np

from railnoise.assess.inputs.recordings import meter_recordings, open_recordings
from railnoise.core.options import ReadOptions

RATE = 48_000
FULL_SCALE = 120.0


def tone(seconds, level=94.0, frequency=1000.0, rate=RATE):
    """Return a sine as fractions of a full scale of 120 dB peak."""
    angle = 2 * np.pi * frequency / rate * np.arange(round(seconds * rate))
    return np.sqrt(2) * 10 ** ((level - FULL_SCALE) / 20) * np.sin(angle)


def hiss(seconds, level=80.0, rate=RATE, seed=0):
    unit = np.random.default_rng(seed).standard_normal(round(seconds * rate))
    return 10 ** ((level - FULL_SCALE) / 20) * unit


def chunk(name, body):
    return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)


def bext(description="", stamp="", since_midnight=0, originator=""):
    fields = (description.encode(), originator.encode(), b"", stamp.encode(), since_midnight)
    return chunk(b"bext", struct.pack("<256s32s32s18sQ256x", *fields))


def comment(text):
    return chunk(b"LIST", b"INFO" + chunk(b"ICMT", text.encode() + b"\0"))


def write(path, samples, rate=RATE, before=b"", after=b"", declared=None):
    """Write 24-bit mono. As on an XL2, an odd length has no pad byte."""
    counts = np.round(np.asarray(samples) * 2**23).clip(-(2**23), 2**23 - 1).astype("<i4")
    data = counts.view(np.uint8).reshape(-1, 4)[:, :3].tobytes()
    form = chunk(b"fmt ", struct.pack("<HHIIHH", 1, 1, rate, 3 * rate, 3, 24))
    size = struct.pack("<I", len(data) if declared is None else declared)
    body = b"WAVE" + form + before + b"data" + size + data + after
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    return path


def metered(*paths, **keys):
    options = ReadOptions(**{"full_scale": FULL_SCALE, "cache": False} | keys)
    return meter_recordings(open_recordings(paths, options), options)


def warned(history, *words):
    return any(all(word in text for word in words) for text in history.attrs["warnings"])
