"""Convergence Instruments Noise Sentry RT and NSRT: a plain table, told by its names for levels."""

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.generic import read as generic
from railnoise.io.table import Source

_INSTRUMENT = "Convergence Instruments Noise Sentry"
_LEVEL = r"l-?(eq|max|min|peak) ?db ?- ?[acz]"


def detect(source: Source) -> bool:
    """Tell the export by headers such as `LEQ dB -A`."""
    return any(vendor.table_of(sheet, _LEVEL) for sheet in source.sheets[:3])


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read the columns that the user chose to log."""
    note = say("The file does not say whether its maxima and minima are Fast or Slow.")
    histories = generic.read(source, options)
    for history in histories:
        has_extremes = any(str(name).endswith(("max", "min")) for name in history.data_vars)
        history.attrs["notes"] += (note,) * has_extremes
        history.attrs["instrument"] = _INSTRUMENT
    return histories


FORMAT = Format(
    "convergence",
    "Convergence Instruments Noise Sentry RT and NSRT",
    detect,
    read,
    identify=lambda _: (_INSTRUMENT, ""),
)
