"""Outputs that appear whole or not at all."""

import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from railnoise.core.errors import InputError

# Lists what was written to a folder, so that the next run replaces those files and no others.
MANIFEST = ".railnoise-files"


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
def whole_folder(folder: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield an empty draft folder whose files move into `folder` once the block has ended well.

    Files of the previous run are removed, the user's own files stay, and if one file cannot be
    replaced (on Windows, because it is open) the previous run is put back.
    """
    is_new = not folder.exists()
    work = folder / f".draft-{uuid.uuid4().hex[:8]}"
    with _explained(folder):
        (work / "new").mkdir(parents=True)
        try:
            yield work / "new"
            _swap(work / "new", work / "old", folder, inputs)
        finally:
            shutil.rmtree(work, ignore_errors=True)
            if is_new:
                with suppress(OSError):  # it is empty only after a failure
                    folder.rmdir()


def written_files(folder: Path) -> list[Path]:
    """Return the files that an earlier run wrote to a folder."""
    manifest = folder / MANIFEST
    if not manifest.is_file():
        return []
    names = manifest.read_text(encoding="utf-8", errors="replace").splitlines()
    paths = [folder / name for name in names]
    inside = folder.resolve()
    return [path for path in paths if path.is_file() and path.resolve().is_relative_to(inside)]


def _swap(new: Path, old: Path, folder: Path, inputs: Iterable[Path]) -> None:
    names = sorted(path.relative_to(new) for path in new.rglob("*") if path.is_file())
    listing = "".join(f"{name.as_posix()}\n" for name in names)
    (new / MANIFEST).write_text(listing, encoding="utf-8")
    names.append(Path(MANIFEST))
    present = [folder / name for name in names if (folder / name).is_file()]
    leaving = list(dict.fromkeys(present + written_files(folder)))
    _spare(inputs, leaving)
    moves = [(path, old / str(index)) for index, path in enumerate(leaving)]
    moves += [(new / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise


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
        raise InputError(
            f"Cannot write here ({error.strerror or error})",
            "Close any program that has the output open, or choose another place",
            path,
        ) from error
