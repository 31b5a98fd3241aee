"""Every way of saving one log gives that log's result."""

import gzip
import io
import zipfile
from datetime import UTC, datetime

import pytest
import xlwt
from openpyxl import Workbook

from railnoise.core.binning import leq
from railnoise.core.errors import InputError
from railnoise.io.logs.read import read_logs
from railnoise.io.table import text as text_reader
from tests.io.table.logs import (
    ISO,
    LEVELS,
    assert_clean_result,
    at,
    mean,
    offsets,
    read,
    said,
    save,
    table,
)

CLEAN = table()
LINES = CLEAN.splitlines()
FRENCH = table(header="Date et heure,Niveau équivalent (dBA)")


def lines(*parts):
    return "\n".join(parts) + "\n"


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def workbook(rows, corner=(1, 1)):
    book = Workbook()
    book.active.append(["Notes on the site"])
    sheet = book.create_sheet("Data")
    for line, row in enumerate(rows, corner[0]):
        for column, value in enumerate(row, corner[1]):
            sheet.cell(line, column, value)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def xls():
    book, stream = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    dated = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm:ss")
    for line, (stamp, level) in enumerate([("Time", "LAeq"), *ROWS]):
        sheet.write(line, 0, stamp, dated)
        sheet.write(line, 1, level)
    book.save(stream)
    return stream.getvalue()


def ods():
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    word = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = [word.format("Time") + word.format("LAeq")] + [
        f'<table:table-cell office:value-type="date" office:date-value="{at(n).isoformat()}"/>'
        f'<table:table-cell office:value-type="float" office:value="{level}"/>'
        for n, level in enumerate(LEVELS)
    ]
    cells = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{cells}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


ROWS = [(at(n), level) for n, level in enumerate(LEVELS)]
SAVED = {
    **{code: FRENCH.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tab": CLEAN.replace(",", "\t"),
    "semicolon, decimal comma": CLEAN.replace(",", ";").replace(".", ","),
    "tab, decimal comma": CLEAN.replace(",", "\t").replace(".", ","),
    "quoted decimal comma": table(levels=[f'"{level}"'.replace(".", ",") for level in LEVELS]),
    "spaces": table("%Y-%m-%d,%H:%M:%S", "Date,Time,LAeq").replace(",", "   "),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "padded": CLEAN.replace(",", "  ,  ").upper(),
    "rows quoted whole": lines(*(f'"{line}"' for line in LINES)),
    "units in cells": table(levels=[f"{level} dB" for level in LEVELS]),
    "title": lines("Back yard, north fence", f"Start,{at(-99)}", "LAeq,64.9", "", *LINES),
    "title with a stamp and a number": lines(f"Calibrated,{at(-99)},94.0", *LINES),
    "long preamble": lines(*(f"Setting {n},on" for n in range(120)), *LINES),
    "comments": lines("# Site: x", "# " + LINES[0], *LINES[1:]),
    "units row": lines(LINES[0], "yyyy-mm-dd hh:mm:ss,dB", *LINES[1:]),
    "units row with the weighting": lines("Time,Leq", ",dB(A)", *LINES[1:]),
    "blank rows": lines(LINES[0], "", *LINES[1:3], ",", "", *LINES[3:], "", ""),
    "footer": lines(*LINES, "", "End of report"),
    "header repeated": lines(*LINES[:3], LINES[0], *LINES[3:]),
    "newest first": lines(LINES[0], *LINES[:0:-1]),
    "shuffled": lines(*(LINES[n] for n in (0, 3, 1, 4, 2))),
    "index column": lines("," + LINES[0], *(f"{n},{line}" for n, line in enumerate(LINES[1:]))),
    "level first": lines(*(",".join(line.split(",")[::-1]) for line in LINES)),
    "unnamed time": table(header=",LAeq"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"__MACOSX/._a.csv": "x", "site/a.csv": CLEAN}),
    "zip of parts": zipped({"b.csv": lines(*LINES[:3]), "a.csv": lines(LINES[0], *LINES[3:])}),
    "xlsx": workbook([("Time", "LAeq"), *ROWS]),
    "xlsx, off the corner": workbook([("Time", "LAeq"), *ROWS], (4, 3)),
    "xlsx, two columns": workbook(
        [("Date", "Time", "LAeq"), *((s.date(), s.time(), v) for s, v in ROWS)]
    ),
    "xls": xls(),
    "ods": ods(),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_saved_form_gives_the_clean_result(tmp_path, form):
    history = read_logs([save(tmp_path, SAVED[form], "any name.xls")])
    assert_clean_result(history)
    assert not said(history)


def serial(when):
    return f"{(when - datetime(1899, 12, 30)).total_seconds() / 86400:.8f}"


@pytest.mark.parametrize(
    "stamp",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%Y/%m/%d %H:%M:%S.000",
        "%d/%m/%Y %H:%M:%S",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y %I:%M:%S p.m.",
        "%d.%m.%Y %H:%M:%S",
        "%d-%b-%Y %H:%M:%S",
        '"%B %d, %Y %H:%M:%S"',
        "%d mars %Y %H h %M min %S s",
        "samedi %d mars %Y à %H:%M:%S",
        "%Y%m%d_%H%M%S",
        "%Y%m%d%H%M%S",
        serial,
        lambda when: int(when.replace(tzinfo=UTC).timestamp()),
        lambda when: int(when.replace(tzinfo=UTC).timestamp() * 1000),
    ],
)
def test_a_stamp_is_read_in_any_form(tmp_path, stamp):
    assert_clean_result(read(tmp_path, table(stamp)))


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("Date,Time", "%d/%m/%Y,%I:%M:%S %p"),
        ("Heure,Date", "%H:%M:%S,%Y-%m-%d"),
        ("Date,Time", "%Y-%m-%d 00:00:00,%H:%M:%S"),
        ("Date,Time", f"%Y-%m-%d,{ISO}"),
        ("Date,Time", "%Y-%m-%d,1899-12-30 %H:%M:%S"),
        ("Date,Time", f"{ISO},{ISO}"),
        ("Date,Time", "%Y%m%d,%H:%M:%S"),
        ("Date,Time", "%Y%m%d,%H%M%S"),
        ("Date,Time", lambda when: serial(when).replace(".", ",0.")),
        ("Year,Month,Day,Hour,Minute,Second", "%Y,%m,%d,%H,%M,%S"),
        ("Date,Time,AM/PM", "%Y-%m-%d,%I:%M:%S,%p"),
    ],
)
def test_a_stamp_may_take_several_columns(tmp_path, header, stamp):
    assert_clean_result(read(tmp_path, table(stamp, f"{header},LAeq")))


def test_24_00_is_the_next_midnight(tmp_path):
    history = read(tmp_path, "Date,Time,LAeq\n2026-03-21,23:00,50\n2026-03-21,24:00,60\n")
    assert offsets(history, datetime(2026, 3, 21)) == [23 * 3600, 24 * 3600]


def test_twelve_am_is_midnight(tmp_path):
    history = read(tmp_path, "Time,LAeq\n3/21/2026 12:00 AM,50\n3/21/2026 12:00 PM,60\n")
    assert offsets(history, datetime(2026, 3, 21)) == [0, 12 * 3600]


def test_an_ambiguous_date_stops_and_names_the_option(tmp_path):
    log = table("04/05/2026 %H:%M:%S")
    with pytest.raises(InputError, match="--date-order"):
        read(tmp_path, log)
    assert str(read(tmp_path, log, date_order="dmy").time.values[0]).startswith("2026-05-04")
    assert str(read(tmp_path, log, date_order="mdy").time.values[0]).startswith("2026-04-05")


@pytest.mark.parametrize("stamp", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_running_through_midnight_settles_the_date_order(tmp_path, stamp):
    start = datetime(2026, 5, 4, 22)
    history = read(tmp_path, table(stamp, seconds=[0, 3600, 7200, 10800], start=start))
    assert offsets(history, start) == [0, 3600, 7200, 10800]


@pytest.mark.parametrize("cut", [1, 2, 3, 4, 5, 9, 14])
def test_a_last_line_cut_short_is_left_out_and_named(tmp_path, cut):
    history = read(tmp_path, table(levels=[*LEVELS, 91.5]).rstrip()[:-cut])
    assert_clean_result(history)
    assert "line 6" in said(history)


def test_rows_that_cannot_be_read_are_counted_with_their_lines(tmp_path):
    history = read(tmp_path, lines(*LINES[:3], "2026-13-45 99:00:00,95.0", *LINES[3:], "#REF!,64"))
    assert_clean_result(history)
    assert "2 (lines 4, 7)" in said(history)


def test_decimal_commas_between_commas_are_refused(tmp_path):
    with pytest.raises(InputError, match="more cells than the header"):
        read(tmp_path, CLEAN.replace(".", ","))


def test_faults_deep_in_a_long_file_keep_their_line_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(text_reader, "_BLOCK_BYTES", 5000)
    monkeypatch.setattr(text_reader, "_SLOW_BYTES", 1000)
    rows = table(levels=[50.5] * 2000).splitlines()
    rows[700], rows[1500] = "power failure,3", rows[1500].replace("50.5", "70,5")
    history = read(tmp_path, "\r\n".join(rows) + "\r\n")
    assert history.sizes["time"] == 1998
    assert leq(history) == pytest.approx(mean([50.5]))
    assert "line 701" in said(history)
    assert "line 1501" in said(history)
