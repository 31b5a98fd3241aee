"""The report and its annex as PDF files, set by Typst."""

import json
import tempfile
from collections.abc import Sequence
from dataclasses import is_dataclass
from importlib.resources import files
from pathlib import Path

import matplotlib
import typst

from railnoise.report.render.items import Item, PageFigure, Pages

_LAST_BUNDLED = 0x2BFF  # the fonts that come with us end about here


def write_pdf(pages: Pages, path: Path) -> None:
    """Write the report for filing."""
    _write(pages, "report", pages.summary, pages.body, path)


def write_annex(pages: Pages, path: Path) -> None:
    """Write the annex."""
    _write(pages, "annex", [], [item for items in pages.annex.values() for item in items], path)


def _write(
    pages: Pages, kind: str, summary: Sequence[Item], body: Sequence[Item], path: Path
) -> None:
    # The text reaches Typst as JSON data, so none of it is ever read as markup.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        content = {key: getattr(pages, key) for key in ("language", "title", "details", "labels")}
        content |= {"kind": kind, "summary": summary, "body": body}
        data = json.dumps(content, ensure_ascii=False, default=lambda each: _as_data(each, folder))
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


def _as_data(item: object, folder: Path) -> dict[str, object]:
    if isinstance(item, PageFigure):
        image = item.image
        name = f"{item.caption.anchor}.{image.format}"
        (folder / name).write_bytes(image.content)
        return {"kind": item.kind, "caption": item.caption, "file": name, "width": image.width}
    assert is_dataclass(item)
    return vars(item)
