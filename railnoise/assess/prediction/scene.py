"""A position's keys, resolved into the pieces of track that the models work on."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise
from typing import Any

from railnoise.assess.prediction.trains import Consist, same_name
from railnoise.assess.prediction.working import Remarks, Term, Unavailable, optional
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.prediction import PredictionTable
from railnoise.assess.survey.site import BarrierKeys, HousesKeys, PathKeys, SegmentKeys
from railnoise.core.plain import HIDDEN
from railnoise.core.text import join, say
from railnoise.predict.checks import collect_warnings
from railnoise.predict.geometry import ENDLESS, Barrier, nearest_distance

_GROUND_FLOOR = 3.0  # m; bungalows shield nothing higher
_SECOND_STOREY = 6.0  # m; the highest position that rows of houses are said to shield
_STEEP = 0.75  # height over distance at which the slant path is a quarter longer, or 1 dB


@dataclass(frozen=True)
class Segment:
    """A straight piece of track with one kind of path to the position."""

    name: str
    track: str
    distance: float
    angles: tuple[float, float]
    ground: str
    crossing: float | None
    elevation: float
    terrain_height: float | None
    woods: float
    features: tuple[str, ...]
    barrier: BarrierKeys | None = field(metadata=HIDDEN)
    houses: HousesKeys | None = field(metadata=HIDDEN)

    @property
    def label(self) -> str:
        """Its name with its angles."""
        view = say("{start:.0f}° to {end:.0f}°", start=self.angles[0], end=self.angles[1])
        return join([self.name, view]) if self.name else view

    @property
    def is_screened(self) -> bool:
        """Whether anything stands between it and the position."""
        return bool(self.barrier or self.woods or self.houses)

    def path(self) -> dict[str, Any]:
        """Return the keywords that the methods' propagation functions share."""
        wall = self.barrier and Barrier(
            self.barrier.distance, self.barrier.height, self.barrier.base
        )
        return {"soft": self.ground == "soft", "elevation": self.elevation, "barrier": wall}

    def pieces(self) -> list["Segment"]:
        """Return it cut at the ends of its barrier (STEAM 3.2.1)."""
        if self.barrier is None or self.barrier.angles is None:
            return [self]
        (start, end), (left, right) = self.angles, self.barrier.angles
        cuts = sorted({start, end, *(each for each in (left, right) if start < each < end)})
        return [
            replace(self, angles=(a, b), barrier=self.barrier if left <= a < right else None)
            for a, b in pairwise(cuts)
        ]

    def at_nearest(self, remarks: Remarks) -> "Segment":
        """Return it as if its nearest point lay straight across, for a maximum level."""
        if self.angles != ENDLESS:
            remarks.note(say("Lmax takes the whole train at the nearest point of track in view."))
        stretch = float(nearest_distance(1.0, self.angles))
        wall = self.barrier and _shifted(self.barrier, self.barrier.distance * (stretch - 1))
        return replace(self, distance=self.distance * stretch, barrier=wall)


@dataclass(frozen=True)
class Scene:
    """What a model is given besides the trains, and where it leaves its remarks."""

    settings: PredictionTable
    position: Position
    remarks: Remarks

    def segments(self) -> list[Segment]:
        """Return the position's track; each segment takes what it leaves out from the position."""
        if self.position.distance is None and not self.position.segment:
            raise Unavailable(say("The position has no distance to the track."))
        found = [self._resolved(each) for each in self.position.segment or (SegmentKeys(),)]
        for one, other in combinations(found, 2):
            in_line = same_name(one.track, other.track) and one.distance == other.distance
            if in_line and max(one.angles[0], other.angles[0]) < min(
                one.angles[1], other.angles[1]
            ):
                self.remarks.warn(
                    say(
                        "Two segments of one track overlap at the same distance. Unless the track "
                        "bends between them, its trains are counted twice."
                    )
                )
        if len(found) > 1 and not any(each.track or each.angles != ENDLESS for each in found):
            self.remarks.warn(
                say("Every segment carries all the trains. If they are tracks, name each track.")
            )
        own = self.position.distance
        if own and not any(math.isclose(each.distance, own) for each in found):
            self.remarks.warn(
                say("Only segments carry trains, and none lies at the position's own distance.")
            )
        return found

    def _resolved(self, keys: SegmentKeys) -> Segment:
        given = keys.model_fields_set
        values = {
            name: getattr(keys if name in given else self.position, name)
            for name in PathKeys.model_fields
        }
        if values["distance"] <= 0:
            raise Unavailable(say("The position would lie on or beyond the track."))
        if "ground" not in given | self.position.model_fields_set:
            self.remarks.note(say("The ground is not given, and is taken as soft."))
        wall = values["barrier"]
        if wall and "barrier" not in given:
            # It is the same wall, so it keeps its distance from the position.
            wall = _shifted(wall, values["distance"] - self.position.distance)
        if wall and not 0 < wall.distance < values["distance"]:
            self.remarks.note(say("A barrier that is not between track and position is left out."))
            wall = None
        if wall and values["elevation"] and "base" not in wall.model_fields_set:
            self.remarks.warn(
                say(
                    "The position's ground is not level with the track, and the barrier has no "
                    "base. Its height is counted from the level of the track."
                )
            )
        if abs(self.position.height + values["elevation"]) > _STEEP * values["distance"]:
            self.remarks.warn(
                say(
                    "The position lies steeply above or below the track. The methods take the "
                    "horizontal distance, which is well short of the sound's path."
                )
            )
        houses = values["houses"]
        if houses and houses.bungalows and self.position.height > _GROUND_FLOOR:
            self.remarks.note(say("Bungalows do not shield a position above the ground floor."))
            houses = None
        # The edge of a cutting is a barrier of no height on a raised base.
        stands = wall and (wall.height > 0 or wall.base > 0)
        values |= {"barrier": wall if stands else None, "houses": houses}
        return Segment(name=keys.name or keys.track, track=keys.track, **values)

    def route(self, train: Consist) -> list[tuple[Segment, float]]:
        """Return the segments that a train runs on, each with the share of such trains on it."""
        segments = self.segments()
        tracks = {each.track.strip().casefold() for each in segments}
        own = [each for each in segments if same_name(each.track, train.track)]
        if own or (len(tracks) == 1 and not train.track):
            return [(each, 1.0) for each in own or segments]
        if tracks == {""}:
            self.remarks.note(say("The position has one track, so all trains are put on it."))
            return [(each, 1.0) for each in segments]
        if train.track:
            raise Unavailable(say("No segment is on the track {name}.", name=train.track))
        self.remarks.note(
            say("Trains of no stated track are shared equally; Lmax is for the loudest track.")
        )
        return [(each, 1 / len(tracks)) for each in segments]

    def facade(self, own: float | None = None, clause: str = "") -> tuple[Term, ...]:
        """Return the facade's term, if there is one: the method's `own`, or else the survey's."""
        if not self.position.facade:
            return ()
        if own is None:
            own = self.settings.facade_reflection
            self.remarks.note(
                say("The method is for a free field; {dB:g} dB is assumed for the facade.", dB=own)
            )
        return optional(say("Facade"), own, clause)

    def check_screening(self, segment: Segment) -> None:
        """Say what a method that counts woods and houses takes for granted about them."""
        if segment.woods:
            self.remarks.note(
                say("The woods are taken to hide the track, and to rise 5 m above the sight line.")
            )
        if segment.houses and self.position.height > _SECOND_STOREY:
            self.remarks.warn(
                say("Rows of houses are counted, but may not shield a position above two storeys.")
            )

    def corrections(self, segment: Segment, known: dict[str, float]) -> float:
        """Return the sum of a method's track corrections, and say which features it lacks."""
        lacking = [each for each in segment.features if each not in known]
        if lacking:
            self.remarks.note(say("The method has no term for: {names}.", names=join(lacking)))
        return sum(known.get(each, 0.0) for each in set(segment.features))


@contextmanager
def open_scene(survey: Survey, position: Position) -> Iterator[Scene]:
    """Yield a scene whose remarks also gather the methods' range warnings."""
    with collect_warnings() as warnings:
        yield Scene(survey.prediction, position, Remarks(warnings))


def track_of(survey: Survey, position: Position) -> list[Segment]:
    """Return a position's segments, or none if it is not placed."""
    with open_scene(survey, position) as scene, suppress(Unavailable):
        return scene.segments()
    return []


def moved(position: Position, distance: float) -> Position:
    """Return a position at another distance from its track; its segments move with it."""
    own = [each.distance for each in position.segment if each.distance is not None]
    step = distance - (position.distance or min(own, default=distance))
    segments = tuple(
        each.model_copy(update={"distance": each.distance + step}) if each.distance else each
        for each in position.segment
    )
    return position.model_copy(update={"distance": distance, "segment": segments})


def _shifted(barrier: BarrierKeys, step: float) -> BarrierKeys:
    return barrier.model_copy(update={"distance": barrier.distance + step})
