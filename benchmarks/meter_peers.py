"""The jobs that benchmarks/meter.py times beside railnoise: python meter_peers.py JOB FILE.

Each gives, for every second: A, C and Z equivalent levels and peaks, Fast and Slow maxima and
minima, the A-weighted Impulse maximum, and 33 third-octave levels. Each prints the file's LAeq.
"""

import sys

import numpy as np
import soundfile

RATE, FULL_SCALE = 48_000, 120.0
BLOCK = 60 * RATE  # the whole hour at once would need tens of gigabytes
CENTRES = 10 ** (np.arange(11, 44) / 10)


def by_second(values):
    return values.reshape(-1, RATE)


def broadband(weighted, detectors):
    squares = by_second(weighted**2)
    extremes = [pick(by_second(each), axis=1) for each in detectors for pick in (np.max, np.min)]
    return [squares.mean(axis=1), squares.max(axis=1), *extremes]


def phonometry_job():
    import phonometry

    bank = phonometry.OctaveFilterBank(RATE, fraction=3, limits=[12.5, 20_000])

    def meter(block):
        rows = []
        for curve in "ACZ":
            weighted = phonometry.weighting_filter(block, RATE, curve)
            modes = ("fast", "slow", "impulse") if curve == "A" else ("fast", "slow")
            detectors = [phonometry.time_weighting(weighted, RATE, mode) for mode in modes]
            rows += broadband(weighted, detectors)
        return rows, bank.spectrogram(block, window_time=1.0, overlap=0.0)[0]

    return meter


def scipy_job():
    """What one would write first: every filter at the full rate, with its state carried over."""
    from scipy import signal

    def running(sections):
        state = np.zeros((len(sections), 2))

        def run(block):
            filtered, state[:] = signal.sosfilt(sections, block, zi=state)
            return filtered

        return run

    def weighting(zeros, corners):
        poles = -2 * np.pi * np.array([20.599, 20.599, *corners, 12194.2, 12194.2])
        sections = signal.zpk2sos(*signal.bilinear_zpk([0] * zeros, poles, 1, RATE))
        sections[0, :3] /= abs(signal.sosfreqz(sections, [1000], fs=RATE)[1][0])
        return running(sections)

    def detector(constant):
        keep = np.exp(-1 / (RATE * constant))
        return running(np.array([[1 - keep, 0, 0, 1, -keep, 0]]))

    curves = [
        (weighting(4, [107.653, 737.862]), [detector(0.125), detector(1), detector(0.035)]),
        (weighting(2, []), [detector(0.125), detector(1)]),
        (lambda block: block, [detector(0.125), detector(1)]),
    ]
    edges = CENTRES[:, None] * 10 ** np.array([-0.05, 0.05])
    bands = [running(signal.butter(4, pair, "band", fs=RATE, output="sos")) for pair in edges]

    def meter(block):
        rows = []
        for weigh, detectors in curves:
            weighted = weigh(block)
            rows += broadband(weighted, [each(weighted**2) for each in detectors])
        return rows, [by_second(band(block) ** 2).mean(axis=1) for band in bands]

    return meter


def main(job, path):
    if job == "decoding":
        for _ in soundfile.blocks(path, RATE, dtype="float32"):
            pass
        print("nan")
        return
    meter = {"phonometry": phonometry_job, "scipy": scipy_job}[job]()
    results = [meter(block) for block in soundfile.blocks(path, BLOCK)]
    print(10 * np.log10(np.concatenate([rows[0] for rows, _ in results]).mean()) + FULL_SCALE)


if __name__ == "__main__":
    main(*sys.argv[1:])
