"""The prediction models, listed once for every layer.

To add a model of passing trains, give it a line here and its working in
`assess/prediction/models.py`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class ModelFacts:
    """What is said of a model. `metric` is the level of one train on which it is compared."""

    title: str
    citation: str
    metric: str = ""  # none for a model that does not predict single trains
    header_words: str = ""  # other words by which a table's header names it, as a pattern
    open_ground_only: bool = False  # we have no terms of its own for soft ground or screening


MODELS = {
    "steam": ModelFacts(
        "STEAM",
        "Ontario Ministry of the Environment, STEAM: Sound from Trains Environmental Analysis "
        "Method, 1990",
        "SEL",
        header_words="stamson",
    ),
    "kilde": ModelFacts(
        "Kilde 67/130",
        "Zhang, S., et al., Regional detailed transport noise modelling: railway methods and "
        "outcomes, 2017 (Kilde 67/130, Ringheim, 1984)",
        "Lmax",
        open_ground_only=True,
    ),
    "fta": ModelFacts(
        "FTA",
        "Federal Transit Administration, Transit Noise and Vibration Impact Assessment, "
        "FTA-VA-90-1003-06, 2006",
        "SEL",
    ),
    "ael": ModelFacts(
        "AEL",
        "Hood, R. A., et al., The Calculation of Train Noise, Proceedings of the Institute of "
        "Acoustics (AEL)",
        "SEL",
    ),
    "iso9613": ModelFacts(
        "ISO 9613-2", "ISO 9613-2:1996, Acoustics. Attenuation of sound during propagation outdoors"
    ),
    "method_a": ModelFacts("Method A", ""),  # part of the Methodology itself
}
TRAIN_MODELS = {name: facts for name, facts in MODELS.items() if facts.metric}
