import pytest

from railnoise.assess.prediction import predict_survey
from railnoise.assess.survey.model import Survey
from railnoise.core.plain import plain

FREIGHT = {"name": "Freight", "day": 17, "night": 6, "locomotives": 3, "cars": 90, "speed": 80}


@pytest.fixture
def survey():
    """Build a survey of one position, 30 m from a freight line unless told otherwise."""

    def survey(traffic=({},), prediction=None, **position):
        return Survey(
            position=[{"name": "Yard", "distance": 30, "ground": "soft"} | position],
            traffic=[FREIGHT | each for each in traffic],
            prediction=prediction or {},
        )

    return survey


@pytest.fixture
def predicted(survey):
    """Return the JSON of that position, to four decimals."""
    return lambda **keys: plain(predict_survey(survey(**keys)), digits=4)["positions"][0]
