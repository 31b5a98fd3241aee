"""A yard on long rows, from `init` to the report, against the simulator's truth."""

import csv
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import railnoise
from railnoise.assess.character.propagation import likely_air
from railnoise.assess.inventory import start_survey
from railnoise.core.weather import Reading
from railnoise.report.exports import write_exports
from railnoise.report.language import Words
from railnoise.report.sections.carried import carried_blocks
from railnoise.report.sections.character import character_blocks
from railnoise.report.sections.character_findings import carried_sentences, character_sentences
from railnoise.report.sections.levels import levels_blocks
from tests.measure.character import sounds
from tests.measure.character.yard_site import BANGS, HOUR, SPELLS, level, simulate, when

HOUSE = """name = "House"
attended = false
ground = "hard"
source_distance = 100
source_bearing = 10"""
OTHERS = """
[[position]]
name = "Neighbour"
ground = "hard"
source_distance = 150
[[position]]
name = "Unplaced"
[adjustments]
impulsive = "highly"
rationale = "Couplings"
"""
SITE = simulate()
pytestmark = pytest.mark.xdist_group("yard")


def started(folder, step):
    """Write the files, let `init` write the survey, and fill that in as its author would."""
    SITE.write(folder, step)
    survey = start_survey(folder, "America/Toronto", None, ("idling", "shunting")).survey
    text = Path(survey).read_text("utf-8").replace('name = "Position 1"', HOUSE) + OTHERS
    Path(survey).write_text(text, encoding="utf-8")
    return Path(survey)


@pytest.fixture(scope="module", params=[60, 1200], ids=["1 min", "20 min"])
def yard(request, tmp_path_factory):
    return railnoise.assess(started(tmp_path_factory.mktemp("yard"), request.param))


@pytest.fixture(scope="module")
def house(yard):
    return yard.as_dict()["positions"][0]


def test_each_night_has_its_idling_its_worst_hour_and_its_impulses(house):
    first, silent, last = house["nights"]
    assert [e["idling_seconds"] for e in (first, silent, last)] == [9000, 0, 2500]
    assert [e["idling_LAeq"] for e in (first, last)] == approx([54, 58], abs=0.4)
    hourly = level((SITE.idling + SITE.bangs + 1e-9).reshape(-1, HOUR).mean(axis=1))
    assert first["worst_hour"]["start"].startswith("2026-06-10T00:00")
    assert [e["worst_hour"]["rail"] for e in (first, last)] == approx(hourly[[17, 65]], abs=0.5)
    assert [e["impulses"]["count"] for e in (first, silent, last)] == [2, 0, 1]
    assert first["impulses"]["LLM"] == approx(level((10**7.8 + 10**8.4) / 2), abs=0.1)
    assert (first["loudest"]["Lmax"], first["loudest"]["during"]) == (
        approx(80, abs=0.1),
        "impulse",
    )
    assert (silent["worst_hour"], silent["loudest"], silent["Lnight"]) == (None, None, None)


def test_idling_has_its_level_and_its_night_average(house):
    idling = house["spectrum"]["idling"]
    assert idling["LAeq"] == approx(level(SITE.idling[SITE.idling > 0].mean()), abs=0.4)
    assert idling["average"]["Lnight"] == approx(level(SITE.idling[SITE.is_night].mean()), abs=0.4)
    assert idling["average"]["Lday"] is None


def test_levels_are_carried_by_spreading_and_air_over_hard_ground(yard, house):
    # Hard ground gives 3 dB within 30 (hs + hr) of the source, and 3 (1 + q) beyond.
    # Air takes 1.9 dB/km at 500 Hz (ISO 9613-2, Table 2, 10 °C and 70 %).
    change = -20 * np.log10(150 / 100) - 1.9 * 0.05
    _, neighbour, unplaced = (each["carried"] for each in yard.as_dict()["positions"])
    idling = house["spectrum"]["idling"]
    assert neighbour["idling"] - idling["LAeq"] == approx(change, abs=0.02)
    assert neighbour["levels"]["Lnight"] - idling["average"]["Lnight"] == approx(change, abs=0.02)
    mean = level(np.mean([10 ** (each / 10) for _, each in BANGS]))
    assert neighbour["LLM"] == approx(mean + change + 3 * (1 - 30 * 3.5 / 150), abs=0.1)
    assert unplaced["idling"] is None
    assert any("Unplaced" in each and "source_distance" in each for each in yard.warnings)


def test_the_adjustment_touches_only_the_rows_with_an_impulse(house):
    row = round(house["step"])
    rail = (SITE.idling + SITE.bangs).reshape(-1, row).sum(axis=1)
    raised = rail.copy()
    raised[[at // row for at, _ in BANGS]] *= 10**1.2
    applied = house["applied_adjustments"]
    assert applied["total"] == approx(level(raised.sum() / rail.sum()), abs=0.15)
    assert applied["average"]["adjusted_throughout"] - applied["average"]["Ldn"] == approx(12)
    assert not any("adjustment" in each for each in house["warnings"])


def test_hours_are_sorted_by_their_weather(house):
    found = {(e["period"], e["air"]): e for e in house["propagation"]["levels"]}
    assert {kind: each["hours"] for kind, each in found.items()} == {
        ("day", "downwind"): 15,
        ("day", "neither"): 30,
        ("night", "inversion"): 9,
        ("night", "downwind"): 9,
        ("night", "neither"): 9,
    }
    levels = [found["night", air]["idling"] for air in ("inversion", "downwind")]
    assert levels == approx([54, 58], abs=0.4)


@pytest.mark.parametrize(
    ("speed", "direction", "is_day", "bearing", "air"),
    [
        (10, 0, False, None, "inversion"),
        (11, 0, False, None, "neither"),
        (5, 325, True, 10, "downwind"),
        (5, 324, True, 10, "neither"),
        (3, 10, True, 10, "neither"),
        (15, np.nan, True, 10, "neither"),
    ],
)
def test_the_rule_for_an_hour(speed, direction, is_day, bearing, air):
    assert likely_air(Reading(speed, direction), is_day, bearing) == air


def test_the_checklist_asks_nothing_more_of_the_rows(yard):
    found = {each.id: each for each in yard.checklist}
    met = ["interval", "descriptors", "impulses", "idling-hours", "propagation", "attribution"]
    assert {name: found[name].status for name in met} == dict.fromkeys(met, "met")
    assert found["calibration-during"].keys == ("position.equipment.field_during",)
    assert "every second" not in str(yard.as_dict())


def test_the_report_gives_the_levels_and_the_meters_own_percentiles(yard, tmp_path):
    measured, carried = yard.positions[0].measurement, yard.positions[1].carried
    text = " ".join(
        [*character_sentences(measured.character), *carried_sentences(carried, "Neighbour")]
    )
    for words in ("at 55 dBA for 3 hours", "2 of the 3 nights", "at least 3 bangs", "is 52 dBA"):
        assert words in text
    blocks = [
        *levels_blocks(measured.levels),
        *character_blocks(measured.character, yard.positions[0].zone),
    ]
    write_exports(tmp_path, tables_of([*blocks, *carried_blocks(carried)]), Words())
    tables = {
        name: list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
        for name, path in {
            **{each.stem: each for each in (tmp_path / "tables").iterdir()},
            "log": yard.path.parent / "log.csv",
        }.items()
    }
    assert [row["Worst hour from"] for row in tables["nights"]] == ["00:00", "", "00:00"]
    assert {"carried", "propagation", "logged-percentiles"} <= tables.keys()
    for n in (1, 10, 50, 90):
        logged = [float(row[f"LAF{n}"]) for row in tables["log"]]
        assert [float(row[f"L{n}"]) for row in tables["logged-intervals"]] == approx(logged)


def tables_of(blocks):
    """Leave out the figures, which take long to draw."""
    inner = (tables_of(e.blocks) if hasattr(e, "blocks") else [e] for e in blocks)
    return [each for part in inner for each in part if hasattr(each, "rows")]


@pytest.mark.parametrize("gain", [0, 25])
def test_triggered_clips_beside_long_rows(tmp_path, gain):
    survey = started(tmp_path, 60)
    rate, times = 8000, [at for at, _ in BANGS] + [SPELLS[0][0] + n * 600 for n in (1, 2, 4)]
    for seed, at in enumerate(times):
        hum = sounds.noise(54, 3, seed, rate) + sounds.tone(66, 62, 3, rate)
        white = np.random.default_rng(seed).normal(0, sounds.pascals(86 + gain), hum.size)
        since = sounds.clock(hum, rate) - 1
        bang = white * np.exp(-since.clip(0) / 0.02) * (since >= 0) * (seed < len(BANGS))
        sounds.write_wav(tmp_path / f"{when(at - 1):%Y%m%d_%H%M%S}.wav", hum + bang, rate)
    text = survey.read_text("utf-8").replace(
        '["log.csv"]', '["log.csv", "*.wav"]\nfull_scale = 130'
    )
    survey.write_text(text, encoding="utf-8")
    found = railnoise.assess(survey).as_dict()
    # A clip cannot hold more sound than the minute that it lies in.
    assert any("one clock" in each for each in found["warnings"]) == bool(gain)
    if not gain:
        house = found["positions"][0]
        assert [each["frequency"] for each in house["spectrum"]["tones"]] == approx([62], abs=1.5)
        assert [each["source"] for each in house["impulses"]["impulses"]] == ["audio"] * 3
        checks = {each["id"]: each["status"] for each in found["checklist"]}
        assert (checks["audio"], checks["facility-spectra"]) == ("met", "met")
        assert not any("not used" in each for each in found["warnings"])
