"""The other party's check: are the inputs unchanged, and do the results follow from them?"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from railnoise.assess.pipeline import named_files
from railnoise.assess.provenance import fingerprint, relative_path
from railnoise.assess.results import SURVEY_POINTER, Assessment
from railnoise.assess.survey.load import load_survey
from railnoise.assess.verification import releases
from railnoise.assess.verification.diff import Movement, headline_changes
from railnoise.assess.verification.stored import ABSENT, in_brief, load_results, pairs, results_file
from railnoise.core.errors import InputError

_STAMPS = ("railnoise", "tzdata")  # say what made the results, and are no results themselves


@dataclass(frozen=True)
class Difference:
    """A value of results.json that does not recompute."""

    key: str
    stored: Any
    recomputed: Any
    correction: str | None = None  # a method corrected since, from which the difference can come


@dataclass(frozen=True)
class DocumentCheck:
    """One document, table or figure against the one that the inputs give."""

    file: str
    # "redrawn": the same text, with pictures from another version of the drawing library.
    status: Literal["same", "redrawn", "differs", "missing", "not ours", "not compared"]
    details: tuple[str, ...] = ()


@dataclass(frozen=True)
class Verification:
    """The outcome. Nothing is recomputed from inputs that are not the same."""

    verified: bool
    inputs: int
    changed: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    added: tuple[str, ...] = ()  # files that the survey now takes in, but the results do not list
    values: int = 0
    differences: tuple[Difference, ...] = ()
    headline: tuple[Movement, ...] = ()  # from the stored figure to the recomputed one
    documents_same: int = 0
    documents: tuple[DocumentCheck, ...] = ()  # the others
    warnings: tuple[str, ...] = ()


def verify(
    place: Path,
    survey: Path | None,
    assess: Callable[[Path], Assessment],
    check_documents: Callable[[Path, Assessment | None], Sequence[DocumentCheck]],
    *,
    strict: bool = False,
) -> Verification:
    """Check the results in a folder against their survey, which `assess` works out afresh.

    `check_documents` gets no assessment if the documents are of another version.
    """
    path = results_file(place)
    stored = load_results(path)
    survey = survey or _find_survey(path.parent, stored["survey"])
    if not (outcome := _check_inputs(stored, survey)).verified:
        return outcome
    assessment = _as_named(assess(survey), stored["survey"])
    fresh = assessment.as_dict()
    is_first = releases.is_first_release(stored)
    compared = [
        pair
        for pair in pairs(stored, fresh)
        if pair.steps[0] not in _STAMPS
        and not (is_first and pair.one == ABSENT and not releases.was_written(pair.names))
    ]
    differing = [pair for pair in compared if not pair.agrees()]
    causes = releases.corrections(differing) if is_first else [None] * len(differing)
    checks = check_documents(path.parent, None if is_first else assessment)
    is_doubted = any(each.status not in {"same", "redrawn"} for each in checks)
    return replace(
        outcome,
        verified=not differing and not (strict and is_doubted),
        values=len(compared),
        differences=tuple(
            Difference(pair.key, in_brief(pair.one), in_brief(pair.other), cause)
            for pair, cause in zip(differing, causes, strict=True)
        ),
        headline=headline_changes(stored, fresh) if differing else (),
        documents_same=sum(each.status == "same" for each in checks),
        documents=tuple(each for each in checks if each.status != "same"),
        warnings=tuple(_warnings(stored, fresh)),
    )


def _check_inputs(stored: Mapping[str, Any], survey: Path) -> Verification:
    changed, missing = [], []
    for each in stored["inputs"]:
        path = survey if each["path"] == stored["survey"] else survey.parent / each["path"]
        if not path.is_file():
            missing.append(each["path"])
        elif fingerprint(path, "").sha256 != each["sha256"]:
            changed.append(each["path"])
    count = len(stored["inputs"])
    if changed or missing:
        return Verification(False, count, tuple(changed), tuple(missing))
    listed = {each["path"] for each in stored["inputs"]}
    present = (path for path in named_files(load_survey(survey), survey) if path != survey)
    added = sorted({relative_path(path, survey.parent) for path in present} - listed)
    return Verification(not added, count, added=tuple(added))


def _as_named(assessment: Assessment, name: str) -> Assessment:
    """Give the survey file the name that it had: it may have been renamed as an exhibit."""
    own = assessment.path.name
    inputs = (replace(each, path=name) if each.path == own else each for each in assessment.inputs)
    ordered = tuple(sorted(inputs, key=lambda each: each.path))
    return replace(assessment, path=assessment.path.parent / Path(name).name, inputs=ordered)


def _warnings(stored: Mapping[str, Any], fresh: Mapping[str, Any]) -> Iterator[str]:
    theirs, ours = stored.get("railnoise"), fresh["railnoise"]
    if releases.is_first_release(stored):
        yield (
            f"These results are from railnoise {theirs} and this is {ours}. Values that {theirs} "
            "did not give are not compared. Some readers and time zone rules have been corrected "
            "too, which can move any value. A corrected method can hide an edit: to rule one out, "
            f"run `verify` in railnoise {theirs}."
        )
    elif theirs != ours:
        yield f"These results say that they are from railnoise {theirs}, and this is {ours}."
    if stored.get("tzdata", fresh["tzdata"]) != fresh["tzdata"]:
        yield (
            f"These results used the zone rules {stored['tzdata']} and this machine has "
            f"{fresh['tzdata']}. If times differ, install the same tzdata."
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
