"""What `init` found in a folder, what it could not place, and what the user must still add."""

from collections import defaultdict

from railnoise.assess.inventory import Inventory
from railnoise.core.text import say
from railnoise.report.document import Block, Bullets, Column, Section, Table

_NAMED = 3  # files of one kind; the rest are counted
KINDS = {
    "log": say("level log"),
    "companion": say("part of the export"),
    "recording": say("recording"),
    "calibrator": say("calibrator"),
    "sheet": say("field sheet"),
    "weather": say("weather"),
    "download": say("record of a download"),
    "trains": say("train log"),
    "markers": say("markers"),
    "photo": say("photograph"),
}


def inventory_blocks(inventory: Inventory) -> list[Block]:
    """Return the account that `init` prints."""
    headings = (say("Position"), say("Instrument"), say("Start"), say("End"))
    rows = [
        (
            each.name,
            each.instrument,
            *(at and at[:16].replace("T", " ") for at in (each.start, each.end)),
        )
        for each in inventory.positions
    ]
    unplaced = [f"{each.file}: {each.reason}" for each in inventory.unplaced]
    return [
        Table("positions", say("Positions"), [Column(each) for each in headings], rows),
        _files(inventory),
        Section(say("Not placed"), [Bullets(unplaced)] if unplaced else []),
        Section(say("To fill in"), [Bullets(_gaps(inventory))]),
    ]


def _files(inventory: Inventory) -> Table:
    alike = defaultdict(list)
    for each in inventory.files:
        alike[each.position, KINDS[each.kind], each.format].append(each.file)
    rows = [(*what, len(names), _some(names)) for what, names in alike.items()]
    columns = [Column(say("Position")), Column(say("Kind")), Column(say("Format"))]
    columns += [Column(say("Count"), 0), Column(say("Files"))]
    return Table("files", say("Files"), columns, rows)


def _some(names: list[str]) -> str:
    return "\n".join(names if len(names) <= _NAMED else [names[0], "…", names[-1]])


def _gaps(inventory: Inventory) -> list[str]:
    """Return each gap once with its positions, those that stop `assess` first."""
    positions = defaultdict(list)
    for gap in sorted(inventory.gaps, key=lambda each: not each.required):
        key = say("{key}, required", key=gap.key) if gap.required else gap.key
        positions[key, gap.what].append(gap.position)
    texts = []
    for (key, what), names in positions.items():
        is_all = len(names) == len(inventory.positions) > 1
        where = say("every position") if is_all else ", ".join(filter(None, names))
        texts.append(f"{key} ({where}): {what}" if any(names) else f"{key}: {what}")
    return texts
