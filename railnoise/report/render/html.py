"""The report as one self-contained web page."""

import base64
from pathlib import Path

import jinja2

from railnoise.report.render.layout import PageLayout
from railnoise.report.render.pictures import Image


def write_html(layout: PageLayout, path: Path) -> None:
    """Write the page, with its pictures inside it."""
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("railnoise.report.render"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("report.html").render(report=layout, address=_data_address)
    path.write_text(page, encoding="utf-8", newline="\n")


def _data_address(image: Image) -> str:
    return f"data:image/{image.format};base64,{base64.b64encode(image.content).decode()}"
