"""Survey keys for impulses, low frequency, tones and their adjustments."""

from railnoise.assess.survey.base import Keys


class CharacterKeys(Keys):
    """Top-level keys."""
