"""OpeNoise, a phone app: its log of 2018 and its current one."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.io.meters import vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.vendor import VendorTable, warned
from railnoise.io.table import Source, fold

_METER = ("OpeNoise", "")


def detect(source: Source) -> bool:
    """Tell either log by its headers."""
    return _table(source) is not None


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read the levels of each second; LAeq(t) runs from the start and is not used."""
    table = _table(source)
    if table is None:
        return []
    names = [
        re.sub(r"\(1 ?s\)$", "", fold(name)).replace("db(a)", "laeq") for name in table.headers
    ]
    log = vendor.read_table(replace(table, headers=names), options)
    step = 1.0 if table.columns(r"laeq ?\(1 ?s\)") else None
    log = replace(log, step=step, band_weighting="Z")
    log = warned(log, vendor.phone_warning(table.sheet), *_unresolved(log))
    return [vendor.finish(log, options, _METER)]


def _table(source: Source) -> VendorTable | None:
    sheet = source.sheets[0]
    current = vendor.table_of(sheet, r"laeq ?\(t\)", r"laeq ?\(1 ?s\)")
    return current or vendor.table_of(sheet, "datatime", r"db\(a\)")


def _unresolved(log: Log) -> list[str]:
    """The app's short FFT gives neighbouring low bands one and the same level."""
    pairs = pairwise(sorted(log.bands))
    same = [high for low, high in pairs if np.array_equal(log.bands[low], log.bands[high])]
    if not same or len(log.rows) < 10 or same[-1] > 200:
        return []
    warning = say(
        "{file}: up to {band:g} Hz neighbouring bands repeat one level, so the app does not "
        "resolve them. Do not rely on its low-frequency results.",
        file=log.rows.sheet.title,
        band=same[-1],
    )
    return [warning]


FORMAT = Format("openoise", "OpeNoise (phone app)", detect, read, identify=lambda _: _METER)
