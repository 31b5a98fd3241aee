"""The attributes of tracks, barriers and buildings."""

import difflib
import math
import re
from dataclasses import dataclass

from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.io.gis.vectors import Layer, flag, is_no, is_yes, letters, quantity

# Each attribute of a track, with the other names that it may have.
NAMES = {
    "trains": ("trains", "train", "train_types", "train_type"),
    "speed": ("speed", "speed_kmh", "speed_kph", "maxspeed"),
    "jointed": ("jointed", "jointed_track"),
    "switch": ("switch", "turnout"),
    "level_crossing": ("level_crossing", "crossing"),
    "curve_radius": ("curve_radius", "radius", "curve_radius_m", "radius_m"),
    "bridge_type": ("bridge_type",),
    "bridge": ("bridge",),
    "tunnel": ("tunnel",),
    "whistle": ("whistle",),
    "share": ("share",),
}
_METRES = {"m": 1.0, "ft": 0.3048}
_SPEEDS = {"km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344}


@dataclass(frozen=True)
class Condition:
    """One line of track. `features` are named as in a survey file."""

    speed: float  # NaN if it is not given
    features: frozenset[str]
    bridge: bool
    tunnel: bool


def track_conditions(layer: Layer) -> list[Condition]:
    """Return the condition of each line."""
    flags = {
        name.replace("_", "-"): layer.read(NAMES[name], flag)
        for name in ("jointed", "switch", "level_crossing")
    }
    speeds, tunnels = layer.read(NAMES["speed"], _speed), layer.read(NAMES["tunnel"], flag)
    curves = layer.read(NAMES["curve_radius"], _curve)
    typed, plain = (layer.read(NAMES[name], _bridge) for name in ("bridge_type", "bridge"))
    conditions = []
    for line, speed in enumerate(speeds):
        bridge = typed[line] or plain[line]
        names = {curves[line], bridge, *(name for name in flags if flags[name][line])} - {""}
        conditions.append(Condition(speed, frozenset(names), bool(bridge), tunnels[line]))
    return conditions


def train_names(text: str) -> list[str]:
    """Return the names in a list of trains."""
    return [name for part in re.split("[,;|]", text) if (name := part.strip(" \t\"'[]"))]


def unread_attributes(layer: Layer) -> list[str]:
    """Return a warning for each attribute that is not read but looks as if it were meant to be."""
    used = {layer.find(names) for names in NAMES.values()}
    wanted = {letters(name): name for name, names in NAMES.items() if not layer.find(names)}
    found: list[str] = []
    for name in layer.attributes:
        close = difflib.get_close_matches(letters(name), wanted, 1, 0.8)
        close += [each for each in wanted if each in letters(name) or letters(name)[:5] == each[:5]]
        if close and name not in used:
            found.append(
                say(
                    "The tracks' attribute {name} is not read. If it is meant as {wanted}, "
                    "rename it.",
                    name=name,
                    wanted=wanted[close[0]],
                )
            )
    return found


def heights(layer: Layer) -> list[float]:
    """Return each shape's metres above the ground."""
    return layer.read(("height", "height_m"), lambda text: quantity(text, _METRES, 0, 1000))


def _speed(text: str) -> float:
    return quantity(text, _SPEEDS, 0, 600) if text else math.nan


def _curve(text: str) -> str:
    # Surveyors sign a radius by the hand of the curve, and write 0 for straight track.
    radius = 0.0 if is_no(text) else abs(quantity(text, _METRES, -1e12, 1e12))
    if 0 < radius < 10:
        raise InputError(f"No track has a radius of {text} m", "Give metres, or 0 if straight")
    return "" if not 0 < radius < 500 else "curve-under-300" if radius < 300 else "curve-under-500"


def _bridge(text: str) -> str:
    words = set(re.split(r"[\W_]+", text))
    has_parapets = bool(words & {"parapet", "parapets"}) and not words & {"without", "no"}
    if is_no(text):
        return ""
    if "steel" in words or (words & {"lattice", "box", "girder"} and "concrete" not in words):
        return "steel-bridge-parapets" if has_parapets else "steel-girder-bridge"
    if words & {"concrete", "viaduct"}:
        return "concrete-bridge-parapets" if has_parapets else "concrete-bridge"
    if words & {"wood", "wooden", "timber"}:
        return "wooden-bridge"
    if is_yes(text) or words <= {"unknown", "bridge"}:
        return "bridge"
    raise InputError(
        f"{text!r} is not a type of bridge",
        "Write concrete, concrete-parapets, steel-parapets, steel-girder, wooden or unknown",
    )
