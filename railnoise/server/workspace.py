"""One survey's folder, and what is remembered of it so that the page can answer at once."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from railnoise.assess.inventory import SURVEY, Inventory, look_at
from railnoise.assess.inventory.recognition import FoundFile, recognise
from railnoise.assess.jobs.tracking import Status, Tracker
from railnoise.assess.pipeline import Assessor, named_files
from railnoise.assess.results import Assessment, Measurements
from railnoise.assess.survey.load import load_survey
from railnoise.assess.survey.model import Survey
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.server.editing.markers import Done
from railnoise.server.editing.survey_file import SurveyFile
from railnoise.server.guard import inside, is_inside
from railnoise.server.texts import SCRIPT_TEXTS


@dataclass
class Workspace:
    """Whoever reads or changes the survey's files holds `lock`."""

    folder: Path
    is_stopping: Callable[[], bool] = lambda: False
    lock: threading.RLock = field(default_factory=threading.RLock)
    status: Status | None = None  # of the work in hand
    undoing: dict[str, Done] = field(default_factory=dict)  # changes to the markers, by their ids
    _assessor: Assessor | None = None
    _latest: Measurements | None = None
    _recognised: dict[tuple[Path, str, int, int], FoundFile] = field(default_factory=dict)

    @property
    def path(self) -> Path:
        """The survey file, which may not be there yet."""
        return inside(self.folder, self.folder / SURVEY)

    def survey(self) -> Survey:
        """Read the survey file as it is now."""
        return load_survey(self.survey_file().path)

    def survey_file(self) -> SurveyFile:
        """Open the survey file to be changed, even if some of its values are wrong."""
        if not self.path.exists():
            raise InputError(say("There are no measurements yet"), say("Add them under Files"))
        return SurveyFile(self.path)

    def assess(self) -> Assessment:
        """Assess the files as they are now, repeating only the stages that they have changed."""
        with self.lock, self.tracking() as tracker:
            return self._checked().assess(tracker)

    def measure(self) -> Measurements:
        """Do the same as far as the events and the levels."""
        with self.lock, self.tracking() as tracker:
            self._latest = self._checked().measure(tracker)
            return self._latest

    def latest(self) -> Measurements:
        """Return the measurements that the page was last shown."""
        return self._latest or self.measure()

    def _checked(self) -> Assessor:
        for path in named_files(self.survey(), self.path):
            inside(self.folder, path)
        self._assessor = self._assessor or Assessor(self.path)
        return self._assessor

    def inventory(self, zone: str) -> tuple[Inventory, str]:
        """Return what each file in the folder is, and the survey file that `init` would write."""

        def report(done: float, total: float) -> None:
            self._watch(Status(say("Looking at the files"), done / total, None))

        with self.lock, self.tracking():
            return look_at(self.folder, zone, report, self._recognise)

    @contextmanager
    def tracking(self) -> Iterator[Tracker]:
        """Yield a tracker whose progress the page can ask for."""
        try:
            yield Tracker(self._watch)
        finally:
            self.status = None

    def name(self, path: str | os.PathLike[str]) -> str:
        """Return a path as the user knows it, from the survey's folder."""
        path = Path(path)
        return (
            path.relative_to(self.folder) if path.is_relative_to(self.folder) else path
        ).as_posix()

    def _watch(self, status: Status) -> None:
        """Note the progress. This is also where long work ends after Ctrl+C."""
        if self.is_stopping():
            raise InputError(SCRIPT_TEXTS["stopped"])
        self.status = status

    def _recognise(self, path: Path, zone: str) -> FoundFile:
        if not is_inside(self.folder, path):
            fault = say("It is a link to a file outside the survey's folder. Copy the file in.")
            return FoundFile(path, "other", fault=fault)
        about = path.stat()
        key = (path, zone, about.st_size, about.st_mtime_ns)
        if key not in self._recognised:
            self._recognised[key] = recognise(path, zone)
        return self._recognised[key]
