"""What a format of level log consists of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from railnoise.core.errors import InputError
from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.io.table import Source


class NoLevels(InputError):
    """A file that holds no sound levels. Found in a folder, it is skipped with a warning."""


@dataclass(frozen=True)
class Format:
    """A detector and a reader.

    `detect` looks at the first rows only. `read` returns one history for each run or sheet; they
    are merged afterwards.
    """

    name: str
    title: str
    detect: Callable[[Source], bool]
    read: Callable[[Source, ReadOptions], Sequence[History]]
    # Tells a file without levels that the export writes beside its logs, such as its settings.
    companion: Callable[[Source], bool] | None = None
    identify: Callable[[Source], tuple[str, str]] | None = None  # instrument and serial number
    verified: bool = True  # it has been checked against a real export
