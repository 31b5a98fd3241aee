"""Functions on level histories and samples. None of them touches a file.

Times that you give are text, such as "2026-06-09 14:30", or pandas or Python times. They are on
the site's clock unless they carry an offset. A result that is a table has `to_frame()`, whose
times are on the site's clock too. A missing level is NaN, and no sound at all is minus infinity.

Public are the names in `__all__`, and of their results what the docstrings name. A keyword that
begins with an underscore is for railnoise's own commands, and may change.

The examples take `np`, `pd`, `railnoise`, `measure` and `plot` as imported.
"""

from typing import TYPE_CHECKING

from railnoise.core.lazy import on_first_use

if TYPE_CHECKING:
    from railnoise.core.decibel import day_night_level, energy_mean, energy_sum
    from railnoise.core.periods import DayRule
    from railnoise.core.weather import Limits
    from railnoise.measure.background import correct_for_background
    from railnoise.measure.character.impulses import find_impulses
    from railnoise.measure.character.low_frequency import low_frequency
    from railnoise.measure.character.tones_bands import band_tones
    from railnoise.measure.control.two_meters import compare
    from railnoise.measure.levels.descriptors import interval_levels, overall_levels
    from railnoise.measure.levels.from_frame import make_history
    from railnoise.measure.levels.profile import daily_profile, survey_average
    from railnoise.measure.meter import sound_levels
    from railnoise.measure.rail.summary import find_events, rail_levels
    from railnoise.measure.reconciliation.agreement import agreement
    from railnoise.measure.weather.gating import gate

__all__ = [
    "DayRule",
    "Limits",
    "agreement",
    "band_tones",
    "compare",
    "correct_for_background",
    "daily_profile",
    "day_night_level",
    "energy_mean",
    "energy_sum",
    "find_events",
    "find_impulses",
    "gate",
    "interval_levels",
    "low_frequency",
    "make_history",
    "overall_levels",
    "rail_levels",
    "sound_levels",
    "survey_average",
]

__getattr__, __dir__ = on_first_use(
    __name__,
    {
        "DayRule": "core.periods",
        "Limits": "core.weather",
        "agreement": "measure.reconciliation.agreement",
        "band_tones": "measure.character.tones_bands",
        "compare": "measure.control.two_meters",
        "correct_for_background": "measure.background",
        "daily_profile": "measure.levels.profile",
        "day_night_level": "core.decibel",
        "energy_mean": "core.decibel",
        "energy_sum": "core.decibel",
        "find_events": "measure.rail.summary",
        "find_impulses": "measure.character.impulses",
        "gate": "measure.weather.gating",
        "interval_levels": "measure.levels.descriptors",
        "low_frequency": "measure.character.low_frequency",
        "make_history": "measure.levels.from_frame",
        "overall_levels": "measure.levels.descriptors",
        "rail_levels": "measure.rail.summary",
        "sound_levels": "measure.meter",
        "survey_average": "measure.levels.profile",
    },
)
