"""Survey keys for the weather and for stretches excluded by hand."""

from railnoise.assess.survey.base import Keys


class WeatherKeys(Keys):
    """Top-level keys."""
