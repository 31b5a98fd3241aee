"""The report as a Word file with real headings, captions and references, to be finished there."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape
from zlib import crc32

from docx.document import Document as WordFile
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX
from docx.oxml import OxmlElement, parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Emu, Inches, Length, Pt
from docx.text.paragraph import Paragraph

from railnoise.report.render.items import (
    Caption,
    Detail,
    Heading,
    Item,
    Listing,
    PageFigure,
    Pages,
    PageTable,
    Prose,
    Signing,
)
from railnoise.report.render.word_styles import blank_file

_KEPT_WHOLE = 12  # rows; a table this short stays on one page
_BORDERS = (
    f'<w:tblBorders {nsdecls("w")}><w:bottom w:val="single" w:sz="6" w:color="14385C"/>'
    '<w:insideH w:val="single" w:sz="2" w:color="C8C8C8"/></w:tblBorders>'
)
_CELL_MARGINS = (
    f'<w:tblCellMar {nsdecls("w")}><w:left w:w="70" w:type="dxa"/>'
    '<w:right w:w="70" w:type="dxa"/></w:tblCellMar>'
)
_RIGHT = '<w:jc w:val="right"/>'
_INDENT = '<w:ind w:left="100"/>'
_HEADER = ('<w:shd w:val="clear" w:fill="EDF1F6"/>', "<w:rPr><w:b/></w:rPr>", "<w:tblHeader/>")


def write_word(pages: Pages, path: Path) -> None:
    """Write the Word file."""
    word = blank_file(pages.template)
    properties = word.core_properties
    properties.title, properties.author, properties.comments = pages.title[:255], "", ""
    _set_language(word, pages.language)
    if not pages.template:
        _add_margins(word, pages.title)
    _add_cover(word, pages)
    anchors = {
        item.caption.anchor
        for item in (*pages.summary, *pages.body)
        if isinstance(item, PageTable | PageFigure)
    }
    with _new_page(word):
        _add_items(word, pages.summary, anchors, "Findings")
    with _new_page(word):
        _add_contents(word, pages)
    with _new_page(word):
        _add_items(word, pages.body, anchors, "Normal")
    word.save(str(path))


@contextmanager
def _new_page(word: WordFile) -> Iterator[None]:
    first = len(word.paragraphs)
    yield
    for paragraph in word.paragraphs[first : first + 1]:
        paragraph.paragraph_format.page_break_before = True


def _width(word: WordFile) -> Length:
    """Return the width of the text; a template's page may differ from ours."""
    page = word.sections[-1]
    margins = (
        Inches(1) if each is None else each for each in (page.left_margin, page.right_margin)
    )
    return Emu((page.page_width or Inches(8.5)) - sum(margins))


def _set_language(word: WordFile, language: str) -> None:
    run = word.styles["Normal"].element.get_or_add_rPr()
    if (stated := run.find(qn("w:lang"))) is None:
        run.append(stated := _element("w:lang"))
    stated.set(qn("w:val"), f"{language}-CA")


def _add_margins(word: WordFile, title: str) -> None:
    page = word.sections[0]
    page.header.paragraphs[0].add_run(title)
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
    _add_field(footer, "PAGE", "1")
    # The cover has no number, so that the findings are page 1.
    page._sectPr.find(qn("w:pgMar")).addnext(_element("w:pgNumType", start="0"))


def _add_cover(word: WordFile, pages: Pages) -> None:
    kind = pages.labels["report"]
    word.add_paragraph("" if kind == pages.title else kind, "Subtitle")
    word.add_paragraph(pages.title, "Title")
    for label, value in pages.details:
        line = word.add_paragraph(f"{label}\t{value}", "Details").paragraph_format
        line.left_indent, line.first_line_indent = Inches(1.9), Inches(-1.9)


def _add_contents(word: WordFile, pages: Pages) -> None:
    """Add a table of contents; Word fills in its page numbers when the field is updated."""
    word.add_paragraph(pages.labels["contents"], "TOC Heading")
    items = (*pages.summary, *pages.body)
    headings = [item for item in items if isinstance(item, Heading) and item.level < 3]
    lines = [word.add_paragraph(style=f"toc {heading.level}") for heading in headings]
    _open_field(lines[0], r'TOC \o "1-2" \h')
    for line, heading in zip(lines, headings, strict=True):
        link = _element("w:hyperlink", anchor=_anchor(heading))
        link.append(line.add_run(_title(heading))._r)
        line._p.append(link)
    _field_mark(lines[-1], "end")


def _title(heading: Heading) -> str:
    return f"{heading.number}  {heading.text}".strip()


def _anchor(heading: Heading) -> str:
    return f"_Toc{crc32(_title(heading).encode())}"


def _add_items(word: WordFile, items: Iterable[Item], anchors: set[str], style: str) -> None:
    for item in items:
        if isinstance(item, Heading):
            _add_heading(word, item)
        elif isinstance(item, Listing):
            _add_list(word, item)
        elif isinstance(item, PageTable):
            _add_table(word, item)
        elif isinstance(item, PageFigure):
            _add_picture(word, item)
        elif isinstance(item, Signing):
            _add_signature(word, item)
        elif isinstance(item, Detail):
            word.add_paragraph(style="Table Note").add_run(item.text).italic = True
        else:
            _add_prose(word, item, anchors, style)


def _add_heading(word: WordFile, heading: Heading) -> None:
    paragraph = word.add_paragraph(style=f"Heading {heading.level}")
    # A template's headings may number themselves, which would give each two numbers.
    paragraph._p.get_or_add_pPr().get_or_add_numPr().get_or_add_numId().val = 0
    with _bookmark(paragraph, _anchor(heading)):
        paragraph.add_run(_title(heading))


def _add_list(word: WordFile, listing: Listing) -> None:
    has_bullets = word.styles["List Bullet"].element.xpath("w:pPr/w:numPr")
    for text in listing.items:
        line = word.add_paragraph(text if has_bullets else f"•\t{text}", "List Bullet")
        if not has_bullets:  # a template without such a style
            indents = line.paragraph_format
            indents.left_indent, indents.first_line_indent = Inches(0.25), Inches(-0.25)


def _add_prose(word: WordFile, prose: Prose, anchors: set[str], style: str) -> None:
    paragraph = word.add_paragraph(style="Table Note" if prose.kind == "note" else style)
    paragraph.paragraph_format.keep_with_next = prose.leads or None
    if prose.label:
        paragraph.add_run(f"{prose.label} ").bold = True
    for span in prose.spans:
        if span.target in anchors:
            _add_field(paragraph, rf"REF _Ref_{span.target} \h", span.text)
        else:
            paragraph.add_run(span.text).italic = prose.kind == "caution" or None
    if prose.kind == "todo":
        for run in paragraph.runs:
            run.font.highlight_color = WD_COLOR_INDEX.YELLOW


def _add_signature(word: WordFile, signing: Signing) -> None:
    rules = word.add_paragraph(f"{'_' * 36}\t{'_' * 18}", "Details")
    rules.paragraph_format.space_before, rules.paragraph_format.space_after = Pt(44), Pt(0)
    lines = [rules, word.add_paragraph("\t".join(signing.blanks), "Table Note")]
    lines += [word.add_paragraph(text, "Details") for text in signing.lines]
    for line in lines:
        line.paragraph_format.tab_stops.add_tab_stop(Inches(3.4))
        line.paragraph_format.keep_with_next = line is not lines[-1]


def _add_picture(word: WordFile, picture: PageFigure) -> None:
    paragraph, image = word.add_paragraph(), picture.image
    paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
    paragraph.paragraph_format.keep_with_next = True
    width = min(Inches(image.width), _width(word))
    shape = paragraph.add_run().add_picture(io.BytesIO(image.content), width)
    shape._inline.docPr.set("descr", picture.caption.text)
    spacing = _add_caption(word, picture.caption).paragraph_format
    spacing.space_before, spacing.space_after = Pt(0), Pt(12)  # nearer its figure than the next


def _add_caption(word: WordFile, caption: Caption) -> Paragraph:
    paragraph = word.add_paragraph(style="Caption")
    with _bookmark(paragraph, f"_Ref_{caption.anchor}"):
        paragraph.add_run(f"{caption.label} ")
        _add_field(paragraph, rf"SEQ {caption.label} \* ARABIC", caption.number)
    paragraph.add_run(f". {caption.text}")
    return paragraph


def _add_table(word: WordFile, grid: PageTable) -> None:
    _add_caption(word, grid.caption).paragraph_format.keep_with_next = True
    table = word.add_table(0, len(grid.headings))
    table.autofit = False
    fixed = table._tbl.tblPr.find(qn("w:tblLayout"))
    fixed.addprevious(parse_xml(_BORDERS))
    fixed.addnext(parse_xml(_CELL_MARGINS))
    widths = [Emu(round(_width(word) * share)) for share in grid.shares]
    for column, width in zip(table.columns, widths, strict=True):
        column.width = width
    style = word.styles["Table Text" if grid.size >= 7.5 else "Table Small"].style_id
    # Setting each cell through python-docx takes ten times as long as parsing the rows' XML.
    rows = (_row(grid, index, widths, style) for index in range(len(grid.rows) + 1))
    table._tbl.extend(list(parse_xml(f"<w:tbl {nsdecls('w')}>{''.join(rows)}</w:tbl>")))
    for note in grid.notes or [""]:
        word.add_paragraph(note, "Table Note")


def _row(grid: PageTable, index: int, widths: Iterable[Length], style: str) -> str:
    """Return a table row as WordprocessingML. Row 0, the header, is repeated on each page."""
    texts = grid.rows[index - 1] if index else grid.headings
    shade, bold, repeat = ("", "", "") if index else _HEADER
    is_last = index == len(grid.rows)
    is_kept = bool(grid.notes) if is_last else not index or len(grid.rows) <= _KEPT_WHOLE
    keep = "<w:keepNext/>" * is_kept
    # Text that follows a column of numbers keeps its distance from them.
    pairs = zip((False, *grid.numeric), grid.numeric, strict=False)
    settings = [_RIGHT if is_number else _INDENT * before for before, is_number in pairs]
    cells = (
        f'<w:tc><w:tcPr><w:tcW w:type="dxa" w:w="{width.twips}"/>{shade}</w:tcPr>'
        f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{keep}{setting}</w:pPr>'
        f'<w:r>{bold}<w:t xml:space="preserve">{escape(text)}</w:t></w:r></w:p></w:tc>'
        for text, width, setting in zip(texts, widths, settings, strict=True)
    )
    return f"<w:tr><w:trPr><w:cantSplit/>{repeat}</w:trPr>{''.join(cells)}</w:tr>"


@contextmanager
def _bookmark(paragraph: Paragraph, name: str) -> Iterator[None]:
    number = str(crc32(name.encode()) >> 1)
    paragraph._p.append(_element("w:bookmarkStart", id=number, name=name))
    yield
    paragraph._p.append(_element("w:bookmarkEnd", id=number))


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
