"""Tracks as sources of a survey's STEAM levels by day and by night."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from railnoise.assess.appraisal.calibration import CalibratedModel, carriers
from railnoise.assess.mapping.sources import MapModel, lay_track, vertices
from railnoise.assess.prediction import steam as worksheet
from railnoise.assess.prediction.models import flows_in, growth, typical_trains
from railnoise.assess.prediction.scene import open_scene
from railnoise.assess.prediction.trains import same_name
from railnoise.assess.reconciliation.position import Reconciliation
from railnoise.assess.survey.model import Position, Survey
from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.text import join, say
from railnoise.io.gis.features import NAMES, track_conditions, train_names
from railnoise.io.gis.terrain import TerrainFile
from railnoise.io.gis.vectors import Layer, flag, quantity
from railnoise.predict import steam
from railnoise.predict.corridor.land import steam_rule
from railnoise.predict.corridor.lines import Emitters, steam_power
from railnoise.predict.corridor.routes import Route, strokes
from railnoise.predict.corridor.sectors import Track

PERIODS = {"day": 16, "night": 8}  # hours
_LIMITS = (45.0, 50.0, 55.0, 60.0, 65.0, 70.0, 75.0)
# A whistle sounds as high as a locomotive, so each period has two emitters.
_HEIGHTS = sorted(set(steam.SOURCE_HEIGHTS.values()))
_SIDE_BY_SIDE = 30.0  # m


@dataclass(frozen=True)
class MapSite:
    """The position whose ground and calibration a map takes."""

    survey: Survey
    position: Position
    carrier: CalibratedModel

    def powers(self, position: Position, name: str) -> Iterator[tuple[worksheet.Row, Floats]]:
        """Yield the worksheet's rows for one type of traffic, each with its power."""
        trains = [each for each in typical_trains(self.survey) if each.name == name]
        with open_scene(self.survey, position) as scene:
            for layer, (period, hours) in enumerate(PERIODS.items()):
                flows = flows_in(trains, period, growth(scene))
                for row in worksheet.period(scene, flows, hours).segments:
                    power = np.zeros((len(PERIODS), len(_HEIGHTS)))
                    level = (
                        row.reference
                        + self.carrier.of(name, period, row.source == "whistle").offset
                    )
                    power[layer, _HEIGHTS.index(steam.SOURCE_HEIGHTS[row.source])] = steam_power(
                        level
                    )
                    yield row, power.ravel()

    @property
    def types(self) -> list[str]:
        """The names of the types of traffic."""
        return list(dict.fromkeys(each.name for each in self.survey.traffic))

    def model(self) -> MapModel:
        """Return STEAM as this site uses it."""
        layers = np.repeat(np.arange(len(PERIODS), dtype=np.int64), len(_HEIGHTS))
        emitters = Emitters(np.tile(_HEIGHTS, len(PERIODS)), np.full(len(layers), np.inf), layers)
        factor = self.survey.prediction.steam.barrier_factor
        rule = steam_rule(self.position.ground == "soft", factor)
        place = self.carrier.calibrated_at
        offsets = {name: self.carrier.of(name).offset for name in self.types if place}
        notes = tuple(self._notes(offsets))
        return MapModel(
            "steam", tuple(PERIODS), _LIMITS, emitters, rule, 0, notes, (), place, offsets
        )

    def _notes(self, offsets: Mapping[str, float]) -> Iterator[str]:
        yield say(
            "Levels are STEAM's free-field Leq of the typical traffic for 07-23 and 23-07, over "
            "{ground} ground. STEAM is valid from 15 m from the track, and less accurate beyond "
            "200 m.",
            ground=say("soft") if self.position.ground == "soft" else say("hard"),
        )
        if offsets:
            named = self.carrier.named_offsets().items()
            each = [say("{name} {dB:+.1f} dB", name=name, dB=of.offset) for name, of in named]
            yield say(
                "The offsets found at {position} are added everywhere: {offsets}. If their cause "
                "is local, such as a switch, they do not hold away from it.",
                position=self.carrier.calibrated_at,
                offsets=join(each),
            )
        else:
            yield say("The levels are not calibrated by a measurement.")
        if years := self.survey.prediction.years:
            yield say("The traffic is that in {years:g} years.", years=years)


def survey_site(
    survey: Survey, position: Position, reconciliations: Mapping[str, Reconciliation]
) -> MapSite:
    """Return a position with the offsets that the report's own extrapolation gives STEAM there."""
    only = survey.prediction.model_copy(update={"models": ("steam",)})
    carrier, _ = carriers(survey.model_copy(update={"prediction": only}), position, reconciliations)
    assert carrier is not None
    return MapSite(survey, position, carrier)


def steam_sources(
    tracks: Layer, site: MapSite, terrain: TerrainFile | None
) -> tuple[Track, MapModel]:
    """Return the tracks with the survey's traffic on them, and the model."""
    conditions, lines = track_conditions(tracks), vertices(tracks.shapes)
    shares, is_chosen = _shares(tracks, site.types)
    shares[[each.tunnel for each in conditions]] = 0
    welded, jointed, whistles = _powers(site)
    is_jointed = np.array(["jointed" in each.features for each in conditions])
    rolling = np.where(is_jointed[:, None], shares @ jointed, shares @ welded)
    parts = (part for each in site.survey.position for part in (each, *each.segment))
    has_crossing = any(part.crossing is not None for part in parts)
    said = tracks.read(NAMES["whistle"], lambda text: flag(text) if text else None)
    is_whistled = np.array(
        [
            has_crossing and "level-crossing" in each.features if own is None else own
            for each, own in zip(conditions, said, strict=True)
        ]
    )
    routes = strokes(lines)

    def laid() -> Iterator[tuple[Route, Floats]]:
        for route in routes:
            edges = np.flatnonzero(np.diff(is_whistled[route.lines], prepend=False, append=False))
            crossings = route.stations[edges].reshape(-1, 2).mean(axis=1)
            cut = route.cut(np.add.outer(crossings, [-steam.WHISTLE_REACH, steam.WHISTLE_REACH]))
            middles = (cut.stations[1:] + cut.stations[:-1]) / 2
            zones = (np.abs(np.subtract.outer(middles, crossings)) < steam.WHISTLE_REACH).sum(1)
            yield cut, rolling[cut.lines] + zones[:, None] * (shares[cut.lines] @ whistles)

    model = site.model()
    note = say(
        "Speeds are the survey's, and of the track's conditions only joints and tunnels count. "
        "Terrain and buildings screen as STEAM's barriers do. The survey's own barriers, woods and "
        "houses have no place on the map and are left out."
    )
    warnings = []
    if has_crossing and not is_whistled.any():
        warnings.append(
            say(
                "The survey has a whistled crossing but the tracks mark none: no whistle is mapped."
            )
        )
    if "jointed" in site.position.features and not is_jointed.any():
        warnings.append(say("The survey's track is jointed, but none of the mapped tracks is."))
    if not is_chosen and _run_side_by_side(routes):
        warnings.append(
            say(
                "Some tracks lie side by side, and each carries all the traffic. Divide it with "
                "the attribute share, or name the types of traffic in trains."
            )
        )
    track = lay_track(laid(), np.array([each.bridge for each in conditions]), terrain)
    return track, replace(model, notes=(*model.notes, note), warnings=tuple(warnings))


def _shares(tracks: Layer, types: Sequence[str]) -> tuple[Floats, bool]:
    """Return the share of each type's trains on each line, and whether the file chose them."""
    listed = tracks.read(NAMES["trains"], train_names)
    # A file made for the Lmax map lists Kilde's types, which say nothing of the survey's.
    names_traffic = any(
        same_name(name, each) for names in listed for name in names for each in types
    )

    def running(text: str) -> list[bool]:
        if not names_traffic or not text:
            return [True] * len(types)
        for name in train_names(text):
            if name != "none" and not any(same_name(name, each) for each in types):
                remedy = f"List some of {', '.join(types)}, or leave it empty for all"
                raise InputError(f"{name!r} is not a type of the survey's traffic", remedy)
        return [any(same_name(name, each) for name in train_names(text)) for each in types]

    parts = tracks.read(NAMES["share"], lambda text: quantity(text or "1", {}, 0, 1))
    shares = np.array(tracks.read(NAMES["trains"], running)) * np.array(parts)[:, None]
    return shares, bool((shares < 1).any())


def _powers(site: MapSite) -> Floats:
    """Return the power of trains on welded and on jointed rail, and of whistles, by type."""
    powers = np.zeros((3, len(site.types), len(PERIODS) * len(_HEIGHTS)))
    for joints, features in enumerate(((), ("jointed",))):
        keys = {"distance": steam.REFERENCE_DISTANCE, "crossing": 0.0, "features": features}
        position = Position.model_validate({"name": "map", **keys})
        for kind, name in enumerate(site.types):
            for row, power in site.powers(position, name):
                if row.source != "whistle":
                    powers[joints, kind] += power
                elif not joints:
                    powers[2, kind] += power
    return powers


def _run_side_by_side(routes: Sequence[Route]) -> bool:
    lines = [shapely.linestrings(each.ends.reshape(-1, 2)) for each in routes]
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    own, other = shapely.STRtree(lines).query(middles, "dwithin", _SIDE_BY_SIDE)
    return bool((own != other).any())
