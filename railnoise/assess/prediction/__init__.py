"""Predictions for a survey's positions. Every model of passing trains has the same interface."""

from railnoise.assess.prediction.models import (
    Model,
    PredictedLevel,
    period_level,
    train_length,
    train_level,
    train_models,
    typical_level,
)
from railnoise.assess.prediction.position import (
    PositionPrediction,
    Predictions,
    predict_position,
    predict_survey,
)
from railnoise.assess.prediction.scene import moved

__all__ = [
    "Model",
    "PositionPrediction",
    "PredictedLevel",
    "Predictions",
    "moved",
    "period_level",
    "predict_position",
    "predict_survey",
    "train_length",
    "train_level",
    "train_models",
    "typical_level",
]
