"""Who may ask, and which files may be touched."""

import os
import secrets
from dataclasses import dataclass
from pathlib import Path

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from railnoise.core.errors import InputError
from railnoise.core.text import say

HOST = "127.0.0.1"
_HEADERS = {
    # Bokeh sets its styles inline. Clips and spectrograms are made into blobs.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; media-src blob:; "
    "form-action 'none'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",  # the address holds the token
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_REFUSAL = (
    "Open the whole address that `railnoise open` printed. It is new each time.\n\n"
    "Ouvrez l’adresse complète affichée par « railnoise open ». Elle change chaque fois.\n"
)


@dataclass(frozen=True)
class Guard:
    """Lets a request through only if it has the token and comes from our own page."""

    app: ASGIApp
    token: str
    port: int

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = self.app if self._admits(scope) else PlainTextResponse(_REFUSAL, 403)
        await answer(scope, receive, send_guarded)

    def _admits(self, scope: Scope) -> bool:
        headers, given = Headers(scope=scope), scope["path"].lstrip("/").partition("/")[0]
        # Another site's name can be made to lead to this machine, but its requests carry that name.
        host = headers.get("host")
        own = f"http://{host}"
        return (
            host in {f"{HOST}:{self.port}", f"localhost:{self.port}"}
            and headers.get("origin", own if scope["method"] in {"GET", "HEAD"} else "") == own
            and secrets.compare_digest(given.encode(errors="replace"), self.token.encode())
        )


def is_inside(folder: Path, path: Path) -> bool:
    """Tell whether a path lies in a folder, once every link and `..` has been followed."""
    return Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))


def inside(folder: Path, path: Path) -> Path:
    """Return the path, unless it leads out of the survey's folder."""
    if not is_inside(folder, path):
        raise InputError(
            say("This is outside the survey's folder, and the page uses only what is inside"),
            say("Copy the file into the folder, or run railnoise assess instead"),
            path,
        )
    return path
