"""The one tolerant table reader, under every meter, weather and train-log format."""

from railnoise.io.table.cells import cell, duration, find_column, fold, join_headers, number
from railnoise.io.table.rows import Rows, counted, make_rows, read_rows
from railnoise.io.table.sheet import Sheet
from railnoise.io.table.source import Source, open_sources
from railnoise.io.table.stamp_forms import is_stamp, is_time_of_day
from railnoise.io.table.stamps import Stamps, parse_stamps

__all__ = [
    "Rows",
    "Sheet",
    "Source",
    "Stamps",
    "cell",
    "counted",
    "duration",
    "find_column",
    "fold",
    "is_stamp",
    "is_time_of_day",
    "join_headers",
    "make_rows",
    "number",
    "open_sources",
    "parse_stamps",
    "read_rows",
]
