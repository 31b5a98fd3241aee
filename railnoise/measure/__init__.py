"""Pure functions on level histories and samples. Only the names in `__all__` are public."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from railnoise.core.decibel import day_night_level, energy_mean, energy_sum
    from railnoise.core.periods import DayRule
    from railnoise.measure.background import correct_for_background
    from railnoise.measure.levels.descriptors import overall_levels
    from railnoise.measure.levels.profile import daily_profile, survey_average
    from railnoise.measure.meter import sound_levels

__all__ = [
    "DayRule",
    "correct_for_background",
    "daily_profile",
    "day_night_level",
    "energy_mean",
    "energy_sum",
    "overall_levels",
    "sound_levels",
    "survey_average",
]

# The meter comes last: it is the only one that is slow to import.
_HOMES = (
    "core.decibel",
    "core.periods",
    "measure.background",
    "measure.levels.profile",
    "measure.levels.descriptors",
    "measure.meter",
)


def __getattr__(name: str) -> Any:
    """Import a public name on first use."""
    for home in _HOMES if name in __all__ else ():
        if hasattr(module := importlib.import_module(f"railnoise.{home}"), name):
            return getattr(module, name)
    raise AttributeError(f"module 'railnoise.measure' has no attribute {name!r}")
