"""From a logger's export to a day-by-day profile, less the time of unfit weather.

It reads the simulated sample, and writes daily_profile.png to the current folder.
"""

from pathlib import Path

from matplotlib import pyplot as plt

import railnoise
from railnoise import measure, plot

SAMPLE = Path(__file__).parents[1] / "sample_data"
ZONE = "America/Toronto"

history = railnoise.read(SAMPLE / "back-yard" / "*.csv.gz", tz=ZONE)
weather = railnoise.read_weather(SAMPLE / "weather", tz=ZONE)
gating = measure.gate(history, weather, exclude=[("2026-06-10 10:15", "10:40", "lawn mower")])
print(gating, end="\n\n")

days = measure.daily_profile(gating.valid)
print(days.to_frame()[["Lday", "Lnight", "Ldn"]].round(1))

figure, (above, below) = plt.subplots(2, figsize=(9, 7), layout="constrained")
plot.time_history(history, exclude=gating.excluded, ax=above)
plot.daily_profile(days, ax=below)
figure.savefig("daily_profile.png")
