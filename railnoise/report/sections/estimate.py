"""Method A's step tables."""

from railnoise.assess.prediction.estimates import ActivityEstimate
from railnoise.core.text import join, say
from railnoise.report.document import Column, Table

_ACTIVITIES = {
    "passby": say("Passing trains"),
    "idling": say("Idling locomotives"),
    "crossover": say("Crossover"),
    "squeal": say("Wheel squeal"),
    "whistle": say("Whistles"),
    "shunting": say("Shunting"),
}
_MAXIMA = {
    "Lmax": say("Lmax (dBA)"),
    "LAImax": say("LAImax (dBAi)"),
    "LZFmax": say("LZFmax (dBZf)"),
}
_PERIODS = {
    1: say("Leq (1 h) (dBA)"),
    8: say("Leq (8 h, 23:00–07:00) (dBA)"),
    16: say("Leq (16 h, 07:00–23:00) (dBA)"),
}


def estimate_table(estimate: ActivityEstimate, name: str = "estimate") -> Table:
    """Return the steps of one estimate and their total, as in the Methodology's Appendix A."""
    headings = [_MAXIMA.get(key) or _PERIODS[int(estimate.hours)] for key in estimate.levels]
    activity = _ACTIVITIES[estimate.activity]
    return Table(
        name,
        say(
            "Method A estimate: {activity}",
            activity=join([activity, estimate.name]) if estimate.name else activity,
        ),
        [Column(say("Step")), Column(say("Description")), *(Column(each, 0) for each in headings)],
        [
            *(
                (each.step, each.description, *map(each.values.get, estimate.levels))
                for each in estimate.steps
            ),
            ("", say("Total"), *estimate.levels.values()),
        ],
        notes=estimate.notes,
    )
