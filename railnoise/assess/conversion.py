"""Converting any input to one of the stored forms."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from railnoise.assess.reading import Progress, load
from railnoise.core.errors import InputError
from railnoise.core.history import extent, level_names, zone_of
from railnoise.core.options import ReadOptions
from railnoise.core.plain import HIDDEN
from railnoise.core.time import Instant
from railnoise.io.store import KINDS, Kind, write_history


@dataclass(frozen=True)
class Conversion:
    """What was read, and where it went."""

    output: Path
    format: str
    rows: int
    start: Instant
    end: Instant
    levels: tuple[str, ...]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    zone: str = field(metadata=HIDDEN)


def convert(
    paths: Sequence[Path],
    output: Path,
    kind: Kind | None,
    options: ReadOptions,
    progress: Progress | None = None,
) -> Conversion:
    """Write the inputs' level history to one file, of the kind that its name tells by default."""
    kind = kind or KINDS.get(output.suffix.lower())
    if output.is_dir():
        raise InputError("This is a folder", "Name the file to write, such as levels.csv", output)
    if kind is None:
        remedy = f"End it in {', '.join(KINDS)}, or give --to"
        raise InputError("The output's name tells no format", remedy, output)
    inputs = load(paths, options, progress)
    history, whole = inputs.history, extent(inputs.history)
    write_history(history, output, kind, inputs.files)
    return Conversion(
        output,
        history.attrs["format"],
        history.sizes["time"],
        whole.start,
        whole.end,
        tuple(level_names(history)),
        history.attrs["notes"],
        history.attrs["warnings"],
        zone_of(history),
    )
