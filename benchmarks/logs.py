"""Time `railnoise levels` on a long simulated log, beside other ways to the daily profile.

    python benchmarks/logs.py [--noisemonitor PYTHON] [--year]

Each figure is of a whole process. PYTHON is the interpreter of an environment that has
noisemonitor. CPU time and peak memory are left out on Windows.
"""

import argparse
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

# Each column's level above LAeq. With the stamp and LAeq there are eleven columns.
OTHERS = {"LAFmax": 3, "LAFmin": -3, "LASmax": 1, "LASmin": -1, "LAImax": 5}
OTHERS |= {"LCeq": 8, "LZeq": 11, "LCpeak": 22, "LZFmax": 14}

PANDAS = """
import sys
import numpy as np
import pandas as pd
log = pd.read_csv(sys.argv[1], parse_dates=["Time"], index_col="Time")
energy = 10 ** (log["LAeq"] / 10)
is_day = (log.index.hour >= 7) & (log.index.hour < 22)
date = (log.index - pd.Timedelta(hours=7)).floor("D")
profile = 10 * np.log10(energy.groupby([date, is_day]).mean().unstack())
day, night = 10 ** (profile[True] / 10), 10 ** (profile[False] / 10 + 1)
profile["Ldn"] = 10 * np.log10((15 * day + 9 * night) / 24)
print(profile["Ldn"].tolist())
"""
NOISEMONITOR = """
import sys
import noisemonitor
if __name__ == "__main__":
    log = noisemonitor.load(sys.argv[1], datetimeindex=0, valueindexes=1, header=0, sep=",")
    print(noisemonitor.summary.periodic(log, freq="D", values=True))
"""


@dataclass(frozen=True)
class Run:
    wall: float
    cpu: float
    gigabytes: float
    output: bytes


def write_log(path, days):
    """Write rows of one second from 07:00, a day at a time."""
    random = np.random.default_rng(1)
    with path.open("wb") as stream:
        stream.write(",".join(["Time", "LAeq", *OTHERS]).encode() + b"\n")
        for day in range(days):
            stamps = np.datetime64("2026-01-05T07:00:00") + day * 86_400 + np.arange(86_400)
            level = random.normal(50, 6, stamps.size)
            levels = [pa.array((level + more).round(1)) for more in (0, *OTHERS.values())]
            table = pa.table([pa.array(stamps), *levels], ["Time", "LAeq", *OTHERS])
            csv.write_csv(table, stream, csv.WriteOptions(include_header=False))
    return path


def run(command):
    began = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        cpu = gigabytes = math.nan
        if hasattr(os, "wait4"):
            _, status, used = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            cpu = used.ru_utime + used.ru_stime
            gigabytes = used.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
    if process.returncode:
        raise SystemExit(f"{command[:3]} failed")
    return Run(time.perf_counter() - began, cpu, gigabytes, output)


def middle(runs):
    figures = ([getattr(each, key) for each in runs] for key in ("wall", "cpu", "gigabytes"))
    return Run(*map(statistics.median, figures), runs[0].output)


def show(name, days, result, ours):
    print(
        f"| {name} | {days} | {result.wall:.2f} | {result.cpu:.2f} | {result.gigabytes:.2f} "
        f"| {result.wall / ours.wall:.2f} |",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--repeats", type=int, default=15, help="the median is shown")
    parser.add_argument("--noisemonitor", metavar="PYTHON", help="run once, as it takes minutes")
    parser.add_argument("--year", action="store_true", help="also 365 days: 2.2 GB of disk")
    asked = parser.parse_args()
    levels = [sys.executable, "-m", "railnoise", "levels", "--json"]
    print("| Program | Days | Wall (s) | CPU (s) | Peak memory (GB) | Wall over railnoise's |")
    print("|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        log = write_log(Path(folder, "simulated.csv"), asked.days)
        commands = [*levels, log], [sys.executable, "-c", PANDAS, log]
        rounds = [[run(command) for command in commands] for _ in range(asked.repeats)]
        ours, plain = map(middle, zip(*rounds, strict=True))
        profile = [day["Ldn"] for day in json.loads(ours.output)["days"]]
        np.testing.assert_allclose(profile, json.loads(plain.output), atol=0.006)
        show("railnoise", asked.days, ours, ours)
        show("pandas script", asked.days, plain, ours)
        if asked.noisemonitor:
            script = Path(folder, "peer.py")
            script.write_text(NOISEMONITOR, encoding="utf-8")
            show("noisemonitor", asked.days, run([asked.noisemonitor, script, log]), ours)
        if asked.year:
            show("railnoise", 365, run([*levels, write_log(log, 365)]), ours)


if __name__ == "__main__":
    main()
