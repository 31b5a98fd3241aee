"""The uncertainty of a measured rail level.

The terms are combined as in ISO 1996-2:2017 (in quadrature, with a coverage factor of 2), and the
sensitivities to the background are that standard's. The size of each term is our assumption.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from railnoise.core.decibel import decibels, energy

COVERAGE_FACTOR = 2.0  # about 95 %

_INSTRUMENT = {1: 0.5, 2: 1.5}  # dB by the meter's class
_FEWEST = 5  # trains whose spread can be measured
_MIXED_TRAINS = 10.0  # dB over the root of the number of trains, where it cannot
_CALM_DISTANCE = 40.0  # m; nearer, weather does not affect propagation (Methodology 2.3.1)
_WEATHER = 2.0  # dB, where it has its full effect
_FAR = 400.0  # m; beyond, the weather's term grows by 1 dB in each such length
_IN_THE_OPEN, _NEAR_A_SURFACE = 0.5, 1.0  # dB, for where the microphone stood
_BACKGROUND = 2.0  # dB; how far the background during an event may be from that around it


@dataclass(frozen=True)
class Setup:
    """What is known of the meter and its place. What is not known is taken at its worst."""

    meter_class: int | None = None
    distance: float | None = None  # m to the track
    in_the_open: bool = False  # stated to be clear of walls and other reflecting surfaces


@dataclass(frozen=True)
class Uncertainty:
    """Standard uncertainties in dB, each times its sensitivity, and their sum in quadrature."""

    instrument: float
    trains: float
    weather: float
    background: float
    position: float  # of the microphone
    standard: float
    expanded: float  # about 95 %


def combine(*terms: float) -> float:
    """Return the root of the sum of squares."""
    return math.sqrt(sum(term**2 for term in terms))


def trains_uncertainty(count: int, exposure_levels: Sequence[float]) -> float:
    """Return the uncertainty in dB of the mean exposure of `count` trains like those given.

    It is 10 lg(1 + s / (mean x root of count)), where s is the exposures' standard deviation.
    With no trains counted, as for idling, there is no such term.
    """
    if not count:
        return 0.0
    if len(exposure_levels) < _FEWEST:
        return _MIXED_TRAINS / math.sqrt(count)
    exposures = energy(exposure_levels)
    return float(decibels(1 + exposures.std(ddof=1) / exposures.mean() / math.sqrt(count)))


def level_uncertainty(setup: Setup, trains: float, background_share: float) -> Uncertainty:
    """Return the budget of a level whose term for the trains is known.

    `background_share` is m, the background's part of the measured energy. The measured level then
    has the sensitivity 1 / (1 - m), and the background m / (1 - m).
    """
    gain = 1 / (1 - background_share) if background_share < 1 else math.nan
    return _budget(
        instrument=_INSTRUMENT[setup.meter_class or 2] * gain,
        trains=trains,
        weather=_weather(setup.distance),
        background=_BACKGROUND * background_share * gain,
        position=_IN_THE_OPEN if setup.in_the_open else _NEAR_A_SURFACE,
    )


def summed_uncertainty(parts: Sequence[tuple[float, Uncertainty]]) -> Uncertainty:
    """Return the budget of an energy sum, such as Ldn, from each part's energy and budget.

    The parts have different trains, so those terms are independent; the others are shared.
    """
    total = sum(part for part, _ in parts)
    shares = [(part / total, budget) for part, budget in parts]
    return _budget(
        instrument=sum(share * budget.instrument for share, budget in shares),
        trains=combine(*(share * budget.trains for share, budget in shares)),
        weather=sum(share * budget.weather for share, budget in shares),
        background=sum(share * budget.background for share, budget in shares),
        position=sum(share * budget.position for share, budget in shares),
    )


def _weather(distance: float | None) -> float:
    """Return a term that sets in gradually, in the shape of ISO 9613-2's correction Cmet."""
    if distance is None:
        return _WEATHER
    return max(_WEATHER, 1 + distance / _FAR) * max(0.0, 1 - _CALM_DISTANCE / distance)


def _budget(**terms: float) -> Uncertainty:
    standard = combine(*terms.values())
    return Uncertainty(**terms, standard=standard, expanded=COVERAGE_FACTOR * standard)
