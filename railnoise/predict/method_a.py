"""Method A: the Canadian Transportation Agency's simplified estimates (Methodology, Appendix A).

The printed tables are followed, misprints included, and a result says when one touches it. Between
two rows the value is interpolated and rounded to a whole decibel; past a table's end, the table's
own law is continued with a warning. Lengths are in metres and speeds in km/h.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.text import say
from railnoise.predict import steam
from railnoise.predict.checks import collect_warnings, one_of, positive, warn_if, within

MPH = 1.609344
OBSTACLES = {"none": 0, "barrier": -5, "high-barrier": -7, "two-storey": -10, "building": -15}
POWER = {"idling": 107.0, "crossover": 98.0, "squeal": 134.0}  # dBA, under each table
TO_LMAX = {"crossover": 26, "whistle": 33}

# Locomotives, cars, speed, then Leq(16 h) and Leq(8 h) of one train at 30 m.
PASSBYS = (
    *((1, 2, 80, 40, 43), (1, 4, 80, 43, 46), (1, 10, 80, 47, 50)),
    *((1, 2, 100, 41, 44), (2, 4, 100, 44, 47), (3, 10, 100, 49, 51)),
    *((1, 50, 60, 52, 55), (2, 100, 60, 55, 58), (3, 150, 60, 57, 60)),
    *((1, 50, 70, 53, 56), (2, 100, 70, 56, 59), (3, 150, 70, 58, 61)),
    *((1, 50, 80, 54, 57), (2, 100, 80, 57, 60), (3, 150, 80, 59, 62)),
    *((1, 50, 90, 54, 57), (2, 100, 90, 57, 60), (3, 150, 90, 59, 62)),
    *((1, 50, 100, 55, 58), (2, 100, 100, 58, 61), (3, 150, 100, 60, 63)),
)
_SHORT_ROWS = 6
_UNLIKE = 1.5  # dB between a train and its nearest row; the rows lie up to 3 dB apart
_LINE_DISTANCES = (*range(30, 101, 10), *range(150, 501, 50))
_LINE = (0, -1, -2, -3, -4, -5, -6, -7, -10, -12, -13, -14, -15, -16, -16, -17)
_POINT_DISTANCES = (*range(15, 101, 5), 150, 200, 250, 300)
_POINT = {
    "idling": "73 70 69 67 66 64 63 62 62 61 59 58 57 56 56 55 54 54 49 46 44 42",
    "crossover": "64 61 60 58 57 55 54 53 53 52 50 49 48 47 47 46 45 45 40 37 35 33",
    "squeal": "100 97 96 94 93 91 90 89 89 88 86 85 84 83 83 82 81 81 76 69 71 69",
    "whistle": "77 74 73 71 70 68 67 66 66 65 65 62 61 60 60 59 58 58 53 50 48 46",
}
_SHUNTING_DISTANCES = (*range(50, 101, 5), 150, 200, 250, 300, 400)
_SHUNTING = {
    "LAImax": (85, 84, 83, 83, 82, 81, 81, 80, 80, 79, 78, 72, 69, 67, 65, 62),
    "LZFmax": (82, 81, 80, 80, 79, 78, 78, 77, 77, 76, 75, 69, 66, 64, 62, 59),
}
# Entries that break their own series: the distance, and the level that fits.
_MISPRINTS = {"squeal": (200, 73), "whistle": (65, 63)}


@dataclass(frozen=True)
class Step:
    """A line of the step table: its number in the Appendix, and its dB by descriptor."""

    number: int
    description: str
    values: dict[str, Floats]


@dataclass(frozen=True)
class Estimate:
    """The steps, their total by descriptor, and what the reader should know."""

    steps: tuple[Step, ...]
    levels: dict[str, Floats]
    notes: tuple[str, ...]


def passby(
    trains: ArrayLike,
    locomotives: ArrayLike,
    cars: ArrayLike,
    speed: ArrayLike,
    distance: ArrayLike,
    *,
    night: bool = False,
    electric: bool = False,
) -> Estimate:
    """Estimate Leq(16 h), or at `night` Leq(8 h), of like trains from the table's nearest train.

    Parameters
    ----------
    trains : float or array
        The number of trains in the period.
    locomotives : float or array
        The locomotives of each train.
    cars : float or array
        The cars of each train.
    speed : float or array
        In km/h.
    distance : float or array
        From the track to the receiver, in metres.
    night : bool
        Whether the period is 23:00 to 07:00 rather than 07:00 to 23:00.
    electric : bool
        Whether the locomotives are electric.

    Returns
    -------
    Estimate
        Its `levels` by descriptor in dB, the Appendix's `steps`, and `notes` for the reader.

    Notes
    -----
    The steps are those of the Methodology's Appendix A. They are whole decibels, and add up.

    Examples
    --------
    >>> estimate = method_a.passby(10, 2, 100, 60, distance=100, night=True)
    >>> print(estimate.levels["Leq"])  # the Appendix's example
    61.0
    """
    row, notes = _nearest_train(locomotives, cars, speed)
    reduction, between = _look_up(_LINE_DISTANCES, _LINE, distance, slope=10)
    if electric:
        notes.append(say("The Appendix puts electric trains 2 to 3 dB lower; 2 dB is taken."))
    if night and np.any(row == _SHORT_ROWS - 1):
        notes.append(say("This train's night level is printed as 51 dB, where 52 fits its series."))
    base = np.array(PASSBYS, dtype=float)[row, 4 if night else 3]
    steps = [
        _step(1, say("One train at 30 m"), Leq=base),
        _step(2, say("Number of trains"), Leq=_count("trains", trains)),
        _step(3, say("Distance"), Leq=reduction),
        _step(4, say("Electric locomotive"), Leq=-2 * electric),
    ]
    return _total(steps, notes + between)


def idling(
    distance: ArrayLike,
    locomotives: ArrayLike = 1,
    minutes: ArrayLike = 60,
    *,
    obstacle: str = "none",
    electric: bool = False,
) -> Estimate:
    """Estimate Leq(1 h) and Lmax of locomotives that idle for `minutes` of the hour.

    Parameters
    ----------
    distance : float or array
        From the source to the receiver, in metres.
    locomotives : float or array
        How many idle.
    minutes : float or array
        For how much of the hour.
    obstacle : str
        What stands in the way: "none", "barrier", "high-barrier", "two-storey" or "building".
    electric : bool
        Whether the locomotives are electric.

    Returns
    -------
    Estimate
        Its `levels` by descriptor in dB, the Appendix's `steps`, and `notes` for the reader.

    Notes
    -----
    The steps are those of the Methodology's Appendix A. They are whole decibels, and add up.

    Examples
    --------
    >>> estimate = method_a.idling(100, locomotives=2, minutes=40, obstacle="high-barrier")
    >>> print(estimate.levels["Leq"], estimate.levels["Lmax"])  # the Appendix's example
    48.0 50.0
    """
    base, notes = _base("idling", distance)
    count = _count("locomotives", locomotives)
    if electric:
        notes.append(
            say("The Appendix takes 5 dB off the Leq for electric units, but not off Lmax.")
        )
    steps = [
        _step(1, say("One idling diesel locomotive"), Leq=base, Lmax=base),
        _step(2, say("Number of locomotives"), Leq=count, Lmax=count),
        _step(3, say("Time in the hour"), Leq=_time(minutes)),
        _obstacle(4, obstacle, "Leq", "Lmax"),
        _step(5, say("Electric locomotive"), Leq=-5 * electric),
    ]
    return _total(steps, notes)


def crossover(distance: ArrayLike, trains: ArrayLike = 1, *, obstacle: str = "none") -> Estimate:
    """Estimate Leq(1 h) and Lmax of `trains` an hour over a crossover.

    Parameters
    ----------
    distance : float or array
        From the source to the receiver, in metres.
    trains : float or array
        The number of trains in the hour.
    obstacle : str
        What stands in the way: "none", "barrier", "high-barrier", "two-storey" or "building".

    Returns
    -------
    Estimate
        Its `levels` by descriptor in dB, the Appendix's `steps`, and `notes` for the reader.

    Notes
    -----
    The steps are those of the Methodology's Appendix A. They are whole decibels, and add up.

    Examples
    --------
    >>> estimate = method_a.crossover(100, trains=2, obstacle="two-storey")
    >>> print(estimate.levels["Leq"], estimate.levels["Lmax"])  # the Appendix's example
    38.0 61.0
    """
    return _per_train("crossover", say("One train over the crossover"), distance, trains, obstacle)


def whistle(distance: ArrayLike, trains: ArrayLike = 1, *, obstacle: str = "none") -> Estimate:
    """Estimate Leq(1 h) and Lmax of the whistles of `trains` an hour.

    Parameters
    ----------
    distance : float or array
        From the source to the receiver, in metres.
    trains : float or array
        The number of trains in the hour.
    obstacle : str
        What stands in the way: "none", "barrier", "high-barrier", "two-storey" or "building".

    Returns
    -------
    Estimate
        Its `levels` by descriptor in dB, the Appendix's `steps`, and `notes` for the reader.

    Notes
    -----
    The steps are those of the Methodology's Appendix A. They are whole decibels, and add up.

    Examples
    --------
    >>> estimate = method_a.whistle(100, trains=3, obstacle="barrier")
    >>> print(estimate.levels["Leq"], estimate.levels["Lmax"])  # the Appendix's example
    58.0 86.0
    """
    return _per_train("whistle", say("One train's whistle"), distance, trains, obstacle)


def squeal(
    distance: ArrayLike, trains: ArrayLike, minutes: ArrayLike, *, obstacle: str = "none"
) -> Estimate:
    """Estimate Leq(1 h) and Lmax of wheel squeal.

    Parameters
    ----------
    distance : float or array
        From the source to the receiver, in metres.
    trains : float or array
        The number of trains in the hour.
    minutes : float or array
        The time for which all of them squeal, together.
    obstacle : str
        What stands in the way: "none", "barrier", "high-barrier", "two-storey" or "building".

    Returns
    -------
    Estimate
        Its `levels` by descriptor in dB, the Appendix's `steps`, and `notes` for the reader.

    Notes
    -----
    The steps are those of the Methodology's Appendix A. They are whole decibels, and add up.

    Examples
    --------
    >>> estimate = method_a.squeal(100, trains=5, minutes=10)
    >>> print(estimate.levels["Leq"], estimate.levels["Lmax"])  # the Appendix's example
    80.0 81.0
    """
    base, notes = _base("squeal", distance)
    count = _count("trains", trains)
    if np.any(count > 0):
        notes.append(
            say(
                "As in the Appendix's example, the trains are counted twice: in step 2, and in "
                "their total time in step 3. Counted once, the Leq is up to {excess:.0f} dB lower.",
                excess=float(count.max()),
            )
        )
    steps = [
        _step(1, say("Wheel squeal"), Leq=base, Lmax=base),
        _step(2, say("Number of trains"), Leq=count),
        _step(3, say("Time in the hour"), Leq=_time(minutes)),
        _obstacle(4, obstacle, "Leq", "Lmax"),
    ]
    return _total(steps, notes)


def shunting(distance: ArrayLike, speed: ArrayLike = MPH, *, obstacle: str = "none") -> Estimate:
    """Estimate one coupling's LAImax (dBAi) and LZFmax (dBZf): 3 dB more per mph above 1 mph.

    Parameters
    ----------
    distance : float or array
        From the source to the receiver, in metres.
    speed : float or array
        At which the cars couple, in km/h.
    obstacle : str
        What stands in the way: "none", "barrier", "high-barrier", "two-storey" or "building".

    Returns
    -------
    Estimate
        Its `levels` by descriptor in dB, the Appendix's `steps`, and `notes` for the reader.

    Notes
    -----
    The steps are those of the Methodology's Appendix A. They are whole decibels, and add up.

    Examples
    --------
    >>> estimate = method_a.shunting(100, obstacle="high-barrier")
    >>> print(estimate.levels["LAImax"], estimate.levels["LZFmax"])  # the Appendix's example
    71.0 68.0
    """
    mph = positive("speed", speed) / MPH
    warn_if(mph > 6, say("Method A's 3 dB per mph is meant for coupling at walking pace."))
    faster = _whole(3 * np.maximum(mph - 1, 0))
    impulse, notes = _look_up(_SHUNTING_DISTANCES, _SHUNTING["LAImax"], distance, slope=20)
    fast, _ = _look_up(_SHUNTING_DISTANCES, _SHUNTING["LZFmax"], distance, slope=20)
    steps = [
        _step(1, say("One coupling at 1 mph (1.6 km/h)"), LAImax=impulse, LZFmax=fast),
        _step(1, say("Coupling speed"), LAImax=faster, LZFmax=faster),
        _obstacle(2, obstacle, "LAImax", "LZFmax"),
    ]
    return _total(steps, notes)


def _per_train(
    table: str, description: str, distance: ArrayLike, trains: ArrayLike, obstacle: str
) -> Estimate:
    base, notes = _base(table, distance)
    steps = [
        _step(1, description, Leq=base, Lmax=base),
        _step(2, say("Number of trains"), Leq=_count("trains", trains)),
        _obstacle(3, obstacle, "Leq", "Lmax"),
        _step(4, say("From Leq to Lmax"), Lmax=TO_LMAX[table]),
    ]
    return _total(steps, notes)


def _nearest_train(
    locomotives: ArrayLike, cars: ArrayLike, speed: ArrayLike
) -> tuple[np.ndarray, list[str]]:
    """Return the row whose cars, then speed and locomotives, are nearest by ratio."""
    given = within("locomotives", locomotives, 0), within("cars", cars, 0), positive("speed", speed)
    if np.any(given[0] + given[1] < 1):
        raise InputError("locomotives and cars must be 1 or more together")
    train = np.stack(np.broadcast_arrays(*given), axis=-1).clip(1)
    ratios = np.abs(np.log10(train[..., None, :] / np.array(PASSBYS)[:, :3]))
    # The weights are roughly the dB per decade of each quantity in the table.
    row = np.argmin(ratios @ (2.0, 10.0, 13.0), axis=-1)
    misfit = np.take_along_axis(ratios, row[..., None, None], axis=-2)[..., 0, :]
    with collect_warnings():
        own, nearest = (
            steam.levels(1, engines, wagons, pace, 30).total
            for engines, wagons, pace in (given, np.moveaxis(np.array(PASSBYS)[row, :3], -1, 0))
        )
    gap = np.abs(own - nearest)
    warn_if(
        gap >= _UNLIKE,
        say(
            "Method A's table has no train near this one: by STEAM, its nearest differs by "
            "{gap:.0f} dB. A prediction with STEAM takes any train.",
            gap=float(gap.max()),
        ),
    )
    notes: list[str] = [
        say(
            "The table has no such train. Its nearest is used: locomotives {locomotives}, "
            "cars {cars}, {speed} km/h.",
            locomotives=PASSBYS[each][0],
            cars=PASSBYS[each][1],
            speed=PASSBYS[each][2],
        )
        for each in np.unique(row[misfit.any(axis=-1)])
    ]
    if np.any(row < _SHORT_ROWS):
        notes.append(
            say("The table's short trains lie 1 to 7 dB below STEAM, which it names as its basis.")
        )
    return row, notes


def _base(table: str, distance: ArrayLike) -> tuple[Floats, list[str]]:
    printed = tuple(map(int, _POINT[table].split()))
    level, notes = _look_up(_POINT_DISTANCES, printed, distance, slope=20)
    if table in _MISPRINTS:
        place, fits = _MISPRINTS[table]
        row = _POINT_DISTANCES.index(place)
        before, _, after = _POINT_DISTANCES[row - 1 : row + 2]
        if np.any(np.greater(distance, before) & np.less(distance, after)):
            notes.append(
                say(
                    "The table prints {printed} dB at {place} m, where {fits} fits its series. "
                    "The printed figure is used, and enters this result.",
                    printed=printed[row],
                    place=place,
                    fits=fits,
                )
            )
    return level, notes


def _look_up(
    distances: tuple[int, ...], values: tuple[int, ...], distance: ArrayLike, slope: float
) -> tuple[Floats, list[str]]:
    far = positive("distance", distance)
    inside = far.clip(distances[0], distances[-1])
    warn_if(
        far != inside,
        say(
            "Method A's table runs from {low} to {high} m. It is continued at {rate:.0f} dB per "
            "doubling of distance.",
            low=distances[0],
            high=distances[-1],
            rate=0.3 * slope,
        ),
    )
    level = np.interp(np.log(inside), np.log(distances), values) - slope * np.log10(far / inside)
    between = say("The distance lies between two rows of the table; the value is interpolated.")
    return _whole(level), [] if np.isin(inside, distances).all() else [between]


def _count(name: str, count: ArrayLike) -> Floats:
    # Every printed row is 10 lg N to the nearest decibel, as is every row for the time.
    return _whole(10 * np.log10(positive(name, count)))


def _time(minutes: ArrayLike) -> Floats:
    return _count("minutes", within("minutes", positive("minutes", minutes), 0, 60) / 60)


def _whole(level: ArrayLike) -> Floats:
    return np.asarray(np.floor(np.add(level, 0.5)))


def _obstacle(number: int, obstacle: str, *descriptors: str) -> Step:
    loss = one_of("obstacle", obstacle, OBSTACLES)
    return _step(number, say("Obstacle"), **dict.fromkeys(descriptors, loss))


def _step(number: int, description: str, **values: ArrayLike) -> Step:
    return Step(number, description, {key: np.asarray(each, float) for key, each in values.items()})


def _total(steps: list[Step], notes: list[str]) -> Estimate:
    levels = {
        name: np.asarray(sum(step.values.get(name, 0.0) for step in steps))
        for name in steps[0].values
    }
    return Estimate(tuple(steps), levels, tuple(notes))
