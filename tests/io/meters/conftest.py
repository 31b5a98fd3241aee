import pytest

from tests.io.meters.layouts.catalogue import WRITERS


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """Each layout's file, in a folder of its own."""
    return {name: write(tmp_path_factory.mktemp("meter")) for name, write in WRITERS.items()}
