"""The sounds whose answers would narrow the range most, the best first and unlike each other."""

from dataclasses import dataclass

import numpy as np

from railnoise.core.decibel import Floats, decibels
from railnoise.core.time import Instant
from railnoise.measure.events.find import Passbys
from railnoise.measure.events.likeness import nearness
from railnoise.measure.events.thresholds import MOST_QUESTIONS, WORTH_ASKING
from railnoise.measure.rail.exposure import Pieces, shares_of

_CONSIDERED = 600  # sounds with the most energy in doubt
_FLOOR = (
    0.01  # of the highest level's energy, which stands for the lowest while nothing is confirmed
)


@dataclass(frozen=True)
class Question:
    """A sound worth listening to. The answer is a marker with this start and end."""

    start: Instant
    end: Instant
    event: int  # its id
    decides: float  # its part, with the sounds like it, of the dB in the range of Ldn


def best_questions(found: Passbys, pieces: Pieces, weights: Floats) -> tuple[Question, ...]:
    """Pick the questions. `weights` are what a unit of energy in each cell adds to Ldn."""
    events = found.events
    if not events:
        return ()
    low, _, high = shares_of(events)
    own = pieces.in_events(
        pieces.energies * pieces.own * pieces.is_valid * weights[pieces.cells], len(events)
    )
    # A listener cannot share a sound between two sources, so logged trains are never asked.
    is_open = np.array([not (each.marked or each.trains) for each in events])
    _, firsts, sound = np.unique(found.owners, return_index=True, return_inverse=True)
    doubt = np.bincount(sound, own * (high - low) * is_open)
    chosen = np.argsort(-doubt, kind="stable")[: min(_CONSIDERED, np.count_nonzero(doubt))]
    doubt, firsts = doubt[chosen], firsts[chosen]
    settles = nearness(found.points[firsts], found.points[firsts]) ** 2
    ceiling = float(own @ high)
    floor, questions = max(float(own @ low), _FLOOR * ceiling), []
    width = float(decibels(ceiling / floor)) if chosen.size else 0.0
    for _ in range(min(MOST_QUESTIONS, chosen.size)):
        # Its own doubt counts twice, since an answer settles that for certain.
        best = int(((settles @ doubt + doubt) * (doubt > 0)).argmax())
        settled = float(settles[best] @ doubt)
        if decibels(1 + settled / floor) < WORTH_ASKING:
            break
        decides = width * min(settled / (ceiling - floor), 1.0)
        whole = found.wholes[firsts[best]]
        questions.append(Question(whole.start, whole.end, events[firsts[best]].id, decides))
        doubt *= 1 - settles[best]
    return tuple(questions)
