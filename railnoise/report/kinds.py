"""The kinds of output. This imports little, so that helpers can be started before the rest."""

from collections.abc import Collection

from railnoise.assess.jobs import tracking
from railnoise.assess.jobs.crew import Crew
from railnoise.assess.jobs.tracking import Tracker
from railnoise.core.errors import InputError

# What `--only` can name, and the files or folders of each.
PLACES = {
    "json": ("results.json",),
    "review": ("review.html",),
    "html": ("report.html", "to-do.html"),
    "pdf": ("report.pdf", "annex.pdf"),
    "docx": ("report.docx",),
    "xlsx": ("results.xlsx",),
    "tables": ("tables",),
    "figures": ("figures",),
}
OUTPUTS = tuple(PLACES)
_WITH_FIGURES = {"html", "pdf", "docx", "figures"}


def chosen_outputs(text: str) -> tuple[str, ...]:
    """Read a list such as "json,pdf"."""
    names = text.lower().replace(",", " ").split()
    if unknown := [name for name in names or [text] if name not in OUTPUTS]:
        remedy = f"Choose among {', '.join(OUTPUTS)}, with commas between them"
        raise InputError(f"There is no output called {unknown[0]!r}", remedy, place="--only")
    return tuple(name for name in OUTPUTS if name in names)


def prepare(only: Collection[str], tracker: Tracker, *, early: bool = False) -> Crew:
    """Announce the stages of writing, and return its helpers; `early` starts them at once."""
    tracker.expect([tracking.SENSITIVITY, tracking.TABLES])
    if not _WITH_FIGURES.intersection(only):
        return Crew()
    tracker.expect([tracking.FIGURES, tracking.DOCUMENTS])
    crew = Crew("railnoise.assess.measuring", "railnoise.report.publishing")
    if early:
        crew.start()
    return crew
