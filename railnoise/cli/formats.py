"""`railnoise formats`: what can be read."""

from typing import Any

from railnoise.cli.options import AsJson
from railnoise.cli.output import show
from railnoise.report.document import Column, Table

_HEADINGS = ("Name", "Holds", "Format", "Checked on real files")


def command(as_json: AsJson = False) -> None:
    """List the formats of level logs and weather files that are recognised."""
    from railnoise.io import weather
    from railnoise.io.meters.registry import formats

    readers: dict[str, Any] = {"levels": formats(), "weather": weather.FORMATS}
    listed = [
        {"name": each.name, "holds": holds, "title": each.title, "verified": each.verified}
        for holds, group in readers.items()
        for each in sorted(group, key=lambda each: each.name)
    ]
    table = Table(
        "formats",
        "Formats, each recognised by its content",
        [Column(heading) for heading in _HEADINGS],
        [list(entry.values()) for entry in listed],
        notes=["Recordings are read too: see the audio options in `railnoise levels --help`."],
    )
    show({"formats": listed}, lambda: [table], as_json=as_json)
