"""Every public Python name, with the first line of its docstring."""

import importlib
import inspect
from typing import Any

from scripts.reference.markdown import code, table

_MODULES = (
    "railnoise",
    "railnoise.measure",
    "railnoise.plot",
    "railnoise.predict",
    "railnoise.plugin",
)


def text() -> str:
    """Return a section for each public module."""
    return "\n".join(_section(name) for name in _MODULES)


def _section(title: str) -> str:
    module = importlib.import_module(title)
    names = [
        name for name in module.__all__ if name[0] != "_" and f"{title}.{name}" not in _MODULES
    ]
    rows = [_row(name, _member(module, name)) for name in names]
    return f"## `{title}`\n\n{table(('Name', 'What it does'), rows)}"


def _member(module: Any, name: str) -> Any:
    # `railnoise.assess` is a package that stands in for the function.
    is_job = (module.__name__, name) == ("railnoise", "assess")
    return getattr(importlib.import_module("railnoise.api") if is_job else module, name)


def _row(name: str, member: Any) -> tuple[str, str]:
    summary = " ".join(inspect.getdoc(member).split("\n\n")[0].split())
    if inspect.ismodule(member):
        return f"`{name}`", f"{summary} Functions: {code(_functions(member))}."
    if inspect.isclass(member):
        return f"`{name}`", summary
    parameters = inspect.signature(member).parameters.values()
    required = [
        each.name
        for each in parameters
        if each.default is each.empty and each.kind != each.VAR_KEYWORD
    ]
    return f"`{name}({', '.join(required)})`", summary


def _functions(module: Any) -> list[str]:
    names = getattr(module, "__all__", [name for name in vars(module) if name[0] != "_"])
    found = {name: getattr(module, name) for name in names}
    return [
        name
        for name, each in found.items()
        if inspect.isfunction(each) and each.__module__ == module.__name__
    ]
