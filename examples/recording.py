"""From a recording to its impulses, its low-frequency noise and its tones.

It reads the simulated sample, and writes recording.png to the current folder.
"""

from pathlib import Path

from matplotlib import pyplot as plt

import railnoise
from railnoise import measure, plot

CLIPS = Path(__file__).parents[1] / "sample_data" / "back-yard"
ZONE = "America/Toronto"
FULL_SCALE = 115  # dB: the peak level at which the recorder clips

# Rows of 10 ms resolve bangs that follow each other closely.
bangs = CLIPS / "simulated_20260611_200010.wav"
shunting = railnoise.read(bangs, tz=ZONE, full_scale=FULL_SCALE, step=0.01)
print(measure.find_impulses(shunting), end="\n\n")

idling = railnoise.read(CLIPS / "simulated_20260612_012000.wav", tz=ZONE, full_scale=FULL_SCALE)
print(measure.low_frequency(idling), end="\n\n")
print("Tones:", measure.band_tones(idling, between=True))

figure, (above, below) = plt.subplots(2, figsize=(9, 7), layout="constrained")
plot.time_history(shunting, ax=above).set_title("Shunting")
plot.spectrum(idling, ax=below).set_title("Idling")
figure.savefig("recording.png")
