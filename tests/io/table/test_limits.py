"""Past a limit, and for any bytes at all, there is a result or the product's own error."""

import gzip
import io
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from railnoise.core.errors import InputError
from railnoise.core.history import durations, ends, is_level, starts
from railnoise.io.meters.names import band_columns, level_choices
from railnoise.io.table import duration, limits, number, parse_stamps, source
from tests.io.table.logs import assert_clean_result, read, said, table
from tests.io.table.test_as_saved import SAVED

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize("stray", ["1970-01-01 00:00:00", "2099-01-01 00:00:00"])
def test_a_stray_stamp_is_left_out(tmp_path, stray):
    history = read(tmp_path, table() + f"{stray},95.5\n")
    assert_clean_result(history)
    assert "line 6" in said(history)


def test_an_endless_span_is_refused(tmp_path):
    early = table("1970-01-01 %H:%M:%S")
    for contents in ([table(), early], [table() + early]):
        with pytest.raises(InputError, match=r"1970-01-01.* limit of 3,660 days"):
            read(tmp_path, *contents)


def test_too_many_columns_and_too_long_a_line(tmp_path):
    with pytest.raises(InputError, match="columns"):
        read(tmp_path, table(header="Time,LAeq" + ",x" * limits.COLUMNS))
    with pytest.raises(InputError, match="bytes in a line"):
        read(tmp_path, "x" * 2 * limits.LINE_BYTES)


def test_an_archive_that_unpacks_without_end(tmp_path, monkeypatch):
    monkeypatch.setattr(source, "_SMALL", 1000)
    with pytest.raises(InputError, match="when unpacked"):
        read(tmp_path, gzip.compress(table().encode() + b"\n" * 2_000_000))


def test_a_workbook_with_one_far_cell(tmp_path):
    book, stream = Workbook(), io.BytesIO()
    book.active["A1"], book.active["XFD1000000"] = "Time", 1
    book.save(stream)
    with pytest.raises(InputError, match="over the limit"):
        read(tmp_path, stream.getvalue())


def read_or_refuse(folder, content, **options):
    with suppress(InputError):
        history = read(folder, content, **options)
        assert (durations(history) > 0).all()
        assert (ends(history)[:-1] <= starts(history)[1:] + np.timedelta64(1, "us")).all()


@settings(max_examples=150)
@given(st.sampled_from(list(SAVED)), st.data())
def test_a_damaged_file(tmp_path, form, data):
    content = bytearray(SAVED[form].encode() if isinstance(SAVED[form], str) else SAVED[form])
    scraps = st.sampled_from(
        [b"", b'"', b"\n", b",", b";", b"9", b"-", b"\0", b"\xff", b"e99", b" "]
    )
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.integers(0, 6))] = data.draw(scraps | st.binary(max_size=3))
    read_or_refuse(tmp_path, bytes(content))


HEADERS = ["LAeq", "LAF", "LCeq", "63 Hz", "Duration", "End", "Date", "Time", "Overload", "L90", ""]
STAMPS = st.builds(
    "{} {:02}:{:02}{}".format,
    st.sampled_from(
        ["2026-11-01", "2026-11-01", "2026-03-08", "01/11/2026", "1900-01-01", "13/13/99"]
    ),
    st.integers(0, 3),
    st.sampled_from([0, 1, 30, 59]),
    st.sampled_from(["", "", "", ":00.5", "Z", " PM"]),
)
CELLS = st.one_of(
    st.integers(30, 90).map(str), st.floats().map(str), STAMPS, st.text("0159:.-", max_size=6)
)


@settings(max_examples=150)
@given(
    st.lists(st.sampled_from(HEADERS), min_size=2, max_size=2),
    st.lists(st.tuples(STAMPS, st.integers(0, 90).map(str), CELLS, CELLS), max_size=8),
    st.sampled_from(["", "America/Toronto"]),
    st.sampled_from([None, "middle", "end"]),
)
def test_any_table(tmp_path, headers, rows, tz, stamps):
    content = "".join(",".join(row) + "\n" for row in [["Time", "Leq", *headers], *rows])
    read_or_refuse(tmp_path, content, tz=tz, stamps=stamps)


@settings(max_examples=150)
@given(st.lists(st.text() | st.text("LAZeqmx0159.,/ :-kHzdB()%²٣", max_size=14), max_size=5))
def test_any_header_or_cell(texts):
    assert all(map(is_level, level_choices(texts)))
    assert all(0 < band < 25_000 for band in band_columns(texts)[0])
    assert all(isinstance(parse(text), float) for text in texts for parse in (number, duration))
    with suppress(InputError):
        assert parse_stamps(texts).time.size == len(texts)
