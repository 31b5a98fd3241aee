"""A yard or a building site, whose sound may never stop."""

from collections.abc import Sequence
from dataclasses import replace
from math import nan
from typing import Literal

import numpy as np

from railnoise.core.records import Marker
from railnoise.measure.rail.ambient import NO_AMBIENT
from railnoise.measure.rail.profile import rail_hours, rail_profile
from railnoise.measure.rail.results import EventResults
from railnoise.measure.rail.warnings import event_warnings

Method = Literal["subtraction", "markers", "total"]


def with_steady_sound(events: EventResults, markers: Sequence[Marker] = ()) -> EventResults:
    """Return a yard's or a building site's results, with its steady sound in the rail levels.

    Events alone would miss it. Every later stage reads these levels, so all of them agree.
    """
    method = facility_method(events, markers)
    if method == "markers" or events.method == "none":
        return events
    ledger = replace(events.accounts.ledger, unlogged=np.zeros_like(events.accounts.ambient))
    accounts = replace(events.accounts, ledger=ledger, subtracted=True, unheard=None)
    ambient = events.ambient
    if method == "total":
        accounts = replace(accounts, ambient=np.full_like(accounts.ambient, nan))
        ambient = replace(ambient, description=NO_AMBIENT)
    days, average = rail_profile(accounts, events.rule)
    steady = replace(
        events,
        days=days,
        average=average,
        hours=rail_hours(accounts, events.rule),
        train_log=events.train_log and replace(events.train_log, unlogged=()),
        ambient=ambient,
        accounts=accounts,
    )
    return replace(steady, warnings=tuple(event_warnings(steady, markers)))


def facility_method(events: EventResults, markers: Sequence[Marker]) -> Method:
    """Such a source may never stop, so only markers make the quiet between events its ambient."""
    if events.ambient.source != "between events":
        return "subtraction"
    return "markers" if any(each.label in {"rail", "idling"} for each in markers) else "total"
