"""The AEL method for a position: one train's SEL and Lmax from its type's levels at 25 m."""

from railnoise.assess.prediction.scene import Scene, Segment
from railnoise.assess.prediction.trains import Consist, typical_consist
from railnoise.assess.prediction.working import Calculation, Term, Unavailable, optional, term
from railnoise.core.decibel import decibels
from railnoise.core.text import say
from railnoise.predict import ael
from railnoise.predict.geometry import ENDLESS, view_term

_VIADUCTS = dict.fromkeys(("concrete-bridge", "concrete-bridge-parapets"), ael.VIADUCT)


def exposure(scene: Scene, train: Consist) -> list[Calculation]:
    """Return the parts of one train's SEL."""
    source = _source(scene, train, "SEL")
    parts = []
    for segment, share in scene.route(train):
        for piece in segment.pieces():
            if piece.angles != ENDLESS:
                scene.remarks.note(say("Part of a track is taken as 10 lg(angle/180°)."))
            terms = (
                *source,
                *_path(scene, piece, "SEL"),
                *optional(say("Angle of view"), view_term(piece.angles)),
                *optional(say("Share on this track"), decibels(share)),
            )
            parts.append(Calculation(say("Whole train"), piece.label, "SEL", terms))
    return parts


def maximum(scene: Scene, train: Consist) -> list[Calculation]:
    """Return one train's Lmax from each piece of track."""
    source = _source(scene, train, "Lmax")
    return [
        Calculation(
            say("Whole train"),
            piece.label,
            "Lmax",
            source + _path(scene, piece.at_nearest(scene.remarks), "Lmax"),
        )
        for segment, _ in scene.route(train)
        for piece in segment.pieces()
    ]


def _source(scene: Scene, train: Consist, metric: ael.Metric) -> tuple[Term, ...]:
    keys, typical = scene.settings.ael, train.typical
    level = getattr(typical.reference, metric) if typical and typical.reference else None
    if typical is None or level is None:
        raise Unavailable(
            say(
                'AEL needs the {metric} at 25 m of "{name}": give its traffic a reference.',
                metric=metric,
                name=train.name,
            )
        )
    law = "sel_speed" if metric == "SEL" else "lmax_speed"
    pace, size = ael.speed_term(train.speed, typical.speed, getattr(keys, law)), 0.0
    if train.speed != typical.speed:
        scene.remarks.depends_on(keys, [law])
    usual = typical_consist(typical, train.whistle)
    if metric == "SEL" and _make_up(train) != _make_up(usual):
        own, typical_length = (
            each.length(scene.settings, scene.remarks) for each in (train, usual)
        )
        size = float(decibels(own / typical_length))
        scene.remarks.note(say("SEL is taken to follow 10 lg of the train's length."))
    return (
        term(say("Reference level at 25 m"), level),
        *optional(say("Speed"), pace),
        *optional(say("Length"), size),
    )


def _make_up(train: Consist) -> tuple[float, float, float]:
    return train.locomotives, train.cars, train.given_length if train.given_length > 0 else 0.0


def _path(scene: Scene, piece: Segment, metric: ael.Metric) -> tuple[Term, ...]:
    keys = scene.settings.ael
    found = ael.passby_level(
        metric,
        0.0,
        piece.distance,
        scene.position.height,
        absorptive=bool(piece.barrier and piece.barrier.absorptive),
        viaduct=scene.corrections(piece, _VIADUCTS) > 0,
        facade=scene.position.facade,
        source_height=keys.source_height,
        air_length=keys.air_length,
        ground_length=keys.ground_length,
        **piece.path(),
    )
    scene.remarks.depends_on(keys, found.unconfirmed)
    if piece.barrier:
        scene.remarks.note(
            say("The barrier curves are unconfirmed: they are the later HS2 model's.")
        )
    elif piece.ground == "soft" and piece.elevation:
        scene.remarks.note(say("The ground's effect is that of flat ground."))
    if piece.woods or piece.houses:
        scene.remarks.note(say("The method has no term for woods or houses."))
    return (
        term(say("Distance"), found.distance, "3"),
        term(say("Air"), found.air),
        *optional(say("Ground"), found.ground),
        *optional(say("Barrier"), found.barrier, "4"),
        *optional(say("Viaduct"), found.viaduct, "5"),
        *optional(say("Facade"), found.facade, "5"),
    )
