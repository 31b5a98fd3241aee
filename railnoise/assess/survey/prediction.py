"""Survey keys for the site, the traffic and the models."""

from railnoise.assess.survey.base import Keys


class PredictionKeys(Keys):
    """Top-level keys."""


class SiteKeys(Keys):
    """Keys of a position."""
