"""Everything that `assess` writes, whole or not at all."""

from pathlib import Path

from railnoise.assess.provenance import relative_path
from railnoise.assess.reading import Progress
from railnoise.assess.results import RESULTS, SURVEY_POINTER, Assessment
from railnoise.core.plain import to_json
from railnoise.io.atomic import whole_folder
from railnoise.report.contents import build_report
from railnoise.report.exports import write_exports
from railnoise.report.language import Words
from railnoise.report.render.html import write_html
from railnoise.report.render.layout import lay_out
from railnoise.report.render.pdf import write_pdf
from railnoise.report.render.word import write_word
from railnoise.report.render.workbook import write_workbook
from railnoise.report.review import write_review


def write_outputs(assessment: Assessment, folder: Path, progress: Progress | None = None) -> None:
    """Write results.json, the tables and figures, the report in each format and the review page."""
    report = progress or (lambda done, total: None)
    document = build_report(assessment)
    blocks = [document.summary, *document.sections, *document.appendices]
    words = Words(document.language)
    inputs = [assessment.path.parent / each.path for each in assessment.inputs]
    with whole_folder(folder, inputs) as draft:
        _write_text(draft / RESULTS, to_json(assessment.as_dict()))
        way = relative_path(assessment.path.resolve(), folder.resolve())
        _write_text(draft / SURVEY_POINTER, f"{way}\n")
        layout = lay_out(document, write_exports(draft, blocks, words))
        report(1, 2)
        write_html(layout, draft / "report.html")
        write_pdf(layout, draft / "report.pdf")
        write_word(layout, draft / "report.docx")
        report(4, 5)
        write_workbook(blocks, words, draft / "results.xlsx")
        write_review(assessment, draft / "review.html")


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="surrogateescape", newline="\n")
