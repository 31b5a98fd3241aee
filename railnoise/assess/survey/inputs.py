"""Survey keys that say which files a position has and how to read them."""

from railnoise.assess.survey.base import Keys


class FileKeys(Keys):
    """Keys of a position."""
