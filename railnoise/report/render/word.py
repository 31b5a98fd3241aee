"""The report as a Word file with real headings, captions and tables, to be finished there."""

import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import docx
from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Inches, Pt, RGBColor
from docx.text.paragraph import Paragraph

from railnoise.report.charts.style import WIDTH
from railnoise.report.render.layout import (
    Caption,
    Heading,
    Item,
    Listing,
    PageFigure,
    PageLayout,
    PageTable,
    Prose,
)

_NAVY = RGBColor(0x14, 0x38, 0x5C)
_KEPT_WHOLE = 12  # rows; a table this short stays on one page
_CELL_MARGINS = (
    f'<w:tblCellMar {nsdecls("w")}><w:left w:w="60" w:type="dxa"/>'
    '<w:right w:w="60" w:type="dxa"/></w:tblCellMar>'
)
_MINUS = re.compile(r"(?<=[\s(])-(?=\d)")
_RIGHT = '<w:jc w:val="right"/>'
_HEADER = (
    '<w:shd w:val="clear" w:fill="E9EEF4"/>',
    "<w:rPr><w:b/></w:rPr>",
    "<w:tblHeader/>",
)
# Name: size in points, and the space before and after.
_STYLES = {
    "Normal": (9.5, 0, 6),
    "Title": (16, 0, 8),
    "Heading 1": (13, 16, 6),
    "Heading 2": (11.5, 12, 4),
    "Heading 3": (10.5, 10, 4),
    "Heading 4": (9.5, 8, 4),
    "Caption": (9, 8, 4),
    "Footer": (8, 0, 0),
    "Details": (9.5, 0, 0),
    "Table Text": (8, 1, 1),
    "Table Small": (6.5, 1, 1),
    "Table Note": (7.5, 3, 6),
    "toc 1": (10.5, 4, 0),
    "toc 2": (10.5, 0, 0),
}


def write_word(layout: PageLayout, path: Path) -> None:
    """Write the Word file."""
    word = _blank(layout)
    word.add_heading(layout.title, 0)
    for label, value in layout.details:
        line = word.add_paragraph(f"{label}\t{value}", "Details").paragraph_format
        line.left_indent, line.first_line_indent = Inches(1.5), Inches(-1.5)
    _add_items(word, layout.summary)
    _add_contents(word, layout)
    first = len(word.paragraphs)
    _add_items(word, layout.body)
    word.paragraphs[first].paragraph_format.page_break_before = True
    word.save(str(path))


def _blank(layout: PageLayout) -> WordFile:
    word = docx.Document()
    properties = word.core_properties
    properties.title, properties.author, properties.comments = layout.title[:255], "", ""
    page = word.sections[0]
    page.left_margin = page.right_margin = Inches(1)
    page.top_margin = page.bottom_margin = Inches(0.9)
    for name, (size, before, after) in _STYLES.items():
        if name not in word.styles:
            added = word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin="toc" in name)
            added.base_style = word.styles["Normal"]
        style = word.styles[name]
        style.font.name, style.font.size = "Arial", Pt(size)
        # The template's headings name a theme font, which would outrank ours.
        for script in ("ascii", "hAnsi"):
            style.element.rPr.rFonts.attrib.pop(qn(f"w:{script}Theme"), None)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
        if name.startswith(("Title", "Heading", "Caption")):
            style.font.color.rgb = _NAVY
    word.styles["Caption"].font.bold = False
    word.styles["toc 2"].paragraph_format.left_indent = Inches(0.25)
    word.styles["Normal"].element.rPr.append(_element("w:lang", val=f"{layout.language}-CA"))
    footer = page.footer.paragraphs[0]
    footer.add_run(f"{layout.title} – ")
    _add_field(footer, "PAGE", "1")
    return word


def _add_contents(word: WordFile, layout: PageLayout) -> None:
    """Add a table of contents; Word fills in its page numbers when the field is updated."""
    title = word.add_paragraph()
    title.paragraph_format.page_break_before = True
    run = title.add_run(layout.contents)
    run.bold, run.font.size, run.font.color.rgb = True, Pt(13), _NAVY
    headings = [item for item in layout.body if isinstance(item, Heading) and item.level < 3]
    lines = [word.add_paragraph(style=f"toc {heading.level}") for heading in headings]
    _open_field(lines[0], r'TOC \o "1-2" \h')
    for line, heading in zip(lines, headings, strict=True):
        line.add_run(f"{heading.number}  {heading.text}")
    _field_mark(lines[-1], "end")


def _add_items(word: WordFile, items: Iterable[Item]) -> None:
    for item in items:
        if isinstance(item, Heading):
            word.add_heading(f"{item.number}  {item.text}".strip(), item.level)
        elif isinstance(item, Listing):
            for line in item.items:
                word.add_paragraph(_signed(line), "List Bullet")
        elif isinstance(item, PageTable):
            _add_table(word, item)
        elif isinstance(item, PageFigure):
            _add_picture(word, item)
        else:
            _add_prose(word, item)


def _signed(text: str) -> str:
    """Give negative numbers a true minus: a line may break after a hyphen, and lose the sign."""
    return _MINUS.sub("\N{MINUS SIGN}", text)


def _add_prose(word: WordFile, prose: Prose) -> None:
    paragraph = word.add_paragraph(style="Table Note" if prose.kind == "note" else None)
    paragraph.paragraph_format.keep_with_next = prose.leads or None
    if prose.label:
        paragraph.add_run(f"{prose.label} ").bold = True
    paragraph.add_run(_signed(prose.text)).italic = prose.kind == "caution" or None
    if prose.kind == "todo":
        for run in paragraph.runs:
            run.font.highlight_color = WD_COLOR_INDEX.YELLOW


def _add_picture(word: WordFile, picture: PageFigure) -> None:
    paragraph = word.add_paragraph()
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    shape = paragraph.add_run().add_picture(
        io.BytesIO(picture.image.content), Inches(picture.image.width)
    )
    shape._inline.docPr.set("descr", picture.caption.text)
    spacing = _add_caption(word, picture.caption).paragraph_format
    spacing.space_before, spacing.space_after = Pt(0), Pt(12)  # nearer its figure than the next


def _add_caption(word: WordFile, caption: Caption) -> Paragraph:
    paragraph = word.add_paragraph(f"{caption.label} ", "Caption")
    _add_field(paragraph, rf"SEQ {caption.label} \* ARABIC", str(caption.number))
    paragraph.add_run(f". {caption.text}")
    return paragraph


def _add_table(word: WordFile, grid: PageTable) -> None:
    _add_caption(word, grid.caption).paragraph_format.keep_with_next = True
    table = word.add_table(0, len(grid.headings), "Table Grid")
    table.autofit = False
    table._tbl.tblPr.find(qn("w:tblLayout")).addnext(parse_xml(_CELL_MARGINS))
    for column, share in zip(table.columns, grid.shares, strict=True):
        column.width = Inches(WIDTH * share)
    style = word.styles["Table Text" if grid.size >= 7.5 else "Table Small"].style_id
    # Setting each cell through python-docx takes ten times as long as parsing the rows' XML.
    rows = (
        _row(texts, grid, style, index) for index, texts in enumerate([grid.headings, *grid.rows])
    )
    table._tbl.extend(list(parse_xml(f"<w:tbl {nsdecls('w')}>{''.join(rows)}</w:tbl>")))
    for note in grid.notes or [""]:
        word.add_paragraph(_signed(note), "Table Note")


def _row(texts: Iterable[str], grid: PageTable, style: str, index: int) -> str:
    """Return a table row as WordprocessingML. A header row is repeated on each page."""
    shade, bold, repeat = ("", "", "") if index else _HEADER
    is_last = index == len(grid.rows)
    is_kept = bool(grid.notes) if is_last else not index or len(grid.rows) <= _KEPT_WHOLE
    keep = "<w:keepNext/>" * is_kept
    cells = (
        f'<w:tc><w:tcPr><w:tcW w:type="dxa" w:w="{round(1440 * WIDTH * share)}"/>{shade}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{keep}{_RIGHT * is_number}</w:pPr>'
        f'<w:r>{bold}<w:t xml:space="preserve">{escape(text)}</w:t></w:r></w:p></w:tc>'
        for text, share, is_number in zip(texts, grid.shares, grid.numeric, strict=True)
    )
    return f"<w:tr><w:trPr><w:cantSplit/>{repeat}</w:trPr>{''.join(cells)}</w:tr>"


def _add_field(paragraph: Paragraph, instruction: str, shown: str) -> None:
    _open_field(paragraph, instruction)
    paragraph.add_run(shown)
    _field_mark(paragraph, "end")


def _open_field(paragraph: Paragraph, instruction: str) -> None:
    _field_mark(paragraph, "begin")
    code = _element("w:instrText")
    code.text = instruction
    paragraph.add_run()._r.append(code)
    _field_mark(paragraph, "separate")


def _field_mark(paragraph: Paragraph, kind: str) -> None:
    paragraph.add_run()._r.append(_element("w:fldChar", fldCharType=kind))


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(tag, {qn(f"w:{name}"): value for name, value in attributes.items()})
