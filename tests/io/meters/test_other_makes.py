import shutil
import zipfile

import pytest
from pytest import approx

from railnoise.core.errors import InputError
from tests.io.meters.layouts import (
    apps,
    bruel_kjaer,
    cirrus,
    convergence,
    low_cost,
    norsonic,
    nvspl,
    rion,
    svantek,
    zero_one_db,
)
from tests.io.meters.layouts.survey import LEQ, LEVELS, text
from tests.io.meters.reading import (
    band,
    edit,
    flags,
    lengths,
    leq,
    meter,
    read,
    read_folder,
    start,
    warnings,
)


def test_a_c_weighted_sentry_log_is_not_taken_for_laeq(tmp_path):
    history = read(convergence.convergence(tmp_path, weighting="C"))
    assert ("LAeq" in history, leq(history, "LCeq")) == (False, approx(LEQ))


def test_2250_files_are_joined_and_only_the_exclude_marker_excludes(tmp_path):
    bruel_kjaer.bk_text(tmp_path, excluded=[2])
    history = read_folder(tmp_path)
    assert (flags(history, "excluded"), lengths(history)) == ([2], [1, 1, 1, 1])
    assert (band(history, 100), warnings(history)) == (approx(45), "")
    assert "private" not in str(history.attrs)


def test_2250_dates_follow_the_locale_so_an_unclear_one_is_asked_about(tmp_path):
    path = bruel_kjaer.bk_text(tmp_path, stamp=lambda when: f"03/04/2026 {when:%H:%M:%S}")
    with pytest.raises(InputError, match="--date-order"):
        read(path)
    assert start(read(path, date_order="dmy")) == "2026-04-03T10:00:00"


def test_svantek_step_is_in_minutes_and_the_last_row_is_short(tmp_path):
    history = read(svantek.svan_logger(tmp_path, stamps=(300, 600, 900, 930), step="5 m"))
    assert (start(history), lengths(history)) == ("2026-03-14T10:00:00", [300, 300, 300, 30])
    assert history["L90"].values == approx([level - 2 for level in LEVELS])


def test_svantek_codes_and_other_profiles_percentiles_are_not_levels(tmp_path):
    history = read(svantek.svan_summary(tmp_path))
    assert ("LAFmin" in history, "L90" in history, flags(history, "overload")) == (False, False, [])


def test_svantek_monitor_profiles_keep_their_weightings(tmp_path):
    history = read(svantek.sv200(tmp_path))
    assert (leq(history, "LCeq"), history["L90"].values[0]) == approx((LEQ + 1, 48.5))


def test_a_second_microphone_is_pointed_out(tmp_path):
    path = edit(svantek.sv307(tmp_path), "LAFmax (Ch1", "LAeq (Ch2")
    history = read(path)
    assert "columns 2 and 3 both hold LAeq" in warnings(history)
    assert leq(history) == approx(LEQ)


def test_svantek_ascii_view_is_refused_with_the_way_out(tmp_path):
    path = text(
        tmp_path / "L1.csv", ["// ASCII view for the file: L1.SVN", "", "//rec.0.::", "50.0, "]
    )
    with pytest.raises(InputError, match="export the table of logger results"):
        read(path)


def test_each_nor145_run_is_checked_against_its_own_global_sheet(tmp_path):
    assert warnings(read(norsonic.nor145(tmp_path, leq=66.8))).count("summary says") == 2


def test_cirrus_stamps_cut_to_10_ms_give_even_rows(tmp_path):
    history = read(cirrus.cirrus(tmp_path, step=0.0625, count=32))
    assert (lengths(history), leq(history)) == ([0.0625] * 32, approx(LEQ))


def test_nvspl_flat_is_z_and_a_lone_zero_is_a_level(tmp_path):
    history = read(nvspl.nvspl(tmp_path))
    assert (leq(history, "LZeq"), band(history, 16)) == approx((LEQ + 2, -1.5))


def test_nvspl_from_a_recorder_loses_its_false_totals_and_its_empty_bands(tmp_path):
    history = read(nvspl.nvspl(tmp_path, recorder=True))
    assert ("LCeq" in history, history["band"].values[0]) == (False, 25)


def test_rion_weighting_and_percentiles_come_from_the_header_file(tmp_path):
    history = read(rion.rion_table(tmp_path))
    assert (history["L10"].values[0], history["L90"].values[0]) == (52, 48)
    history = read(rion.rion_table(tmp_path, weighting="C"))
    assert ("LAeq" in history, "L90" in history, leq(history, "LCeq")) == (
        False,
        False,
        approx(LEQ),
    )


def test_rion_without_its_header_file_says_what_it_assumed(tmp_path):
    history = read(shutil.copy(rion.rion_table(tmp_path / "card"), tmp_path))
    assert "taken as A-weighted" in warnings(history)
    assert "L90" not in history


def test_rion_card_is_read_as_a_folder_or_an_archive(tmp_path):
    card = tmp_path / "card"
    rion.rion_blocks(card, bands="Z")
    rion.rion_samples(card)
    with zipfile.ZipFile(tmp_path / "card.zip", "w") as archive:
        for path in card.rglob("*.rn?"):
            archive.write(path, path.relative_to(card))
    for history in read_folder(card), read(tmp_path / "card.zip"):
        assert (lengths(history), warnings(history)) == ([1, 1, 1, 1], "")
        assert meter(history) == ("Rion NL-62", "00500001")


def test_01db_sheets_keep_their_own_weightings(tmp_path):
    assert leq(read(zero_one_db.duo(tmp_path)), "LCeq") == approx(LEQ + 1)


def test_a_fusion_log_runs_through_midnight(tmp_path):
    history = read(zero_one_db.fusion(tmp_path, first=14 * 3600 - 2))
    assert (start(history), lengths(history)) == ("2026-03-14T23:59:58", [1, 1, 1, 1])
    assert history["LAeq"].values == approx(LEVELS)


def test_decibel_x_rows_that_are_only_part_of_the_measurement_are_reported(tmp_path):
    history = read(apps.decibel_x(tmp_path, average=71.0, highest=88.0))
    assert leq(history) == approx(LEQ)
    assert "only part of the measurement" in warnings(history)


def test_decibel_x_weightings(tmp_path):
    assert "LAeq" not in read(edit(apps.decibel_x(tmp_path), "dBA", "dBC"))
    with pytest.raises(InputError, match="B weighting"):
        read(edit(apps.decibel_x(tmp_path), "dBA", "dBB"))


def test_openoise_rows_do_not_stretch_over_gaps_and_a_reset_is_no_level(tmp_path):
    extra = ["2026-03-14;10:00:05;0.0;0.0", "RESET", "2026-03-14;10:00:09;55.5;60.0"]
    history = read(apps.openoise(tmp_path, extra))
    assert (lengths(history), history["LAeq"].values.tolist()) == ([1] * 5, [*LEVELS, 60])


def test_phyphox_is_refused_when_named_and_skipped_in_a_folder(tmp_path):
    with pytest.raises(InputError, match="uncalibrated"):
        read(apps.phyphox(tmp_path))
    apps.openoise(tmp_path)
    assert "phyphox.xlsx was skipped" in warnings(read_folder(tmp_path))


def test_a_logger_switched_to_c_does_not_mix_its_weightings(tmp_path):
    history = read(low_cost.text_logger(tmp_path, units=("dBA", "dBA", "dBC", "dBC")))
    assert history["LAeq"].dropna("time").values.tolist() == [50, 60]
    assert history["LCeq"].dropna("time").values.tolist() == [70, 60]


def test_sentry_names_in_other_spellings(tmp_path):
    lines = ["Time (Date hh:mm:ss.ms),LEQ dB-A ,Lmax dB-A ,L90 dB-A , L-PeakdB -A,"]
    lines += [f"2026/03/14 10:{minute}:00.000,60 ,70 ,50 ,90 ," for minute in ("00", "05")]
    history = read(text(tmp_path / "sentry.csv", lines))
    found = [history[name].values[0] for name in ("LAeq", "LAmax", "L90", "LApeak")]
    assert (found, lengths(history)) == ([60, 70, 50, 90], [300, 300])
