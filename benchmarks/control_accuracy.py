"""How well `compare` recovers a known difference: `python -m benchmarks.control_accuracy [N]`.

Each case is simulated N times. Its seeds played no part in setting any limit.
"""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.simulated_pairs import START, Site, envelopes, log, logs
from railnoise.core.time import span
from railnoise.measure.control.comparison import MeterSpacing, compare_events
from railnoise.measure.control.second_meter import hear_again
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.measured import Measured
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.sounds import find_sounds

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
    "5 aircraft an hour": replace(BASE, aircraft=20),
    "5 aircraft an hour, 500 m apart": replace(BASE, aircraft=20, distance=100, spacing=500),
    "5 aircraft an hour, one direction": replace(BASE, aircraft=20, headings=(1,)),
    "5 aircraft and 5 lorries an hour": replace(BASE, aircraft=20, noises=20),
    "3 trains in an hour": replace(BASE, trains=3, hours=1),
    "3 trains and 5 lorries in an hour": replace(BASE, trains=3, hours=1, noises=5),
}


def compared(source, control):
    """Return the comparison as `railnoise compare` makes it, and what the second meter said."""
    here, there = find_sounds(source), find_sounds(control)
    witness = hear_again(here, there, None)
    facts = SiteFacts(heard_too=witness.heard_too, not_heard=witness.not_heard)
    ours = Measured(source, find_passbys(source, facts=facts, sounds=here).events)
    theirs = Measured(control, find_passbys(control, sounds=there).events)
    return compare_events(ours, theirs, MeterSpacing()), witness


def errors(site, seed):
    offset = float(np.random.default_rng(seed).integers(-600, 600))
    heard, arrivals = envelopes(site, np.random.default_rng(seed))
    found, witness = compared(log(heard[0], site.steps[0]), log(heard[1], site.steps[1], offset))
    times = START + span(arrivals)

    def trains_in(stretches):
        return sum(((e.start - span(10) < times) & (times < e.end)).any() for e in stretches)

    used = [each.source for each in found.passbys if not each.left_out]
    mean, true = found.mean_difference, site.difference
    return (
        *(trains_in(used) / site.trains, len(used) - trains_in(used)),
        *(mean.LAeq - true, mean.Lmax - true, found.clock_offset - offset),
        trains_in(witness.heard_too) / site.trains,
        len(witness.heard_too) - trains_in(witness.heard_too) + trains_in(witness.not_heard),
    )


def print_cases(cases, seeds):
    headings = ["Case", "No result", "Trains used", "Others used", "Leq, dB rms", "Lmax, dB rms"]
    headings += ["Offset, median s", "Trains that the second meter confirms", "Its mistakes"]
    print("|", " | ".join(headings), "|\n" + "|---" * 9 + "|")
    for name, site in cases.items():
        used, others, leq, most, late, sure, wrong = np.array([errors(site, n) for n in seeds]).T
        rms = [np.sqrt(np.nanmean(each**2)) for each in (leq, most)]
        print(
            f"| {name} | {np.isnan(leq).sum()} | {100 * used[used > 0].mean():.0f} % "
            f"| {others.sum():.0f} | {rms[0]:.2f} | {rms[1]:.2f} "
            f"| {np.nanmedian(np.abs(late)):.1f} | {100 * sure.mean():.0f} % | {wrong.sum():.0f} |",
            flush=True,
        )


def main(count=30):
    seeds = range(9000, 9000 + int(count))
    print_cases(CASES, seeds)
    for trains, hours in ((2, 1), (12, 4), (30, 4)):
        site = replace(BASE, trains=trains, hours=hours, noises=4)
        found = [compared(logs(site, seed)[0], logs(site, seed + 500)[1])[0] for seed in seeds]
        paired = [each for each in found if each.passbys]
        warned = sum(any("by chance" in text for text in each.warnings) for each in paired)
        print(f"Unrelated logs of {trains} trains: {len(paired)} paired, {warned} with a warning")


if __name__ == "__main__":
    main(*sys.argv[1:])
