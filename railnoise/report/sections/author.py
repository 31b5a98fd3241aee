"""What the author brings to the report: text, photographs, the receptors and their geometry."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from railnoise.assess.results import PositionResult
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.report import LandmarkKeys, PhotoKeys
from railnoise.core.text import say
from railnoise.io.paths import find_files
from railnoise.report.document import Block, Chart, Column, Paragraph, Photo, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words

_MOST_SHARED = 3  # other positions in one sketch; more would crowd it

# What each of the author's own texts is to say, by its key (Methodology, Table 6).
WANTED = {
    "report.introduction": say("Give an overview of the rail noise at issue and its background."),
    "report.site": say(
        "Describe the topography, the land uses, other sources of noise and existing mitigation, "
        "and add a scaled plan of the area."
    ),
    "report.rail_activity": say(
        "Describe the activity in dispute: its probable source, how often it occurs, the type "
        "and condition of the track, and special track work."
    ),
    "position.description": say(
        "Describe the receptor: its address, the type of dwelling, its construction, floors and "
        "ventilation."
    ),
    "report.impacts": say("Assess the impact, against criteria or as a change between scenarios."),
    "report.conclusions": say("State the conclusions, and any mitigation that is recommended."),
}


def written(text: str, key: str, about: str = "") -> list[Block]:
    """Return the author's paragraphs, or a mark that says what is still wanted."""
    if not text.strip():
        wanted = say("{name}: {text}", name=about, text=WANTED[key]) if about else WANTED[key]
        return [Paragraph(wanted, "todo")]
    first, *rest = (" ".join(part.split()) for part in re.split(r"\n\s*\n", text.strip()))
    lead = say("{name}.", name=about) if about else ""
    return [Paragraph(first, lead=lead), *map(Paragraph, rest)]


def photographs(photos: Iterable[PhotoKeys], folder: Path) -> list[Block]:
    """Return the pictures that the survey names."""
    return [
        Photo(path, photo.caption or path.name)
        for photo in photos
        for path in find_files([photo.file], folder).all
    ]


def sketches(
    positions: Sequence[PositionResult], landmarks: Sequence[LandmarkKeys] = ()
) -> list[Chart]:
    """Return a scaled sketch of each position that has a distance.

    The first also shows the landmarks, its control point, and the positions that share its site.
    The sketches of those are kept to their files.
    """
    placed = [each for each in positions if each.prediction.segments]
    beside = {each.keys.control for each in placed if each.keys.control_spacing}
    placed = [each for each in placed if each.name not in beside or each.keys.control]
    controls = {each.keys.control for each in positions}
    placed.sort(key=lambda each: each.name in controls)
    shared = [
        e for e in placed[1:] if e.name not in controls and _same_site(placed[0].keys, e.keys)
    ]
    shared = shared[:_MOST_SHARED]
    named = {each.name: each.keys for each in positions}
    charts = []
    for each in placed:
        is_first = each is placed[0]
        others = [other.keys for other in shared] if is_first else []
        chart = _sketch(
            each, named.get(each.keys.control or ""), others, landmarks if is_first else ()
        )
        is_shown = each.name not in {other.name for other in shared}
        charts.append(chart if is_shown else replace(chart, place="files"))
    return charts


def _same_site(one: Position, other: Position) -> bool:
    """Tell whether two positions see the same track, barrier and crossing from their distances."""
    same = ("crossing", "angles", "elevation")
    walls = [
        each.barrier if each.barrier and each.barrier.height else None for each in (one, other)
    ]
    is_plain = not (one.segment or other.segment or other.source or other.control)
    return (
        is_plain
        and walls[0] == walls[1]
        and all(getattr(one, key) == getattr(other, key) for key in same)
    )


def _sketch(
    result: PositionResult,
    control: Position | None,
    others: Sequence[Position],
    landmarks: Sequence[LandmarkKeys],
) -> Chart:
    position, segments = result.keys, result.prediction.segments

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.site import draw_site

        draw_site(figure, words, position, segments, control, others, landmarks)

    caption = say("{name}: sketch to scale, from the stated distances", name=position.name)
    if others or landmarks:
        caption = say("The site, to scale, from the stated distances")
    if position.segment:
        caption = say("{caption}. Segments are drawn parallel to each other", caption=caption)
    return Chart(f"site-{position.name}", caption, draw, 4.0)


def positions_table(survey: Survey) -> Table:
    """Return where each position is."""
    grounds = {"soft": say("soft"), "hard": say("hard")}
    rows = [
        (
            each.name,
            say("measured") if each.is_measured else say("predicted only"),
            each.distance,
            each.height,
            grounds[each.ground],
            each.facade,
            each.control or "",
        )
        for each in survey.position
    ]
    headings = (say("Position"), say("Levels"), say("Distance (m)"), say("Height (m)"))
    rest = (say("Ground"), say("At a facade"), say("Control point"))
    columns = [Column(each) for each in (*headings, *rest)]
    note = say("Distances are to the centre of the track, and heights are above the ground.")
    return Table("positions", say("Positions"), columns, rows, notes=[note])
