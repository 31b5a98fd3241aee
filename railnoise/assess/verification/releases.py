"""What version 0.1.0 wrote, and which of its methods have been corrected since."""

import json
import re
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from railnoise.assess.verification.stored import Pair

FIRST = "0.1.0"

_WEATHER = "Rain and other weather are read differently, so other time is excluded."
_READING = "The zone rules and some readers are corrected, so the log has other times or rows."
_WORDING = "Remarks, warnings and the checklist are worded or judged differently."
# The first pattern that matches the start of a value's place gives its correction.
_CORRECTED = (
    (r"checklist|(.*\.)?(warnings|notes|reason|\w+_reason|description|missing)\b", _WORDING),
    (
        r".*\.uncertainty\b",
        "The uncertainty has a term for the microphone's position, and no step.",
    ),
    (
        r"positions\.(events|rail|indoors|yard|control)\b",
        "Whose sound it is (the railway's or not) is decided by all the evidence, and lost trains "
        "and whistles are counted differently. Every event and rail level can move.",
    ),
    (
        r"positions\.(impulses|spectrum|low_frequency_found|\w+_adjustments)\b",
        "Impulses, tones and idling follow the corrected events, and clips are tested differently.",
    ),
    (
        r"positions\.(reconciliation|prediction\.steam\.lowest_barrier)|extrapolations|scenarios|criteria",
        "Models are compared and calibrated only on confirmed trains, with whistles kept apart.",
    ),
)
# These depend on which time is excluded, and so have a cause only if that has changed.
_GATED = re.compile(
    r"positions\.(excluded\w*|flagged|costs|flags|stations|recorded|seconds|overall|basis|bands"
    r"|hours|days|average|intervals)\b"
)


def is_first_release(stored: Mapping[str, Any]) -> bool:
    """Tell whether results are from 0.1.0, and have not merely been given its number."""
    return stored.get("railnoise") == FIRST and not {"tzdata", "sensitivity"} & stored.keys()


def was_written(names: Sequence[str]) -> bool:
    """Tell whether 0.1.0 wrote a value at this place."""
    known = _keys()
    for name in names:
        if name not in known:
            return False
        known = known[name]
    return True


def corrections(differing: Sequence[Pair]) -> list[str | None]:
    """Return for each difference from 0.1.0 the corrected method that it can come from."""
    weather = {"excluded", "excluded_seconds", "stations"}
    regated = {each.steps[:2] for each in differing if weather & set(each.names[1:2])}
    record = {"start", "end", "measured_seconds"}
    reread = {each.steps[:2] for each in differing if record & set(each.names[1:2])}

    def correction(pair: Pair) -> str | None:
        place = ".".join(pair.names)
        if place.startswith(("settings", "inputs")):
            return None
        if pair.steps[:2] in reread and not place.startswith("positions.prediction"):
            return _READING
        found = next((why for pattern, why in _CORRECTED if re.match(pattern, place)), None)
        return found or (_WEATHER if pair.steps[:2] in regated and _GATED.match(place) else None)

    return list(map(correction, differing))


@cache
def _keys() -> Any:
    listing = files("railnoise.assess.verification") / f"keys-{FIRST}.json"
    return json.loads(listing.read_text(encoding="utf-8"))
