"""Python work, such as drawing, shared between this process and helpers on the other cores.

The helpers are new interpreters that are sent pickled functions. Unlike those of `multiprocessing`
they do not import the caller's script, which therefore needs no `__main__` guard, and they end by
themselves if this process is killed.
"""

import io
import os
import pickle
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from typing import Any, Self, TypeVar

from railnoise.assess.jobs.executor import core_count

Result = TypeVar("Result")
_Task = tuple[Callable[[], Any], Future[Any]]

_MOST_HELPERS = 7  # each takes 0.2 GB and a second to start
_MOST_SENT = 2 << 20  # bytes of an array or history; a task that needs a longer one is done here
_START = "import sys; sys.path[:] = sys.argv[2:]; import {} as crew; crew.serve(sys.argv[1])"


class Crew:
    """Helpers that import some modules and then take tasks. RAILNOISE_HELPERS sets their number."""

    def __init__(self, *modules: str) -> None:
        self._modules = ",".join(modules)
        self._waiting: deque[_Task] = deque()
        self._returned: deque[_Task] = deque()  # what a helper could not do
        self._change = threading.Condition()
        self._helpers: list[tuple[subprocess.Popen[bytes], threading.Thread]] = []
        self._is_closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._change:
            self._is_closed = True
            self._change.notify_all()
        for process, thread in self._helpers:
            process.kill()
            thread.join()

    def start(self, most: int = _MOST_HELPERS) -> None:
        """Start the helpers, if they have not been started."""
        asked = os.environ.get("RAILNOISE_HELPERS", "")
        count = min(int(asked) if asked.isdecimal() else core_count() - 1, most, _MOST_HELPERS)
        command = [sys.executable, "-P", "-c", _START.format(__name__), self._modules, *sys.path]
        # In a frozen program the executable is the program itself, and no interpreter.
        for _ in range(len(self._helpers), 0 if hasattr(sys, "frozen") else count):
            with suppress(OSError):
                process = subprocess.Popen(
                    command,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
                thread = threading.Thread(target=self._feed, args=(process,), daemon=True)
                self._helpers.append((process, thread))
                thread.start()

    def submit(self, task: Callable[[], Result]) -> Future[Result]:
        """Queue a task that changes nothing in this process. `finish` gives its result."""
        future: Future[Result] = Future()
        with self._change:
            self._waiting.append((task, future))
            self._change.notify_all()
        return future

    def finish(self, future: Future[Result]) -> Result:
        """Return a task's result, doing queued tasks here in the meantime."""
        while True:
            with self._change:
                self._change.wait_for(lambda: future.done() or self._returned or self._waiting)
                if future.done():
                    return future.result()
                task, own = (self._returned or self._waiting).popleft()
            own.set_result(task())

    def withdraw(self, future: Future[None]) -> None:
        """Take back a task that has not been done, first waiting for a helper that is at it."""
        queues = self._waiting, self._returned

        def place() -> list[tuple[deque[_Task], _Task]]:
            return [(queue, each) for queue in queues for each in queue if each[1] is future]

        with self._change:
            self._change.wait_for(lambda: future.done() or place())
            for queue, each in place():
                queue.remove(each)

    def _feed(self, process: "subprocess.Popen[bytes]") -> None:
        """Keep one helper busy. Whatever goes wrong there is done again here, to show its cause."""
        assert process.stdin
        assert process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError), process:
            pickle.load(process.stdout)  # it is ready
            while taken := self._take():
                outcome: tuple[Any, ...] = ()
                try:
                    if message := _pickled(taken[0]):
                        pickle.dump(message, process.stdin)
                        process.stdin.flush()
                        outcome = pickle.load(process.stdout)
                finally:
                    with self._change:
                        if outcome:
                            taken[1].set_result(outcome[0])
                        else:
                            self._returned.append(taken)
                        self._change.notify_all()

    def _take(self) -> _Task | None:
        with self._change:
            self._change.wait_for(lambda: self._waiting or self._is_closed)
            return None if self._is_closed else self._waiting.popleft()


class _NotSentError(BaseException):  # so that no task can catch it by mistake
    pass


class _NotSent:
    """Stands for a long array. Few tasks look at all that they have captured."""

    def _refuse(self, *_: object) -> Any:
        raise _NotSentError

    __getattr__ = __getitem__ = __iter__ = __len__ = __eq__ = _refuse


def _pickled(task: Callable[[], Any]) -> bytes | None:
    """Return a task with what it has captured, or None if that cannot be sent."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, value: Any) -> Any:
            if type(value).__name__ in {"Dataset", "ndarray"} and value.nbytes > _MOST_SENT:
                return _NotSent, ()
            return super().reducer_override(value)

    with suppress(Exception):
        Pickler(file := io.BytesIO()).dump(task)
        return file.getvalue()
    return None


def serve(modules: str) -> None:
    """Be a helper: answer tasks until the pipe is closed."""
    import gc

    tasks, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    gc.set_threshold(500_000)
    for name in filter(None, modules.split(",")):
        import_module(name)
    answer = pickle.dumps(())
    while True:
        answers.write(answer)
        answers.flush()
        task = pickle.load(tasks)
        try:
            answer = pickle.dumps((pickle.loads(task)(),))
        except (Exception, _NotSentError):
            answer = pickle.dumps(())
        gc.collect(0)  # a figure is full of cycles
