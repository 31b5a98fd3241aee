"""Survey keys for pass-bys, the train log, background and control points."""

from railnoise.assess.survey.base import Keys


class EventKeys(Keys):
    """Top-level keys."""


class EventPositionKeys(Keys):
    """Keys of a position."""
