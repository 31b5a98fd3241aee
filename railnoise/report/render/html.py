"""The report, and the author's list, as self-contained web pages."""

import base64
from pathlib import Path

import jinja2

from railnoise.report.render.items import Detail, Pages
from railnoise.report.render.pictures import Image


def write_html(pages: Pages, path: Path) -> None:
    """Write the report with its pictures inside it, and the annex folded beneath its sections."""
    cited = (item.numbers for item in pages.body if isinstance(item, Detail))
    folded = {number for numbers in cited for number in numbers}
    _write("report.html", path, pages, rest=[each for each in pages.annex if each not in folded])


def write_to_do(pages: Pages, path: Path) -> None:
    """Write the list of what the author must still do."""
    _write("to-do.html", path, pages)


def _write(template: str, path: Path, pages: Pages, **values: object) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("railnoise.report.render"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template(template).render(report=pages, address=_address, **values)
    path.write_text(page, encoding="utf-8", newline="\n")


def _address(image: Image) -> str:
    return f"data:image/{image.format};base64,{base64.b64encode(image.content).decode()}"
