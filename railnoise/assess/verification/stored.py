"""results.json as it was stored, and its values side by side with those of another."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railnoise.assess.results import FORMAT_VERSION, RESULTS
from railnoise.core.errors import InputError
from railnoise.io.atomic import INCOMPLETE, OUT_OF_DATE

ABSENT = "(absent)"
# Another processor can round the last of two decimals the other way.
TOLERANCE = 0.0101


@dataclass(frozen=True)
class Pair:
    """One value in two results. Where only one has it, the other side is `ABSENT`."""

    steps: tuple[str | int, ...]
    one: Any
    other: Any

    @property
    def key(self) -> str:
        """Its place, such as positions[0].overall.LAeq."""
        return "".join(f".{s}" if isinstance(s, str) else f"[{s}]" for s in self.steps).lstrip(".")

    @property
    def names(self) -> tuple[str, ...]:
        """Its place without the numbers of items."""
        return tuple(step for step in self.steps if isinstance(step, str))

    def agrees(self, tolerance: float = TOLERANCE) -> bool:
        if isinstance(self.one, float) and isinstance(self.other, float):
            return math.isclose(self.one, self.other, abs_tol=tolerance)
        return bool(self.one == self.other)


def results_file(place: Path) -> Path:
    """Return the file that the user means by a folder of results, or by the file itself."""
    return place if place.is_file() or place.name == RESULTS else place / RESULTS


def load_results(path: Path) -> dict[str, Any]:
    """Read results.json, of this version or an earlier one."""
    remedy = "Name the folder that `railnoise assess` wrote"
    if path.with_name(INCOMPLETE).is_file():
        cause = "The run that wrote these results was stopped midway"
        raise InputError(cause, "Run `railnoise assess` again", path.parent)
    if not path.exists() and (path.parent / OUT_OF_DATE / RESULTS).is_file():
        cause = "The last run did not write results.json"
        raise InputError(cause, "Write it with `railnoise assess --only json`", path.parent)
    try:
        stored: dict[str, Any] = json.loads(path.read_text("utf-8-sig"), parse_constant=str)
        if stored["format_version"] <= FORMAT_VERSION:
            texts = [each[key] for each in stored["inputs"] for key in ("path", "sha256")]
            if not all(isinstance(text, str) for text in [stored["survey"], *texts]):
                raise TypeError
            return stored
    except OSError as error:
        raise InputError(f"Cannot open it ({error.strerror})", remedy, path) from error
    except (ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError("This is damaged, or not railnoise's results", remedy, path) from error
    raise InputError(
        f"Its format version is {stored['format_version']}, newer than this railnoise reads",
        "Upgrade railnoise",
        path,
    )


def pairs(one: Any, other: Any, steps: tuple[str | int, ...] = ()) -> Iterator[Pair]:
    """Yield the two sides of every single value. Lists of unlike length are one value."""
    if isinstance(one, dict) and isinstance(other, dict):
        for name in one | other:
            yield from pairs(one.get(name, ABSENT), other.get(name, ABSENT), (*steps, name))
    elif isinstance(one, list) and isinstance(other, list) and len(one) == len(other):
        for index, sides in enumerate(zip(one, other, strict=True)):
            yield from pairs(*sides, (*steps, index))
    else:
        yield Pair(steps, one, other)


def in_brief(value: Any) -> Any:
    """Return a single value as it is, and a list or a table by its size."""
    if isinstance(value, list | dict):
        return f"{len(value)} {'items' if isinstance(value, list) else 'keys'}"
    return value
