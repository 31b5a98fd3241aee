"""Independent tasks, such as stretches of audio and map tiles, on local cores or a Dask cluster."""

import os
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeVar

from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.core.version import __version__

Task = TypeVar("Task")
Result = TypeVar("Result")

PATIENCE = 20.0  # s to wait for a scheduler to answer, or for it to have a worker


@dataclass(frozen=True)
class _Pool:
    submit: Callable[..., Any]
    result: Callable[[Any], Any]
    ahead: int  # tasks under way at once; their results wait in memory


def run_tasks(
    work: Callable[[Task], Result], tasks: Iterable[Task], scheduler: str | None = None
) -> Iterator[tuple[Task, Result | InputError]]:
    """Yield each task, in order, with `work(task)` or the `InputError` that stopped it.

    A task that fails on its input does not stop the others. Without a scheduler's address, tasks
    run in one thread for each core, so `work` should spend its time in numpy or in numba with
    `nogil`. With one, `work` must be a module's function and paths must be absolute.
    """
    waiting = iter(tasks)
    running: deque[tuple[Task, Any]] = deque()
    with _cluster(scheduler) if scheduler else _threads() as pool:
        while True:
            more = islice(waiting, pool.ahead - len(running))
            running.extend((task, pool.submit(_attempt, work, task)) for task in more)
            if not running:
                return
            task, future = running.popleft()
            yield task, pool.result(future)


def core_count() -> int:
    """Return the number of cores that this process may use."""
    allowed = getattr(os, "sched_getaffinity", None)  # absent on Windows and macOS
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _attempt(work: Callable[[Task], Result], task: Task) -> Result | InputError:
    try:
        return work(task)
    except InputError as error:
        return error
    except OSError as error:
        cause = say("This cannot be read ({why})", why=str(error.strerror or error))
        return InputError(cause, say("Check that it is still there"), error.filename)


@contextmanager
def _threads() -> Iterator[_Pool]:
    threads = ThreadPoolExecutor(core_count())
    try:
        yield _Pool(threads.submit, lambda future: future.result(), 2 * core_count())
    finally:
        threads.shutdown(cancel_futures=True)


@contextmanager
def _cluster(address: str) -> Iterator[_Pool]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "Working on a cluster needs Dask, which is not installed",
            'Install it with pip install "railnoise[cluster]", or leave out --scheduler',
        ) from None
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error})",
            "Give the address that `dask scheduler` prints, such as tcp://HOST:8786",
        ) from None
    with client:
        threads = _await_workers(client, address)
        _check_versions(client)
        yield _Pool(
            lambda *call: client.submit(*call, pure=False),
            lambda future: _cluster_result(client, address, future),
            4 * threads,
        )


def _await_workers(client: Any, address: str) -> int:
    """Return the number of the cluster's threads, once it has any."""
    deadline = time.monotonic() + PATIENCE
    while not (threads := sum(client.nthreads().values())):
        if time.monotonic() > deadline:
            raise InputError(
                f"The scheduler at {address} has no workers",
                f"Start some with `dask worker {address}`, and run this again",
            )
        time.sleep(0.2)
    return int(threads)


def _check_versions(client: Any) -> None:
    def installed() -> str:  # nested, so that it reaches even a worker that lacks this module
        from importlib import import_module

        return str(import_module("railnoise.core.version").__version__)

    for worker, version in client.run(installed, on_error="return").items():
        # Any other error is a worker that is leaving, whose tasks the scheduler gives to the rest.
        if isinstance(version, ImportError | str) and version != __version__:
            raise InputError(
                f"The worker at {worker} does not have railnoise {__version__}",
                "Install the same version on every worker",
            )


def _cluster_result(client: Any, address: str, future: Any) -> Any:
    from distributed import KilledWorker

    try:
        while True:
            try:
                return future.result(timeout=PATIENCE / 4)
            except TimeoutError:
                _await_workers(client, address)
    except KilledWorker:
        return InputError(
            say("Every worker that took this task died"), say("Give the workers more memory")
        )
    except (CancelledError, OSError):
        raise InputError(
            f"The scheduler at {address} was lost", "Start it and run this again"
        ) from None
