"""The empty Word file that the report is written into: our own, or the firm's template."""

import io
import zipfile
from pathlib import Path

import docx
from docx.document import Document as WordFile
from docx.enum.style import WD_STYLE_TYPE
from docx.opc.exceptions import OpcError
from docx.oxml.ns import qn
from docx.shared import Inches, Pt, RGBColor

from railnoise.core.errors import InputError

_NAVY = RGBColor(0x14, 0x38, 0x5C)
_GREY = RGBColor(0x55, 0x55, 0x55)
# Name: size in points, the space before and after, and colour.
_STYLES = {
    "Normal": (10, 0, 7, None),
    "Title": (24, 6, 170, _NAVY),
    "Subtitle": (13, 120, 0, _GREY),
    "Heading 1": (14, 18, 6, _NAVY),
    "Heading 2": (11.5, 13, 4, _NAVY),
    "Heading 3": (10.5, 10, 4, _NAVY),
    "Heading 4": (10, 8, 4, _NAVY),
    "TOC Heading": (14, 0, 8, _NAVY),
    "Caption": (9, 8, 4, _NAVY),
    "Header": (8, 0, 0, _GREY),
    "Footer": (8, 0, 0, _GREY),
    "List Bullet": (10, 0, 4, None),
    "Findings": (9, 0, 5, None),
    "Details": (10, 0, 5, None),
    "Table Text": (8, 2, 2, None),
    "Table Small": (6.5, 1, 1, None),
    "Table Note": (8, 3, 6, _GREY),
    "toc 1": (10, 6, 0, None),
    "toc 2": (10, 2, 0, None),
}
_OUR_OWN = ("Findings", "Details", "Table Text", "Table Small", "Table Note")


def blank_file(template: Path | None) -> WordFile:
    """Return a file with no text and every style that the report uses. A template's own stay."""
    word = _emptied(template) if template else docx.Document()
    if not template:
        page = word.sections[0]
        page.left_margin = page.right_margin = Inches(1)
        page.top_margin = page.bottom_margin = Inches(0.85)
        page.different_first_page_header_footer = True
    for name, (size, before, after, colour) in _STYLES.items():
        is_new = name not in word.styles
        if is_new:
            word.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, builtin=name not in _OUR_OWN)
        elif template:
            continue
        style = word.styles[name]
        if is_new and name != "Normal":
            style.base_style = word.styles["Normal"]
        style.font.size, style.font.italic = Pt(size), False
        style.font.bold = "Heading" in name or name == "Title"
        style.font.color.rgb = None if template else colour
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.0
        if "Heading" in name:
            spacing.keep_with_next = True
        if name == "toc 2":
            spacing.left_indent = Inches(0.25)
        if not template:
            style.font.name = "Arial"
            # The default headings name a theme font, which would outrank ours.
            for script in ("ascii", "hAnsi"):
                style.element.rPr.rFonts.attrib.pop(qn(f"w:{script}Theme"), None)
    return word


def _emptied(template: Path) -> WordFile:
    """Open a .docx or .dotx file, and keep only its styles, page, header and footer."""
    try:
        word = docx.Document(_as_document(template))
    except (OSError, KeyError, ValueError, SyntaxError, OpcError, zipfile.BadZipFile) as error:
        raise InputError(
            "This cannot be read as a Word file",
            "Save the template as .docx or .dotx, or take `template` out of [report]",
            template,
        ) from error
    # A later section may only inherit its header and footer from one that is about to go.
    last = word.sections[-1]._sectPr
    for section in reversed(word.sections[:-1]):
        for reference in section._sectPr.xpath("w:headerReference | w:footerReference"):
            kind = reference.get(qn("w:type"))
            if not any(each.get(qn("w:type")) == kind for each in last.findall(reference.tag)):
                last.insert(0, reference)
    word.element.body.clear_content()
    return word


def _as_document(template: Path) -> io.BytesIO:
    """Return the file as a .docx; a .dotx differs from one only in the type that it declares."""
    copy = io.BytesIO()
    with zipfile.ZipFile(template) as source, zipfile.ZipFile(copy, "w") as target:
        for name in source.namelist():
            content = source.read(name)
            if name == "[Content_Types].xml":
                content = content.replace(b"ml.template.main+xml", b"ml.document.main+xml")
            target.writestr(name, content)
    return copy
