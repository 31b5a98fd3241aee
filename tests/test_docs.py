"""The docs' examples run, and their links and generated pages are current."""

import doctest
import re
import tomllib
from pathlib import Path

import pytest

from railnoise.assess.survey.model import Survey
from scripts import survey_reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "pycon")], ids=lambda p: p.name)
def test_python_examples_give_what_they_show(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "toml")], ids=lambda p: p.name)
def test_survey_examples_use_only_known_keys(page):
    for text in blocks(page, "toml"):
        tables = tomllib.loads(text)
        if "project" in tables:  # a plug-in's pyproject.toml
            continue
        try:
            Survey.model_validate(tables)
        except ValueError as error:
            # An excerpt may lack keys, but must not invent any.
            assert not [e["loc"] for e in error.errors() if e["type"] == "extra_forbidden"]  # noqa: PT017


def test_links_lead_somewhere_and_every_page_is_linked():
    targets = {
        (page.parent / link).resolve()
        for page in PAGES
        for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8"))
    }
    assert not [target for target in targets if not target.exists()]
    assert not set(PAGES[1:]) - targets


def test_the_survey_reference_is_current():
    assert survey_reference.PAGE.read_text("utf-8") == survey_reference.page()
