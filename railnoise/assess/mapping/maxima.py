"""Tracks as sources of Kilde's Lmax, the way Queensland's corridor maps use it."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np
import shapely

from railnoise.assess.mapping.sources import MapModel, lay_track, vertices
from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.io.gis.features import NAMES, Condition, track_conditions, train_names
from railnoise.io.gis.terrain import TerrainFile
from railnoise.io.gis.vectors import Layer
from railnoise.predict import kilde
from railnoise.predict.corridor.land import iso_rule
from railnoise.predict.corridor.lines import Emitters, kilde_power
from railnoise.predict.corridor.routes import Route, routes
from railnoise.predict.corridor.sectors import Track

_LONG_SWITCH = 100.0  # m; the longest real ones, for high speeds, are about twice this
_OWN_TYPE = "Write NAME=DB,LENGTH,HEIGHT, such as tram=-10,40,0.5; add ,engine for an engine"


def train_types(texts: Iterable[str]) -> dict[str, kilde.Source]:
    """Return Queensland's types with the user's own, each given as NAME=DB,LENGTH,HEIGHT."""
    types = dict(kilde.SOURCES)
    for text in texts:
        name, _, rest = text.lower().partition("=")
        parts = [each.strip() for each in rest.split(",")]
        is_engine = parts[-1] == "engine"
        try:
            correction, length, height = map(float, parts[: len(parts) - is_engine])
            (name,) = train_names(name)
        except ValueError:
            cause = f"{text!r} is not a type of train"
            raise InputError(cause, _OWN_TYPE, place="--train-type") from None
        if not (abs(correction) <= 50 and 1 <= length <= 5000 and 0 < height <= 10):
            remedy = "Give -50 to 50 dB, a length of 1 to 5000 m and a height above 0, up to 10 m"
            raise InputError(f"{text!r} is out of range", remedy, place="--train-type")
        types[name] = kilde.Source(correction, length, height, wheel_rail=not is_engine)
    return types


def kilde_sources(
    tracks: Layer, types: Mapping[str, kilde.Source], terrain: TerrainFile | None
) -> tuple[Track, MapModel]:
    """Return the track with a column for each type that runs on it, and the model."""
    running = tracks.read(NAMES["trains"], lambda text: _types_in(text, types))
    conditions, lines = track_conditions(tracks), vertices(tracks.shapes)
    used = [name for name in types if any(name in each for each in running)]
    if not used:
        raise InputError("No train runs on any track", "Fill in `trains`", tracks.path)
    speeds = np.nan_to_num([each.speed for each in conditions]).clip(kilde.REFERENCE_SPEED)
    rails = np.array([kilde.track_correction(each.features) for each in conditions])
    sources = [types[name] for name in used]
    offsets = np.column_stack([each.correction + each.wheel_rail * rails for each in sources])
    power = kilde_power(offsets + kilde.speed_term(speeds)[:, None])
    power[[each.tunnel for each in conditions]] = 0
    # Types that run on the same lines share their routes, and so their rays.
    networks: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for column, name in enumerate(used):
        networks[tuple(n for n, each in enumerate(running) if name in each)].append(column)

    def laid() -> Iterator[tuple[Route, Floats]]:
        for members, columns in networks.items():
            overrun = max(sources[column].length for column in columns)
            for route in routes([lines[n] for n in members], overrun):
                own = Route(route.ends, np.take(members, route.lines), route.loop)
                yield own, power[own.lines] * np.isin(range(len(used)), columns)

    emitters = Emitters(
        np.array([each.height for each in sources]),
        np.array([each.length for each in sources]),
        np.zeros(len(used), np.int64),
    )
    notes = (*_notes(conditions), *map(_type_note, used, sources))
    warnings = tuple(_warnings(tracks, conditions))
    limits = kilde.CATEGORY_LIMITS
    model = MapModel(
        "kilde", ("lmax",), limits, emitters, iso_rule(), kilde.FACADE, notes, warnings
    )
    return lay_track(laid(), np.array([each.bridge for each in conditions]), terrain), model


def _types_in(text: str, types: Mapping[str, kilde.Source]) -> set[str]:
    known = {**kilde.TRAIN_TYPES, "none": (), **{name: (name,) for name in types}}
    known.setdefault("locomotives", ("locomotive",))
    known.setdefault("wagon", ("wagons",))
    names = train_names(text)
    remedy = f"List some of {', '.join(types)}, with commas between, or write none"
    if not names:
        raise InputError("It is empty", remedy)
    for name in names:
        if name not in known:
            raise InputError(
                f"{name!r} is not a type of train", f"{remedy}. Define your own with --train-type"
            )
    return {each for name in names for each in known[name]}


def _notes(conditions: Sequence[Condition]) -> Iterator[str]:
    yield say(
        "Levels are the Lmax of the loudest type of train at its loudest place, by the term L1 of "
        "Kilde 67/130 as Queensland uses it (Zhang et al., Acoustics 2017): hard ground, and "
        "{facade:g} dB added for a facade.",
        facade=kilde.FACADE,
    )
    yield say(
        "Kilde's own screening term is not at hand. Terrain, barriers and buildings screen each "
        "source height by the path difference over their tops, with ISO 9613-2 at 500 Hz. "
        "Reflections, and sound that bends round their ends, are left out."
    )
    if any(not each.speed >= kilde.REFERENCE_SPEED for each in conditions):
        yield say("Where the speed is under 80 km/h or is not given, 80 km/h is used.")
    if any(each.speed > kilde.REFERENCE_SPEED for each in conditions):
        yield say("The term for speed, 30.5 lg(v/80), is not confirmed by a text at hand.")


def _type_note(name: str, source: kilde.Source) -> str:
    return say(
        "{name}: {correction:+g} dB on L1, {length:g} m long, {height:g} m above the rail.",
        name=name,
        correction=source.correction,
        length=source.length,
        height=source.height,
    )


def _warnings(tracks: Layer, conditions: Sequence[Condition]) -> Iterator[str]:
    short = [bool(each.features & {"switch", "level-crossing"}) for each in conditions]
    longest = max(shapely.length(tracks.shapes[short]), default=-math.inf)
    if longest > _LONG_SWITCH:
        yield say(
            "A line of {length:.0f} m is marked as a switch or a level crossing, and takes the "
            "correction over its whole length. Draw each as a line of its own: 10 m for a switch.",
            length=longest,
        )
