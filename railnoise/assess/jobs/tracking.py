"""Which stage a long job is in, and how long it has to go."""

import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from railnoise.core.text import say


@dataclass(frozen=True)
class Stage:
    """A stage's name and its usual seconds, as benchmarks/assess.py measured them."""

    name: str
    per_position: float
    per_day: float  # of rows of one second


CHECKING = Stage(say("Taking the files' checksums"), 0.05, 0.0)
READING = Stage(say("Reading the files"), 0.3, 0.12)
LEVELS = Stage(say("Applying the weather and adding up levels"), 0.1, 0.06)
EVENTS = Stage(say("Finding the trains"), 0.1, 0.08)
CHARACTER = Stage(say("Testing for impulses and tones"), 0.1, 0.06)
COMPARING = Stage(say("Comparing with the models"), 0.2, 0.02)
SENSITIVITY = Stage(say("Trying other assumptions"), 0.1, 0.05)
TABLES = Stage(say("Writing the numbers"), 0.4, 0.06)
FIGURES = Stage(say("Drawing the figures"), 1.0, 0.03)
DOCUMENTS = Stage(say("Writing the documents"), 1.0, 0.03)
ASSESSING = (CHECKING, READING, LEVELS, EVENTS, CHARACTER, COMPARING)

_PRIOR = 5.0  # s of work at the usual pace, against which this machine's pace is weighed
_RECALLED = 0.1  # a stage done in less than this share of its time came from the cache


@dataclass(frozen=True)
class Status:
    """How far a job has come."""

    stage: str
    share: float  # from 0 to 1
    seconds_left: float | None


class Tracker:
    """Follows one job. `watch` is told of each step, and `status` can be asked at any time."""

    def __init__(self, watch: Callable[[Status], None] = lambda _: None) -> None:
        self.seconds: Counter[Stage] = Counter()  # spent so far
        self._watch = watch
        self._done: dict[Stage, float] = {}  # the share of each stage that is expected
        self._positions, self._days = 1, 0.0
        self._current: tuple[Stage, float] | None = None  # and when it began
        self._share = 0.0

    def expect(self, stages: Iterable[Stage]) -> None:
        """Add stages that are still to come."""
        self._done = dict.fromkeys(stages, 0.0) | self._done

    def size(self, positions: int, days: float) -> None:
        """Say how large the survey is thought to be, in days of rows of one second."""
        self._positions, self._days = max(positions, 1), days

    @contextmanager
    def during(
        self, stage: Stage, part: int = 0, parts: int = 1
    ) -> Iterator[Callable[[float, float], None]]:
        """Follow one of a stage's parts, and yield a callback(done, total) for the work in it."""

        def report(done: float, total: float) -> None:
            self._done = self._done | {stage: (part + min(done / (total or 1), 1)) / parts}
            if status := self.status():
                self._watch(status)

        began = time.monotonic()
        self._current = stage, began
        report(0, 1)
        yield report
        report(1, 1)
        self._current = None
        self.seconds[stage] += time.monotonic() - began  # type: ignore[assignment]

    def status(self) -> Status | None:
        """Return how far the job has come, or None between its stages."""
        if (current := self._current) is None:
            return None
        stage, done = current[0], self._done
        spent = self.seconds[stage] + time.monotonic() - current[1]
        usual = {
            each: each.per_position * self._positions + each.per_day * self._days for each in done
        }
        # Reading is left out of the pace: a day of audio takes far longer than a day's log.
        worked = [
            each
            for each in done
            if each not in (stage, READING) and self.seconds[each] > _RECALLED * usual[each]
        ]
        taken = sum(self.seconds[each] for each in worked)
        pace = (taken + _PRIOR) / (sum(usual[each] * done[each] for each in worked) + _PRIOR)
        left = pace * sum(usual[each] * (1 - done[each]) for each in done if each != stage)
        if done.get(stage):
            left += spent * (1 - done[stage]) / done[stage]
        else:
            left += max(pace * usual.get(stage, 0) - spent, spent / 2)
        if not done.get(stage) and not any(usual.values()):
            return Status(stage.name, 0.0, None)
        elapsed = spent + self.seconds.total() - self.seconds[stage]
        self._share = max(self._share, elapsed / (elapsed + left or 1))
        return Status(stage.name, self._share, left)
