"""Criteria, ranges and the split of a difference, on days whose answers have a closed form."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from pydantic import ValidationError
from pytest import approx

from railnoise.assess.appraisal.descriptors import Wanted
from railnoise.assess.appraisal.measured_levels import LogLevels
from railnoise.core.records import Train
from railnoise.report.sections.appraisal import appraisal_blocks, difference_sentence
from railnoise.report.sections.criteria import criteria_blocks, criterion_caption
from railnoise.report.sections.reconciliation import finding
from tests.assess.reconciliation.surveys import (
    FREIGHT,
    YARD,
    appraised,
    at,
    reconciled,
    simulate,
    survey_with,
    typical_trains,
)

SURVEY = survey_with()
WINDOW = {"name": "Window", "distance": 60, "ground": "hard"}
pytestmark = pytest.mark.xdist_group("criteria")


def dB(ratio):
    return 10 * math.log10(ratio)


@pytest.fixture(scope="module")
def day():
    """The typical traffic from 07:30 on. The trains of 09:30 and 01:30 are 10 and 6 dB louder."""
    return simulate(SURVEY, typical_trains(), [0, 10, *[0] * 7, 6, 0, 0])


def margins(day, **keys):
    survey = survey_with(position=[YARD, WINDOW], criterion=[{"name": "A", "limit": 50} | keys])
    return [each for each in appraised(survey, day).criteria if each.relied_on]


def usual(day):
    return next(each for each in day[0].events if each.rail)


@pytest.mark.parametrize(
    ("keys", "gain", "caption"),
    [
        ({"descriptor": "Leq1h"}, 10, "Leq of the worst hour,"),
        ({"descriptor": "Leq1h", "period": "night"}, 6, "worst hour from 22:00 to 07:00"),
        ({"descriptor": "Leq1h", "period": "night", "day_from": "10:00"}, 10, "22:00 to 10:00"),
        ({"descriptor": "Lnight", "night_from": 19}, dB((5 + 10**0.6) / 12), "Lnight from 19:00"),
    ],
)
def test_the_worst_hour_and_own_hours(day, keys, gain, caption):
    here, window = margins(day, **keys)
    assert here.level == approx(usual(day).LAE + gain - dB(3600), abs=0.02)
    assert caption in criterion_caption(here)
    if keys["descriptor"] == "Leq1h":
        assert window.level == approx(here.level - 3.01, abs=0.02)


def test_the_highest_maximum_of_the_night(day):
    here, _ = margins(day, descriptor="Lmax", period="night", indoors="open")
    assert here.level == approx(usual(day).Lmax + 6 - 15, abs=0.02)


def test_a_limit_on_lmax_meets_the_loudest_train_at_every_position(day):
    survey = survey_with(criterion=[{"name": "A", "descriptor": "Lmax", "limit": 80}])
    measured, calibrated = appraised(survey, day).criteria
    assert calibrated.level == approx(measured.level, abs=0.02)


def test_a_few_logged_trains_give_way_to_the_settled_days(day):
    measured, rail = simulate(SURVEY, typical_trains(), [3, -3, 0, *[2] * 9])
    events = tuple(e if e.start < at(5) else replace(e, trains=()) for e in rail.events)
    few = replace(measured, events=events), replace(rail, events=events)
    assert appraised(SURVEY, few).extrapolations[1].periods.by == "period"
    assert appraised(SURVEY, day).extrapolations[1].periods.by == "train"


def test_events_above_a_level(day):
    here, window = margins(day, descriptor="events", limit=3)
    assert (here.level, here.above, here.verdict, here.unit) == (4, 60, "above", "events")
    assert window.level == approx(4.5)  # with a sixteenth of the day's typical trains
    here, window = margins(day, descriptor="events", limit=3, above=usual(day).Lmax + 4)
    assert (here.level, here.verdict) == (1, "not above")
    assert window.level == approx(4.5 / 12)  # of all trains, only the loudest still exceeds it
    here, _ = margins(day, descriptor="events", limit=0, indoors="closed")
    assert (here.level, here.above) == (4, 45)


def test_the_mean_of_the_nights_impulses(day):
    bangs = [
        SimpleNamespace(time=at(h), LAImax=level) for h, level in ((2, 99), (17, 70), (18, 80))
    ]
    found = SimpleNamespace(of_source=bangs, confirmed=True)
    heard = LogLevels(SURVEY.position[0], *day, found)
    assert heard.value(Wanted("LLM", "night")).level == approx(dB((1e7 + 1e8) / 2))


def in_doubt(day, down, up):
    """Return the day as if undecided sounds could lower and raise its levels."""

    def widened(each):
        ends = {name: (low - down, high + up) for name, (low, high) in each.range.items()}
        return replace(each, range=ends, settled=False)

    measured, rail = day
    return measured, replace(
        rail, days=tuple(map(widened, rail.days)), average=widened(rail.average)
    )


@pytest.mark.parametrize(
    ("step", "verdict"), [(-6, "above"), (-4, None), (1, None), (3, "not above")]
)
def test_a_limit_inside_the_range_gets_no_verdict(day, step, verdict):
    level = day[1].average.Lnight
    here, _ = margins(in_doubt(day, 5, 2), descriptor="Lnight", limit=level + step)
    assert (here.verdict, here.interval) == (verdict, None)
    (row,) = list(criteria_blocks([here]))[1].rows
    assert row[5:7] == approx((level - 5, level + 2), abs=0.1)
    assert (row[4] is None) == (verdict is None)


def test_undecided_sounds_calibrate_nothing(day):
    measured, rail = in_doubt(day, 5, 2)
    events = tuple(replace(each, verdict="undecided") for each in rail.events)
    doubtful = replace(measured, events=events), replace(rail, events=events)
    steam = reconciled(SURVEY, *doubtful)["steam"]
    offset = dB((10 + 10 + 10**0.6) / 12)
    assert (steam.n, steam.by_period.counted) == (0, False)
    assert steam.by_period.range == approx((offset - 5, offset + 2), abs=0.1)
    assert "not used to calibrate" in finding(steam)
    found = appraised(SURVEY, doubtful)
    assert [row.basis for row in found.extrapolations] == ["measured", "predicted"]
    outdoors = appraisal_blocks(found)[-4].blocks[0]
    assert [row[1] for row in outdoors.rows[:3]] == ["Measured", "Range from", "Range to"]


def test_a_log_that_mostly_matches_nothing_calibrates_no_train(day):
    measured, rail = day
    stray = SimpleNamespace(lost=False, outside=False)
    rail = replace(rail, train_log=replace(rail.train_log, unmatched=(stray,) * 13))
    assert "chance" in reconciled(SURVEY, measured, rail)["steam"].fit.reason


def test_the_trains_counted_are_used_where_they_are_settled(day):
    survey = survey_with(traffic=[FREIGHT | {"day": 16, "night": 8}], calibration={"by": "period"})
    by_day, _ = reconciled(survey, *day)["steam"].periods
    assert by_day.trains == approx(8)
    assert by_day.residual == approx(dB(17 / 8), abs=0.02)
    assert by_day.predicted_typical - by_day.predicted == approx(dB(15 / 8))
    measured, typical = appraised(survey, day).extrapolations
    assert typical.levels["Lday"] - measured.levels["Lday"] == approx(dB(15 / 8), abs=0.01)


def test_a_difference_is_split_by_its_causes():
    # Half the typical number come, all at night, with twice the vehicles and twice the speed.
    trains = [Train(at(15.5 + 1.5 * index), "Freight", 4, 120, 140.0) for index in range(6)]
    found = appraised(SURVEY, simulate(SURVEY, trains, 2.0))
    split = next(each for each in found.differences if each.descriptor == "Ldn")
    assert split.number == approx(-3.01, abs=0.01)
    assert split.timing == approx(dB(10 * 12 / (7.5 + 10 * 4.5)), abs=0.01)
    assert split.length == approx(3.01, abs=0.01)
    assert 1.35 * 3.01 < split.speed < 1.57 * 3.01  # STEAM's laws for engines and for wheels
    assert (split.other, split.rest) == approx((0, 0), abs=0.02)
    measured, typical = (row.levels["Ldn"] for row in found.extrapolations)
    assert split.difference == approx(measured - typical)
    assert "-3.0 dB for the number of trains" in difference_sentence(split)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"descriptor": "Ldn", "period": "night"}, "has its own hours"),
        ({"descriptor": "Ldn", "night_from": 23}, "Use Lday or Lnight"),
        ({"descriptor": "Lmax", "night_from": 23}, "Add a period"),
        ({"descriptor": "Lmax", "above": 60}, "above is for"),
        ({"descriptor": "Lday", "night_from": "22:30"}, "whole hour"),
        ({"descriptor": "Lday", "night_from": 5}, "later than day_from"),
        ({"descriptor": "Lday", "limit": 0}, "above 0"),
    ],
)
def test_keys_that_do_not_fit_the_descriptor_are_refused(keys, message):
    with pytest.raises(ValidationError, match=message):
        survey_with(criterion=[{"name": "A", "limit": 50} | keys])


def test_a_loud_sound_in_doubt_widens_the_range_of_the_maximum(day):
    measured, rail = day
    first, *rest = (each for each in rail.events if each.rail)
    highest = max(each.Lmax for each in rest)
    for doubt in ({"mixed": True}, {"rail": False, "verdict": "undecided"}):
        events = (replace(first, Lmax=highest + 9, **doubt), *rest)
        changed = replace(measured, events=events), replace(rail, events=events)
        here, _ = margins(changed, descriptor="Lmax", limit=highest + 5)
        assert (here.level, here.range) == (highest, (highest, highest + 9))
        assert (here.verdict, here.settled) == (None, False)
