"""The formats of level log: ours, and those that other packages add through an entry point."""

from functools import cache
from importlib import import_module

from railnoise.core.errors import InputError
from railnoise.io.meters.base import Format
from railnoise.io.meters.formats import stored as store
from railnoise.io.meters.generic import read as generic

ENTRY_POINT = "railnoise.formats"
# Modules of `formats`, each with a FORMAT or with FORMATS.
BUILT_IN: tuple[str, ...] = (
    "noisecapture",  # first, as its one long line of JSON is past the limits of a table
    "nti",
    "larson_davis",
    "bruel_kjaer",
    "svantek",
    "norsonic",
    "cirrus",
    "convergence",
    "rion",
    "zero_one_db",
    "nvspl",
    "decibel_x",
    "openoise",
    "phyphox",
    "low_cost",
)


@cache
def formats() -> tuple[Format, ...]:
    """Return every format in the order in which they are tried; the generic table is last."""
    ours: list[Format] = []
    for name in BUILT_IN:
        module = import_module(f"railnoise.io.meters.formats.{name}")
        ours += getattr(module, "FORMATS", None) or [module.FORMAT]
    return (*store.FORMATS, *_added(), *ours, generic.FORMAT)


def _added() -> list[Format]:
    from importlib.metadata import entry_points

    added = []
    for entry in sorted(entry_points(group=ENTRY_POINT), key=lambda entry: entry.name):
        remedy = "Repair or uninstall the package that adds it"
        try:
            added.append(entry.load())
        except Exception as error:
            cause = f"The added format {entry.name!r} cannot be loaded ({error})"
            raise InputError(cause, remedy, place=entry.value) from error
        if not isinstance(added[-1], Format):
            raise InputError(
                f"The added format {entry.name!r} is no Format", remedy, place=entry.value
            )
    return added
