"""Opening a file by what it holds, whatever its name: text, workbook, gzip or zip."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from railnoise.core.errors import InputError
from railnoise.io.table import limits
from railnoise.io.table.sheet import Sheet
from railnoise.io.table.text import TextSheet
from railnoise.io.table.workbook import is_workbook, open_workbook

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

_GZIP, _ZIP, _OLD_EXCEL = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# zipfile raises RuntimeError for a password, and NotImplementedError for an unknown method.
_DAMAGE = (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile, RuntimeError)
_SMALL = 10**8  # below this, any packing ratio is harmless


@dataclass(frozen=True)
class Source:
    """One file, or one member of a zip archive."""

    path: Path
    member: str
    opener: Opener
    most_bytes: int = limits.TEXT_BYTES

    @property
    def name(self) -> str:
        """The name of the file or the member, without `.gz`."""
        name = PurePosixPath(self.member).name or self.path.name
        return re.sub(r"(?i)\.gz$", "", name)

    @property
    def label(self) -> str:
        """Where it is, for an error message."""
        return str(self.path / self.member)

    @cached_property
    def sheets(self) -> tuple[Sheet, ...]:
        """A workbook's sheets, or a text file as one sheet without a name."""
        if _start(self).startswith((_ZIP, _OLD_EXCEL)):
            content = bytearray()
            for piece in self.pieces(1 << 24):
                content += piece
                limits.check(len(content), limits.WORKBOOK_BYTES, "bytes", self.label)
            return open_workbook(bytes(content), self.label, self.name)
        return (TextSheet(self.pieces, self.label, self.name),)

    def pieces(self, size: int) -> Iterator[bytes]:
        """Yield the unpacked content, so many bytes at a time."""
        total = 0
        with _explained(self.label), self.opener() as stream:
            while piece := stream.read(size):
                total += len(piece)
                limits.check(total, self.most_bytes, "bytes when unpacked", self.label)
                yield piece

    def neighbours(self, pattern: str) -> list["Source"]:
        """Return the files in the same folder whose whole name matches, in any letter case."""
        wanted = re.compile(rf"(?:{pattern})(?:\.gz)?", re.IGNORECASE)
        if self.member:
            folder = PurePosixPath(self.member).parent
            members = open_sources(self.path)
            beside = [each for each in members if PurePosixPath(each.member).parent == folder]
            return [each for each in beside if wanted.fullmatch(each.name)]
        with _explained(self.label):
            paths = [path for path in self.path.parent.iterdir() if wanted.fullmatch(path.name)]
        return [each for path in sorted(paths) if path.is_file() for each in open_sources(path)]


def open_sources(path: Path) -> list[Source]:
    """Return a file as one source, or a zip archive as one for each member."""
    with _explained(str(path)):
        size = path.stat().st_size
        if not path.is_file():
            raise InputError("This is not a file", "Name the file itself", path)
        limits.check(size, limits.TEXT_BYTES, "bytes", str(path))
        most = min(limits.TEXT_BYTES, max(_SMALL, size * limits.PACKING_RATIO))
        whole = Source(path, "", lambda: path.open("rb"), most)
        if not _start(whole).startswith(_ZIP):
            return [_unpacked(whole)]
        with zipfile.ZipFile(path) as archive:
            if is_workbook(archive) or "[Content_Types].xml" in archive.namelist():  # or Word
                return [whole]
            members = [each for each in archive.infolist() if _is_content(each.filename)]
    limits.check(len(members), limits.ARCHIVE_MEMBERS, "files in an archive", str(path))
    limits.check(sum(each.file_size for each in members), most, "bytes when unpacked", str(path))
    if not members:
        raise InputError("This archive is empty", "Check that it is the right file", path)
    names = sorted({each.filename for each in members})
    sources = [Source(path, name, partial(_open_member, path, name), most) for name in names]
    return [_unpacked(each) if each.member.lower().endswith(".gz") else each for each in sources]


def _is_content(name: str) -> bool:
    path = PurePosixPath(name)
    is_litter = "__MACOSX" in path.parts or path.name.startswith((".", "~$"))
    return not (name.endswith("/") or is_litter)


def _start(source: Source) -> bytes:
    with _explained(source.label), source.opener() as stream:
        return stream.read(4)


def _unpacked(source: Source) -> Source:
    if _start(source).startswith(_GZIP):
        return replace(source, opener=partial(_open_gzip, source.opener))
    return source


@contextmanager
def _open_gzip(opener: Opener) -> Iterator[IO[bytes]]:
    with opener() as packed, gzip.GzipFile(fileobj=packed) as stream:
        yield cast(IO[bytes], stream)


@contextmanager
def _open_member(path: Path, name: str) -> Iterator[IO[bytes]]:
    with zipfile.ZipFile(path) as archive, archive.open(name) as stream:
        yield stream


@contextmanager
def _explained(label: str) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError("There is no such file", "Check its name and folder", label) from None
    except _DAMAGE as error:
        cause = f"This archive is damaged, cut short or locked ({error})"
        raise InputError(cause, "Unpack it yourself, or copy it again", label) from error
    except OSError as error:
        cause = f"Cannot read this file ({error.strerror or error})"
        raise InputError(cause, "Close any program that has it open", label) from error
