"""The checks by subject, with the clause and the method of each group."""

from scripts.conformance import bands, weighting

# Heading, what is checked, and the function that yields the checks.
GROUPS = (
    (
        "Frequency weightings",
        "IEC 61672-1:2013, Table 3. A tone at each third-octave frequency is metered, and the one "
        "furthest from the design goal is shown. The table is rounded to 0.1 dB, which accounts "
        "for up to 0.05 dB. Class 1 allows 0.7 dB at 1 kHz and more elsewhere.",
        weighting.frequency_weightings,
    ),
    (
        "Tonebursts",
        "IEC 61672-1:2013, Table 4: bursts of 4 kHz against the steady level. The tolerances are "
        "ours; class 1 allows 0.5 dB for long bursts and up to 3 dB for short ones.",
        weighting.tonebursts,
    ),
    (
        "C-weighted peaks",
        "IEC 61672-1:2013, Table 5: the peak less the steady level, with the class 1 limits.",
        weighting.peaks,
    ),
    (
        "Decay rates",
        "The fall after a tone stops: 10 lg(e) over time constants of 0.125, 1 and 1.5 s.",
        weighting.decay_rates,
    ),
    (
        "Impulse weighting",
        "A 35 ms average of the squared pressure, then a hold that decays with 1.5 s (IEC 60651). "
        "The expected values follow from that definition in closed form.",
        weighting.impulse_weighting,
    ),
    (
        "Detectors on noise",
        "A burst of noise against the definitions, run by SciPy at eight times the sampling rate.",
        weighting.detectors_on_noise,
    ),
    (
        "Start-up and DC",
        "A steady tone with a DC offset must read the same in its first second as later, and an "
        "offset must not enter Z or the bands.",
        weighting.start_up,
    ),
    ("Level linearity", "Samples are never normalised.", weighting.linearity),
    (
        "Band filters",
        "IEC 61260-1:2014, class 1 mask. Shown is the least margin to the mask of any band at any "
        "frequency, computed from the filters' coefficients through every decimation, with "
        "aliases. The mask is 0.4 dB either side at mid-band, so no margin can exceed that.",
        bands.mask,
    ),
    (
        "Tones through the band filters",
        "Metered tones against those computed responses, and against their own level.",
        bands.tones_in_bands,
    ),
)
