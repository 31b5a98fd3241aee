"""A real Dask scheduler and its workers, as processes on loopback."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Cluster:
    def __init__(self, folder):
        self.folder, self.workers = folder, []
        self._file = folder / "scheduler.json"
        self.scheduler = self._start("dask_scheduler", "--port", "0")

    def _start(self, program, *options):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *LOOPBACK, *options]
        environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
        command += ["--scheduler-file", str(self._file)]
        return subprocess.Popen(
            command, cwd=self.folder, env=environment, stderr=subprocess.DEVNULL
        )

    @property
    def address(self):
        wait_for(lambda: self._file.exists() and self._file.read_bytes().rstrip().endswith(b"}"))
        return json.loads(self._file.read_bytes())["address"]

    def add_workers(self, count):
        from distributed import Client

        options = ("--no-nanny", "--nthreads", "1", "--local-directory", str(self.folder))
        self.workers += [self._start("dask_worker", *options) for _ in range(count)]
        with Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)

    def close(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()
