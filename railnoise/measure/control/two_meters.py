"""From two meters' level histories to their comparison."""

from collections.abc import Iterable, Sequence

from railnoise.core.frames import Period, as_stretches, require_history, require_within
from railnoise.core.history import History, zone_of
from railnoise.core.records import Marker, Train
from railnoise.core.text import say
from railnoise.measure.control.comparison import Comparison, Flow, MeterSpacing, compare_events
from railnoise.measure.control.second_meter import Witness, hear_again
from railnoise.measure.events.measured import Measured
from railnoise.measure.events.settings import SiteFacts
from railnoise.measure.events.sounds import find_sounds
from railnoise.measure.rail.results import EventSettings
from railnoise.measure.rail.summary import find_events, marker_exclusions
from railnoise.measure.weather.gating import gate


def compare(
    source: History,
    control: History,
    *,
    exclude: Iterable[Period] = (),
    trains: Sequence[Train] | None = None,
    markers: Sequence[Marker] = (),
    distance: float | None = None,
    control_distance: float | None = None,
    spacing: float | None = None,
    trains_per_hour: float | None = None,
    clock_offset: float = 0.0,
) -> Comparison:
    """Compare the same pass-bys opposite a source, such as a switch, and at a control point.

    Parameters
    ----------
    source, control : xarray.Dataset
        The two meters' level histories, whole, in rows of a few seconds or less.
    exclude : list of (start, end), optional
        Time to leave out, on the source's clock. A train in it is left out at both meters.
    trains : Rows, optional
        A train log kept at the source, from `railnoise.read_trains`.
    markers : Rows, optional
        Your own verdicts at the source, from `railnoise.read_markers`.
    distance, control_distance : float, optional
        From each meter to the track, in metres.
    spacing : float, optional
        Between the meters along the track, in metres.
    trains_per_hour : float, optional
        The traffic of a typical hour. By default it is the traffic seen.
    clock_offset : float
        Roughly how many seconds the control's clock is ahead. Two hours each way are searched.

    Returns
    -------
    Comparison
        `mean_difference` has the `LAeq`, `Lmax` and `LAE` of source less control, in dB, over `n`
        pass-bys. There are also the `clock_offset` that was found, the `reason` if there is no
        difference, and `warnings`. `to_frame()` has each pair's levels and differences, by the
        source's `event`, and why it is `left_out` of the means, if it is.

    Notes
    -----
    This is the comparison of Methodology 2.3.2, item 3. The meters should stand equally far from
    the track, and at least four times that distance apart. The means are arithmetic.

    Examples
    --------
    Six trains are 6 dB louder at the source, and the control's clock is 20 s ahead.

    >>> times = pd.date_range("2026-06-09 10:00", periods=7200, freq="s")
    >>> passing = np.zeros(7200, dtype=bool)
    >>> for start in (500, 1400, 2900, 3700, 5200, 6500):
    ...     passing[start : start + 100] = True
    >>> source = measure.make_history(np.where(passing, 80, 45), time=times)
    >>> ahead = times + pd.Timedelta("20s")
    >>> control = measure.make_history(np.where(passing, 74, 45), time=ahead)
    >>> found = measure.compare(source, control)
    >>> found.n, round(found.mean_difference.LAeq, 1), round(found.clock_offset)
    (6, 6.0, 20)
    """
    require_history(source, rows=True)
    require_within("distance", distance, 1, 5000)
    require_within("control_distance", control_distance, 1, 5000)
    require_within("spacing", spacing, 1, 20_000)
    require_within("trains_per_hour", trains_per_hour, 0.001, 200)
    require_within("clock_offset", clock_offset, -2e9, 2e9)
    excluded = as_stretches(exclude, zone_of(source))
    ours, theirs = gate(source, exclude=excluded + marker_exclusions(markers)), gate(control)
    here, there = find_sounds(source), find_sounds(control)
    witness = hear_again(here, there, spacing, clock_offset) if here and there else Witness()
    told = EventSettings(facts=SiteFacts(heard_too=witness.heard_too, not_heard=witness.not_heard))
    found = find_events(
        source, exclude=excluded, trains=trains, markers=markers, _settings=told, _sounds=here
    )
    heard = find_events(control, exclude=theirs.excluded, _sounds=there)
    return compare_events(
        Measured(ours.valid, found.events, trains=trains),
        Measured(theirs.valid, heard.events),
        MeterSpacing(distance, control_distance, spacing),
        flows=[Flow(say("The stated traffic"), {"": trains_per_hour})] if trains_per_hour else (),
        near=clock_offset,
    )
