"""Every option that a message offers exists on each command that can give the message.

The code that a command can reach is found from the names that each definition uses. That errs on
the side of too much, which `ELSEWHERE` makes up for.
"""

import ast
import re
from functools import cache

import pytest
import typer

from railnoise.cli.app import COMMANDS, build_app
from tests.conftest import ROOT

OPTION = re.compile(r"(?<![\w(-])--[a-z]+(?:-[a-z]+)*(?![\w:-])|(?<=\()--[a-z]+(?:-[a-z]+)*(?=[ ,])")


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
            targets = getattr(statement, "targets", None) or [getattr(statement, "target", statement)]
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
    """Return each option that a command's code names, with a definition that names it."""
    seen, waiting, options = set(), [f"railnoise.cli.{command}.command"], {}
    while waiting:
        if (name := waiting.pop()) not in seen and name in definitions():
            seen.add(name)
            uses, own = definitions()[name]
            waiting += uses
            options |= dict.fromkeys(own, name)
    return options


def options_of(command):
    program = typer.main.get_command(build_app([command]))
    return {name for each in program.commands[command].params for name in (*each.opts, *each.secondary_opts)}
