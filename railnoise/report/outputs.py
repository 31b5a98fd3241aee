"""What `assess` writes, whole or not at all."""

import hashlib
from collections.abc import Collection
from pathlib import Path

from railnoise.assess.jobs import tracking
from railnoise.assess.jobs.cache import code_digest, prune
from railnoise.assess.jobs.crew import Crew
from railnoise.assess.jobs.tracking import Tracker
from railnoise.assess.provenance import relative_path
from railnoise.assess.results import RESULTS, SURVEY_POINTER, Assessment
from railnoise.core.plain import to_json
from railnoise.io.atomic import Written, read_record, whole_folder
from railnoise.report.kinds import OUTPUTS, PLACES, prepare


def write_outputs(
    assessment: Assessment,
    folder: Path,
    tracker: Tracker | None = None,
    only: Collection[str] = OUTPUTS,
    crew: Crew | None = None,
) -> Written:
    """Write some of the `OUTPUTS`. The others stay where they are if they show the same numbers."""
    tracker, written = tracker or Tracker(), Written()
    places = {place for name in only for place in PLACES[name]}
    others = {place for each in PLACES.values() for place in each} - places
    inputs = [assessment.path.parent / each.path for each in assessment.inputs]
    with (
        whole_folder(
            folder,
            inputs,
            edition=_edition(assessment),
            stays=lambda name: name.partition("/")[0] in others,
            written=written,
        ) as draft,
        crew or prepare(only, tracker) as crew,  # which stops before its folder is cleared away
    ):
        way = relative_path(assessment.path.resolve(), folder.resolve())
        _write_text(draft / SURVEY_POINTER, f"{way}\n")
        write_drafts(assessment, draft, places, tracker, crew)
    if assessment.stages.on_disk:
        prune()
    return written


def outdated(folder: Path, assessment: Assessment) -> bool:
    """Tell whether a folder's files, if it has any, were made from other inputs."""
    return read_record(folder).edition != _edition(assessment)


def write_drafts(
    assessment: Assessment, draft: Path, places: Collection[str], tracker: Tracker, crew: Crew
) -> None:
    """Write files and folders, by their names, to an empty folder."""

    if set(places) != {"review.html"}:
        assessment.vary(tracker)

    def numbers() -> None:
        if RESULTS in places:
            _write_text(draft / RESULTS, to_json(assessment.as_dict()))
        if "review.html" in places:
            from railnoise.report.review import write_review

            write_review(assessment, draft / "review.html")

    if set(places) <= {RESULTS, "review.html"}:
        with tracker.during(tracking.TABLES):
            return numbers()
    # Matplotlib and the documents' libraries take a second to import.
    from railnoise.report.publishing import publish

    return publish(assessment, draft, places, tracker, crew, meanwhile=numbers)


def _edition(assessment: Assessment) -> str:
    return hashlib.sha256(ascii((assessment.inputs, code_digest())).encode()).hexdigest()


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", errors="surrogateescape", newline="\n")
