"""What a barrier of each height gives at a receptor, and the lowest that meets its target."""

import math
from dataclasses import dataclass, replace

from railnoise.assess.appraisal.descriptors import STANDARD, Basis
from railnoise.assess.appraisal.model_levels import ModelLevels, basis_of
from railnoise.assess.prediction import PositionPrediction
from railnoise.assess.prediction.steam import (
    LowestBarrier,
    in_free_field,
    lowest_height,
    target_barrier,
    with_height,
)
from railnoise.assess.prediction.traffic import SteamLevels
from railnoise.core.models import TRAIN_MODELS

_HEIGHTS = (0.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0)  # m; the range in which walls are built
# The levels on which STEAM judges a site (its section 2), and the Methodology's.
_LEVELS = {
    "outdoor_living_area": replace(STANDARD["Leq16"], whistle=False),
    "window_day": STANDARD["Leq16"],
    "window_night": STANDARD["Leq8"],
    "Ldn": STANDARD["Ldn"],
}


@dataclass(frozen=True)
class Height:
    """The free-field levels of the passing trains behind a barrier of one height."""

    height: float
    outdoor_living_area: float  # 07:00 to 23:00, without whistles
    window_day: float
    window_night: float
    Ldn: float
    interval: tuple[float, float] | None  # 95 %, of the level that has the target, or else of Ldn


@dataclass(frozen=True)
class BarrierHeights:
    """One receptor's barrier, or a scenario's, at a range of heights."""

    position: str
    scenario: str | None
    basis: Basis
    model: str
    lowest: LowestBarrier | None
    heights: tuple[Height, ...]
    note: str | None


def barrier_heights(model: ModelLevels, scenario: str | None = None) -> BarrierHeights | None:
    """Try the position's barrier at each height, if it has one and the model can screen."""
    position, carrier = model.position, model.periods
    walls = [each.barrier for each in (position, *position.segment) if each.barrier]
    if not (walls and carrier) or TRAIN_MODELS[carrier.model].open_ground_only:
        return None

    def behind(height: float) -> ModelLevels:
        return replace(model, position=in_free_field(with_height(position, height)), standing=None)

    wall, lowest = target_barrier(position), None
    key = wall.target_for if wall else "Ldn"
    if not math.isfinite((unscreened := behind(0.0).value(_LEVELS[key])).level):
        return None
    heights = {*_HEIGHTS, *(each.height for each in walls)}
    if wall:
        lowest = lowest_height(wall, lambda height: float(behind(height).leq(_LEVELS[key])[0]))
        lowest = replace(lowest, calibrated_at=carrier.calibrated_at)
        heights |= set() if lowest.reason else {lowest.height}
    rows = []
    for height in sorted(heights):
        site = behind(height)
        found = {name: site.value(wanted) for name, wanted in _LEVELS.items()}
        levels = {name: each.level for name, each in found.items()}
        rows.append(Height(height, **levels, interval=found[key].interval))
    note = unscreened.note or behind(0.0).value(_LEVELS["outdoor_living_area"]).note
    basis = basis_of(carrier)
    return BarrierHeights(position.name, scenario, basis, carrier.model, lowest, tuple(rows), note)


def with_lowest(prediction: PositionPrediction, lowest: LowestBarrier | None) -> PositionPrediction:
    """Put the calibrated lowest barrier in place of STEAM's own, so that a report has only one."""
    steam = prediction.models.get("steam")
    if not (lowest and lowest.calibrated_at and steam and isinstance(steam.levels, SteamLevels)):
        return prediction
    steam = replace(steam, levels=replace(steam.levels, lowest_barrier=lowest))
    return replace(prediction, models=prediction.models | {"steam": steam})
