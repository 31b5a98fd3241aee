"""Each logged train's measured SEL against STEAM's.

It reads the simulated sample, and writes measured_against_predicted.png to the current folder.
"""

from pathlib import Path

import numpy as np

import railnoise
from railnoise import measure, plot
from railnoise.predict import steam

SAMPLE = Path(__file__).parents[1] / "sample_data"
ZONE = "America/Toronto"

history = railnoise.read(SAMPLE / "back-yard" / "*.csv.gz", tz=ZONE)
gating = measure.gate(history, railnoise.read_weather(SAMPLE / "weather", tz=ZONE))
log = railnoise.read_trains(SAMPLE / "trains.csv", tz=ZONE)
events = measure.find_events(history, exclude=gating.excluded, trains=log)
print(measure.rail_levels(events), end="\n\n")

# Only a train that was cleanly measured, and whose make-up was noted, can test a model.
trains = events.to_frame().query("usable").dropna(subset=["locomotives", "cars", "speed"])
# The SEL of one train is its Leq over an hour, plus 10 lg 3600.
hourly = steam.levels(1, trains.locomotives, trains.cars, trains.speed, distance=30, hours=1)
predicted = hourly.total + 10 * np.log10(3600)
print("STEAM:", measure.agreement(trains.LAE, predicted))

ax = plot.measured_against_predicted(trains.LAE, predicted, metric="SEL")
ax.figure.savefig("measured_against_predicted.png")
