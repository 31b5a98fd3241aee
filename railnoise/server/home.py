"""The surveys that the page can reach: one folder, or every folder within one."""

import os
import threading
from collections.abc import Callable
from pathlib import Path

from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.server.guard import is_inside
from railnoise.server.uploads import is_plain_name
from railnoise.server.workspace import Workspace

ONLY = "survey"  # stands in the address for a folder that was named on the command line


class Home:
    """With `is_survey` the folder is one survey. Otherwise the user keeps surveys in it."""

    def __init__(self, folder: Path, *, is_survey: bool) -> None:
        if os.path.lexists(folder) and not folder.is_dir():
            raise InputError("This is a file", "Name the folder that holds the field files", folder)
        self.folder, self.is_survey = folder.resolve(), is_survey
        self.language = ""  # the page's, once it is chosen
        self.is_stopping: Callable[[], bool] = lambda: False
        self._open: dict[str, Workspace] = {}
        self._lock = threading.Lock()

    def names(self) -> list[str]:
        """Return the surveys, the one that was last changed first."""
        if self.is_survey:
            return [ONLY]
        found = self.folder.iterdir() if self.folder.is_dir() else ()
        folders = [
            each
            for each in found
            if each.is_dir() and is_plain_name(each.name) and is_inside(self.folder, each)
        ]
        return [each.name for each in sorted(folders, key=lambda each: -each.stat().st_mtime)]

    def workspace(self, name: str) -> Workspace | None:
        """Return the survey of that name, if there is one."""
        if name not in self.names():
            return None
        with self._lock:
            folder = self.folder if self.is_survey else self.folder / name
            return self._open.setdefault(name, Workspace(folder, self.is_stopping))

    def create(self, name: str) -> None:
        """Make the folder of a new survey."""
        if self.is_survey or not is_plain_name(name):
            raise InputError(say("Give a name that a folder can have, such as Back yard 2026"))
        try:
            (self.folder / name).mkdir(parents=True)
        except FileExistsError:
            raise InputError(say("A survey has this name already. Choose another")) from None
