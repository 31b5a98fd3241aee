"""What a header suggests is held against the rows under it."""

import numpy as np
import pytest
from pytest import approx

from railnoise.core.binning import leq
from railnoise.core.errors import InputError
from railnoise.core.history import durations, level_names
from tests.io.meters.layouts import bruel_kjaer, rion
from tests.io.meters.reading import edit, flags, warnings
from tests.io.meters.reading import read as read_path
from tests.io.table.logs import LEVELS, assert_clean_result, at, mean, offsets, read, said, table


@pytest.mark.parametrize("columns", [{}, {"time": "_time"}, {"time": "_time", "end": "_stop"}])
def test_the_window_of_a_query_is_not_a_row_s_start_or_end(tmp_path, columns):
    content = table(lambda when: f"{at(-600)},{at(3000)},{when}", "_start,_stop,_time,LAeq")
    history = read(tmp_path, content, columns=columns)
    assert_clean_result(history)
    assert not said(history)


def test_the_end_of_each_session_is_not_a_row_s(tmp_path):
    content = table(
        lambda when: f"{when},{at(60 if when < at(50) else 200)}",
        "Start,End,LAeq",
        LEVELS * 2,
        [0, 1, 2, 3, 100, 101, 102, 103],
    )
    assert durations(read(tmp_path, content)).tolist() == [1] * 8


@pytest.mark.parametrize(
    "bands", ["L90 63", "Lmax 63,Lmax 1k", "Ch1 L90 63,Ch1 L90 125,Ch1 L90 250", "1/3 LAFmin 31.5"]
)
def test_a_level_of_one_band_is_not_the_broadband_one(tmp_path, bands):
    cells = [f"{level}{',30' * len(bands.split(','))},75" for level in LEVELS]
    history = read(tmp_path, table(header=f"Time,LAeq,{bands},L10", levels=cells))
    assert level_names(history) == ["LAeq", "L10"]


def test_a_maximum_under_the_equivalent_level_is_pointed_out(tmp_path):
    history = read(tmp_path, table(header="Time,LAeq,LAFmax", levels=["60,41"] * 4))
    assert "LAFmax is below LAeq" in said(history)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Ponderación,C\nHora,Leq", "LCeq"),
        ("Ponderazione in frequenza: C\nOra,Leq", "LCeq"),
        ("Ponderação,Lin\nHora,Leq", "LZeq"),
        ("Frequenzbewertung,C\nZeit,Leq", "LCeq"),
        ("Frequentieweging,Z\nTijd,Leq", "LZeq"),
        ("Unit,dB(C)\nTime,Leq", "LCeq"),
        ("Hora,Leq ponderado C", "LCeq"),
        ("Zeit,Leq C-bewertet", "LCeq"),
        ("Pondération crête,C\nPondération,A\nHeure,Leq", "LAeq"),
        ("Periodo,1s\nPonderación,C\nTipo de datos,Leq\nPeríodo de inicio,Leq", "LCeq"),
    ],
)
def test_a_weighting_named_in_another_language(tmp_path, header, name):
    history = read(tmp_path, table(header=header))
    assert (level_names(history), said(history)) == ([name], "")


def test_percentiles_alone_are_refused_for_what_they_lack(tmp_path):
    with pytest.raises(InputError, match=r"percentiles \(L10, L90\) but no LAeq"):
        read(tmp_path, table(header="Time,LAF10 hourly,LAF90 hourly", levels=["58,44"] * 3))


@pytest.mark.parametrize(
    "stamps",
    [
        [0, 1, 1, 3, 4, 5, 6, 7, 8, 9],
        [0, 2, 2, 3, 4, 5, 6, 7, 8, 9],
        [0, 1, 1, 2, 3, 4, 6, 7, 8, 9],
        [0, 0, 2, 4, 4, 5, 6, 6, 8, 9],
    ],
)
def test_stamps_that_jitter_lose_no_row(tmp_path, stamps):
    levels = [50, 51, 80, 50, 52, 50, 53, 54, 50, 55]
    history = read(tmp_path, table(levels=levels, seconds=stamps))
    assert (history["LAeq"].values.tolist(), offsets(history)) == (levels, [*range(10)])
    assert not said(history)


@pytest.mark.parametrize(("step", "wander"), [(1.0, 0.3), (0.9, 0.0)])
def test_a_simulated_logger_whose_stamps_are_cut_keeps_its_rows(tmp_path, step, wander):
    random = np.random.default_rng(1)
    true = np.arange(300) * step + random.uniform(-wander, wander, 300)
    levels = random.normal(60, 3, 300).round(1).tolist()
    history = read(tmp_path, table(levels=levels, seconds=np.floor(true).tolist()))
    assert history["LAeq"].values == approx(levels)
    assert np.abs(offsets(history) - true).max() < 1.5
    assert leq(history) == approx(mean(levels), abs=0.1)


def test_a_log_of_changes_is_held_only_when_asked(tmp_path):
    levels, stamps = [70, 71] * 6 + [40, 70], [*range(0, 65, 5), 660]
    content, lengths = table(levels=levels, seconds=stamps), [5] * 12 + [600, 5]
    assert f"--hold: LAeq is then {mean(levels, lengths):.1f} dB" in said(read(tmp_path, content))
    held = read(tmp_path, content, hold=True)
    assert (durations(held).tolist(), said(held)) == (lengths, "")
    repeating = table(levels=[70, 70, 71] * 4 + [40, 70], seconds=stamps)
    assert "--hold" not in said(read(tmp_path, repeating))


def test_a_sensor_that_is_unavailable_is_not_held(tmp_path):
    content = table(levels=[50, 51, "unavailable", 52], seconds=[0, 10, 100, 900])
    assert durations(read(tmp_path, content, hold=True))[:2].tolist() == [10, 90]


@pytest.mark.parametrize(
    "footer",
    [
        "LAeq,{}",
        "Duration,00:00:04\nValue,Global,Max\nLAeq,{},70.5\nLAE,71",
        "Overall,{}",
        "Leq: {} dB",
    ],
)
def test_a_summary_in_a_footer_is_checked(tmp_path, footer):
    agreed = read(tmp_path, table() + "\n" + footer.format(65.3))
    assert (agreed.attrs["stated"], said(agreed)) == (approx({"LAeq": 65.3}), "")
    assert "summary says 58.0 dB" in said(read(tmp_path, table() + footer.format(58)))


def test_a_footer_s_label_stands_in_the_column_of_the_stamps(tmp_path):
    content = "LAeq,Time\n" + "".join(f"{level},{at(n)}\n" for n, level in enumerate(LEVELS))
    assert "summary says 58.0 dB" in said(read(tmp_path, content + "58,Overall"))


def test_a_spreadsheet_s_average_is_not_the_meter_s_summary(tmp_path):
    history = read(tmp_path, table() + "Average,60.5\nTotal,242\nLAFmax,99")
    assert (history.attrs["stated"], said(history)) == ({}, "")


def test_lmax_is_the_summary_s_fast_level_while_it_covers_the_valid_time(tmp_path, run):
    cells = [f"{level},{level + 1}" for level in LEVELS]
    path = tmp_path / "log.csv"
    path.write_text(
        table(header="Time,LAeq,LASmax", levels=cells) + "LAeq,65.3\nLAFmax,77", "utf-8"
    )
    assert run("levels", path, "--json").json["overall"]["Lmax"] == 77
    part = run("levels", path, "--exclude", f"{at(0)}/{at(1)}/dog", "--json").json
    assert part["overall"]["Lmax"] == 71.5


def flagged(header, clear, raised):
    cells = [f"{level},{raised if level > 70 else clear}" for level in LEVELS]
    return table(header=f"Time,LAeq,{header}", levels=cells)


@pytest.mark.parametrize(
    ("header", "clear", "raised"),
    [
        ("Pause", "----", "Pause"),
        ("Marker 2", "", "dog"),
        ("Over", "0", "1"),
        ("Under range", "no", "yes"),
        ("Valid", "1", "0"),
        ("QC flag", "A", "X"),
        ("Tila", "", "OVERLOAD"),
    ],
)
def test_a_raised_flag_that_is_not_understood_gives_a_warning(tmp_path, header, clear, raised):
    history = read(tmp_path, flagged(header, clear, raised))
    assert f"{header} looks like a flag" in said(history)
    assert "set: 1 (first in line 4" in said(history)
    assert_clean_result(history)
    assert not said(read(tmp_path, flagged(header, clear, clear)))


@pytest.mark.parametrize(
    ("header", "role"),
    [
        ("Ausschließen", "excluded"),
        ("Uitsluiten", "excluded"),
        ("Escludi", "excluded"),
        ("Übersteuerung [%]", "overload"),
        ("Sobrecarga momentánea", "overload"),
    ],
)
def test_flags_in_other_languages(tmp_path, header, role):
    history = read(tmp_path, flagged(header, 0, 1))
    assert (flags(history, role), said(history)) == ([2], "")


def test_a_make_s_own_table_has_its_flags_looked_at(tmp_path):
    path = edit(bruel_kjaer.bk_text(tmp_path, excluded=[1]), "exclude", "Ausschluss")
    assert flags(read_path(path), "excluded") == [1]
    path = edit(rion.rion_table(tmp_path), "Over,Under", "Pause,Under")
    assert "Pause looks like a flag" in warnings(read_path(path))
    told = read_path(path, columns={"excluded": "Pause"})
    assert (told.attrs["format"], flags(told, "excluded"), warnings(told)) == ("rion", [2], "")
    path = edit(rion.rion_blocks(tmp_path), "Over,----,----,", "Pause,----,Pause,")
    assert "Pause looks like a flag" in warnings(read_path(path))
