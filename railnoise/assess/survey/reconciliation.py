"""Survey keys for calibration, scenarios and criteria."""

from railnoise.assess.survey.base import Keys


class ComparisonKeys(Keys):
    """Top-level keys."""
