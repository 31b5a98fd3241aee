"""The server's life: a free port on this machine, a secret address, and Ctrl+C."""

import secrets
import socket
from collections.abc import Callable
from contextlib import suppress

import uvicorn

from railnoise.core.errors import InputError
from railnoise.server.app import make_app
from railnoise.server.guard import HOST, Guard
from railnoise.server.home import Home


def serve(home: Home, port: int, on_ready: Callable[[str], None]) -> None:
    """Serve until the user stops it. `on_ready` is given the address once that can be opened."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        cause = f"Port {port} cannot be used ({error.strerror})"
        raise InputError(cause, "Leave out --port, and a free one is chosen") from error
    with listener, suppress(KeyboardInterrupt):
        server, address = make_server(home, listener)
        on_ready(address)
        server.run([listener])


def make_server(home: Home, listener: socket.socket) -> tuple[uvicorn.Server, str]:
    """Return a server for a listening socket, and its address."""
    token, port = secrets.token_urlsafe(24), listener.getsockname()[1]
    config = uvicorn.Config(
        Guard(make_app(home, token), token, port),
        log_level="warning",
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
    )
    server = uvicorn.Server(config)
    home.is_stopping = lambda: server.should_exit
    return server, f"http://{HOST}:{port}/{token}/"
