"""A simulated day in which every train's SEL is STEAM's plus a planted bias."""

import math

import numpy as np

from railnoise.assess.appraisal.criteria import appraise
from railnoise.assess.appraisal.measured_levels import LogLevels
from railnoise.assess.prediction import train_level
from railnoise.assess.reconciliation.position import reconcile_position
from railnoise.assess.survey.model import Survey
from railnoise.core.history import build_history, without
from railnoise.core.records import Train
from railnoise.measure.events.measured import Measured
from railnoise.measure.rail.summary import find_events

START = np.datetime64("2026-05-04T07:00:00", "ns")
FREIGHT = {"name": "Freight", "day": 8, "night": 4, "locomotives": 2, "cars": 60, "speed": 70}
YARD = {"name": "Yard", "files": ["yard.csv"], "distance": 30, "ground": "hard"}


def survey_with(**keys):
    return Survey.model_validate({"position": [YARD], "traffic": [FREIGHT]} | keys)


def at(hours):
    return START + np.timedelta64(round(hours * 3600), "s")


def typical_trains():
    """Return the typical traffic itself: eight trains by day and four by night."""
    return [Train(at(0.5 + 2 * index), "Freight", 2, 60, 70.0) for index in range(12)]


def simulate(survey, trains, biases, excluded=(), has_log=True, markers=()):
    """Return what the first position measures, for comparing, and its events."""
    envelope = np.full(86400, 10**3.5)
    for train, bias in zip(trains, np.broadcast_to(biases, len(trains)), strict=True):
        exposure = train_level(survey, survey.position[0], "steam", train).level + bias
        length = max(10, round(3.6 * 19 * (train.cars + train.locomotives) / train.speed))
        first = int((train.time - START) / np.timedelta64(1, "s"))
        envelope[first : first + length] += 10 ** ((exposure - 10 * math.log10(length)) / 10)
    levels = 10 * np.log10(envelope)
    times = START + np.arange(86400).astype("timedelta64[s]")
    history = build_history(times, 1.0, {"LAeq": levels, "LAFmax": levels + 1})
    rail = find_events(
        history, exclude=excluded, trains=trains if has_log else None, markers=markers
    )
    return Measured(without(history, excluded), rail.events, None, rail.trains), rail


def reconciled(survey, measured, rail=None):
    return reconcile_position(survey, survey.position[0], measured, rail)


def appraised(survey, day):
    heard = LogLevels(survey.position[0], *day)
    return appraise(survey, {"Yard": reconciled(survey, *day)}, {"Yard": heard})
