import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAILNOISE_CACHE", str(tmp_path_factory.mktemp("cache")))
        # This is no address, so a test that forgets the stand-in fails instead of going online.
        patch.setenv("RAILNOISE_WEATHER_SERVICE", "offline")
        patch.setenv("RAILNOISE_HELPERS", "0")  # the tests already use every core
        yield


@pytest.fixture(scope="session")
def corpus():
    """Real instruments' files. They are other people's, so they are kept outside the project."""
    folder = Path(os.environ.get("RAILNOISE_CORPUS", ROOT.parent / "shared" / "corpus"))
    if not folder.is_dir():
        pytest.skip("the corpus of real instrument files is not here (set RAILNOISE_CORPUS)")
    return folder


@dataclass(frozen=True)
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def run(capsys):
    """Run the command line in this process: run("levels", path, "--json").json."""
    from railnoise.cli.app import main

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Run(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def cluster(tmp_path):
    """A scheduler with no workers yet: `cluster.add_workers(2)`, `cluster.address`."""
    from tests.cluster import Cluster

    pytest.importorskip("distributed")
    cluster = Cluster(tmp_path)
    yield cluster
    cluster.close()
