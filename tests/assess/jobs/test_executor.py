"""The executor, locally and on a real Dask scheduler with two worker processes on loopback."""

import sys
from pathlib import Path

import pytest
import xarray as xr

from railnoise.assess.inputs.recordings import meter_recordings, metering, open_recordings
from railnoise.assess.jobs import executor
from railnoise.assess.jobs.executor import run_tasks
from railnoise.core.errors import InputError
from railnoise.core.options import ReadOptions
from tests.io.audio.waves import hiss, warned, write


def test_results_come_in_order_and_a_failure_stops_nothing(tmp_path):
    paths = [tmp_path / str(number) for number in range(20)]
    for path in paths[1:]:
        path.write_bytes(path.name.encode())
    (_, failure), *rest = run_tasks(Path.read_bytes, paths)
    assert Path(failure.file) == paths[0]
    assert rest == [(path, path.name.encode()) for path in paths[1:]]


def test_a_fault_in_the_work_itself_is_not_hidden():
    with pytest.raises(ZeroDivisionError):
        list(run_tasks(lambda number: 1 / number, [1, 0]))


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"railnoise\[cluster\]"):
        list(run_tasks(abs, [1], "unused"))


def test_a_scheduler_without_workers_or_one_that_is_gone_is_reported(cluster, monkeypatch):
    address = cluster.address
    monkeypatch.setattr(executor, "PATIENCE", 2.0)
    with pytest.raises(InputError, match="has no workers"):
        list(run_tasks(abs, [1], address))
    cluster.close()
    with pytest.raises(InputError, match="No Dask scheduler answers"):
        list(run_tasks(abs, [1], address))


def test_a_cluster_gives_the_local_results_though_it_loses_a_file_and_a_worker(
    cluster, tmp_path, monkeypatch
):
    monkeypatch.setattr(metering, "STRETCH", 2.0)
    files = [
        write(tmp_path / f"20260602_12{n:02}00.wav", hiss(8, 60 + n, 8000, seed=n), 8000)
        for n in range(6)
    ]
    options = ReadOptions(full_scale=120, cache=False)
    recordings = open_recordings(files, options)
    files[1].unlink()
    local = meter_recordings(recordings, options)
    cluster.add_workers(2)
    remote = ReadOptions(full_scale=120, cache=False, scheduler=cluster.address)

    def end_a_worker(done, _total):
        if done == 10:
            cluster.workers[0].kill()

    for progress in (None, end_a_worker):
        history = meter_recordings(recordings, remote, progress)
        xr.testing.assert_identical(history, local)
    assert cluster.workers[0].wait(60) != 0
    assert warned(history, files[1].name, "left out")
    assert int(history.LAeq.notnull().sum()) == 40

    def end_the_scheduler(*_):
        cluster.scheduler.kill()

    monkeypatch.setattr(executor, "PATIENCE", 4.0)
    with pytest.raises(InputError, match="was lost"):
        meter_recordings(recordings, remote, end_the_scheduler)
