"""The control point, against simulated pairs whose true difference and clock offset are known."""

import json
import math
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from benchmarks.simulated_pairs import (
    RATE,
    START,
    Site,
    add,
    aircraft,
    envelopes,
    log,
    logs,
    lorry,
    write,
)
from railnoise.core.history import without
from railnoise.core.records import Marker, Train
from railnoise.core.time import Stretch
from railnoise.measure.control.clock_offset import clock_offset
from railnoise.measure.control.comparison import Flow, MeterSpacing, compare_events
from railnoise.measure.events.find import find_passbys
from railnoise.measure.events.measured import Measured
from railnoise.report.sections.control import control_blocks

SAMPLE = Path(__file__).parents[3] / "sample_data"
SITE = Site()


def measured(history, excluded=()):
    return Measured(without(history, excluded), find_passbys(history, excluded=excluded).events)


def compared(site, seed=1, layout=None, **options):
    return compare_events(*map(measured, logs(site, seed)), layout or MeterSpacing(), **options)


def boxes(level, step, offset=0.0):
    """Six trains that hold one level for exactly 100 s, over a background of 40 dB."""
    envelope = np.full(7200 * RATE, 1e4)
    for second in (400, 1500, 2300, 3900, 5200, 6100):
        envelope[second * RATE : (second + 100) * RATE] = 10 ** (level / 10)
    return log(envelope, step, offset)


@pytest.mark.parametrize("offset", [-412, 137])
@pytest.mark.parametrize("steps", [(1, 1), (1, 2), (1, 5), (1, 10), (5, 1), (10, 10)])
def test_a_true_6_db_stays_6_whatever_the_steps_and_clocks(steps, offset):
    found = compared(replace(SITE, steps=steps, offset=offset), seed=20 + sum(steps))
    assert len(found.passbys) == 12
    assert found.clock_offset == approx(offset, abs=3)
    assert found.mean_difference.LAeq == approx(6, abs=0.3)
    assert approx(6, abs=0.2) == found.mean_difference.LAE
    assert found.mean_difference.Lmax == approx(6, abs=0.6)
    for each in found.passbys:
        assert each.source.end - each.source.start == each.control.end - each.control.start


def test_levels_and_the_typical_hour_in_closed_form():
    flows = [Flow("hour", {"": 2})]
    found = compare_events(
        measured(boxes(80, 1)), measured(boxes(74, 5, -200)), MeterSpacing(), flows=flows
    )
    assert [each.duration for each in found.passbys] == [100] * 6
    assert found.clock_offset == approx(-200, abs=0.3)
    assert (found.mean_source.LAeq, found.mean_control.LAeq) == approx((80, 74), abs=0.02)
    assert approx((100, 74), abs=0.02) == (found.mean_source.LAE, found.mean_control.L50)
    (hour,) = found.hourly
    assert hour.source == approx(80 + 10 * math.log10(200 / 3600), abs=0.02)
    assert hour.control_total == approx(10 * math.log10(10**7.4 * 200 / 3600 + 1e4), abs=0.02)


def test_cars_in_a_short_trains_tails_do_not_hold_its_window_open():
    # 300 m of train at 30 m/s, 30 m from the track: opposite the microphone from 100 to 110 s.
    times = np.arange(300 * RATE) / RATE
    envelope = 1e4 + 1e9 * (np.arctan(times - 100) - np.arctan(times - 110)) / np.pi
    for second in (40, 165):
        envelope[second * RATE : (second + 4) * RATE] += 10**6.6
    notes = {"markers": [Marker(at(38), at(172), "rail")]}
    source, control = (log(envelope / each, 1) for each in (1, 4))
    meters = (Measured(each, find_passbys(each, **notes).events) for each in (source, control))
    (found,) = compare_events(*meters, MeterSpacing(), near=1).passbys
    assert (found.source.start, found.source.end) == (at(100), at(110))


def test_a_sound_as_loud_at_both_meters_is_named_and_kept():
    source, control = boxes(80, 1), boxes(74, 1)
    control["LAeq"].values[1500:1600] = 80
    found = compare_events(measured(source), measured(control), MeterSpacing())
    assert (found.n, found.mean_difference.LAeq) == (6, approx(5, abs=0.02))
    assert any("without them the difference is +6.0 dB" in each for each in found.warnings)


def test_the_typical_hour_defaults_to_the_traffic_seen():
    found = compare_events(measured(boxes(80, 1)), measured(boxes(74, 1)), MeterSpacing())
    assert found.hourly[0].trains_per_hour == approx(3, abs=0.01)


def test_the_background_is_taken_out_of_a_faint_control_point():
    faint = 10 * math.log10(10**4.7 + 1e4)
    found = compare_events(measured(boxes(80, 1)), measured(boxes(faint, 1)), MeterSpacing())
    assert found.mean_control.LAeq == approx(47, abs=0.1)


def test_fast_maxima_are_compared_only_when_both_meters_logged_them():
    site = replace(SITE, steps=(1, 5), maxima=True)
    source, control = logs(site, 3)
    assert (
        compare_events(measured(source), measured(control), MeterSpacing()).Lmax_metric == "LAFmax"
    )
    found = compare_events(measured(source), measured(control.drop_vars("LAFmax")), MeterSpacing())
    assert found.Lmax_metric == "LAeq,5s"
    assert found.mean_difference.Lmax == approx(6, abs=0.4)


def test_the_interval_covers_the_true_difference_at_its_rate():
    site = replace(SITE, trains=6, hours=1, scatter=1.5)
    means = [compared(site, seed).intervals["LAeq"] for seed in range(40)]
    # 40 draws at 95 % give fewer than 35 once in 70 times.
    assert sum(each.low <= 6 <= each.high for each in means) >= 35
    assert np.mean([each.high - each.low for each in means]) < 4


def test_lorries_at_one_meter_are_not_paired():
    found = compared(replace(SITE, noises=25, steps=(1, 2)), seed=7)
    assert 9 <= found.n <= 12
    assert found.mean_difference.LAeq == approx(6, abs=0.3)
    assert found.only_at_source
    assert found.only_at_control


def test_aircraft_are_no_passbys_and_do_not_move_the_clock():
    heard, arrivals = envelopes(SITE, rng := np.random.default_rng(5))
    for second in (arrivals[:-1] + arrivals[1:]) / 2:
        for envelope, sound in zip(heard, aircraft(rng, SITE.spacing), strict=True):
            add(envelope, second - 40, sound)
    source = measured(log(heard[0], 1))
    found = compare_events(source, measured(log(heard[1], 1, 137)), MeterSpacing(spacing=200))
    assert found.n == 12
    assert found.heard_at_once >= 8
    assert found.clock_offset == approx(137, abs=2)
    assert found.mean_difference.LAeq == approx(6, abs=0.1)
    table = next(e for e in control_blocks(found) if getattr(e, "name", "") == "control-passbys")
    assert {row[:2] for row in table.rows} <= {(each.id, each.start) for each in source.events}


def test_a_noise_during_one_passby_is_named_and_left_out():
    heard, arrivals = envelopes(SITE, np.random.default_rng(2))
    clean = compare_events(measured(log(heard[0], 1)), measured(log(heard[1], 1)), MeterSpacing())
    index = max(range(12), key=lambda each: clean.passbys[each].duration)
    add(heard[1], arrivals[index] + 30, lorry(96, 2))
    found = compare_events(measured(log(heard[0], 1)), measured(log(heard[1], 1)), MeterSpacing())
    assert [each.disturbed for each in found.passbys] == [each == index for each in range(12)]
    assert found.mean_difference.LAeq == approx(6, abs=0.1)
    assert found.mean_with_disturbed.LAeq < 5.8


def test_a_train_in_excluded_time_is_listed_and_not_averaged():
    rain = Stretch(START + np.timedelta64(1400, "s"), START + np.timedelta64(1700, "s"), ("rain",))
    found = compare_events(measured(boxes(80, 1), [rain]), measured(boxes(74, 2)), MeterSpacing())
    assert found.n == 5
    assert "rain" in found.passbys[1].left_out


def test_one_direction_admits_that_travel_time_is_in_the_offset():
    found = compared(replace(SITE, headings=(1,)), layout=MeterSpacing(spacing=200))
    assert found.offset_includes_travel
    assert found.mean_difference.LAeq == approx(6, abs=0.1)


def test_speeds_separate_the_offset_from_the_travel_time():
    speeds = np.array([40.0, 60, 75, 90, 120])
    found = clock_offset(50 + 3.6 * 300 / speeds, [60] * 5, speeds=speeds, directions=["east"] * 5)
    assert (found.seconds, found.separated) == (approx(50), True)


@pytest.mark.parametrize("seed", range(4))
def test_three_trains_are_enough(seed):
    found = compared(replace(SITE, trains=3, hours=1, steps=(1, 2), offset=-300), seed)
    assert found.mean_difference.LAeq == approx(6, abs=0.3)
    assert any("fewer than five" in text for text in found.warnings)


@pytest.mark.parametrize("trains", [6, 12])
def test_unrelated_logs_give_no_difference(trains):
    site = replace(SITE, trains=trains, hours=trains / 2, noises=4)
    for seed in range(200, 204):
        found = compare_events(
            measured(logs(site, seed)[0]), measured(logs(site, seed + 50)[1]), MeterSpacing()
        )
        assert not found.passbys
        assert math.isnan(found.mean_difference.LAeq)


def test_two_unrelated_trains_seldom_pair_and_never_without_a_warning():
    site = replace(SITE, trains=2, hours=1, noises=4)
    pairs = [(logs(site, seed)[0], logs(site, seed + 50)[1]) for seed in range(200, 220)]
    found = [compare_events(*map(measured, pair), MeterSpacing()) for pair in pairs]
    paired = [each for each in found if each.passbys]
    assert len(paired) <= 3
    assert all("by chance" in each.warnings[0] for each in paired)


def test_an_offset_beyond_two_hours_is_found_once_stated_roughly():
    site = replace(SITE, offset=5 * 3600 + 40)
    assert "No trains" in compared(site).reason
    assert compared(site, near=5 * 3600).clock_offset == approx(site.offset, abs=2)


@pytest.mark.parametrize(
    ("layout", "checks"),
    [
        (MeterSpacing(30, 30, 120), (True, True)),
        (MeterSpacing(30, 30, 119), (False, True)),
        (MeterSpacing(30, 40, 300), (True, False)),
        (MeterSpacing(30), (None, None)),
    ],
)
def test_the_spacing_rule_and_equal_set_backs(layout, checks):
    found = compare_events(measured(boxes(80, 1)), measured(boxes(74, 1)), layout)
    assert (found.spacing_met, found.equal_set_backs) == checks
    assert sum("Methodology" in text for text in found.warnings) == checks.count(False)


def test_the_command_gives_the_fixed_keys_and_its_figures(run, tmp_path):
    source, control = logs(replace(SITE, trains=5, hours=1.5, steps=(1, 5), offset=-250), 4)
    files = write(source, tmp_path / "a.csv"), write(control, tmp_path / "b.csv")
    found = run("compare", *files, "--json", "-o", tmp_path / "out").json
    assert found["clock_offset"] == approx(-250, abs=4)
    assert len(found["passbys"]) == 5
    assert found["mean_difference"]["LAeq"] == approx(6, abs=0.3)
    assert found["mean_difference"]["Lmax"] == approx(6, abs=0.5)
    assert (tmp_path / "out/figures/control-histories.png").stat().st_size > 10_000
    swapped = run("compare", *files[::-1], "--json").json
    assert swapped["clock_offset"] == approx(-found["clock_offset"], abs=0.5)
    assert swapped["mean_difference"]["LAeq"] == approx(-6, abs=0.3)
    assert "s behind" in run("compare", *files).out


@pytest.mark.parametrize(
    ("control", "reason"),
    [
        (boxes(74, 60), "every 60 s"),
        (boxes(40, 1), "nothing stands out"),
        (boxes(74, 1, 9e5), "No trains"),
    ],
)
def test_the_command_says_why_there_is_no_difference(run, tmp_path, control, reason):
    files = write(boxes(80, 1), tmp_path / "a.csv"), write(control, tmp_path / "b.csv")
    found = run("compare", *files, "--json").json
    assert (found["clock_offset"], found["passbys"]) == (None, [])
    assert found["mean_difference"]["LAeq"] is None
    assert reason in found["reason"]
    assert found["reason"] in found["warnings"]


def test_the_sample_against_its_simulator(run):
    truth = json.loads((SAMPLE / "truth.json").read_text(encoding="utf-8"))
    logs_only = [SAMPLE / name / "simulated-2026-06-11.csv.gz" for name in ("back-yard", "control")]
    found = run("compare", *logs_only, "--tz", "America/Toronto", "--json").json
    assert found["clock_offset"] == approx(truth["control_clock_offset"], abs=2)
    assert len(found["passbys"]) == 16
    for each in found["passbys"]:
        at = datetime.fromisoformat(each["source"]["start"])
        train = min(truth["trains"], key=lambda t: abs(datetime.fromisoformat(t["time"]) - at))
        for ours, theirs in (("LAE", "LAE"), ("Lmax", "LAFmax")):
            true = train["Back yard"][theirs] - train["Control point"][theirs]
            assert each["difference"][ours] == approx(true, abs=0.3)


def with_lorries(level, lorries):
    """Three 100 s trains at one level, and lorries given as (second, level)."""
    envelope = np.full(3600 * RATE, 1e4)
    for second in (400, 1500, 2300):
        envelope[second * RATE : (second + 100) * RATE] = 10 ** (level / 10)
    for second, top in lorries:
        add(envelope, second, lorry(top, 3))
    return log(envelope, 1)


def at(second):
    return START + np.timedelta64(second, "s")


def test_a_lorry_at_each_meter_does_not_move_the_mean():
    source = with_lorries(80, [(1000, 78), (3000, 78)])
    control = with_lorries(74, [(1002, 76), (2000, 76)])
    found = compare_events(measured(source), measured(control), MeterSpacing())
    assert [bool(each.left_out) for each in found.passbys] == [False, True, False, False]
    assert found.mean_difference.LAeq == approx(6, abs=0.02)
    assert found.mean_with_disturbed.LAeq == approx((3 * 6 + 2) / 4, abs=0.1)


@pytest.mark.parametrize(
    ("notes", "reason"),
    [
        ({"trains": [Train(at(400)), Train(at(2300))]}, None),  # people miss trains
        (
            {"markers": [Marker(at(390), at(510), "rail"), Marker(at(1490), at(1610), "not rail")]},
            "marked as not rail",
        ),
    ],
)
def test_the_train_log_and_the_markers_say_which_pairs_are_trains(notes, reason):
    source = with_lorries(80, [])
    ours = Measured(source, find_passbys(source, **notes).events, trains=notes.get("trains"))
    found = compare_events(ours, measured(with_lorries(74, [])), MeterSpacing())
    assert [each.left_out for each in found.passbys] == [None, reason, None]
    assert found.hourly[0].trains_per_hour == approx(2 if reason else 3)


def test_a_train_without_the_shared_maximum_gives_no_difference_in_it():
    source, control = (
        each.assign(LAFmax=each["LAeq"] + 3) for each in (boxes(80, 1), boxes(74, 1))
    )
    control["LAFmax"][:1000] = np.nan
    found = compare_events(measured(source), measured(control), MeterSpacing())
    assert math.isnan(found.passbys[0].difference.Lmax)
    assert (found.n, found.mean_difference.Lmax) == (6, approx(6, abs=0.01))
