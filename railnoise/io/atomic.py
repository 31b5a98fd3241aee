"""Outputs that appear whole or not at all, and never at the cost of somebody's own file."""

import errno
import hashlib
import json
import logging
import re
import shutil
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from railnoise.core.errors import InputError

# Lists what was written to a folder, so that the next run replaces those files and no others.
MANIFEST = ".railnoise-files"
OUT_OF_DATE = "out-of-date"  # the folder for files that a run did not renew
INCOMPLETE = "INCOMPLETE.txt"  # is there only while files are being exchanged
_RECORD = ".railnoise-documents"
_DRAFT = re.compile(r"\.draft-[0-9a-f]{8,}")
_INTERRUPTED = "railnoise was stopped while it was replacing the files here. Run it again.\n"


@dataclass
class Record:
    """What was written to a folder, by which an edited file can be told from an untouched one."""

    edition: str = ""  # identifies the numbers that the files show
    checksums: dict[str, list[str]] = field(default_factory=dict)  # two while a file is exchanged
    kept: list[str] = field(default_factory=list)  # people's own files, which are never removed


@dataclass
class Written:
    """What became of the files that were in a folder before."""

    kept: list[Path] = field(default_factory=list)  # people's own, under their new names
    outdated: list[Path] = field(default_factory=list)  # ours, now in `OUT_OF_DATE`


@contextmanager
def whole_file(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a draft beside `path` that takes its place once the block has ended well."""
    _spare(inputs, [path])
    draft = path.with_name(f".{uuid.uuid4().hex[:8]}-{path.name}")
    with _explained(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def whole_folder(
    folder: Path,
    inputs: Iterable[Path] = (),
    *,
    edition: str = "",
    stays: Callable[[str], bool] = lambda _: False,
    written: Written | None = None,
) -> Iterator[Path]:
    """Yield an empty draft folder whose files move into `folder` once the block has ended well.

    The files of the previous run are removed, except those that `stays` names. These move to
    `OUT_OF_DATE` if they are of another `edition`. A file in the way that is not as we wrote it is
    kept under a new name, which goes to `written` or else to the log. If one file cannot be
    replaced (on Windows, because it is open) the previous run is put back.
    """
    outcome = written or Written()
    with _working_in(folder) as work:
        yield work / "new"
        _exchange(work, folder, inputs, edition, stays, outcome)
    for path in () if written else outcome.kept:
        logging.getLogger("railnoise").warning("A file of your own is kept as %s", path)


def require_writable(folder: Path) -> None:
    """Refuse a folder that results could not be written to, before any long work is done."""
    if folder.is_file():
        raise InputError("This is a file", "Name a folder for the results with -o", folder)
    with _working_in(folder):
        pass


def written_files(folder: Path) -> list[Path]:
    """Return the files that an earlier run wrote to a folder, or put aside in it."""
    if not (folder / MANIFEST).is_file():
        return []
    return [
        folder / name
        for name in _present(folder, [*listed_files(folder), *read_record(folder).kept])
    ]


def read_record(folder: Path) -> Record:
    """Return a folder's record, which is empty if there is none that can be read."""
    with suppress(OSError, ValueError, TypeError, AttributeError):
        stored = Record(**json.loads((folder / _RECORD).read_text(encoding="utf-8")))
        checksums = {name: list(map(str, sums)) for name, sums in stored.checksums.items()}
        return Record(stored.edition, checksums, list(map(str, stored.kept)))
    return Record()


@contextmanager
def _working_in(folder: Path) -> Iterator[Path]:
    """Yield a folder for drafts, once the runs that began earlier have ended.

    Its lock is released by the system even if we are killed, so the next run can clear it away.
    """
    from filelock import FileLock

    work = folder / f".draft-{time.time_ns():016x}{uuid.uuid4().hex[:4]}"
    with _explained(folder):
        made = [each for each in (folder, *folder.parents) if not each.exists()]
        try:
            (work / "new").mkdir(parents=True)
            with FileLock(work / "lock"):
                for other in sorted(folder.glob(".draft-*")):
                    if other != work and _DRAFT.fullmatch(other.name):
                        _clear_away(other, waits=other.name < work.name)
                yield work
        finally:
            shutil.rmtree(work, ignore_errors=True)
            _remove_empty(made)


def _clear_away(draft: Path, *, waits: bool) -> None:
    from filelock import FileLock

    with suppress(OSError):  # among them the Timeout of a later run, which is waiting for us
        is_starting = not (draft / "lock").exists() and abs(time.time() - draft.stat().st_mtime) < 1
        time.sleep(0.2 if is_starting else 0)
        with FileLock(draft / "lock", timeout=-1 if waits else 0):
            pass
        shutil.rmtree(draft, ignore_errors=True)


def _exchange(
    work: Path,
    folder: Path,
    inputs: Iterable[Path],
    edition: str,
    stays: Callable[[str], bool],
    written: Written,
) -> None:
    new, before = work / "new", _with_release_one(folder, read_record(folder))
    arriving = sorted(path.relative_to(new).as_posix() for path in new.rglob("*") if path.is_file())
    after = Record(edition, {name: [_checksum(new / name)] for name in arriving})
    after.kept = _present(folder, before.kept)
    leaving, ageing = [], []
    for name in _present(
        folder, [each for each in listed_files(folder) if each not in after.checksums]
    ):
        if not stays(name.removeprefix(f"{OUT_OF_DATE}/")):
            leaving.append(name)
            continue
        is_ageing = before.edition != edition and not name.startswith(f"{OUT_OF_DATE}/")
        place = f"{OUT_OF_DATE}/{name}" if is_ageing else name
        after.checksums[place] = before.checksums.get(name, [])
        ageing += [(name, place)] if is_ageing else []
    leaving += [name for name in (*arriving, *dict(ageing).values()) if (folder / name).is_file()]
    _spare(inputs, [folder / name for name in (*leaving, *dict(ageing))])

    moves = []
    for index, name in enumerate(dict.fromkeys(leaving)):
        target, checksum = work / "old" / str(index), _checksum(folder / name)
        if checksum not in (*before.checksums.get(name, ()), *after.checksums.get(name, ())):
            target = _unused(folder / name.removeprefix(f"{OUT_OF_DATE}/"), checksum)
            after.kept.append(target.relative_to(folder).as_posix())
            written.kept.append(target)
        moves.append((folder / name, target))
    written.outdated += [folder / place for _, place in ageing]
    # Every old file goes before any new one comes, so the two are never side by side.
    moves += [(folder / name, folder / place) for name, place in ageing]
    moves += [(new / name, folder / name) for name in arriving]
    _move_all(moves, work, folder, before, after)
    emptied = {each for name in (*leaving, *dict(ageing)) for each in Path(name).parents[:-1]}
    _remove_empty(folder / each for each in sorted(emptied, reverse=True))


def _move_all(
    moves: list[tuple[Path, Path]], work: Path, folder: Path, before: Record, after: Record
) -> None:
    """Make every move or none. If we are killed midway, the folder says so and lists both runs."""
    both = {
        name: [*before.checksums.get(name, ()), *after.checksums.get(name, ())]
        for name in before.checksums | after.checksums
    }
    stages = {"before": before, "during": Record("", both, after.kept), "after": after}
    for name, record in stages.items():  # written first, as the disk may be about to fill
        (work / name).mkdir()
        (work / name / _RECORD).write_text(json.dumps(asdict(record), indent=1), encoding="utf-8")
        listing = "".join(f"{each}\n" for each in sorted(record.checksums))
        (work / name / MANIFEST).write_text(listing, encoding="utf-8")
    (work / INCOMPLETE).write_text(_INTERRUPTED, encoding="utf-8")

    def record_as(stage: str) -> None:
        for name in (_RECORD, MANIFEST):
            (work / stage / name).replace(folder / name)

    flag, done = folder / INCOMPLETE, []
    is_flagged = flag.exists()
    if not is_flagged:
        (work / INCOMPLETE).replace(flag)
    try:
        record_as("during")
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        if not is_flagged:
            flag.unlink()
        record_as("before")
        raise
    record_as("after")
    if flag.read_text(encoding="utf-8", errors="replace") == _INTERRUPTED:
        flag.unlink()


def _with_release_one(folder: Path, record: Record) -> Record:
    """Complete the record of a folder from version 0.1.0, which has checksums of four documents.

    Its other files count as untouched if they are no newer than their list.
    """
    if record.checksums or not (folder / MANIFEST).is_file():
        return record
    listed_at, stated = (folder / MANIFEST).stat().st_mtime_ns, folder / _RECORD
    known = stated.read_text(encoding="utf-8", errors="replace") if stated.is_file() else ""
    for name in _present(folder, listed_files(folder)):
        checksum, is_document = _checksum(folder / name), name.startswith(("report.", "results.x"))
        is_ours = (
            checksum in known if is_document else (folder / name).stat().st_mtime_ns <= listed_at
        )
        record.checksums[name] = [checksum] if is_ours else []
    return record


def listed_files(folder: Path) -> list[str]:
    """Return the names of the files that the last run left in a folder."""
    manifest = folder / MANIFEST
    text = manifest.read_text(encoding="utf-8", errors="replace") if manifest.is_file() else ""
    return [name for name in text.splitlines() if name != _RECORD]


def _present(folder: Path, names: Iterable[str]) -> list[str]:
    """Return the names of files that exist and lie inside the folder."""
    inside = folder.resolve()
    paths = {name: folder / name for name in names if not Path(name).is_absolute()}
    return [
        n for n, path in paths.items() if path.is_file() and path.resolve().is_relative_to(inside)
    ]


def _unused(path: Path, checksum: str) -> Path:
    path = path.with_stem(f"{path.stem}-edited-{checksum[:6]}")
    while path.exists() and not (path.is_file() and _checksum(path) == checksum):
        path = path.with_stem(f"{path.stem}-2")
    return path


def _checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _remove_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _spare(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    read = {path.resolve() for path in inputs}
    for path in outputs:
        if path.resolve() in read:
            raise InputError("This input would be overwritten", "Choose another output", path)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        is_full = error.errno in {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
        remedy = (
            "Make room on the disk" if is_full else "Close any program that has the output open"
        )
        raise InputError(
            f"Cannot write here ({error.strerror or error})",
            f"{remedy}, or choose another place",
            path,
        ) from error
