"""Kilde 67/130 for a position: one train's Lmax and SEL, and Queensland's noise category."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from railnoise.assess.prediction.scene import Scene, Segment
from railnoise.assess.prediction.trains import Consist, same_name
from railnoise.assess.prediction.working import Calculation, optional, term
from railnoise.core.decibel import decibels
from railnoise.core.text import join, say
from railnoise.predict import kilde
from railnoise.predict.geometry import ENDLESS

_SHORT_FEATURES = ("switch", "level-crossing", "bridge")
_SOURCES = {
    None: say("Whole train"),
    "locomotive": say("Locomotives"),
    "wagons": say("Cars"),
    "emu": say("Electric unit (EMU)"),
    "imu": say("Electric unit (IMU)"),
}


@dataclass(frozen=True)
class Queensland:
    """The design level at a facade, and its category in the Queensland Development Code."""

    Lmax: float
    category: int


def train_type(scene: Scene, train: Consist) -> str:
    """Return the Kilde type of a train: by the survey's table, else by the preset."""
    keys = scene.settings.kilde
    listed = [kind for name, kind in keys.types.items() if same_name(name, train.name)]
    kind = listed[0] if listed else _queensland_type(train) if keys.preset else "reference"
    scene.remarks.note(
        say(
            'Trains of type "{name}" are taken as Kilde\'s type "{kind}".',
            name=train.name,
            kind=kind,
        )
    )
    return kind


def _queensland_type(train: Consist) -> str:
    return "emu" if train.electric or train.locomotives == 0 else "diesel"


def maximum(scene: Scene, train: Consist) -> list[Calculation]:
    """Return the Lmax of each part of a train on each segment; the train's is the highest."""
    kind = train_type(scene, train)
    parts: dict[str | None, float]
    if kind == "diesel":
        lengths = train.lengths(scene.settings, scene.remarks)
        parts = dict(zip(kilde.TRAIN_TYPES[kind], lengths, strict=True))
    else:
        parts = {None if kind == "reference" else kind: train.length(scene.settings, scene.remarks)}
    return [
        _maximum(scene, segment, source, length, train.speed)
        for segment, _ in scene.route(train)
        for source, length in parts.items()
        if length > 0
    ]


def _maximum(
    scene: Scene, segment: Segment, source: str | None, length: float, speed: float
) -> Calculation:
    keys = scene.settings.kilde
    found = kilde.max_level(
        segment.at_nearest(scene.remarks).distance,
        length,
        speed,
        source=source,
        track=scene.corrections(segment, kilde.TRACK_CORRECTIONS),
        lmax_speed=keys.lmax_speed,
        lowest_speed=keys.lowest_speed,
    )
    scene.remarks.depends_on(keys, found.unconfirmed)
    inputs = (
        term(say("Length (m)"), length),
        term("L1", found.L1, "(1)"),
        *optional(say("Train type, on L1"), found.train_type, say("Table {number}", number=1)),
        *optional(say("Track, on L1"), found.track, say("Table {number}", number=2)),
        *([] if source else [term("L2", found.L2, "(1)")]),
    )
    terms = (
        term(say("Level at 80 km/h"), found.level - found.speed, "(1)"),
        term(say("Speed"), found.speed),
        *scene.facade(kilde.FACADE, "2.4"),
    )
    return Calculation(_SOURCES[source], segment.label, "Lmax", terms, inputs)


def exposure(scene: Scene, train: Consist) -> list[Calculation]:
    """Return the parts of one train's SEL, which is its Leq over one second."""
    keys, length = scene.settings.kilde, train.length(scene.settings, scene.remarks)
    if keys.preset or keys.types:
        scene.remarks.note(say("Queensland's train types are for Lmax; SEL and Leq use none."))
    parts = []
    for segment, share in scene.route(train):
        short = [each for each in segment.features if any(kind in each for kind in _SHORT_FEATURES)]
        if short and segment.angles == ENDLESS:
            scene.remarks.warn(
                say(
                    "Kilde's SEL and Leq are too high: the whole track is corrected for {names}. "
                    "Give that stretch a segment of its own.",
                    names=join(short),
                )
            )
        found = kilde.equivalent_level(
            segment.distance,
            length,
            train.speed,
            hours=1 / 3600,
            angles=segment.angles,
            track=scene.corrections(segment, kilde.TRACK_CORRECTIONS),
            leq_base=keys.leq_base,
            leq_speed=keys.leq_speed,
            lowest_speed=keys.lowest_speed,
        )
        scene.remarks.depends_on(keys, found.unconfirmed)
        terms = (
            term(say("Leq24 of 1000 m of train at 100 m"), found.base),
            term(say("This train's length, within one second"), found.traffic),
            term(say("Distance"), found.distance),
            term(say("Speed"), found.speed),
            *optional(say("Angle of view"), found.view),
            *optional(say("Track"), found.track, say("Table {number}", number=2)),
            *optional(say("Share on this track"), decibels(share)),
            *scene.facade(),
        )
        inputs = (term(say("Length (m)"), length),)
        parts.append(Calculation(_SOURCES[None], segment.label, "SEL", terms, inputs))
    return parts


def queensland(scene: Scene, trains: Sequence[Consist]) -> Queensland | None:
    """Return the highest design level of all trains, if the preset is chosen."""
    keys, highest = scene.settings.kilde, -math.inf
    if keys.preset is None or not trains:
        return None
    for train in trains:
        kind = train_type(scene, train)
        sources = kilde.TRAIN_TYPES[_queensland_type(train) if kind == "reference" else kind]
        for segment, _ in scene.route(train):
            level = kilde.queensland_level(
                segment.at_nearest(scene.remarks).distance,
                sources,
                train.speed,
                track=scene.corrections(segment, kilde.TRACK_CORRECTIONS),
                lmax_speed=keys.lmax_speed,
            )
            highest = max(highest, float(level))
    return Queensland(highest, int(kilde.noise_category(highest)))


def extras(scene: Scene, trains: Sequence[Consist], _: Mapping[str, float]) -> dict[str, Any]:
    """Return what Kilde alone gives: Queensland's noise category."""
    return {"queensland": queensland(scene, trains)}
