"""Damaged exports give a history or the product's own error, and nothing else."""

import os
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railnoise.core.errors import InputError
from railnoise.io.logs.read import identify
from railnoise.io.table import open_sources
from tests.io.meters.layouts.catalogue import WRITERS
from tests.io.meters.layouts.survey import text, workbook
from tests.io.meters.reading import read

EXAMPLES = int(os.environ.get("RAILNOISE_FUZZ_EXAMPLES", "6"))
ODD_CELLS = [
    "",
    "0",
    "-1",
    "1e30",
    "nan",
    "-99.94",
    "99:99:99",
    "00:00:00",
    "9999999d 0:00",
    "45000.5",
    "0.5",
    "31/02/2026",
    "03/04/2026 10:00",
    "1970-01-01",
    "2199-12-31 23:59:59",
    "2026-03-14T10:00:00Z",
    "UTC+99:00",
    "Mars/Base (UTC+01:00)",
    "Date",
    "Time",
    "LAeq",
    "LAeq_dt+k2",
    "L0",
    "1 kHz",
    "0 Hz",
    "A",
    "#",
    '"',
    "²",
    ":",
]
CHANGES = st.lists(
    st.tuples(
        st.sampled_from(["set", "set", "set", "drop cell", "drop row", "repeat", "shorten", "end"]),
        st.integers(0, 500),
        st.integers(0, 11),
        st.sampled_from(ODD_CELLS) | st.text(st.characters(categories=["L", "N", "P"]), max_size=6),
    ),
    min_size=1,
    max_size=4,
)


def damage(sheets, changes):
    for kind, place, column, new in changes:
        rows = [*sheets.values()][place % len(sheets)]
        filled = [at for at, row in enumerate(rows) if row]
        if not filled:
            continue
        at = filled[place // len(sheets) % len(filled)]
        row, column = rows[at], column % len(rows[at])
        rows[at : len(rows) if kind == "end" else at + 1] = {
            "set": [[*row[:column], new, *row[column + 1 :]]],
            "drop cell": [row[:column] + row[column + 1 :]],
            "repeat": [row, row],
            "shorten": [row[:column]],
        }.get(kind, [])


def save(path, sheets):
    if path.suffix == ".xlsx":
        return workbook(path, sheets)
    return text(path, sheets[""], "\t")


@pytest.mark.parametrize("name", WRITERS)
def test_damaged_exports(tmp_path, name):
    (tmp_path / "clean").mkdir()
    log = WRITERS[name](tmp_path / "clean")
    files = sorted(path for path in (tmp_path / "clean").rglob("*") if path.is_file())

    @settings(max_examples=EXAMPLES)
    @given(st.sampled_from([log, *files]), CHANGES)
    def check(target, changes):
        folder = shutil.copytree(tmp_path / "clean", tmp_path / "damaged", dirs_exist_ok=True)
        sheets = {sheet.name: [*sheet.rows()] for sheet in open_sources(target)[0].sheets}
        damage(sheets, changes)
        damaged = save(folder / target.relative_to(tmp_path / "clean"), sheets)
        for path in {damaged, folder / log.relative_to(tmp_path / "clean")}:
            identify(path)
            try:
                history = read(path)
            except InputError:
                continue
            assert (history["duration"].values > 0).all()
            assert (np.diff(history["time"].values) > np.timedelta64(0)).all()

    check()
