"""The report as a PDF, set by Typst."""

import json
import tempfile
from dataclasses import asdict
from importlib.resources import files
from pathlib import Path
from typing import Any

import matplotlib
import typst

from railnoise.report.render.layout import Item, PageFigure, PageLayout

_LAST_BUNDLED = 0x2BFF  # the fonts that come with us end about here


def write_pdf(layout: PageLayout, path: Path) -> None:
    """Write the PDF. The text reaches Typst as JSON data, so none of it is ever read as markup."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        content = vars(layout) | {
            part: [_as_data(item, folder) for item in getattr(layout, part)]
            for part in ("summary", "body")
        }
        data = json.dumps(content, ensure_ascii=False)
        (folder / "report.json").write_text(data, encoding="utf-8")
        template = files("railnoise.report.render") / "templates" / "report.typ"
        (folder / "report.typ").write_bytes(template.read_bytes())
        pdf = typst.compile(
            str(folder / "report.typ"),
            font_paths=[str(Path(matplotlib.get_data_path(), "fonts", "ttf"))],
            # The machine's own fonts would make the pages differ from one machine to the next.
            ignore_system_fonts=ord(max(data)) <= _LAST_BUNDLED,
        )
    path.write_bytes(pdf)


def _as_data(item: Item, folder: Path) -> dict[str, Any]:
    data = asdict(item)
    if isinstance(item, PageFigure):
        name = f"{item.caption.number}.{item.image.format}"
        (folder / name).write_bytes(item.image.content)
        data["image"] = {"file": name, "width": item.image.width}
    return data
