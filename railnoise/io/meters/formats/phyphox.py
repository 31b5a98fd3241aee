"""phyphox, a phone app whose export is recognised only to say why it cannot serve."""

import numpy as np

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.io.meters import screening, vendor
from railnoise.io.meters.base import Format, NoLevels
from railnoise.io.meters.vendor import VendorTable
from railnoise.io.table import Source, cell, number

_TIME = r"(time|temps|zeit|tiempo|tempo) \(s\)"
_LEVEL = r"(sound pressure level|niveau de pression \w+|schalldruckpegel) \(db\)"


def detect(source: Source) -> bool:
    """Tell the export by its two columns."""
    return _table(source) is not None


def refuse(source: Source, _: ReadOptions) -> list[History]:
    """Raise the reason why these are no survey's levels."""
    table = _table(source)
    if table is None:
        return []
    column = table.columns(_LEVEL)[0]
    levels = np.array([number(cell(row, column)) for row in table.sheet.head[table.first :]])
    cause = say("This phyphox export has no frequency weighting and no clock times")
    if (median := screening.implausible(levels)) is not None:
        cause = say(
            "This phyphox export is uncalibrated: its levels lie around {median:.0f} dB",
            median=median,
        )
    remedy = "Measure with a sound level meter, or with a calibrated app that logs dBA and the time"
    raise NoLevels(*table.sheet.error(cause, remedy).args)


def _table(source: Source) -> VendorTable | None:
    table = vendor.table_of(source.sheets[0], _LEVEL, _TIME)
    return table if table and not table.stamp else None


FORMAT = Format("phyphox", "phyphox (phone app): refused, with the reason", detect, refuse)
