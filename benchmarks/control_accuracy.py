"""How well `compare` recovers a known difference: `python -m benchmarks.control_accuracy`.

Prints the table in docs/control-point.md. Its seeds played no part in setting any limit.
"""

from dataclasses import replace

import numpy as np

from benchmarks.simulated_pairs import Site, logs
from railnoise.measure.control.comparison import MeterSpacing, compare
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.measured import Measured

SEEDS = range(9000, 9030)
BASE = Site(steps=(1, 2))
CASES = {
    "1 s against 1 s": replace(BASE, steps=(1, 1)),
    "1 s against 2 s": BASE,
    "1 s against 5 s": replace(BASE, steps=(1, 5)),
    "1 s against 10 s": replace(BASE, steps=(1, 10)),
    "100 m from the track, 500 m apart": replace(BASE, distance=100, spacing=500),
    "One direction only": replace(BASE, headings=(1,)),
    "5 lorries an hour at each meter": replace(BASE, noises=20),
    "15 lorries an hour at each meter": replace(BASE, noises=60),
    "3 trains in an hour": replace(BASE, trains=3, hours=1),
    "3 trains and 5 lorries in an hour": replace(BASE, trains=3, hours=1, noises=5),
}


def compared(source, control):
    meters = (Measured(each, find_passbys(each).events) for each in (source, control))
    return compare(*meters, MeterSpacing())


def errors(site, seed):
    offset = float(np.random.default_rng(seed).integers(-600, 600))
    found = compared(*logs(replace(site, offset=offset), seed))
    mean = found.mean_difference
    true = site.difference
    return found.n / site.trains, mean.LAeq - true, mean.Lmax - true, found.clock_offset - offset


def main():
    print("| Case | No result | Trains used | Leq, dB rms | Lmax, dB rms | Offset, median s |")
    print("|---|---|---|---|---|---|")
    for name, site in CASES.items():
        used, leq, most, late = np.array([errors(site, seed) for seed in SEEDS]).T
        rms = [np.sqrt(np.nanmean(each**2)) for each in (leq, most)]
        print(
            f"| {name} | {np.isnan(leq).sum()} | {100 * used[used > 0].mean():.0f} % "
            f"| {rms[0]:.2f} | {rms[1]:.2f} | {np.nanmedian(np.abs(late)):.1f} |"
        )
    for trains, hours in ((2, 1), (12, 4), (30, 4)):
        site = replace(BASE, trains=trains, hours=hours, noises=4)
        found = [compared(logs(site, seed)[0], logs(site, seed + 500)[1]) for seed in SEEDS]
        paired = [each for each in found if each.passbys]
        warned = sum(any("by chance" in text for text in each.warnings) for each in paired)
        print(f"Unrelated logs of {trains} trains: {len(paired)} paired, {warned} with a warning")


if __name__ == "__main__":
    main()
