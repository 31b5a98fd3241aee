"""The real server, on a port of this machine, in a thread of the test's own process."""

import socket
import threading
from contextlib import ExitStack

import httpx
import pytest

from railnoise.server.guard import HOST
from railnoise.server.home import Home
from railnoise.server.running import make_server
from tests.report.review.conftest import browser, make_survey  # noqa: F401


@pytest.fixture
def serve():
    """Serve a folder, and return the address that the user would be given."""
    with ExitStack() as stack:

        def serve(folder, is_survey=True):
            listener = stack.enter_context(socket.create_server((HOST, 0)))
            server, address = make_server(Home(folder, is_survey=is_survey), listener)
            thread = threading.Thread(target=server.run, args=([listener],))
            thread.start()
            stack.callback(thread.join)
            stack.callback(setattr, server, "should_exit", True)
            return address

        yield serve


@pytest.fixture
def connect(serve):
    """Serve a survey's folder, and return a client that asks as its page does."""
    with ExitStack() as stack:

        def connect(folder):
            address = httpx.URL(serve(folder))
            origin = {"Origin": f"http://{HOST}:{address.port}"}
            client = httpx.Client(
                base_url=address.join("s/survey/"),
                headers=origin,
                trust_env=False,
                verify=False,  # there is no TLS here, and loading certificates is slow
                timeout=120,
            )
            return stack.enter_context(client)

        yield connect
