"""Every command and option, from the program itself."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from typer.main import get_command

from railnoise.cli.app import build_app
from scripts.reference.markdown import table

_HEADER = ("Option", "Meaning")


def text() -> str:
    """Return a section for each command, then one for each group of options that several share."""
    commands = dict(_commands(get_command(build_app()), ""))
    # A group is shared if several commands have it, and is then described once.
    users = Counter(panel for each in commands.values() for panel in {*map(_panel, each.params)})
    shared: dict[str, dict[str, Any]] = defaultdict(dict)
    for option in (option for each in commands.values() for option in each.params):
        if (panel := _panel(option)) and users[panel] > 1:
            shared[panel].setdefault(option.name, option)
    told: set[tuple[str, str]] = set()
    sections = [_section(name, command, shared, told) for name, command in commands.items()]
    for panel, options in shared.items():
        sections.append(f"## {panel}\n\n{table(_HEADER, map(_row, options.values()))}")
    return "\n".join(sections)


def _commands(group: Any, path: str) -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{name} ")
        else:
            yield path + name, command


def _section(
    name: str, command: Any, shared: dict[str, dict[str, Any]], told: set[tuple[str, str]]
) -> str:
    """Describe a command. An option that is among the rows `told` already is only named."""
    arguments = [_argument(each) for each in command.params if not _is_option(each)]
    options = [each for each in command.params if _is_option(each) and each.name != "as_json"]
    names = {each.name for each in options}
    groups = [panel for panel, own in shared.items() if own.keys() <= names]
    rest = [each for each in options if _panel(each) not in groups]
    rows = [_row(each) for each in rest if _row(each) not in told and _panel(each) not in shared]
    also = [f"`{each.opts[-1]}`" for each in rest if _row(each) not in rows]
    also += [f"[{panel.lower()}](#{panel.lower().replace(' ', '-')})" for panel in groups]
    told.update(rows)
    parts = [f"## {name}\n", f"`{' '.join(['railnoise', name, *arguments])}`\n"]
    parts.append(command.help + f" It also takes: {', '.join(also)}." * bool(also) + "\n")
    return "\n".join(parts + [table(_HEADER, rows)] * bool(rows))


def _is_option(parameter: Any) -> bool:
    return parameter.opts[0].startswith("-")


def _panel(parameter: Any) -> str | None:
    return parameter.rich_help_panel


def _argument(argument: Any) -> str:
    name = (argument.metavar or argument.name.upper()).strip("[]")
    return name if argument.required else f"[{name}]"


def _row(option: Any) -> tuple[str, str]:
    name = " ".join(
        filter(None, [option.opts[-1], option.metavar or "VALUE" * (not option.is_flag)])
    )
    if option.default is True:
        return f"`{option.opts[0]}`, `{option.secondary_opts[0]}`", f"{option.help} On by default."
    if option.required:
        return f"**`{name}`**", option.help
    default = f"{option.default:g}" if isinstance(option.default, float) else option.default
    return f"`{name}`" + f" (`{default}`)" * bool(option.default), option.help
