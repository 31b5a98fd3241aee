"""Tables and text stay readable on the page."""

from dataclasses import replace

import docx

from railnoise.report.document import Bullets, Column, Document, Paragraph, Section, Table
from railnoise.report.render.layout import lay_out
from railnoise.report.render.word import write_word

REMARK = "Left out: in excluded time (precipitation, humidity, wet ground)"


def layout(*blocks):
    return lay_out(Document("Title", [], Section("Findings", []), [Section("Part", blocks)]), {})


def table(columns, *remarks, notes=()):
    rows = [(*[100.0] * (columns - 1), remark) for remark in remarks]
    return Table("trains", "Trains", [Column("Locomotives")] * columns, rows, notes=notes)


def test_long_remarks_in_a_crowded_table_become_notes():
    crowded, roomy = layout(table(9, REMARK, "", "outlier", REMARK), table(3, REMARK)).body[1:]
    assert [row[-1] for row in crowded.rows] == ["Note 1", "", "outlier", "Note 1"]
    assert crowded.notes == [f"Note 1: {REMARK}"]
    assert (roomy.rows[0][-1], roomy.notes) == (REMARK, [])


def test_a_pointer_gives_the_number_of_a_table_in_the_appendix():
    short = table(2, "")
    hours, events = (replace(short, caption=each, place="appendix") for each in ("Hours", "Events"))
    unseen = replace(short, rows=[]), replace(short, place="files")
    items = layout(short, hours, *unseen, Section("Inner", [events, short])).body
    numbers = [(each.caption.number, each.caption.text) for each in items if each.kind == "table"]
    assert numbers[2:] == [(3, "Hours"), (4, "Events")]
    assert [each.text for each in items if each.kind == "note"] == [
        "Under “Detailed tables”: Table 3, Hours.",
        "Under “Detailed tables”: Table 4, Events.",
    ]


def test_word_keeps_a_table_with_its_heading_and_notes_and_a_sign_with_its_number(tmp_path):
    blocks = Paragraph("27 met."), table(3, "", notes=["Note."]), Bullets(["On 06-09, -5.4 dB"])
    write_word(layout(*blocks), tmp_path / "report.docx")
    word = docx.Document(tmp_path / "report.docx")
    paragraphs = {each.text: each.paragraph_format for each in word.paragraphs}
    assert paragraphs["27 met."].keep_with_next
    assert word.tables[0].cell(1, 0).paragraphs[0].paragraph_format.keep_with_next
    assert "On 06-09, \N{MINUS SIGN}5.4 dB" in paragraphs
