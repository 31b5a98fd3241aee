"""What the author brings to the report: text, photographs, the receptors and their geometry."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from railnoise.assess.results import PositionResult
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.report import PhotoKeys
from railnoise.core.text import say
from railnoise.io.paths import find_files
from railnoise.report.document import Block, Chart, Column, Paragraph, Photo, Section, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words


def written(text: str, wanted: str, key: str) -> list[Block]:
    """Return the author's paragraphs, or a mark that says what is still wanted."""
    if not text.strip():
        return [Paragraph(say("{wanted} (Key: {key})", wanted=wanted, key=key), "todo")]
    return [Paragraph(" ".join(part.split())) for part in re.split(r"\n\s*\n", text.strip())]


def photographs(photos: Iterable[PhotoKeys], folder: Path) -> list[Block]:
    """Return the pictures that the survey names."""
    return [
        Photo(path, photo.caption or path.name)
        for photo in photos
        for path in find_files([photo.file], folder).all
    ]


def sketches(positions: Sequence[PositionResult]) -> list[Block]:
    """Return a scaled sketch of each position that has a distance, with its control point."""
    named = {each.name: each.keys for each in positions}
    placed = [each for each in positions if each.prediction.segments]
    shown_beside = {each.keys.control for each in placed if each.keys.control_spacing}
    return [
        _sketch(each, named.get(each.keys.control or ""))
        for each in placed
        if each.name not in shown_beside or each.keys.control
    ]


def _sketch(result: PositionResult, control: Position | None) -> Chart:
    position = result.keys

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.site import draw_site

        draw_site(figure, words, position, result.prediction.segments, control)

    caption = say("{name}: sketch to scale, from the stated distances", name=position.name)
    if position.segment:
        caption = say("{caption}. Segments are drawn parallel to each other", caption=caption)
    return Chart(f"site-{position.name}", caption, draw, 3.7)


def receptor_blocks(survey: Survey, folder: Path) -> list[Block]:
    """Return the table of positions, then each receptor's description and photographs."""
    grounds = {"soft": say("soft"), "hard": say("hard")}
    rows = [
        (
            each.name,
            say("measured") if each.files else say("predicted only"),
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
    assumed = [
        each.name for each in survey.position if not {"height", "ground"} <= each.model_fields_set
    ]
    note = say(
        "Where not stated, 1.5 m and soft ground are assumed: {names}.", names=", ".join(assumed)
    )
    columns = [Column(each) for each in (*headings, *rest)]
    blocks: list[Block] = [
        Table("positions", say("Positions"), columns, rows, notes=[note] * bool(assumed))
    ]
    wanted = say(
        "Describe the receptor: its address, the type of dwelling, its construction, floors and "
        "ventilation."
    )
    for each in survey.position:
        is_needed = each.description or not survey.is_control(each)
        text = written(each.description, wanted, "position.description") if is_needed else []
        blocks.append(Section(each.name, [*text, *photographs(each.photo, folder)]))
    return blocks
