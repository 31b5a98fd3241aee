"""The budget of the measurement's uncertainty."""

from railnoise.core.text import say
from railnoise.measure.rail.results import EventResults
from railnoise.report.document import Column, Table

_TERMS = {
    "instrument": say("Instrument"),
    "position": say("Microphone position"),
    "trains": say("Trains"),
    "weather": say("Weather"),
    "background": say("Background"),
    "standard": say("Combined"),
    "expanded": say("Expanded (±)"),
}


def uncertainty_table(results: EventResults) -> Table:
    """Return each term of the uncertainty of the survey's average rail levels."""
    setup = results.settings.setup
    rows = [
        (name, *(getattr(budget, term) for term in _TERMS))
        for name, budget in results.average.uncertainty.items()
    ]
    notes = [
        say(
            "The terms are standard uncertainties, added in quadrature as in ISO 1996-2; the "
            "expanded one is twice their sum (about 95 %). The term for trains comes from their "
            "number and spread. The sizes of the others are assumptions, not that standard's."
        )
    ]
    if setup.meter_class is None:
        notes.append(say("The meter's class is not stated, so class 2 is assumed."))
    if setup.distance is None:
        notes.append(
            say("The distance to the track is not stated, so 2 dB is allowed for weather.")
        )
    columns = [Column(each) for each in (say("Descriptor"), *_TERMS.values())]
    caption = say("Uncertainty of the average rail-only levels (dB)")
    return Table("uncertainty", caption, columns, rows, notes=notes)
