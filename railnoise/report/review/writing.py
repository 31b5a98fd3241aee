"""The page put together: template, styles, scripts, plotting library and data in one file."""

from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

import jinja2

from railnoise.assess.results import Assessment
from railnoise.report.language import Words
from railnoise.report.review.content import page_data
from railnoise.report.review.marker_file import marker_plan
from railnoise.report.review.texts import LABELS, TEXTS

# Browsers load no modules from a local file, so these are joined into one, in this order.
_SCRIPTS = (
    *("data", "clock", "levels", "marks", "marker_file", "overlays", "chart", "spectrum"),
    *("player", "list", "details", "marker_table", "keys", "review"),
)


def write_review(assessment: Assessment, path: Path) -> None:
    """Write the review page."""
    words = Words(assessment.survey.language)
    values: dict[str, object] = {
        "language": words.language,
        "title": assessment.survey.title,
        "survey": assessment.path.name,
        "words": words,
        "text": {key: words(text) for key, text in TEXTS.items()},
        "labels": LABELS,
        "style": _own("review.css"),
        "plan": None,
    }
    if any(position.measurement for position in assessment.positions):
        plan = marker_plan(assessment)
        values |= {
            "plan": plan,
            "blocks": page_data(assessment, plan, words),
            "libraries": [_bokeh("bokeh"), _bokeh("bokeh-api")],
            "script": "\n".join(_own(f"{name}.js") for name in _SCRIPTS),
        }
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    page = environment.from_string(_own("review.html")).render(values)
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def _own(name: str) -> str:
    return (files("railnoise.report.review") / "page" / name).read_text(encoding="utf-8")


def _bokeh(bundle: str) -> str:
    """Return a BokehJS bundle from the installed package, without the second its import takes."""
    path = distribution("bokeh").locate_file(f"bokeh/server/static/js/{bundle}.min.js")
    return Path(str(path)).read_text(encoding="utf-8")
