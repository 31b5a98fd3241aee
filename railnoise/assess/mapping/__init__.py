"""Noise maps. Apart from this module and `results`, the package needs the extra `map`."""

from collections.abc import Mapping
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from railnoise.assess.mapping.results import ReceptorMap
    from railnoise.assess.reconciliation.position import Reconciliation
    from railnoise.assess.survey.model import Survey


def missing_library() -> str | None:
    """Return the name of a library of the extra `map` that cannot be imported, if there is one."""
    for name in ("shapely", "pyogrio", "rasterio"):
        try:
            import_module(name)
        except ImportError:
            return name
    return None


def map_receptors(
    survey: "Survey", reconciliations: Mapping[str, "Reconciliation"]
) -> "ReceptorMap | None":
    """Return the map for a survey's report, or None without the extra or anything to map."""
    if not survey.traffic or "steam" not in survey.prediction.models or missing_library():
        return None
    from railnoise.assess.mapping.receptors import receptor_map

    return receptor_map(survey, reconciliations)
