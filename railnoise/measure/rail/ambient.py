"""Where the ambient level comes from, and the words that say so."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from railnoise.core.decibel import Floats
from railnoise.core.history import History, without, zone_of
from railnoise.core.records import Community
from railnoise.core.text import join, say
from railnoise.core.time import Stretch
from railnoise.measure.rail import ambient_sources as sources
from railnoise.measure.rail.exposure import Ledger

Source = Literal["between events", "source off", "second meter", "table 3"]

NO_AMBIENT = say("No ambient level is known, so the total is an upper bound on the source.")

_NOTABLE = 0.01  # of the total energy, which shows in the first decimal of a level

_COMMUNITIES: dict[Community, str] = {
    "quiet rural": say("quiet rural area"),
    "quiet suburban": say("quiet suburban residential area"),
    "normal suburban": say("normal suburban residential area"),
    "urban": say("urban residential area"),
    "noisy urban": say("noisy urban residential area"),
    "very noisy urban": say("very noisy urban residential area"),
}


@dataclass(frozen=True)
class AmbientChoice:
    """At most one of the three other sources; with none, the quiet between events is used."""

    source_off: tuple[Stretch, ...] = ()
    meter: str = ""  # its name
    community: Community | None = None
    rationale: str = field(default="", compare=False)
    meter_history: History | None = field(default=None, compare=False)  # its valid time


BETWEEN_EVENTS = AmbientChoice()


@dataclass(frozen=True)
class Ambient:
    """The source of every ambient level in the results."""

    source: Source
    description: str
    rationale: str


def ambient_levels(
    choice: AmbientChoice,
    history: History,
    excluded: Sequence[Stretch],
    ledger: Ledger,
    *,
    has_events: bool,
) -> tuple[Ambient, Floats]:
    """Return the source's account, and the mean of 10^(L/10) in each of the ledger's cells."""
    source: Source = "between events"
    if choice.source_off:
        source, levels = (
            "source off",
            sources.with_source_off(without(history, excluded), ledger.edges, choice.source_off),
        )
        words = say("The ambient level was measured while the railway was silent.")
    elif choice.meter_history is not None:
        source, levels = "second meter", sources.from_meter(choice.meter_history, ledger)
        words = say("The ambient level is that of a second meter: {name}.", name=choice.meter)
    elif choice.community:
        source = "table 3"
        levels = sources.from_table(choice.community, ledger.edges, zone_of(history))
        words = say(
            "The ambient level is not measured: it is the Methodology's Table 3 estimate for this "
            "type of community: {community}.",
            community=_COMMUNITIES[choice.community],
        )
    elif has_events:
        levels = sources.between_events(ledger)
        words = say(
            "The ambient is all the sound that is not the railway's, aircraft and road traffic "
            "included, so the two add up to the total."
        )
        if ledger.bounded.sum() > _NOTABLE * ledger.total.sum():
            bound = say("Where the railway's level is only an upper bound, they come to more.")
            words = join([words, bound], " ")
    else:
        levels, words = np.full(ledger.seconds.shape, np.nan), NO_AMBIENT
    return Ambient(source, words, choice.rationale), levels
