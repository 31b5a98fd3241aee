"""The docs' examples run, and their links and generated pages are current."""

import doctest
import re
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.main import get_command

from railnoise.assess.survey.model import Survey
from railnoise.cli.app import build_app
from scripts.reference.__main__ import PAGES as GENERATED
from scripts.reference.markdown import filled

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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


@pytest.mark.parametrize("page", GENERATED, ids=lambda p: p.name)
def test_the_reference_is_current(page):
    current = filled(page, GENERATED[page]())
    assert page.read_text("utf-8") == current, "run python -m scripts.reference"


def test_printed_commands_use_only_known_options():
    program = get_command(build_app())
    lines = [line for page in PAGES for text in blocks(page, "sh") for line in text.splitlines()]
    printed = [shlex.split(line, comments=True) for line in lines if line.startswith("railnoise ")]
    assert printed
    for words in printed:
        command = program.commands[words[1]]
        if hasattr(command, "commands"):
            command = command.commands[words[2]]
        known = {name for each in command.params for name in each.opts + each.secondary_opts}
        assert {word for word in words if word.startswith("-")} <= known, words
