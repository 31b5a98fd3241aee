"""Rion NL series: `.rnd` tables and blocks, with the `.rnh` header that names their weightings."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from pathlib import PurePosixPath

import numpy as np

from railnoise.core.history import History
from railnoise.core.options import ReadOptions
from railnoise.core.text import say
from railnoise.core.time import seconds
from railnoise.io.meters import timing, vendor
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log
from railnoise.io.meters.meaning import flags
from railnoise.io.meters.names import band_columns
from railnoise.io.meters.preamble import length_of, opening, plain_instant, setting, settings
from railnoise.io.meters.records import Record, record_log
from railnoise.io.meters.vendor import VendorTable, bare_level, warned
from railnoise.io.table import Sheet, Source, cell, fold, number

_LENGTH = "measure?ment time"  # the NL-32 misspells it
_OVER = r"over( ?\(main\))?"


def detect(source: Source) -> bool:
    """Tell a table or a run of blocks by the address that each record has."""
    return bool(_table(source.sheets[0])) or _is_blocks(source.sheets[0])


def is_header(source: Source) -> bool:
    """Tell the `.rnh` file."""
    text = opening(source.sheets[0], 40)
    return bool(re.match(r"csv\n|\[|file name", text) and re.search(r"(?m)^frequency.weight", text))


def identify(source: Source) -> tuple[str, str]:
    """Return the model and its serial number."""
    header = _header(source)
    model = re.search(r"nl-\d+\w*", fold(" ".join([*header, *header.values()])))
    return f"Rion {model[0].upper() if model else ''}".strip(), setting(header, "serial number")


def read(source: Source, options: ReadOptions) -> list[History]:
    """Read one `.rnd` file."""
    sheet, header = source.sheets[0], _header(source)
    table = _table(sheet)
    log = _rows(table, header, options) if table else _blocks(sheet, header, options)
    curve = setting(header, r"frequency weighting ?\(band\)").upper()
    log = replace(log, band_weighting=curve) if curve in {"A", "C", "Z"} else log
    if _curve(header) or (table and table.columns("l[acz]eq")):
        return [vendor.finish(log, options, identify(source))]
    warning = say(
        "{file}: its .rnh file, which gives the frequency weighting, was not found; the levels "
        "were taken as A-weighted. Keep the meter's folder whole.",
        file=sheet.title,
    )
    return [vendor.finish(warned(log, warning), options, identify(source))]


def _table(sheet: Sheet) -> VendorTable | None:
    return vendor.table_of(sheet, "address", "(start )?time", r"(l[a]?eq|lp|main)( ?\(main\))?")


def _is_blocks(sheet: Sheet) -> bool:
    return bool(re.search(r"(?m)^address \d+\nstart time ", opening(sheet, 6)))


def _header(source: Source) -> dict[str, str]:
    """Return the settings in the file itself, and in the `.rnh` beside it or one folder up."""
    member = PurePosixPath(source.member).parent
    if source.member:
        folder, above = member.name, replace(source, member=str(member))
    else:
        path = source.path.absolute().parent
        folder, above = path.name, replace(source, path=path)
    found = (above if re.fullmatch(r"auto_l(eq|p)", fold(folder)) else source).neighbours(
        r".*\.rnh"
    )
    # Of several headers in one folder, only the number of the store tells which is this file's.
    if len(found) > 1:
        stores = re.findall(r"\d{4}", source.name)[-2:-1]
        found = [each for each in found if re.findall(r"\d{4}", each.name)[-1:] == stores]
    rows = [row for each in found[:1] for row in each.sheets[0].rows()]
    return settings([*rows, *(row for row in source.sheets[0].head[:30] if len(row) < 4)])


def _curve(header: Mapping[str, str]) -> str:
    curve = fold(setting(header, r"frequency.weight(ing)?( ?\(main\))?")).replace("flat", "z")
    return curve[:1] if curve[:1] in {"a", "c", "z"} else ""


def _name(label: str, header: Mapping[str, str]) -> str:
    """Return the name of one of the main channel's results, with the header's weightings."""
    label = re.sub(r" ?\(main\)", "", fold(label))
    curve = _curve(header) or "a"
    speed = fold(setting(header, r"time.weight(ing)?( ?\(main\))?"))[:1]
    if label in {"lp", "main"}:
        is_leq = "leq" in fold(setting(header, "lp store interval"))
        return f"l{curve}{'eq' if is_leq else speed or 'f'}"
    if match := re.fullmatch(r"l([acz]?)(eq|max|min)", label):
        return f"l{match[1] or curve}{'' if match[2] == 'eq' else speed}{match[2]}"
    if match := re.fullmatch(r"ln(\d)", label):
        percents = [
            number(text.rstrip("% "))
            for key, text in header.items()
            if key.startswith("percentile")
        ]
        percent = number(setting(header, f"percentile ?{match[1]}").rstrip("% "))
        # Some models count in tenths of a per cent.
        return f"l{curve}{percent / 10 if any(each >= 100 for each in percents) else percent:g}"
    return label


def _rows(table: VendorTable, header: Mapping[str, str], options: ReadOptions) -> Log:
    names = [_name(name, header) for name in table.headers]
    names = [
        old if new == fold(old) else new for old, new in zip(table.headers, names, strict=True)
    ]
    lengths = table.columns(_LENGTH)
    log = vendor.read_table(
        replace(table, headers=names),
        options,
        length=lengths[0] if lengths else None,
        overload=table.columns(_OVER),
    )
    # Despite its header, a sample's stamp may be its end: the store's own start tells.
    start = plain_instant(setting(header, "(measurement )?start time"))
    pace = timing.find_pace(np.sort(log.rows.time))
    if lengths or start is None or pace is None:
        return log
    first = round(seconds(log.rows.time.min() - start) / pace.step)
    addresses = table.columns("address")
    is_end = first == number(cell(table.sample, addresses[0])) > 0
    return replace(log, stamps="end" if is_end else "start")


def _blocks(sheet: Sheet, header: Mapping[str, str], options: ReadOptions) -> Log:
    """Read records that are each a block of lines, with a line for each quantity."""
    records: list[Record] = []
    name_of = cache(lambda label: bare_level(_name(label, header)))
    bands_of = cache(lambda names: band_columns(names)[0])
    main, strays, short = 1, [], []
    bands: dict[float, int] = {}
    raised: dict[str, dict[int, str]] = defaultdict(dict)
    for line, row in enumerate(sheet.rows(), 1):
        key = fold(cell(row, 0))
        if key == "start time":
            records.append(Record(line, " ".join(row[1:3])))
        elif not records or len(row) < 2:
            continue
        elif not key:
            main = next((at for at, name in enumerate(row) if fold(name) == "main"), 1)
            bands = bands_of(tuple(row))
        elif name_of(key) in records[-1].levels:  # its own Start Time line is lost
            strays.append(line)
        elif re.fullmatch(_LENGTH, key) and math.isnan(records[-1].length):
            records[-1].length = length_of(row[1])
        elif key == "over":
            records[-1].is_overloaded = "over" in fold(" ".join(row[1:]))
        elif flags.is_flag(key) and flags.is_set(text := cell(row, main) or row[1]):
            raised[row[0]][line] = text
        elif key == "leq" and len(row) <= max(bands.values(), default=0):
            short.append(line)
        elif name := name_of(key):
            records[-1].levels[name] = number(cell(row, main))
            if key == "leq":
                records[-1].bands = {centre: number(cell(row, at)) for centre, at in bands.items()}
    log = replace(record_log(sheet, records, strays, options.date_order), band_weighting="")
    doubts = [flags.passed_over(sheet, n, [*each], each[min(each)]) for n, each in raised.items()]
    return warned(log, *vendor.cut_short(sheet, short), *doubts)


FORMAT = Format("rion", "Rion NL series", detect, read, is_header, identify, verified=False)
