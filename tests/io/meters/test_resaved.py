"""An export that a spreadsheet or an editor has saved again gives the export's own result."""

import csv
import re
from datetime import datetime

import pytest

from railnoise.core.errors import InputError
from railnoise.io.table import open_sources
from tests.io.meters.layouts import bruel_kjaer, cirrus, nti, rion, svantek
from tests.io.meters.layouts.catalogue import WRITERS
from tests.io.meters.layouts.survey import workbook
from tests.io.meters.reading import edit, lengths, leq, read, start, warnings

NAMES = [
    "xl2 log",
    "xl2 rta log",
    "xl2 report",
    "xl3 log",
    "sentry",
    "821",
    "2250 text",
    "svan logger",
    "svan summary",
    "cirrus",
    "cirrus overall",
    "nvspl recorder",
    "rion table",
    "decibel x",
    "openoise",
]
REAL = [
    "nti/*003_123_Log.txt",
    "nti/*003_RTA_3rd_Report.txt",
    "lar*/*Time History.csv",
    "lar*/*Summary.csv",
    "cirrus/*0063*",
    "phone-apps/decibelx*",
]
NUMBER = re.compile(r"-?\d+([.,]\d+)?")


def typed(text):
    """Return a cell as a spreadsheet takes it in."""
    if NUMBER.fullmatch(text):
        return float(text.replace(",", "."))
    if re.fullmatch(r"\d{4}[-/]\d\d[-/]\d\d( +[\d:.]+)?", text):
        return datetime.fromisoformat(" ".join(text.replace("/", "-").split()))
    if re.fullmatch(r"\d\d?:\d\d:\d\d", text):
        return datetime.strptime(text, "%H:%M:%S").time()
    return text or None


def french(text):
    return f"{typed(text):.10g}".replace(".", ",") if NUMBER.fullmatch(text) else text


def serial(text):
    value = typed(text)
    if isinstance(value, datetime):
        return f"{(value - datetime(1899, 12, 30)).total_seconds() / 86400:.10f}"
    if hasattr(value, "hour"):
        return f"{(value.hour * 3600 + value.minute * 60 + value.second) / 86400:.10f}"
    return text


def save(path, rows, convert=str, delimiter="\t", encoding="utf-8"):
    width = max(map(len, rows))
    with path.open("w", encoding=encoding, errors="replace", newline="") as file:
        padded = [[*map(convert, row), *[""] * (width - len(row))] for row in rows]
        csv.writer(file, delimiter=delimiter).writerows(padded)
    return path


WAYS = {
    "workbook": lambda path, rows: workbook(path, {"A": [[*map(typed, row)] for row in rows]}),
    "french csv": lambda path, rows: save(path, rows, french, ";", "cp1252"),
    "serial dates": lambda path, rows: save(path, rows, serial, ","),
    "unicode capitals": lambda path, rows: save(path, rows, str.upper, encoding="utf-16"),
    "titled and spaced": lambda path, rows: save(
        path, [["North fence"], *(each for row in rows for each in ([], row)), ["Checked"]]
    ),
}


def result(path):
    history = read(path)
    levels = round(leq(history), 3), history.sizes.get("band"), len(history.data_vars)
    return history.attrs["format"], start(history), lengths(history), levels


def assert_unchanged(original, copy):
    expected = result(original)
    rows = [*open_sources(original)[0].sheets[0].rows()]
    assert {way: result(write(copy, rows)) for way, write in WAYS.items()} == dict.fromkeys(
        WAYS, expected
    )


@pytest.mark.parametrize("name", NAMES)
def test_invented_exports(tmp_path, name):
    path = WRITERS[name](tmp_path)
    assert_unchanged(path, path)


@pytest.mark.parametrize("pattern", REAL)
def test_real_exports(corpus, tmp_path, pattern):
    (path,) = corpus.glob(pattern)
    alone = tmp_path / "export"
    alone.write_bytes(path.read_bytes())
    assert_unchanged(alone, alone)


@pytest.mark.parametrize("write", [nti.xl2_log, bruel_kjaer.bk_text, cirrus.cirrus])
def test_columns_in_reverse_order(tmp_path, write):
    path = write(tmp_path)
    expected, rows = result(path), [*open_sources(path)[0].sheets[0].rows()]
    width = max(map(len, rows))
    turned = [[*row, *[""] * (width - len(row))][::-1] if len(row) > 4 else row for row in rows]
    assert result(save(path, turned)) == expected


def test_a_translated_stamp_header_keeps_its_end_stamps(tmp_path):
    assert start(read(edit(svantek.sv307(tmp_path), "Time;", "Fecha y hora;"))).endswith("10:00:00")


def test_dates_without_their_times_are_refused(tmp_path):
    path = nti.xl2_log(tmp_path)
    rows = [row[:2] + row[3:] for row in open_sources(path)[0].sheets[0].rows()]
    with pytest.raises(InputError, match="dates but no times"):
        read(save(path, rows))


@pytest.mark.parametrize(
    ("write", "line"),
    [
        (svantek.sv200, "DT, 14/03/2026, 10:00:03"),
        (rion.rion_blocks, "Start Time,2026/03/14 10:00:02"),
    ],
)
def test_a_record_that_lost_its_stamp_does_not_replace_the_one_before(tmp_path, write, line):
    history = read(edit(write(tmp_path), line, "?"))
    assert history["LAeq"].values.tolist() == [50, 60, 60]
    assert "for want of a readable date and time" in warnings(history)
