"""Adjustments, yards, construction and indoor estimates for a survey's position."""

import json

import numpy as np
import pytest
from pydantic import ValidationError
from pytest import approx

from railnoise.assess.character.summary import assess_character
from railnoise.assess.inputs.levels import Inputs
from railnoise.assess.survey.model import Survey
from railnoise.core.bands import OCTAVES, THIRDS
from railnoise.core.history import build_history
from railnoise.core.plain import plain, to_json
from railnoise.core.records import Marker
from railnoise.core.time import Stretch
from railnoise.measure.rail.ambient import AmbientChoice
from railnoise.measure.rail.facility import with_steady_sound
from railnoise.measure.rail.results import EventSettings
from railnoise.measure.rail.summary import find_events
from railnoise.report.exports import write_exports
from railnoise.report.language import Words
from railnoise.report.sections.character import character_blocks
from railnoise.report.sections.character_findings import character_sentences
from tests.measure.character.sounds import write_log

START = np.datetime64("2026-06-01T07:00", "ns")
STEP = 10
HOURS = np.arange(0, 24, STEP / 3600)
WHY = {"rationale": "Heard at the house"}


def at(hour):
    return START + np.timedelta64(round(hour * 3600), "s")


def added(*levels):
    return 10 * np.log10(sum(10 ** (np.asarray(level) / 10) for level in levels))


def assess(levels, markers=(), ambient=None, adjustments=None, bands=None, **position):
    survey = Survey.model_validate(
        {"adjustments": adjustments or {}, "position": [{"name": "House", **position}]}
    )
    times = START + np.arange(HOURS.size) * np.timedelta64(STEP, "s")
    centres = OCTAVES if bands is None or bands.shape[1] == len(OCTAVES) else THIRDS
    spectra = {} if bands is None else {"bands": centres, "band_levels": bands}
    history = build_history(times, STEP, levels, **spectra)
    settings = EventSettings(ambient=ambient or AmbientChoice())
    events = find_events(history, markers=markers, _settings=settings)
    if "activity" in position:
        events = with_steady_sound(events, markers)
    return assess_character(survey, survey.position[0], Inputs(history, (), ()), events, markers)


def yard(**keys):
    """A steady yard of 55 dBA that is silent for the first and last hour, over an ambient of 50."""
    level = added(50, np.where((HOURS >= 1) & (HOURS < 23), 55, -np.inf))
    off = AmbientChoice(source_off=(Stretch(at(0), at(1)), Stretch(at(23), at(24))))
    levels = {"LAeq": level, "LAFmax": level + 4} | keys.pop("levels", {})
    return assess(levels, **({"ambient": off, "activity": "yard"} | keys))


def shunting(**keys):
    """70 dBA from 09:00 to 10:00 and from 01:00 to 02:00, marked as rail, over 40 dBA."""
    level = np.where(np.isin(HOURS.astype(int), [2, 18]), 70.0, 40.0)
    markers = [Marker(at(2), at(3), "rail"), Marker(at(18), at(19), "rail"), *keys.pop("more", ())]
    return assess({"LAeq": level} | keys.pop("levels", {}), markers, **keys)


LDAY, LNIGHT = 70 - 10 * np.log10(15), 70 - 10 * np.log10(9)
LDN = 70 + 10 * np.log10(11 / 24)


def test_a_yard_is_its_total_less_the_ambient():
    found = yard()
    silent, *working, _ = found.yard.hours
    assert silent.upper_bound
    assert [(h.source, h.ambient, h.above_ambient) for h in working] == [approx((55, 50, 5))] * 22
    (day,) = found.indoors.outdoors.days
    assert (day.Lnight, day.upper_bound_night) == (approx(55 + 10 * np.log10(8 / 9)), False)


@pytest.mark.parametrize(
    ("ambient", "level", "is_bound"),
    [('ambient = { meter = "Street" }', 55, False), ("", added(50, 55), True)],
    ids=["second meter", "no ambient"],
)
def test_findings_criteria_and_indoor_estimates_agree(run, tmp_path, ambient, level, is_bound):
    for name, steady in (("yard", added(50, 55)), ("street", 50)):
        write_log(tmp_path / f"{name}.csv", {"LAeq": np.full(HOURS.size, steady)}, STEP, str(START))
    (tmp_path / "survey.toml").write_text(
        f"""
        [[position]]
        name = "House"
        files = ["yard.csv"]
        activity = "yard"
        {ambient}
        [[position]]
        name = "Street"
        files = ["street.csv"]
        [[criterion]]
        name = "Limit"
        descriptor = "Lnight"
        limit = 50
        positions = ["House"]
        """,
        encoding="utf-8",
    )
    only = "--only", "json,html"
    assert run("assess", tmp_path / "survey.toml", "-o", tmp_path / "out", *only).status == 0
    results = json.loads((tmp_path / "out/results.json").read_text(encoding="utf-8"))
    house, (margin,) = results["positions"][0], results["criteria"]
    assert (margin["level"], margin["upper_bound"]) == (approx(level, abs=0.02), is_bound)
    assert house["indoors"]["windows_open"]["average"]["Lnight"] == approx(level - 15, abs=0.02)
    assert not any("No rail event" in each for each in house["warnings"])
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert f"was {'at most ' * is_bound}{level + 10 * np.log10(105 / 24):.0f}\xa0dBA" in report


def test_idling_at_a_yard_leaves_out_the_rest_of_the_yard():
    level = added(50, np.where(HOURS >= 1, 55, -np.inf), np.where(HOURS // 1 == 5, 60, -np.inf))
    off = AmbientChoice(source_off=(Stretch(at(0), at(1)),))
    found = assess({"LAeq": level}, [Marker(at(5), at(6), "idling")], off, activity="yard")
    assert [e.LAeq for e in found.spectrum.idling.spells if e.marked] == approx([60], abs=0.01)


def test_idling_throughout_is_an_upper_bound():
    found = assess({"LAeq": np.full(HOURS.size, 55.0)}, [Marker(at(0), at(24), "idling")])
    assert {(round(e.LAeq), e.upper_bound) for e in found.spectrum.idling.hours} == {(55, True)}


def test_a_train_makes_a_yard_uncertain_only_by_its_share():
    level = added(
        40, np.where(HOURS >= 1, 60, -np.inf), np.where(abs(HOURS - 5.011) < 0.012, 78, 0)
    )
    times = START + np.arange(HOURS.size) * np.timedelta64(STEP, "s")
    settings = EventSettings(ambient=AmbientChoice(source_off=(Stretch(at(0), at(1)),)))
    history, markers = (
        build_history(times, STEP, {"LAeq": level}),
        [Marker(at(5), at(5.025), "rail")],
    )
    found = with_steady_sound(find_events(history, markers=markers, _settings=settings), markers)
    train, steady = 90 * 10**7.8, 14 * 3600 * 10**6
    assert found.average.uncertainty["Lday"].trains == approx(
        10 * train / (train + steady), rel=0.02
    )


def test_a_silent_day_gives_no_ambient_for_the_night():
    found = yard(ambient=AmbientChoice(source_off=(Stretch(at(0), at(1)),)))
    assert [hour.upper_bound for hour in found.yard.hours[1:]] == [False] * 14 + [True] * 9
    assert any("not known in 9 hour(s)" in each for each in found.warnings)


def test_a_yard_without_an_ambient_is_only_bounded():
    found = yard(ambient=None)
    assert all(hour.upper_bound and hour.source == approx(hour.LAeq) for hour in found.yard.hours)
    assert found.indoors.windows_closed.average.upper_bound_night
    assert any("cannot be told from the ambient" in each for each in found.warnings)


def test_a_marked_yard_has_a_level_only_while_it_works():
    hours = shunting(activity="yard").yard.hours
    assert [hours[1].source, hours[2].source] == approx([-np.inf, 70], abs=0.01)


@pytest.mark.parametrize(("reference", "gain"), [(15, 12.04), (7.5, 18.06)])
def test_construction_refers_its_maximum(reference, gain):
    found = yard(activity="construction", source_distance=60, reference_distance=reference)
    hour, total = found.yard.hours[3], added(50, 55)
    assert (hour.L10, hour.Lmax_referred) == approx((total, total + 4 + gain), abs=0.01)
    assert any(
        "distance to the equipment" in each for each in yard(activity="construction").warnings
    )


def test_indoor_estimates_and_their_caution():
    level = np.where(np.isin(HOURS.astype(int), [2, 18]), 70.0, 40.0)
    quiet_bands = np.full((HOURS.size, len(OCTAVES)), 40.0)
    found = shunting(levels={"LCeq": level + 5}, bands=quiet_bands).indoors
    assert found.windows_open.days[0].Lday == approx(LDAY - 15, abs=0.01)
    assert found.windows_closed.average.Lnight == approx(LNIGHT - 27, abs=0.01)
    assert found.caution is None
    assert "was found" in shunting(levels={"LCeq": level + 21}).indoors.caution
    assert "could not be ruled out" in shunting().indoors.caution


@pytest.mark.parametrize(
    ("keys", "total"),
    [
        ({"impulsive": "regular"}, 5),
        ({"impulsive": "highly"}, 12),
        ({"tonal": 4}, 4),
        ({"impulsive": "regular", "tonal": 6}, 6),
    ],
)
def test_appendix_d_is_added_to_the_day_night_level_alone(keys, total):
    found = shunting(adjustments=keys | WHY)
    assert found.applied_adjustments.days[0].adjusted == approx(LDN + total, abs=0.01)
    assert found.indoors.outdoors.days[0].Ldn == approx(LDN, abs=0.01)
    assert any("applied as asked, but" in each for each in found.warnings)


def test_a_tone_by_night_leaves_the_day_unadjusted():
    bands = np.full((HOURS.size, len(THIRDS)), 50.0)
    bands[HOURS.astype(int) == 18, THIRDS.index(1000)] = 70
    found = shunting(bands=bands, adjustments={"tonal": 5} | WHY).applied_adjustments
    assert found.average.adjusted == approx(added(70, 70 + 10 + 5) - 10 * np.log10(24), abs=0.01)
    assert found.tonal_share == approx(0.5)
    insisted = shunting(bands=bands, adjustments={"tonal": 5, "throughout": True} | WHY)
    assert insisted.applied_adjustments.average.adjusted == approx(LDN + 5, abs=0.01)


def test_impulses_that_were_found_are_never_denied():
    found = shunting(levels=bangs(), adjustments={"impulsive": "highly"} | WHY)
    assert found.applied_adjustments.average.adjusted == approx(
        added(70 + 10 * np.log10((3539 + 61 * 10**1.2) / 3600), 70 + 10) - 10 * np.log10(24),
        abs=0.01,
    )
    idling = [Marker(at(18), at(19), "idling")]
    level = np.where(HOURS.astype(int) == 18, 70.0, 40.0)
    keys = {"activity": "yard", "adjustments": {"impulsive": "highly"} | WHY}
    found = assess({"LAeq": level} | bangs(), idling, **keys)
    assert (found.impulses.counted.count, found.impulses.confirmed) == (3, False)
    assert "impulsive" in [each.kind for each in found.suggested_adjustments]
    assert "at least 3 bangs" in " ".join(character_sentences(found))


def test_the_ansi_adjustment_is_worked_event_by_event_and_weighs_the_night():
    level = np.where(np.isin(HOURS.astype(int), [2, 18]), 70.0, 40.0)
    rumbles = HOURS.astype(int) == 18
    bands = np.full((HOURS.size, len(OCTAVES)), 20.0)
    bands[rumbles, 2] = 80
    levels = {"LCeq": level + np.where(rumbles, 11, 3)}
    found = shunting(levels=levels, bands=bands, adjustments={"low_frequency": True} | WHY)
    expected = added(70, 70 + 10, 2 * 80 - 75 + 10) - added(70, 70 + 10)
    assert found.applied_adjustments.total == approx(expected, abs=0.01)
    unasked = shunting(levels=levels, bands=bands)
    assert unasked.applied_adjustments is None
    assert [each.kind for each in unasked.suggested_adjustments] == ["low frequency"]


def test_the_ansi_adjustment_is_not_guessed():
    found = shunting(adjustments={"low_frequency": True} | WHY)
    assert found.applied_adjustments.total == approx(0)
    assert any("is not applied" in each for each in found.warnings)
    one_hour_rumbles = {"LCeq": np.where(HOURS.astype(int) == 18, 80.0, 58.0)}
    found = yard(levels=one_hour_rumbles, adjustments={"low_frequency": True} | WHY)
    assert np.isnan(found.applied_adjustments.low_frequency)


@pytest.mark.parametrize(
    "keys", [{"impulsive": "highly"}, {"tonal": 3, "rationale": " "}, {"tonal": 7} | WHY]
)
def test_an_adjustment_needs_a_rationale_and_a_published_value(keys):
    with pytest.raises(ValidationError, match=r"rationale|tonal"):
        shunting(adjustments=keys)


def bangs():
    fast = np.where(np.isin(HOURS.astype(int), [2, 18]), 72.0, 42.0)
    held = fast + 0.5
    for hour, level in ((2.5, 90), (5, 100), (8, 80)):
        row = round(hour * 3600 / STEP)
        fast[row], held[row] = level - 4, level
    return {"LAFmax": fast, "LAImax": held}


def test_impulses_are_told_apart_by_the_markers():
    found = shunting(levels=bangs(), more=[Marker(at(4.9), at(5.1), "not rail")]).impulses
    assert [(each.LAImax, each.rail) for each in found.impulses] == [(90, True), (80, False)]
    assert (found.rail.count, found.rail.LLM) == (1, approx(90))


def test_marked_idling_needs_no_low_frequency_levels():
    level = added(45, np.where((HOURS >= 3) & (HOURS < 3.5), 50, -np.inf))
    (hour,) = assess({"LAeq": level}, [Marker(at(3), at(3.5), "idling")]).spectrum.idling.hours
    assert (hour.LAeq, hour.seconds) == approx((50 - 3.01, 1800), abs=0.01)


def test_every_table_and_figure_is_written(tmp_path):
    level = np.full(HOURS.size, 80.0)
    found = yard(
        levels=bangs() | {"LCeq": level},
        bands=np.full((HOURS.size, len(OCTAVES)), 71.0),
        adjustments={"impulsive": "highly", "low_frequency": True} | WHY,
        source_distance=40,
        ambient=None,
    )
    assert "Heard at the house" in to_json(plain(found))
    written = write_exports(tmp_path, character_blocks(found, ""), Words()).values()
    names = {"yard.png", "impulses.png", "spectrum.png", "low-frequency.png", "adjusted-levels.csv"}
    assert names <= {path.name for path in written}
    assert "≤" in (tmp_path / "tables/indoors.csv").read_text(encoding="utf-8-sig")
