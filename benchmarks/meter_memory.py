"""Show the peak memory of `railnoise levels` on simulated audio, from a day of it to a year.

    python benchmarks/meter_memory.py [--days 1 7 30 365] [--meter-all]

One hour of audio is linked under a name for every hour, and twenty minutes of each day are
excluded. A year takes hours to meter, so after the first few stretches each repeats the rows of an
earlier one, unless --meter-all is given. A year needs 18 GB of temporary disk. Not for Windows.
"""

import argparse
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from meter import SIMULATE, timed

REPEATING = """
from railnoise.assess.recordings import metering
from railnoise.cli.app import main
meter, kept = metering._meter_stretch, {}
def repeat(stretch):
    key = stretch.row % 7200
    if key not in kept:
        kept[key] = meter(stretch)
    return kept[key]
metering._meter_stretch = repeat
main()
"""
START = datetime(2026, 1, 1, 7)


def survey(folder, hour, days):
    """Return the arguments of `levels` for that many days."""
    folder.mkdir()
    for count in range(24 * days):
        (folder / f"{START + timedelta(hours=count):%Y%m%d_%H%M%S}.wav").hardlink_to(hour)
    arguments = ["levels", folder, "--full-scale", "120", "--no-cache", "--json"]
    for count in range(days):
        day = f"{START + timedelta(days=count):%Y-%m-%d}"
        arguments += ["--exclude", f"{day} 12:00:00.5/{day} 12:20/mower"]
    return arguments


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--days", type=int, nargs="+", default=[1, 7, 30, 365])
    parser.add_argument("--meter-all", action="store_true", help="meter every stretch")
    given = parser.parse_args()
    program = ["-m", "railnoise"] if given.meter_all else ["-c", REPEATING]
    print("| Days | Peak MB | Wall s | CPU s | LAeq |\n|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        hour = Path(folder, "hour.wav")
        subprocess.run([sys.executable, "-c", SIMULATE, hour, "60"], check=True)
        for days in given.days:
            run = timed([sys.executable, *program, *survey(Path(folder, str(days)), hour, days)])
            figures = f"{run.megabytes:.0f} | {run.seconds:.0f} | {run.processor:.0f}"
            print(f"| {days} | {figures} | {run.LAeq:.2f} |", flush=True)


if __name__ == "__main__":
    main()
