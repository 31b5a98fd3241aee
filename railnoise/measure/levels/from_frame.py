"""A level history from a DataFrame or from arrays."""

import re
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from railnoise.core.bands import nominal
from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError
from railnoise.core.history import History, build_history, is_level
from railnoise.core.time import Instants, get_zone, iso, seconds, span

_BAND = re.compile(r"[1-9]\d*(\.\d+)?")
_FLAGS = ("overload", "excluded")
_SHARE_BEFORE_STAMP = {"start": 0.0, "middle": 0.5, "end": 1.0}
# dB. Loggers write 0, -99 or 999 for a missing level; a quiet band can truly be below zero.
_LOWEST, _LOWEST_BAND, _HIGHEST = 0.0, -50.0, 200.0
_JITTER = 0.25  # of a row, by which its stamp may be off
_MOST_UNEVEN = 0.1  # of the spacings; with more, they are not gaps but rows of another length


def make_history(
    levels: pd.DataFrame | pd.Series | Mapping[Any, ArrayLike] | ArrayLike,
    *,
    time: ArrayLike | None = None,
    tz: str = "",
    duration: ArrayLike | None = None,
    stamps: Literal["start", "middle", "end"] = "start",
) -> History:
    """Make a level history from a DataFrame or from arrays.

    Parameters
    ----------
    levels : DataFrame, Series, dict of arrays or array
        Levels in dB, with NaN where one is missing. Columns have standard names, such as `LAeq`,
        `LCeq`, `LAFmax` and `LAImax`. A column named by a frequency, such as 31.5, is that band's
        unweighted Leq. `overload` and `excluded` are flags. Values with no name are `LAeq`.
    time : array of times or of ISO 8601 text, optional
        Each row's stamp. By default it is the column `time`, or else the index.
    tz : str, optional
        The site's zone, such as "America/Toronto", which places day and night. Stamps without an
        offset are on its clock. By default it is the stamps' own zone, if they have one.
    duration : float or array, optional
        Each row's length in seconds. By default it is the column `duration`, or else the usual
        spacing of the stamps, and a longer spacing is a gap.
    stamps : {"start", "middle", "end"}
        The moment of its row that a stamp gives.

    Returns
    -------
    xarray.Dataset
        The level history, as `railnoise.read` returns it.

    Examples
    --------
    >>> times = pd.date_range("2026-06-09 07:00", periods=3, freq="15min")
    >>> frame = pd.DataFrame({"LAeq": [55, 61, 58]}, index=times)
    >>> history = measure.make_history(frame, tz="America/Toronto")
    >>> history["duration"].values
    array([900., 900., 900.])
    """
    frame = _as_frame(levels)
    own_time, own_duration = (frame.pop(n) if n in frame else None for n in ("time", "duration"))
    given = next(each for each in (time, own_time, frame.index) if each is not None)
    instants, zone = _instants(given, tz)
    if instants.size != len(frame):
        raise InputError(f"There are {instants.size} times for {len(frame)} rows", "Give one each")
    if stamps not in _SHARE_BEFORE_STAMP:
        raise InputError(f"stamps is {stamps!r}", 'Give "start", "middle" or "end"')
    order = np.argsort(instants, kind="stable")
    frame, instants = frame.iloc[order], instants[order]
    duration = own_duration if duration is None else duration
    lengths = _usual_length(instants) if duration is None else _lengths(duration, order)
    starts = instants - span(lengths * _SHARE_BEFORE_STAMP[stamps])
    room = np.append(seconds(np.diff(starts)), np.inf)
    if (crowded := np.flatnonzero(room <= (1 - _JITTER) * lengths)).size:
        raise InputError(
            f"The row that starts at {iso(starts[crowded[0]], zone)} overlaps the next",
            "Remove repeated rows, and check duration and tz",
        )
    flags: dict[str, Any] = {n: frame.pop(n).fillna(0).to_numpy(bool) for n in _FLAGS if n in frame}
    named, bands = _levels(frame)
    return build_history(
        starts,
        np.minimum(lengths, room),
        named,
        bands=sorted(bands),
        band_levels=np.column_stack([bands[each] for each in sorted(bands)]) if bands else None,
        timezone=zone,
        **flags,
    )


def _as_frame(levels: Any) -> pd.DataFrame:
    if isinstance(levels, pd.Series):
        levels = levels.to_frame("LAeq" if levels.name is None else levels.name)
    try:
        is_table = isinstance(levels, pd.DataFrame | Mapping)
        frame = pd.DataFrame(levels if is_table else {"LAeq": levels}).copy(deep=False)
    except ValueError as error:
        raise InputError(f"The levels are no table ({error})", "Give equal columns") from None
    if frame.empty or frame.columns.has_duplicates:
        raise InputError("The levels are empty or repeat a column", "Give each level once")
    return frame


def _instants(given: Any, tz: str) -> tuple[Instants, str]:
    """Return the stamps' instants, and the site's zone."""
    index, rules = pd.Index(given), get_zone(tz)
    if not isinstance(index, pd.DatetimeIndex):
        try:
            text = index.astype(str)
            # The offset changes with summer time, and one index cannot hold two.
            has_offsets = text.str.contains(r":\d\d(?:\.\d+)?\s?(?:Z|[+-]\d\d(?::?\d\d)?)$").all()
            index = pd.to_datetime(text, format="ISO8601", utc=bool(tz and has_offsets))
        except ValueError:
            raise InputError(
                f"The stamps, which begin with {index[0]}, are not ISO 8601 times on one clock",
                "Give a DatetimeIndex or time=, and tz= if their offset changes",
            ) from None
    if index.hasnans:
        raise InputError("A row has no time", "Remove that row")
    if index.tz is None and tz:
        try:
            index = index.tz_localize(rules, ambiguous="infer")
        except Exception as error:  # its class depends on the version of pandas
            raise InputError(
                f"The stamps do not follow a change of the clocks in {tz} ({error})",
                'If the meter kept one offset, say which first: frame.tz_localize("-04:00")',
            ) from None
    if index.tz is not None:
        name = getattr(index.tz, "key", None) or getattr(index.tz, "zone", None)
        tz = tz or name or index[0].isoformat()[-6:]
        index = index.tz_convert(None)
    return index.to_numpy("datetime64[ns]"), tz


def _usual_length(instants: Instants) -> Floats:
    spacings = seconds(np.diff(instants))
    usual = float(np.median(spacings)) if spacings.size else 0.0
    uneven = np.count_nonzero(np.abs(spacings - usual) > _JITTER * usual)
    if not usual or uneven > max(1, _MOST_UNEVEN * spacings.size):
        raise InputError("The stamps do not show how long a row is", "Give duration= in seconds")
    return np.full(instants.size, usual)


def _lengths(duration: Any, order: Any) -> Floats:
    given = np.asarray(duration)
    is_fit = given.dtype.kind in "iuf" and given.shape in ((), order.shape)
    if not (is_fit and np.all((given > 0) & np.isfinite(given))):
        raise InputError("duration is not a length", "Give seconds: one number, or one for a row")
    return np.asarray(np.broadcast_to(given, order.shape)[order], float)


def _levels(frame: pd.DataFrame) -> tuple[dict[str, Floats], dict[float, Floats]]:
    """Return the broadband levels by name and the band levels by nominal centre."""
    named: dict[str, Floats] = {}
    bands: dict[float, Floats] = {}
    for heading, column in frame.items():
        name = str(heading)
        if not is_level(name) and not _BAND.fullmatch(name):
            raise InputError(
                f"The column {name!r} is no level",
                "Drop it, or rename it to a standard name such as LAeq or to a band's frequency",
            )
        values = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
        lowest = _LOWEST if is_level(name) else _LOWEST_BAND
        is_fit = ((values > lowest) & (values < _HIGHEST)) | np.isneginf(values)
        if (wrong := column[~is_fit & column.notna().to_numpy()]).size:
            raise InputError(
                f"The column {name!r} holds {wrong.iloc[0]}, which is not a level in dB",
                "Put NaN where a level is missing",
            )
        if is_level(name):
            named[name] = values
        elif bands.setdefault(nominal(float(name)), values) is not values:
            raise InputError(f"Two columns lie in the band of {name} Hz", "Give thirds or octaves")
    if not named and not bands:
        raise InputError("There is no column of levels", "Give one such as LAeq")
    return named, bands
