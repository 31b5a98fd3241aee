"""Each document that `assess` writes, with its writer. They do not depend on each other."""

from collections.abc import Callable, Mapping
from pathlib import Path

from railnoise.report.render.html import write_html, write_to_do
from railnoise.report.render.items import Pages
from railnoise.report.render.pdf import write_annex, write_pdf
from railnoise.report.render.word import write_word

WRITERS: Mapping[str, Callable[[Pages, Path], None]] = {
    "annex.pdf": write_annex,
    "report.pdf": write_pdf,
    "report.docx": write_word,
    "report.html": write_html,
    "to-do.html": write_to_do,
}
