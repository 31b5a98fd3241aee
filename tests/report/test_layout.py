"""Tables and text stay readable on the page."""

import zipfile
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import docx
import pytest
from docx.shared import Inches, Pt

from railnoise.core.errors import InputError
from railnoise.report.document import Bullets, Column, Paragraph, Report, Section, Table
from railnoise.report.render.html import write_html
from railnoise.report.render.layout import MOST_ROWS, lay_out
from railnoise.report.render.word import write_word

REMARK = "Left out: in excluded time (precipitation, humidity, wet ground)"


def layout(*blocks, annex=(), template=None):
    sections = [Section("Part", blocks, detail=annex)]
    report = Report("Title", [], Section("Findings", []), sections, annex, template=template)
    return lay_out(report, {id(each): Path("trains.csv") for each in blocks})


def table(columns, *remarks, notes=()):
    rows = [(*[100.0] * (columns - 1), remark) for remark in remarks]
    return Table("trains", "Trains", [Column("Locomotives")] * columns, rows, notes=notes)


def test_long_remarks_in_a_crowded_table_become_notes():
    crowded, roomy = layout(table(9, REMARK, "", "outlier", REMARK), table(3, REMARK)).body[1:]
    assert [row[-1] for row in crowded.rows] == ["Note 1", "", "outlier", "Note 1"]
    assert crowded.notes == [f"Note 1: {REMARK}"]
    assert (roomy.rows[0][-1], roomy.notes) == (REMARK, [])


def test_long_tables_go_to_the_workbook_and_empty_days_are_left_out():
    days = [date(2026, 1, 1) + timedelta(n) for n in range(MOST_ROWS + 1)]
    full = Table("days", "Days", [Column("Date"), *[Column("")] * 2], [(d, 50.0, 1) for d in days])
    sparse = replace(full, rows=[full.rows[0], *((day, float("nan"), 0) for day in days[1:])])
    pointer, shown = layout(full, sparse).body[1:]
    assert pointer.spans[0].text.endswith("rows are in results.xlsx and in tables/trains.csv.")
    assert (shown.caption.number, shown.rows) == ("1", [["2026-01-01", "50.0", "1"]])


def test_a_citation_is_a_link_in_the_page_and_a_field_in_word(tmp_path):
    borrowed, detail = table(2, "a"), table(2, "b")
    cites = Paragraph("It was loud.", see=[borrowed, detail])
    pages = layout(cites, borrowed, annex=[Section("More", [borrowed, detail])])
    write_html(pages, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'loud (<a href="#table_1">Table\xa01</a>, <a href="#table_A1">Table\xa0A1</a>).' in page
    assert page.index('id="table_1"') < page.index("<details") < page.index('id="table_A1"')
    write_word(pages, tmp_path / "report.docx")
    body = docx.Document(tmp_path / "report.docx").element
    assert "REF _Ref_table_1 \\h" in body.xpath("//w:instrText/text()")
    assert "_Ref_table_1" in body.xpath("//w:bookmarkStart/@w:name")


@pytest.mark.parametrize("suffix", ["docx", "dotx"])
def test_a_firms_template_gives_the_styles_header_and_footer_but_no_text(tmp_path, suffix):
    firm = docx.Document()
    firm.add_paragraph("Dear client")
    page = firm.sections[0]
    page.header.paragraphs[0].text, page.footer.paragraphs[0].text = "The firm", "Its address"
    page.left_margin = page.right_margin = Inches(2)
    firm.add_section()  # which only inherits the header and the footer
    firm.styles["Heading 1"].font.size = Pt(31)
    for name in ("Caption", "List Bullet", "Table Grid"):
        firm.styles[name].delete()
    firm.save(tmp_path / "saved")
    template = tmp_path / f"firm.{suffix}"
    with zipfile.ZipFile(tmp_path / "saved") as saved, zipfile.ZipFile(template, "w") as copy:
        for name in saved.namelist():
            kind = b"template.main" if suffix == "dotx" else b"document.main"
            copy.writestr(name, saved.read(name).replace(b"document.main", kind))

    write_word(layout(table(3, ""), Bullets(["One"]), template=template), tmp_path / "report.docx")
    word = docx.Document(tmp_path / "report.docx")
    (page,) = word.sections
    assert [part.paragraphs[0].text for part in (page.header, page.footer)] == [
        "The firm",
        "Its address",
    ]
    assert word.styles["Heading 1"].font.size == Pt(31)
    texts = [each.text for each in word.paragraphs]
    assert ("Dear client" in texts, "•\tOne" in texts) == (False, True)
    assert sum(each.width.inches for each in word.tables[0].columns) == pytest.approx(4.5, abs=0.01)


def test_a_template_that_is_no_word_file_is_named(tmp_path):
    (tmp_path / "firm.doc").write_bytes(b"an old format")
    with pytest.raises(InputError, match=r"firm\.doc"):
        write_word(layout(Paragraph("Text"), template=tmp_path / "firm.doc"), tmp_path / "out.docx")


def test_word_keeps_a_table_with_its_heading_and_notes_and_a_sign_with_its_number(tmp_path):
    blocks = Paragraph("27 met."), table(3, "", notes=["Note."]), Bullets(["On 06-09, -5.4 dB"])
    write_word(layout(*blocks), tmp_path / "report.docx")
    word = docx.Document(tmp_path / "report.docx")
    paragraphs = {each.text: each.paragraph_format for each in word.paragraphs}
    assert paragraphs["27 met."].keep_with_next
    assert word.tables[0].cell(1, 0).paragraphs[0].paragraph_format.keep_with_next
    assert "On 06-09, \N{MINUS SIGN}5.4 dB" in paragraphs
