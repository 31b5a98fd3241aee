"""Every address of the page. Those of a survey are `s/NAME/…`, under the token."""

import json
from collections.abc import Awaitable, Callable, Mapping
from functools import cache
from importlib.resources import files
from typing import Any
from urllib.parse import quote

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.routing import Mount, Route

from railnoise.assess.inventory.sample import copy_sample
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.report.language import Words
from railnoise.report.review import writing
from railnoise.server import uploads
from railnoise.server.call import Call, Routes, explain, render
from railnoise.server.home import ONLY, Home
from railnoise.server.steps import fields, listen, report, site, trains, weather
from railnoise.server.steps import files as files_step
from railnoise.server.texts import SCRIPT_TEXTS, STEPS

_LARGEST_REQUEST = 1_000_000  # bytes, of any but a file
_LANGUAGES = ("en", "fr")
_ROUTES: Routes = {
    name: handler
    for step in (fields, files_step, weather, site, trains, listen, report)
    for name, handler in step.ROUTES.items()
}
Endpoint = Callable[[Request], Awaitable[Response]]


def make_app(home: Home, token: str) -> Starlette:
    """Return the application. It relies on `Guard` to refuse strangers."""
    routes = [
        Route("/", _start),
        Route("/static/{name}", _static),
        Route("/language", _explained(_set_language), methods=["POST"]),
        Route("/surveys", _explained(_create), methods=["POST"]),
        Route("/s/{survey}/upload", _explained(_upload), methods=["PUT"]),
        Route("/s/{survey}/progress", _progress),
        Route("/s/{survey}/{name}", _explained(_dispatch), methods=["GET", "POST"]),
    ]
    app = Starlette(routes=[Mount(f"/{token}", routes=routes)])
    app.state.home = home
    return app


def _explained(endpoint: Endpoint) -> Endpoint:
    """Turn what the user can put right into a message for the page."""

    async def answer(request: Request) -> Response:
        try:
            return await endpoint(request)
        except InputError as error:
            fault = error
        except OSError as error:
            cause = say("This cannot be read or written ({why})", why=error.strerror or str(error))
            fault = InputError(cause, say("Close any program that has it open"), error.filename)
        except (ValidationError, json.JSONDecodeError, ClientDisconnect):
            fault = InputError(say("The request was incomplete"), say("Reload the page"))
        is_survey = "survey" in request.path_params
        text = _call(request).explain(fault) if is_survey else explain(fault, _words(request))
        return JSONResponse({"error": text.encode(errors="replace").decode()}, 400)

    return answer


def _words(request: Request) -> Words:
    home: Home = request.app.state.home
    preferred = request.headers.get("accept-language", "")[:2].lower()
    return Words(home.language or (preferred if preferred in _LANGUAGES else "en"))


def _call(request: Request, given: Mapping[str, Any] | None = None) -> Call:
    space = request.app.state.home.workspace(request.path_params["survey"])
    if space is None:
        raise HTTPException(404)
    return Call(space, _words(request), request.query_params if given is None else given)


async def _json(request: Request) -> dict[str, Any]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LARGEST_REQUEST:
            raise InputError(say("This text is too long"))
    given = json.loads(body.decode(errors="replace"))
    return given if isinstance(given, dict) else {}


def _frame(request: Request, template: str, **values: Any) -> Response:
    words = _words(request)
    texts = {key: words(text) for key, text in SCRIPT_TEXTS.items()}
    home = request.app.state.home
    return render(template, words, script_texts=texts, home=home, **values)


def _start(request: Request) -> Response:
    if request.app.state.home.is_survey:
        return RedirectResponse(f"s/{ONLY}/files")
    return _frame(request, "start.html", root="", step="")


async def _set_language(request: Request) -> Response:
    language = (await _json(request)).get("language")
    request.app.state.home.language = language if language in _LANGUAGES else ""
    return JSONResponse({})


async def _create(request: Request) -> Response:
    home: Home = request.app.state.home
    given = await _json(request)
    name, is_sample = str(given.get("name", "")).strip(), bool(given.get("sample"))
    if not (is_sample and name in home.names()):
        home.create(name)
        if is_sample:
            await run_in_threadpool(copy_sample, home.folder / name, with_truth=False)
    return JSONResponse({"address": f"s/{quote(name, safe='')}/files"})


async def _upload(request: Request) -> Response:
    name, size = request.query_params.get("name", ""), request.headers.get("content-length", "0")
    await uploads.receive(_call(request).space.folder, name, int(size), request.stream())
    return JSONResponse({})


async def _progress(request: Request) -> Response:
    call = _call(request)
    status = call.space.status
    return JSONResponse(
        {"stage": call.words(status.stage), "share": status.share} if status else {}
    )


async def _dispatch(request: Request) -> Response:
    name = request.path_params["name"]
    call = _call(request, await _json(request) if request.method == "POST" else None)
    if name in STEPS:  # the frame comes at once, and its script asks for the rest
        folder = call.space.folder
        return _frame(request, "step.html", root="../../", step=name, folder=folder)
    if (handler := _ROUTES.get(f"{request.method} {name}")) is None:
        raise HTTPException(404)
    answer = await run_in_threadpool(handler, call)
    return answer if isinstance(answer, Response) else JSONResponse(answer)


def _static(request: Request) -> Response:
    name = request.path_params["name"]
    if name not in _assets():
        raise HTTPException(404)
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    return Response(_assets()[name], media_type=kind)


@cache
def _assets() -> dict[str, str]:
    def own(*names: str) -> str:
        folder = files("railnoise.server") / "page"
        return "\n".join((folder / name).read_text(encoding="utf-8") for name in names)

    return {
        "style.css": writing.review_style() + own("style.css"),
        "bokeh.js": writing.plotting_library(),
        "steps.js": own("requests.js", "forms.js", "drop.js", "steps.js"),
        "listen.js": own("requests.js") + writing.review_script(own("live.js")),
    }
