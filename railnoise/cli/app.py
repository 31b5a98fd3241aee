"""The `railnoise` program: its commands, and how a failure is shown."""

import atexit
import gc
import importlib
import io
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from railnoise.core.errors import InputError
from railnoise.core.version import __version__

# Each is a module of this package with a `command`: a function, or a Typer group.
COMMANDS = (
    "open",
    "init",
    "assess",
    "verify",
    "diff",
    "demo",
    "levels",
    "events",
    "impulses",
    "spectrum",
    "compare",
    "predict",
    "estimate",
    "reconcile",
    "map",
    "weather",
    "convert",
    "formats",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"railnoise {__version__}")
        raise typer.Exit


def _program(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Railway-noise field measurements under the Canadian Transportation Agency's Method C."""


def build_app(names: Sequence[str] = COMMANDS) -> typer.Typer:
    """Return the program with the named commands."""
    app = typer.Typer(
        callback=_program,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for name in names:
        command = importlib.import_module(f"railnoise.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _spare_the_libraries(*_: object) -> None:
    """Keep what there is before the first sweep, which is mostly libraries, out of all sweeps."""
    gc.callbacks.remove(_spare_the_libraries)
    gc.freeze()


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the program. Bad input ends it with one message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe has a legacy code page, which lacks signs such as ≤.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    if arguments is None:
        # The process is ours. Sweeping the libraries' objects as they load and at exit costs 0.2 s.
        gc.set_threshold(500_000)
        gc.callbacks.append(_spare_the_libraries)
        atexit.register(gc.freeze)
    words = list(sys.argv[1:] if arguments is None else arguments)
    names = words[:1] if words and words[0] in COMMANDS else COMMANDS
    try:
        build_app(names)(words, prog_name="railnoise")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        raise SystemExit(2) from None
