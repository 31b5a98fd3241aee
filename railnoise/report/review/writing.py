"""The page put together: template, styles, scripts, plotting library and data in one file."""

from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

import jinja2

from railnoise.assess.results import Assessment
from railnoise.report.language import Words
from railnoise.report.review.content import offline_blocks
from railnoise.report.review.marker_file import marker_plan
from railnoise.report.review.texts import LABELS, TEXTS

# Browsers load no modules from a local file, so these are joined into one, in this order. The
# script that supplies the data and keeps the marks comes between them and review.js.
_SCRIPTS = (
    *("data", "clock", "levels", "marks", "overlays", "chart", "spectrum", "spectrogram"),
    *("player", "list", "details", "marker_table", "questions", "keys"),
)


def write_review(assessment: Assessment, path: Path) -> None:
    """Write the review page."""
    words = Words(assessment.survey.language)
    values = template_values(words) | {
        "title": assessment.survey.title,
        "survey": assessment.path.name,
        "style": review_style(),
        "plan": None,
    }
    if (measured := assessment.measurements).positions:
        plan = marker_plan(measured)
        values |= {
            "plan": plan,
            "blocks": offline_blocks(measured, plan, words),
            "library": plotting_library(),
            "script": review_script(_own("offline.js")),
        }
    page = templates().get_template("review.html").render(values)
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def templates(*packages: str) -> jinja2.Environment:
    """Return the review page's templates, with those in the `page` folder of other packages."""
    loaders = [
        jinja2.PackageLoader(each, "page") for each in (*packages, "railnoise.report.review")
    ]
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader(loaders),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def template_values(words: Words) -> dict[str, object]:
    """Return what listen.html, the body of the page, needs."""
    text = {key: words(each) for key, each in TEXTS.items()}
    return {"language": words.language, "words": words, "text": text, "labels": LABELS}


def review_style() -> str:
    """Return the page's style sheet."""
    return _own("base.css") + _own("review.css")


def review_script(source: str) -> str:
    """Return the page's script around one that defines `readBlock`, `readMedia` and `Store`."""
    return "\n".join([*(_own(f"{name}.js") for name in _SCRIPTS), source, _own("review.js")])


def plotting_library() -> str:
    """Return BokehJS from the installed package, without the second that its import takes."""
    folder = Path(str(distribution("bokeh").locate_file("bokeh/server/static/js")))
    bundles = (folder / f"{name}.min.js" for name in ("bokeh", "bokeh-api"))
    return "\n;".join(each.read_text(encoding="utf-8") for each in bundles)


def _own(name: str) -> str:
    return (files("railnoise.report.review") / "page" / name).read_text(encoding="utf-8")
