"""The other party's check: are the inputs unchanged, and do the numbers recompute?"""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from railnoise.assess.pipeline import named_files
from railnoise.assess.provenance import fingerprint, relative_path
from railnoise.assess.results import FORMAT_VERSION, RESULTS, SURVEY_POINTER, Assessment
from railnoise.assess.survey.load import load_survey
from railnoise.core.errors import InputError
from railnoise.core.version import __version__

# Another processor can round the last of two decimals the other way.
_TOLERANCE = 0.0101


@dataclass(frozen=True)
class Difference:
    """A value of results.json that does not recompute."""

    key: str
    stored: Any
    recomputed: Any


@dataclass(frozen=True)
class Verification:
    """The outcome. Nothing is recomputed from inputs that are not the same."""

    verified: bool
    inputs: int
    changed: tuple[str, ...]
    missing: tuple[str, ...]
    added: tuple[str, ...]  # files that the survey now takes in, but the results do not list
    values: int
    differences: tuple[Difference, ...]
    warnings: tuple[str, ...]


def verify(folder: Path, survey: Path | None, assess: Callable[[Path], Assessment]) -> Verification:
    """Check the results in a folder against their survey, which `assess` works out afresh."""
    folder = folder.parent if folder.name == RESULTS else folder
    stored = _load(folder / RESULTS)
    survey = survey or _find_survey(folder, stored["survey"])
    changed, missing = [], []
    for each in stored["inputs"]:
        path = survey if each["path"] == stored["survey"] else survey.parent / each["path"]
        if not path.is_file():
            missing.append(each["path"])
        elif fingerprint(path, "").sha256 != each["sha256"]:
            changed.append(each["path"])
    count = len(stored["inputs"])
    if changed or missing:
        return Verification(False, count, tuple(changed), tuple(missing), (), 0, (), ())
    listed = {each["path"] for each in stored["inputs"]}
    present = (path for path in named_files(load_survey(survey), survey) if path != survey)
    if added := sorted({relative_path(path, survey.parent) for path in present} - listed):
        return Verification(False, count, (), (), tuple(added), 0, (), ())

    fresh = assess(survey).as_dict()
    for each in fresh["inputs"]:  # the survey file may have been renamed; its content is the same
        if each["path"] == fresh["survey"]:
            each["path"] = stored["survey"]
    fresh["survey"] = stored["survey"]
    fresh["inputs"].sort(key=lambda each: each["path"])
    is_same_version = (version := stored.pop("railnoise", None)) == fresh.pop("railnoise")
    warnings = []
    if not is_same_version:
        warnings.append(
            f"These results are from railnoise {version} and this is {__version__}. Values that "
            "only this version gives are not compared, and a corrected fault shows as a difference."
        )
    pairs = list(_pairs(stored, fresh, "", every_key=is_same_version))
    differences = tuple(pair for pair in pairs if not _agree(pair.stored, pair.recomputed))
    return Verification(
        not differences, count, (), (), (), len(pairs), differences, tuple(warnings)
    )


def _load(path: Path) -> dict[str, Any]:
    remedy = "Name the folder that `railnoise assess` wrote"
    try:
        stored: dict[str, Any] = json.loads(path.read_text(encoding="utf-8-sig"))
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


def _find_survey(folder: Path, name: str) -> Path:
    places = [folder / name, folder.resolve().parent / name]
    if (folder / SURVEY_POINTER).is_file():
        way = (folder / SURVEY_POINTER).read_text(encoding="utf-8", errors="replace")
        places.insert(0, folder / way.strip("\r\n\0"))
    for place in places:
        if place.is_file():
            return place
    raise InputError(f"Its survey file, {name}, is not found", "Name it with --survey", folder)


def _pairs(stored: Any, fresh: Any, key: str, *, every_key: bool) -> Iterator[Difference]:
    """Yield the two sides of every single value."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for name in stored | fresh if every_key else stored:
            inner = f"{key}.{name}".lstrip(".")
            sides = stored.get(name, "(absent)"), fresh.get(name, "(absent)")
            yield from _pairs(*sides, inner, every_key=every_key)
    elif isinstance(stored, list) and isinstance(fresh, list):
        if len(stored) != len(fresh):
            yield Difference(key, f"{len(stored)} items", f"{len(fresh)} items")
            return
        for index, (old, new) in enumerate(zip(stored, fresh, strict=True)):
            yield from _pairs(old, new, f"{key}[{index}]", every_key=every_key)
    else:
        yield Difference(key, stored, fresh)


def _agree(stored: Any, fresh: Any) -> bool:
    if isinstance(stored, float) and isinstance(fresh, float):
        return math.isclose(stored, fresh, abs_tol=_TOLERANCE)
    return bool(stored == fresh)
