"""The documents, tables and figures in a folder, against those that the inputs give."""

import base64
import hashlib
import html
import io
import re
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

import numpy as np
import PIL.Image

from railnoise.assess.jobs.tracking import Tracker
from railnoise.assess.results import RESULTS, Assessment
from railnoise.assess.verification.stored import TOLERANCE
from railnoise.assess.verification.verify import DocumentCheck
from railnoise.io.atomic import listed_files
from railnoise.report.kinds import OUTPUTS, PLACES, prepare
from railnoise.report.outputs import write_drafts

# The review page is a tool for the author and names the author's own folder.
_CHECKED = [
    place for each in PLACES.values() for place in each if place not in (RESULTS, "review.html")
]
_MOST_DETAILS = 5
_LARGEST = 1 << 30  # bytes that a packed document may unpack to
_NUMBER = re.compile(r"(-?\d+[.,]\d\d+)")  # with decimals enough for a rounding to show
_WORD = re.compile(r"\s*(?:\d+\.\d+|\w+|\S)")
_SHADES = 32  # of 255: a pixel that differs by no more is the same edge, smoothed otherwise
_EMBEDDED = re.compile(r"data:image/\w+;base64,([\w+/=]*)")
_SOFTWARE = re.compile(rb"Software\0(Matplotlib \d+\.\d+\.\d+)")


@dataclass(frozen=True)
class _Content:
    """What a reader of a file sees."""

    lines: Sequence[str] = ()
    pictures: Sequence[bytes] = ()
    markup: Sequence[str] = ()  # that could hide or add something


def check_documents(
    folder: Path, assessment: Assessment | None, tracker: Tracker
) -> list[DocumentCheck]:
    """Write the folder's files afresh elsewhere, and compare each with its counterpart."""
    present = _files(folder)
    gone = [n for n in listed_files(folder) if n.partition("/")[0] in _CHECKED and n not in present]
    checks = [DocumentCheck(name, "missing") for name in gone]
    if assessment is None:
        why = ("It was written by another version of railnoise.",)
        places = dict.fromkeys(name.partition("/")[0] for name in present)
        return [*checks, *(DocumentCheck(place, "not compared", why) for place in places)]
    if not present:
        return checks
    from railnoise.report.drawing import DRAWN_WITH

    drawn = (_SOFTWARE.search(picture) for picture in _some_pictures(folder, present))
    is_drawn_alike = DRAWN_WITH.encode() in {found[1] for found in drawn if found}
    with tempfile.TemporaryDirectory() as temporary, prepare(OUTPUTS, tracker) as crew:
        fresh = Path(temporary)
        write_drafts(assessment, fresh, {name.partition("/")[0] for name in present}, tracker, crew)
        return [*checks, *(_check(name, folder, fresh, is_drawn_alike) for name in present)]


def _files(folder: Path) -> list[str]:
    paths = (
        path for name in _CHECKED for path in (folder / name, *sorted(folder.glob(f"{name}/*")))
    )
    named = (path for path in paths if path.suffix in _READERS and not path.name.startswith("."))
    return [path.relative_to(folder).as_posix() for path in named if path.is_file()]


def _some_pictures(folder: Path, names: Sequence[str]) -> Iterator[bytes]:
    for name in names:
        if name.endswith((".png", ".html", ".docx")) and (content := _read(folder / name)):
            yield from (picture[:200] for picture in content.pictures)


def _check(name: str, folder: Path, fresh: Path, is_drawn_alike: bool) -> DocumentCheck:
    theirs, ours = folder / name, fresh / name
    if not ours.is_file():
        return DocumentCheck(name, "not ours", ("The inputs give no file of this name.",))
    if _checksum(theirs) == _checksum(ours):
        return DocumentCheck(name, "same")
    found, expected = _read(theirs), _read(ours)
    if found is None or expected is None:
        return DocumentCheck(name, "differs", ("It cannot be read.",))
    if changes := _changes(found.lines, expected.lines):
        return DocumentCheck(name, "differs", changes)
    if _changes(found.markup, expected.markup):
        return DocumentCheck(name, "differs", ("Its text is the same, but not its markup.",))
    sides = zip(found.pictures, expected.pictures, strict=False)
    is_complete = len(found.pictures) == len(expected.pictures)
    if is_complete and all(_look_alike(*each) for each in sides):
        return DocumentCheck(name, "same")
    if is_complete and not is_drawn_alike:
        why = "Its pictures may be from another version of Matplotlib, and cannot be compared."
        return DocumentCheck(name, "redrawn", (why,))
    return DocumentCheck(name, "differs", ("A picture is not the one that the inputs give.",))


def _changes(found: Sequence[str], expected: Sequence[str]) -> tuple[str, ...]:
    """Describe where two texts differ, with changed numbers before any other change."""
    changes = []
    for tag, i, j, m, n in SequenceMatcher(None, found, expected).get_opcodes():
        # Another typesetter may break the same words into other lines.
        if tag != "equal" and " ".join(found[i:j]).split() != " ".join(expected[m:n]).split():
            is_paired = j - i == n - m
            joined = [(" ".join(found[i:j]), " ".join(expected[m:n]))]
            for one, other in zip(found[i:j], expected[m:n], strict=True) if is_paired else joined:
                changes += [] if _reads_alike(one, other) else _changed_words(one, other)
    shown = [text for _, text in sorted(changes, key=lambda each: not each[0])[:_MOST_DETAILS]]
    more = len(changes) - len(shown)
    return (*shown, f"Further differences: {more}.") if more else tuple(shown)


def _changed_words(one: str, other: str) -> list[tuple[bool, str]]:
    """Return each change, and whether it is from one number to another."""
    found, expected = _WORD.findall(one), _WORD.findall(other)

    def quoted(words: Sequence[str], first: int, end: int) -> str:
        text = "".join(words[max(first - 4, 0) : min(end + 2, first + 20)])
        return f'"{" ".join(text.split())}"' if text else "nothing"

    changes = []
    for tag, i, j, m, n in SequenceMatcher(None, found, expected).get_opcodes():
        if tag != "equal" and "".join(found[i:j]).split() != "".join(expected[m:n]).split():
            is_number = all(re.search(r"\d", "".join(part)) for part in (found[i:j], expected[m:n]))
            text = f"It has {quoted(found, i, j)} where the inputs give {quoted(expected, m, n)}."
            changes.append((is_number, text))
    return changes


def _reads_alike(one: str, other: str) -> bool:
    """Tell whether two lines differ only by the rounding of a second or later decimal."""
    parts, others = _NUMBER.split(one), _NUMBER.split(other)
    if parts[::2] != others[::2]:
        return False
    a, b = ([float(each.replace(",", ".")) for each in side[1::2]] for side in (parts, others))
    return bool(np.allclose(a, b, rtol=0, atol=TOLERANCE))


def _look_alike(one: bytes, other: bytes) -> bool:
    if one == other:
        return True
    try:
        a, b = (np.asarray(PIL.Image.open(io.BytesIO(p)).convert("RGB"), int) for p in (one, other))
    except (OSError, ValueError, PIL.Image.DecompressionBombError):
        return False
    return a.shape == b.shape and bool(np.abs(a - b).max() <= _SHADES)


def _checksum(path: Path) -> bytes | None:
    try:
        return hashlib.sha256(path.read_bytes()).digest()
    except OSError:
        return None


def _read(path: Path) -> _Content | None:
    try:
        return _READERS[path.suffix](path)
    except Exception:  # each library has errors of its own for a damaged file
        return None


def _table(path: Path) -> _Content:
    return _Content(path.read_text(encoding="utf-8-sig", errors="replace").splitlines())


def _page(path: Path) -> _Content:
    text = path.read_text(encoding="utf-8", errors="replace")
    pictures = [base64.b64decode(each) for each in _EMBEDDED.findall(text)]
    parts = re.split(r"(<[^<>]*>)", _EMBEDDED.sub("", text))
    return _Content(
        [html.unescape(each) for each in parts[::2] if each.strip()], pictures, parts[1::2]
    )


def _word(path: Path) -> _Content:
    with _archive(path) as archive:
        names = sorted(archive.namelist())
        texts = [archive.read(n).decode() for n in names if re.fullmatch(r"word/[^/]+\.xml", n)]
        pictures = [archive.read(name) for name in names if name.startswith("word/media/")]
    paragraphs = (each for text in texts for each in text.split("</w:p>"))
    lines = ("".join(re.findall(r"<w:t(?: [^>]*)?>([^<]*)", each)) for each in paragraphs)
    return _Content([html.unescape(line) for line in lines if line.strip()], pictures)


def _workbook(path: Path) -> _Content:
    from python_calamine import CalamineWorkbook

    _archive(path).close()
    with CalamineWorkbook.from_path(path) as book:
        rows = (
            row for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()
        )
        return _Content([" | ".join(map(_cell, row)).strip(" |") for row in rows])


def _cell(value: object) -> str:
    return f"{value:.4f}".removesuffix("00") if isinstance(value, float) else str(value)


def _pdf(path: Path) -> _Content:
    import pypdf

    pages = pypdf.PdfReader(path).pages
    lines = [line for page in pages for line in page.extract_text().splitlines()]
    notes = (note.get_object() for page in pages for note in page.annotations or ())
    lines += [
        f"{n['/Subtype']} {n.get('/Contents', '')}" for n in notes if n["/Subtype"] != "/Link"
    ]
    drawn = (each for page in pages for each in page["/Resources"].get("/XObject", {}).values())  # type: ignore[attr-defined]
    return _Content(
        lines, [hashlib.sha256(each.get_object().get_data()).digest() for each in drawn]
    )


def _archive(path: Path) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(path)
    if sum(each.file_size for each in archive.infolist()) > _LARGEST:
        archive.close()
        raise ValueError("too large")
    return archive


_READERS: dict[str, Callable[[Path], _Content]] = {
    ".csv": _table,
    ".png": lambda path: _Content(pictures=[path.read_bytes()]),
    ".html": _page,
    ".docx": _word,
    ".xlsx": _workbook,
    ".pdf": _pdf,
}
