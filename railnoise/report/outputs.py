"""Everything that `assess` writes, whole or not at all."""

import shutil
from pathlib import Path

from railnoise.assess.inputs.levels import Progress
from railnoise.assess.provenance import fingerprint, relative_path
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

_DOCUMENTS = ("report.docx", "report.pdf", "report.html", "results.xlsx")
_CHECKSUMS = ".railnoise-documents"  # as they were written, to tell when someone has edited one


def write_outputs(
    assessment: Assessment, folder: Path, progress: Progress | None = None
) -> list[Path]:
    """Write results.json, the tables and figures, the report in each format and the review page.

    Return the copies that were made of edited documents before they were replaced.
    """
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
        sums = [fingerprint(draft / name, name).sha256 for name in _DOCUMENTS]
        _write_text(draft / _CHECKSUMS, "\n".join([*sums, ""]))
        return _keep_edited(folder)


def _keep_edited(folder: Path) -> list[Path]:
    """Copy the documents that are not as the last run left them: they are somebody's work."""
    record = folder / _CHECKSUMS
    ours = record.read_text(encoding="utf-8", errors="replace") if record.is_file() else ""
    copies = []
    for path in filter(Path.is_file, (folder / name for name in _DOCUMENTS)):
        if (checksum := fingerprint(path, path.name).sha256) not in ours:
            copies.append(path.with_stem(f"{path.stem}-edited-{checksum[:6]}"))
            shutil.copy2(path, copies[-1])
    return copies


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="surrogateescape", newline="\n")
