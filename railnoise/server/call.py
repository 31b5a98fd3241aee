"""What a step is given for a request, and what it may answer."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from starlette.responses import HTMLResponse, Response

from railnoise.core.errors import InputError
from railnoise.report.document import Chart
from railnoise.report.drawing import draw_png
from railnoise.report.language import Words
from railnoise.report.review.writing import template_values, templates
from railnoise.server.texts import STEPS, TEXTS
from railnoise.server.workspace import Workspace

DRAWING = threading.Lock()  # Matplotlib's settings are global, so only one thread may draw
_TEMPLATES = templates("railnoise.server")


@dataclass(frozen=True)
class Call:
    """`given` is the query of a GET, or the JSON of a POST."""

    space: Workspace
    words: Words
    given: Mapping[str, Any]

    def render(self, template: str, **values: Any) -> HTMLResponse:
        """Answer with a template."""
        return render(template, self.words, **values)

    def draw(self, chart: Chart) -> Response:
        """Answer with a figure."""
        with DRAWING:
            return Response(draw_png(chart, self.words), media_type="image/png")

    def explain(self, error: InputError) -> str:
        """Return an error in the page's language as far as it has one, with a short path."""
        return explain(error, self.words, self.space.name(error.file) if error.file else None)


Handler = Callable[[Call], Response | Mapping[str, Any]]  # a mapping is sent as JSON
Routes = Mapping[str, Handler]  # by method and name, as in "GET sketch"


def explain(error: InputError, words: Words, file: str | None = None) -> str:
    """Return an error's text."""
    return str(InputError(words(error.cause), words(error.remedy), file, error.place))


def render(template: str, words: Words, **values: Any) -> HTMLResponse:
    """Fill in a template. `t` holds the page's own words."""
    own = {key: words(text) for key, text in TEXTS.items()}
    page = _TEMPLATES.get_template(template).render(
        template_values(words), t=own, steps=STEPS, **values
    )
    return HTMLResponse(page.encode(errors="replace"))  # a file's name may be no valid text
