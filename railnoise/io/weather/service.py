"""Asking Environment Canada's GeoMet service. Nothing else in the package uses the internet."""

import json
import os
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from http.client import HTTPException, IncompleteRead
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import Request, urlopen

from railnoise.core.errors import InputError
from railnoise.core.version import __version__
from railnoise.io.weather.from_json import stated_error

SERVICE = "https://api.weather.gc.ca/collections"
SERVICE_VARIABLE = "RAILNOISE_WEATHER_SERVICE"
PAGE_ROWS = 10_000  # the most that the service gives at once; unasked, it gives 500
PATIENCE = 60.0  # s for one reply
_LARGEST = 50 * 10**6  # bytes; a full page is about 11 MB
_MOST_PAGES = 200
_LATER = "Try again later, or download the hourly CSV from climate.weather.gc.ca"


@dataclass(frozen=True)
class Reply:
    """One page of features as it came, with where and when it was asked for."""

    address: str
    time: datetime
    content: bytes
    features: list[dict[str, Any]]


def ask(collection: str, query: dict[str, str], service: str = "") -> list[Reply]:
    """Return every page that answers a query: none if nothing matches."""
    service = service or os.environ.get(SERVICE_VARIABLE) or SERVICE
    if not service.lower().startswith(("https://", "http://")):
        raise InputError(f"{service!r} is not a web address", f"Give one such as {SERVICE}")
    pages: list[Reply] = []
    rows = promised = 0
    while len(pages) < _MOST_PAGES:
        whole = {"f": "json", **query, "limit": PAGE_ROWS, "offset": rows}
        address = f"{service.rstrip('/')}/{collection}/items?{urlencode(whole, safe=',/:')}"
        content = _fetch(address)
        features, matched, has_next = _page(content, address)
        promised = max(promised, matched)
        if not features and rows >= promised:
            return pages
        if not features or (pages and features == pages[-1].features):
            break
        pages.append(Reply(address, datetime.now(UTC), content, features))
        rows += len(features)
        # The service may cut a page shorter than was asked, so its length alone does not tell.
        if not (has_next or rows < promised or len(features) >= PAGE_ROWS):
            return pages
    raise InputError(f"The weather service gave no more after {rows:,} rows", _LATER, address)


def _fetch(address: str) -> bytes:
    deadline = time.monotonic() + PATIENCE
    try:
        request = Request(address, headers={"User-Agent": f"railnoise/{__version__}"})
        with urlopen(request, timeout=PATIENCE) as reply:
            return _body(reply, deadline)
    except HTTPError as error:
        cause = f"The weather service refused ({error.code} {_reason(error, deadline)})"
        raise InputError(cause, _LATER, address) from error
    except (OSError, HTTPException, ValueError) as error:
        reason = getattr(error, "reason", error)
        if isinstance(reason, TimeoutError):
            cause = f"The weather service did not answer within {PATIENCE:g} s"
        elif isinstance(reason, IncompleteRead):
            cause = "The weather service's reply was cut short"
        else:
            cause = f"The weather service could not be reached ({reason})"
        raise InputError(cause, f"Check the connection. {_LATER}", address) from error


def _body(reply: Any, deadline: float) -> bytes:
    """Read a reply. The socket's own timeout would never end one that trickles."""
    content = bytearray()
    while piece := reply.read1(1 << 16):
        content += piece
        if time.monotonic() > deadline:
            raise TimeoutError
        if len(content) > _LARGEST:
            raise ValueError(f"its reply is over {_LARGEST:,} bytes")
    if getattr(reply, "length", None):  # bytes that were announced and never came
        raise IncompleteRead(b"")
    return bytes(content)


def _reason(error: HTTPError, deadline: float) -> str:
    try:
        with error:
            return stated_error(json.loads(_body(error.fp, deadline))) or error.reason
    except (OSError, HTTPException, ValueError, RecursionError):
        return error.reason


def _page(content: bytes, address: str) -> tuple[list[dict[str, Any]], int, bool]:
    """Return a reply's features, how many match in all, and whether it points to more."""
    reply = None
    try:
        reply = json.loads(content)
        features = [each | {"properties": dict(each["properties"])} for each in reply["features"]]
        has_next = any(link.get("rel") == "next" for link in reply.get("links", ()))
        return features, int(reply.get("numberMatched") or 0), has_next
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
        said = stated_error(reply) or "it may be an error page, or a network's sign-in page"
        raise InputError(f"The reply holds no weather data ({said})", _LATER, address) from None
