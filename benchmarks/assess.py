"""Time `railnoise assess`, as a whole process, beside release 0.1.0 taken from git.

    python benchmarks/assess.py [CASE ...] [--repeats N]

sample, month   every output from an empty cache; then the numbers alone after a changed marker
week            a changed marker in a process that stays up
start           railnoise --help
days, markers, clips, positions   how time and memory grow; these leave 0.1.0 out

Memory is the sum over the process and its helpers. All the surveys are simulated.
"""

import argparse
import io
import os
import re
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from simulated_survey import write_survey

ROOT = Path(__file__).parents[1]
BASELINE = "9a5e51d"
GROWTH = {
    "days": ((30, 100, 300), lambda n: {"days": n, "positions": 1}),
    "markers": ((1000, 3000, 10_000), lambda n: {"days": 7, "positions": 1, "markers": n}),
    "clips": ((30, 100, 300), lambda n: {"days": 1, "positions": 1, "clips": n}),
    "positions": ((2, 6, 20), lambda n: {"days": 1, "positions": n}),
}
STAYING_UP = """
import sys, time
from pathlib import Path
from railnoise.assess.pipeline import Assessor
assessor, markers = Assessor(Path(sys.argv[1])), Path(sys.argv[1]).with_name("markers.csv")
first = assessor.assess()
first.as_dict()
for event in [each for each in first.positions[0].measurement.rail.events if each.rail][1:6]:
    with markers.open("a", encoding="utf-8") as file:
        print(f"{event.start}Z,{event.end}Z,not rail", file=file)
    began = time.perf_counter()
    assessment = assessor.assess()
    assessed = time.perf_counter()
    assessment.as_dict()
    print(assessed - began, time.perf_counter() - began)
"""


@dataclass(frozen=True)
class Run:
    wall: float
    cpu: float  # 0 on Windows
    gigabytes: float
    output: str


@dataclass(frozen=True)
class Program:
    """One version of railnoise, with a cache of its own."""

    name: str
    source: Path
    cache: Path

    def python(self, *arguments):
        environment = os.environ | {
            "PYTHONPATH": str(self.source),
            "RAILNOISE_CACHE": str(self.cache),
        }
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        command, peak = [sys.executable, "-P", *map(str, arguments)], 0
        with tempfile.TemporaryFile() as log:
            began, used = time.perf_counter(), sum(os.times()[2:4])
            process = psutil.Popen(command, env=environment, stdout=log, stderr=log)
            while True:
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(each.memory_info().rss for each in family))
                with suppress(psutil.TimeoutExpired):
                    status = process.wait(0.03 + (time.perf_counter() - began) / 100)
                    break
            wall, cpu = time.perf_counter() - began, sum(os.times()[2:4]) - used
            log.seek(0)
            output = log.read().decode(errors="replace")
        if status:
            raise SystemExit(f"{self.name} failed:\n{output[-3000:]}")
        return Run(wall, cpu, peak / 1e9, output)

    def assess(self, survey, *options, cold=False):
        output = survey.parent / f"results-{self.name}"
        for folder in (self.cache / "results", output) if cold else ():
            shutil.rmtree(folder, ignore_errors=True)
        return self.python("-m", "railnoise", "assess", survey, "-o", output, *options)


def released(folder):
    archive = subprocess.run(
        ["git", "archive", BASELINE, "railnoise", "sample_data"],
        cwd=ROOT,
        capture_output=True,
        check=True,
    )
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder / "release", filter="data")
    return Program("0.1.0", folder / "release", folder / "release-cache")


def middle(runs):
    return sorted(runs, key=lambda run: run.wall)[len(runs) // 2]


def show(case, name, run, remark=""):
    figures = f"{run.wall:.2f} | {run.cpu:.2f} | {run.gigabytes:.2f}"
    print(f"| {case} | {name} | {figures} | {remark} |", flush=True)


def compare(case, pairs):
    old, new = map(middle, zip(*pairs, strict=True))
    show(case, "0.1.0", old)
    show(case, "now", new, f"{old.wall / new.wall:.1f} times as fast")
    return new


def shares(run):
    stages = {name: float(s) for s, name in re.findall(r"^ *([\d.]+) s  (.*)$", run.output, re.M)}
    stages["Starting and ending"] = run.wall - sum(stages.values())
    return ", ".join(f"{name} {seconds / run.wall:.0%}" for name, seconds in stages.items())


def whole_job(case, survey, old, new, repeats):
    """Time every output, and then a changed marker, for which 0.1.0 must write every output."""
    first, changed = [], []
    markers = survey.with_name("markers.csv")
    original = markers.read_text(encoding="utf-8")
    edited = re.sub(r",(rail|idling)\b", ",not rail", original, count=1)
    assert edited != original
    for _ in range(repeats):
        markers.write_text(original, encoding="utf-8")
        first.append((old.assess(survey, cold=True), new.assess(survey, "--timings", cold=True)))
        markers.write_text(edited, encoding="utf-8")
        # 0.1.0 caches only audio, so without any its second run is its first.
        again = old.assess(survey) if any(survey.parent.rglob("*.wav")) else first[-1][0]
        changed.append((again, new.assess(survey, "--only", "json", "--timings")))
    cases = {f"{case}, every output": first, f"{case}, one marker": changed}
    return [f"{name}: {shares(compare(name, pairs))}." for name, pairs in cases.items()]


def staying_up(folder, new):
    run = new.python("-c", STAYING_UP, write_survey(folder / "week", 7, bands=True))
    times = zip(*(map(float, line.split()) for line in run.output.splitlines()), strict=True)
    assessed, complete = map(statistics.median, times)
    return [
        f"A week at two positions with 33 bands, after one changed marker: {assessed:.2f} s, or "
        f"{complete:.2f} s with the sensitivity and the whole of results.json."
    ]


def growth(case, sizes, folder, new):
    runs = []
    for size in sizes:
        survey = write_survey(folder / case, **GROWTH[case][1](size))
        runs.append(run := new.assess(survey, "--timings", cold=True))
        remark = ""
        if len(runs) > 1:  # steady if the time is linear
            more = (run.wall - runs[-2].wall) / (size - sizes[len(runs) - 2])
            remark = f"{more:.3g} s for each one more"
        show(f"{size} {case}", "now", run, remark)
        shutil.rmtree(survey.parent)
    return [f"{sizes[-1]} {case}: {shares(runs[-1])}."]


def main():
    cases = ["sample", "month", "week", "start", *GROWTH]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help="all of them, if none is named")
    parser.add_argument("--repeats", type=int, default=3, help="of the sample; the median is shown")
    parser.add_argument("--days", type=int, default=30, help="of the month")
    parser.add_argument("--sizes", type=int, nargs="+", help="for a case of growth")
    asked = parser.parse_args()
    if unknown := set(asked.cases) - set(cases):
        parser.error(f"no case is called {', '.join(unknown)}")
    chosen, notes = asked.cases or cases, []
    print("| Case | Version | Wall (s) | CPU (s) | Peak memory (GB) | |\n|---|---|--:|--:|--:|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        old, new = released(folder), Program("now", ROOT, folder / "cache")
        # Python and numba compile on the first run after an installation, which is not timed.
        brief = write_survey(folder / "brief", 1, 1, clips=1)
        for program in (old, new) if {"sample", "month"} & set(chosen) else (new,):
            program.assess(brief)
        for case in chosen:
            if case == "sample":
                survey = old.source / "sample_data" / "survey.toml"  # which both versions read
                notes += whole_job(case, survey, old, new, asked.repeats)
            elif case == "month":
                survey = write_survey(folder / case, asked.days, bands=True)
                notes += whole_job(f"{asked.days} days", survey, old, new, 1)
            elif case == "week":
                notes += staying_up(folder, new)
            elif case == "start":
                runs = [
                    [p.python("-m", "railnoise", "--help") for p in (old, new)] for _ in range(16)
                ]
                compare("--help", runs[1:])
            else:
                notes += growth(case, asked.sizes or GROWTH[case][0], folder, new)
    print("", *notes, sep="\n\n")


if __name__ == "__main__":
    main()
