"""Every option that a message offers exists on each command that can give the message.

The code that a command can reach is found from the names that each definition uses. A command that
works from a survey file offers keys instead, and those must exist too.
"""

import ast
import re
from functools import cache

import pytest
import typer

from railnoise.assess.survey.advice import as_keys, key_of
from railnoise.assess.survey.character import AdjustmentKeys
from railnoise.assess.survey.model import Position, Survey
from railnoise.assess.survey.weather import WeatherTable
from railnoise.cli.app import COMMANDS, build_app
from railnoise.core.errors import InputError
from railnoise.core.text import advise
from tests.conftest import ROOT

OPTION = re.compile(
    r"(?<![\w(-])--[a-z]+(?:-[a-z]+)*(?![\w:-])|(?<=\()--[a-z]+(?:-[a-z]+)*(?=[ ,])"
)


@cache
def definitions():
    """Return, by dotted name, the names that each top-level definition uses and its options."""
    found = {}
    for path in (ROOT / "railnoise").rglob("*.py"):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
        tree = ast.parse(path.read_text(encoding="utf-8"))
        imported, own = {}, []
        for statement in tree.body:
            names, options, docs = set(), set(), set()
            for node in ast.walk(statement):
                if isinstance(node, ast.ImportFrom):
                    imported |= {a.asname or a.name: f"{node.module}.{a.name}" for a in node.names}
                elif isinstance(node, ast.Name):
                    names.add((node.id, ""))
                elif isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name):
                    names.add((node.value.id, f".{node.attr}"))
                elif isinstance(node, ast.Expr):
                    docs.add(node.value)
                elif isinstance(node, ast.Constant) and node not in docs:
                    # What stands between backticks is another command, written out in full.
                    options.update(OPTION.findall(re.sub("`.*?`", "", str(node.value))))
            targets = getattr(statement, "targets", None) or [
                getattr(statement, "target", statement)
            ]
            own += [(getattr(t, "name", getattr(t, "id", "")), names, options) for t in targets]
        found |= {f"{module}.{name}": ({source}, set()) for name, source in imported.items()}
        for name, names, options in own:
            uses = {imported.get(head, f"{module}.{head}") + tail for head, tail in names}
            found[f"{module}.{name}"] = uses, options
    # The registry imports the meters' formats by their names.
    formats = {name for name in found if re.search(r"meters\.formats\.\w+\.FORMATS?$", name)}
    found["railnoise.io.meters.registry.formats"][0].update(formats)
    return found


def offered(command):
    """Return each option that a command's code names, and whether it turns options into keys."""
    seen, waiting, options = set(), [f"railnoise.cli.{command}.command"], {}
    while waiting:
        if (name := waiting.pop()) not in seen and name in definitions():
            seen.add(name)
            uses, own = definitions()[name]
            waiting += uses
            options |= dict.fromkeys(own, name)
    return options, "railnoise.assess.survey.advice.as_keys" in seen


def options_of(command):
    program = typer.main.get_command(build_app([command]))
    return {
        name
        for each in program.commands[command].params
        for name in (*each.opts, *each.secondary_opts)
    }


KEYS = {*Survey.model_fields, *Position.model_fields, *AdjustmentKeys.model_fields}
KEYS |= {f"weather.{key}" for key in WeatherTable.model_fields}


# `formats` only lists the readers, and `demo` runs `assess` on files of our own.
@pytest.mark.parametrize("command", [each for each in COMMANDS if each not in {"formats", "demo"}])
def test_every_option_that_a_message_offers_exists(command):
    options, has_keys = offered(command)
    own = options_of(command) | {"--scheduler"}  # only mentioned to those who have given it
    lacking = {name: place for name, place in options.items() if name not in own}
    assert not {name: at for name, at in lacking.items() if not (has_keys and key_of(name) in KEYS)}


def test_the_search_reaches_the_messages_of_the_readers():
    assert offered("convert")[0].keys() >= {"--weather-units", "--station", "--date-order", "--to"}


@pytest.mark.parametrize(
    ("option", "advice", "written"),
    [
        ("--date-order", "--date-order dmy or so", 'date_order = "dmy" or so'),
        ("--station", '--station "N-1", or --station', 'station = "N-1", or `station`'),
        ("--columns", '--columns "time=1,L90=L90,0"', 'columns = { time = "1", L90 = "L90,0" }'),
        ("--weather-units", "--weather-units km/h,C", 'units = ["km/h", "C"]'),
    ],
)
def test_an_error_in_a_survey_offers_keys(option, advice, written):
    error = as_keys(InputError("It is unclear", advise(f"Give {advice}", option)))
    assert error.remedy.startswith(f"Give {written} (In the survey file: ")


def test_convert_takes_the_units_that_it_asks_for(run, tmp_path):
    source, tidy = tmp_path / "weather.csv", tmp_path / "tidy.csv"
    source.write_text("Time,Wind speed\n2026-06-09 10:00,5\n2026-06-09 11:00,10\n", "utf-8")
    assert "--weather-units" in run("convert", source, "-o", tidy).err
    assert run("convert", source, "-o", tidy, "--weather-units", "m/s", "--json").json["rows"] == 2
    assert ",36" in tidy.read_text("utf-8")
