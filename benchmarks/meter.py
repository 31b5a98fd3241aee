"""Time the meter on simulated audio, whole process, beside phonometry and a SciPy loop.

    python benchmarks/meter.py [--minutes 60] [--python PYTHON3.13] [--no-peers]

phonometry needs Python 3.13 and gets its own environment, with its numba extra, under build/.
railnoise starts each run with an empty cache of results. Peak memory is not measured on Windows.
"""

import argparse
import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from statistics import median

ROOT = Path(__file__).parents[1]
PEERS = Path(__file__).with_name("meter_peers.py")
PHONOMETRY = "phonometry[perf]==3.3.0"

# Run as a process of its own, since a child's peak memory starts from that of its parent.
SIMULATE = """
import sys, numpy, soundfile
from scipy.signal import lfilter
random = numpy.random.default_rng(0)
passing = 1 + 30 * numpy.hanning(60 * 48000) ** 2
with soundfile.SoundFile(sys.argv[1], "w", 48000, 1, "PCM_24", format="RF64") as sound:
    for minute in range(int(sys.argv[2])):
        noise = lfilter([1e-4], [1, -0.95], random.standard_normal(passing.size))
        sound.write(noise * (passing if minute % 10 == 0 else 1))
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    processor: float
    megabytes: float
    LAeq: float


def timed(command, cache=""):
    began = time.perf_counter()
    environment = os.environ | {"RAILNOISE_CACHE": str(cache)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment, cwd=ROOT) as process:
        printed = process.stdout.read()
        processor = megabytes = float("nan")
        if hasattr(os, "wait4"):
            usage = os.wait4(process.pid, 0)[2]
            processor = usage.ru_utime + usage.ru_stime
            megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    seconds = time.perf_counter() - began
    if not printed:
        sys.exit(f"This failed: {' '.join(map(str, command))}")
    level = json.loads(printed)["overall"]["LAeq"] if printed[:1] == b"{" else float(printed)
    return Run(seconds, processor, megabytes, level)


def middle(runs):
    return Run(
        *(median(values) for values in zip(*(vars(run).values() for run in runs), strict=True))
    )


def phonometry_python(base):
    folder = ROOT / "build" / "phonometry"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not (folder / "ready").exists():
        pyenv = sorted(Path.home().glob(".pyenv/versions/3.13*/bin/python"))
        base = base or (pyenv[-1] if pyenv else shutil.which("python3.13"))
        if not base:
            sys.exit("phonometry needs Python 3.13: name it with --python, or give --no-peers.")
        subprocess.run([base, "-m", "venv", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "-q", PHONOMETRY, "soundfile"], check=True)
        (folder / "ready").touch()
    return python


def measure(folder, minutes, peers):
    def simulated(name, length):
        path = folder / f"{name}_20260601_120000.wav"
        subprocess.run([sys.executable, "-c", SIMULATE, path, str(length)], check=True)
        return path

    def levels(path, cache):
        command = [sys.executable, "-m", "railnoise", "levels", path, "--full-scale", "120"]
        return timed([*command, "--json"], folder / cache)

    def peer(job, path):
        return timed([peers.get(job, sys.executable), PEERS, job, path])

    short, audio = simulated("short", 1), simulated("long", minutes)
    levels(short, "warm")  # numba compiles once for each installation
    if peers:
        peer("phonometry", short)
    yield "railnoise", middle([levels(audio, f"empty{run}") for run in range(3)])
    yield "railnoise, results cached", middle([levels(audio, "empty2") for _ in range(3)])
    yield "libsndfile decoding alone", middle([peer("decoding", audio) for _ in range(3)])
    for job, name in (("scipy", "SciPy sosfilt loop"), ("phonometry", "phonometry 3.3.0")):
        if peers:
            yield name, peer(job, audio)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--minutes", type=int, default=60)
    parser.add_argument("--python", help="Python 3.13, for phonometry's environment")
    parser.add_argument("--no-peers", action="store_true", help="time railnoise and decoding only")
    given = parser.parse_args()
    peers = {} if given.no_peers else {"phonometry": phonometry_python(given.python)}
    machine = f"{os.cpu_count()} cores, {platform.machine()}, {platform.system()}"
    print(f"{given.minutes} min of simulated audio, 48 kHz, 24 bits; {machine}\n")
    print("| Job | Wall s | CPU s | Times real time | Wall / railnoise | Peak MB | LAeq |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    ours = None
    with tempfile.TemporaryDirectory() as folder:
        for name, run in measure(Path(folder), given.minutes, peers):
            ours = ours or run.seconds
            row = (
                f"| {name} | {run.seconds:.2f} | {run.processor:.2f} "
                f"| {given.minutes * 60 / run.seconds:.0f} | {run.seconds / ours:.2f} "
                f"| {run.megabytes:.0f} | {run.LAeq:.2f} |"
            )
            print(row.replace("nan", ""), flush=True)


if __name__ == "__main__":
    main()
