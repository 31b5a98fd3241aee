"""The US National Park Service's NVSPL files, made from a meter's log or from a recording."""

import math
import re
from dataclasses import replace

import numpy as np

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import advise, say
from railnoise.io.meters import screening, vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.meaning.flags import holding
from railnoise.io.meters.vendor import VendorTable, warned
from railnoise.io.table import Source, cell, fold

_NAMES = {"dba": "LAeq", "dbc": "LCeq", "dbf": "LZeq", "dbz": "LZeq"}  # F is flat, not Fast
_OVERLOAD = r"^99(01|10|11)|ovl"


def detect(source: Source) -> bool:
    """Tell the format by its names for bands."""
    return _table(source) is not None


def identify(source: Source) -> tuple[str, str]:
    """Return the meter and its serial number, which a converter writes on every row."""
    table = _table(source)
    texts = [cell(table.sample, at) for at in table.columns("gchar3")] if table else []
    meter = re.match(r"LD(\w+?)_(\d+)", "".join(texts))
    return (f"Larson Davis {meter[1]}", meter[2]) if meter else ("", "")


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read an hour of one-second rows."""
    table = _table(source)
    if table is None:
        return []
    flags = table.columns("status|gchar1")
    names = [_NAMES.get(fold(name).replace(" ", ""), name) for name in table.headers]
    log = vendor.read_table(replace(table, headers=names), options, texts=flags)
    overloads = [holding(log.rows.texts[column], _OVERLOAD) for column in flags]
    log = replace(
        log,
        # A column of zeros was not measured; a single zero among others is a level.
        levels={name: each for name, each in log.levels.items() if np.any(each)},
        bands={centre: each for centre, each in log.bands.items() if np.any(each)},
        band_weighting="Z",
        step=1.0,
        overload=np.any(overloads, axis=0) if flags else None,
    )
    zones = [fold(cell(table.sample, at)) for at in table.columns("gpstimeadjustment")]
    if {"gmt", "utc"} & set(zones) and not options.clock:
        warning = advise(
            say(
                "{file} was converted with its time zone set to GMT, which is also the converter's "
                "default. If its stamps really are UTC, give --clock UTC.",
                file=table.sheet.title,
            ),
            "--clock",
        )
        log = warned(log, warning)
    return [vendor.finish(_mended(log), options, identify(source))]


def _table(source: Source) -> VendorTable | None:
    return vendor.table_of(source.sheets[0], "h1000", "h31[p.]5", "db ?a")


def _mended(log: Log) -> Log:
    """One converter writes the mean of the A-weighted bands as dbA, and their sum as dbC."""
    centres = sorted(log.bands)
    if "LAeq" not in log.levels or len(centres) < 2:
        return log
    bands = np.column_stack([log.bands[centre] for centre in centres])
    weights = np.ones(len(bands))
    excess = screening.band_excess(centres, bands, log.levels["LAeq"], weights)
    if not abs(excess - 10 * math.log10(len(centres))) < 1:
        return log
    warning = say(
        "{file}: dbA is {excess:.1f} dB below the A-weighted sum of the bands, being their mean. "
        "The sum was used as LAeq, and the file's other totals were not used.",
        file=log.rows.sheet.title,
        excess=excess,
    )
    total = screening.band_total(centres, bands, "A")
    return warned(replace(log, levels={"LAeq": total}), warning)


FORMAT = Format("nvspl", "US National Park Service NVSPL", detect, read, identify=identify)
