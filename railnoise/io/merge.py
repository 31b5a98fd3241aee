"""Several histories of one position as one, with no time counted twice."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from railnoise.core.bands import is_octaves, to_octaves
from railnoise.core.binning import exposure, leq
from railnoise.core.decibel import decibels, energy, mean_level
from railnoise.core.errors import InputError
from railnoise.core.history import (
    BANDS,
    SAMPLES,
    History,
    durations,
    ends,
    extent,
    flagged,
    is_level,
    level_names,
    make_history,
    starts,
    step,
    within,
    without,
    zone_of,
)
from railnoise.core.text import join, say
from railnoise.core.time import Stretch, clock_text, from_local, is_known, seconds, span, to_local
from railnoise.io.clock import offset_at, zone_with
from railnoise.io.meters.screening import is_whole_spectrum
from railnoise.io.table import limits

AGREEMENT = 0.5  # dB between two files' Leq over the time that they share
_SLIVER = 0.05  # of a row: less than this, left over beside another file's rows, is rounding
_ROUNDING = 0.1  # dB by which a long row may differ from the short rows within it
_LEAST_REST = 0.1  # of a long row: less, given the energy that is lacking, could be a false peak
_FLAGS = ("overload", "excluded")


def merge(histories: Sequence[History], *, consume: bool = False) -> History:
    """Join split, overlapping and out-of-order histories. Shorter rows prevail, then earlier files.

    Histories of other quantities over the same time, such as spectra, join as further columns.
    With `consume` the histories are emptied as they are copied, which halves the memory needed.
    """
    parts = _in_one_zone([each for each in histories if each.sizes["time"]] or histories[:1])
    if len(parts) == 1:
        return parts[0]
    _check_span(parts)
    kinds: dict[tuple[Any, ...], list[History]] = {}
    for part in parts:
        length = round(2 * math.log2(step(part))) if part.sizes["time"] > 1 else math.inf
        names = tuple(sorted(map(str, part.data_vars)))
        # Rows that cannot give LAeq must not take the place of longer ones that do.
        yields = length == math.inf or not _gives_leq(part)
        kinds.setdefault((yields, length, "LAeq" not in part, -len(names), names), []).append(part)
    joined = [_join(kinds[kind], consume) for kind in sorted(kinds)]
    merged = joined[0]
    for other in joined[1:]:
        merged = supplement(merged, other)
    return merged


def supplement(main: History, extra: History) -> History:
    """Return `main` with the time and the levels that only `extra` has."""
    if not main.sizes["time"] or not extra.sizes["time"]:
        return main if main.sizes["time"] else extra
    main, extra = _in_one_zone([main, extra])
    _check_span([main, extra])
    main, extra = _same_bands([main, extra])
    remains, is_split, misfit = _less_parts(extra, main)
    warnings = [*_disagreements(main, extra.isel(time=~is_split) if is_split.any() else extra)]
    is_disputed = bool(warnings)
    rest, filled = _uncovered(remains, main), _filled(main, extra)
    rest = _with_extremes(rest, extra, main)
    if is_split.any():
        warnings.append(
            say(
                "{main} covers only part of some rows of {extra} ({count}). The rest of each was "
                "given the sound energy that is left of it.",
                main=_name(main),
                extra=_name(extra),
                count=int(is_split.sum()),
            )
        )
    if misfit > _ROUNDING and not is_disputed:
        warnings.append(
            say(
                "{main} covers only part of a row of {extra}, and the two differ by up to "
                "{difference:.1f} dB over that row. The rest of it was left at the row's level.",
                main=_name(main),
                extra=_name(extra),
                difference=misfit,
            )
        )
    warnings += _lost_maxima(filled, extra)
    if _gives_leq(main) and not _gives_leq(extra) and 2 * step(extra) <= step(main):
        warnings.append(
            say(
                "{extra} holds no LAeq, so its short rows were gathered into those of {main}. Read "
                "that file alone for its detail.",
                extra=_name(extra),
                main=_name(main),
            )
        )
    if BANDS in extra and BANDS not in filled and not rest.sizes["time"]:
        warnings.append(
            say(
                "The bands in {extra} were not used, as their rows do not fit those of "
                "{main}. Read that file alone for its spectrum.",
                extra=_name(extra),
                main=_name(main),
            )
        )
    merged = _concatenated([filled, rest], [main, extra], warnings)
    if not rest.sizes["time"]:
        merged.attrs["stated"] = _summary_of(main, extra, is_disputed=is_disputed) | dict(
            main.attrs["stated"]
        )
    return merged


def _gives_leq(history: History) -> bool:
    has_spectrum = BANDS in history and is_whole_spectrum(history["band"].values)
    return has_spectrum or any(name in history for name in ("LAeq", "LAF", "LAS"))


def _less_parts(long: History, short: History) -> tuple[History, NDArray[np.bool_], float]:
    """Give each long row that short rows cover in part the level of its other part, and mark it.

    Shared by time, a train that a triggered log holds would count again in the rest of its row.
    Also return the most dB by which a row that could not be split so ends up from its own LAeq.
    """
    is_split = np.zeros(long.sizes["time"], bool)
    if is_split.size == 1 or step(long) < 2 * step(short):
        return long, is_split, 0.0
    edges = np.maximum.accumulate(np.column_stack([starts(long), ends(long)]).ravel())
    rests, misfit = {}, 0.0
    for name in (*level_names(long), BANDS):
        if name not in long or name not in short or not (name.endswith("eq") or name == BANDS):
            continue
        levels = long[name].values
        lengths = durations(long).reshape(-1, *[1] * (levels.ndim - 1))
        used, time = (each[::2] for each in exposure(short, edges, name))
        whole, left = energy(levels) * lengths, lengths - time
        with np.errstate(divide="ignore", invalid="ignore"):
            excess = decibels((used + energy(levels) * left) / whole)
        is_off = (left > _SLIVER * step(short)) & (np.abs(excess) > _ROUNDING)
        # Short rows that hold more than the whole row are a disagreement, not a part of it.
        is_part = is_off & (used < whole * energy(AGREEMENT))
        rest = mean_level(np.maximum(whole - used, 0.01 * whole), left)  # what rounding can hide
        is_part &= (left >= _LEAST_REST * lengths) | (rest < levels)
        rests[name] = (long[name].dims, np.where(is_part, rest, levels).astype(np.float32))
        if name == "LAeq":
            is_split, misfit = is_part, float(np.abs(excess[is_off & ~is_part]).max(initial=0))
    return long.assign(rests), is_split, misfit


def _with_extremes(rest: History, long: History, short: History) -> History:
    """Give what is left of a long row its maximum or minimum, if the short rows did not have it."""
    own = np.searchsorted(starts(long), starts(rest), "right") - 1
    cut = np.flatnonzero(durations(rest) < durations(long)[own])
    if not cut.size:
        return rest
    first = np.searchsorted(ends(short), starts(long)[own[cut]], "right")
    last = np.searchsorted(starts(short), ends(long)[own[cut]])
    for name in level_names(long):
        if name.endswith(("max", "peak", "min")) and name in short:
            sign, levels = -1 if name.endswith("min") else 1, long[name].values[own[cut]]
            signed, column = np.r_[sign * short[name].values, np.nan], rest[name].values.copy()
            seen = np.fmax.reduceat(signed, np.column_stack([first, last]).ravel())[::2]
            column[cut] = np.where(sign * levels > seen + _ROUNDING, levels, np.nan)
            rest = rest.assign({name: ("time", column)})
    return rest


def _lost_maxima(main: History, extra: History) -> Iterator[str]:
    """Warn of maxima whose rows give way to rows that have none. A summary's are kept apart."""
    name = next((each for each in ("LAFmax", "LASmax", "LAmax") if each in extra), None)
    if name is None or name in main or extra.sizes["time"] == 1:
        return
    if (shared := _shared(extra, main)) is not None:
        rows = np.searchsorted(starts(extra), starts(shared), "right") - 1
        if (highest := float(np.fmax.reduce(extra[name].values[rows]))) > 0:
            yield say(
                "{main} holds no {name}, so that of {extra} (up to {level:.1f} dB) is not used "
                "where both have rows. Maxima may be too low; read {extra} alone for them.",
                main=_name(main),
                name=name,
                extra=_name(extra),
                level=highest,
            )


def _name(history: History) -> str:
    sources = history.encoding.get("titles", history.attrs["sources"])
    return ", ".join(sources[:2]) + (", …" if len(sources) > 2 else "")


def _in_one_zone(parts: Sequence[History]) -> list[History]:
    """Without `--tz`, files that state no zone are taken to share the clock of one that does."""
    zoned = [part for part in parts if is_known(zone_of(part))]
    zone, shared = _common_zone(zoned) if zoned else (max(map(zone_of, parts)), ())
    placed = []
    for part in parts:
        warnings = shared
        if zone_of(part) != zone and not is_known(zone_of(part)):
            wall = to_local(starts(part)[0], zone_of(part))
            part = part.assign_coords(
                time=starts(part) + (from_local(wall, zone) - from_local(wall, zone_of(part)))
            )
            if zoned:
                warning = say(
                    "{file} states no time zone and was taken to be in {zone}, like {other}. Give "
                    "the site's zone with --tz.",
                    file=_name(part),
                    zone=zone,
                    other=_name(zoned[0]),
                )
                warnings += (warning,)
        if warnings or zone_of(part) != zone:
            part = part.assign_attrs(timezone=zone, warnings=(*part.attrs["warnings"], *warnings))
        placed.append(part)
    return placed


def _common_zone(parts: Sequence[History]) -> tuple[str, tuple[str, ...]]:
    """Return the zone that shows every file's stamps as they are written, and any warning."""
    zone = zone_of(parts[0])
    if all(zone_of(part) == zone for part in parts):
        return zone, ()
    ends = [(at, zone_of(part)) for part in parts for at in starts(part)[[0, -1]]]
    if all(offset_at(at, own) == offset_at(at, zone) for at, own in ends):
        return zone, ()
    zone, warning = zone_with([(at, offset_at(at, own)) for at, own in ends])
    return zone, (warning,)


def _check_span(parts: Sequence[History]) -> None:
    first = min(parts, key=lambda part: starts(part)[0])
    last = max(parts, key=lambda part: starts(part)[-1])
    if starts(last)[-1] - starts(first)[0] > np.timedelta64(limits.SPAN_DAYS, "D"):
        raise InputError(
            f"{_name(first)} begins on {starts(first)[0].astype('datetime64[D]')} and "
            f"{_name(last)} ends on {starts(last)[-1].astype('datetime64[D]')}, over the limit of "
            f"{limits.SPAN_DAYS:,} days",
            "Leave out the file whose clock was not set",
        )


def _join(parts: list[History], consume: bool) -> History:
    """Join histories of the same quantities."""
    if len(parts) == 1:
        return parts[0]
    parts = _same_bands(sorted(parts, key=lambda part: starts(part)[0]))
    kept: list[tuple[Stretch, History]] = []
    warnings: list[str] = []
    for part in parts:
        begins = starts(part)[0]
        for earlier in [each for whole, each in kept if whole.end > begins]:
            warnings += _disagreements(earlier, part)
            part = _with_extremes(_uncovered(part, earlier), part, earlier)
        if part.sizes["time"]:
            kept.append((extent(part), part))
    merged = _concatenated([part for _, part in kept], parts, warnings, consume)
    merged.attrs["stated"] = kept[0][1].attrs["stated"] if len(kept) == 1 else {}
    return merged


def _covered(history: History) -> tuple[Stretch, ...]:
    return flagged(history, np.ones(history.sizes["time"], bool))


def _shared(first: History, second: History) -> History | None:
    """Return the first history over the time that the second covers too."""
    if not first.sizes["time"] or not second.sizes["time"]:
        return None
    one, other = extent(first), extent(second)
    if one.start >= other.end or other.start >= one.end:
        return None
    shared = within(first, _covered(second))
    return shared if shared.sizes["time"] else None


def _uncovered(part: History, other: History) -> History:
    """Return what is left of a history outside the time that another covers."""
    if not part.sizes["time"]:
        return part
    if part.sizes["time"] == 1 and _shared(part, other) is not None:
        return part.isel(time=slice(0))  # a summary says nothing of the pauses in its log
    rest = without(part, _covered(other))
    is_whole = durations(rest) > _SLIVER * min(step(part), step(other))
    return rest if is_whole.all() else rest.isel(time=is_whole)


def _disagreements(first: History, second: History) -> Iterator[str]:
    names = [n for n in level_names(first) if n.endswith("eq") and n in second]
    one = _shared(first, second) if names else None
    other = _shared(second, first) if one is not None else None
    if one is None or other is None:
        return
    name, whole = min(names), extent(one)
    # Part of a long row need not have that row's level.
    if durations(one).sum() < 0.9 * max(step(first), step(second)):
        return
    if abs(difference := leq(other, name) - leq(one, name)) > AGREEMENT:
        yield say(
            "{first} and {second} both cover {start} to {end} but differ there by {difference:.1f} "
            "dB in {name}; {first} was used. Check that they are from one position and one clock.",
            first=_name(first),
            second=_name(second),
            start=clock_text(whole.start, zone_of(first)),
            end=clock_text(whole.end, zone_of(first)),
            difference=abs(difference),
            name=name,
        )


def _filled(main: History, extra: History) -> History:
    """Give the rows of `main` the levels that they lack, where whole rows of `extra` tile them."""
    opens, closes = starts(main), ends(main)
    slack = span(np.minimum(0.25 * durations(main), np.maximum(0.02 * durations(main), 0.011)))
    middles = starts(extra) + span(durations(extra) / 2)
    first, last = np.searchsorted(middles, opens), np.searchsorted(middles, closes)
    rows = np.flatnonzero(last > first)
    first, last, slack = first[rows], last[rows], slack[rows]
    before = np.r_[0.0, np.cumsum(durations(extra))]
    fits = np.abs(starts(extra)[first] - opens[rows]) <= slack
    fits &= np.abs(ends(extra)[last - 1] - closes[rows]) <= slack
    fits &= np.abs(before[last] - before[first] - durations(main)[rows]) <= 2 * seconds(slack)
    rows, first, last = rows[fits], first[fits], last[fits]
    added: dict[str, Any] = {}
    for name in map(str, extra.data_vars) if rows.size else ():
        values = None if name == "duration" else _gathered(extra, name, first, last)
        if values is None:
            continue
        if name in _FLAGS:
            column = main[name].values.copy()
            column[rows] |= values
        elif name not in main:
            column = np.full((opens.size, *values.shape[1:]), np.nan, np.float32)
            column[rows] = values
        elif name != SAMPLES and np.isnan(main[name].values).any():
            column = main[name].values.copy()
            column[rows] = np.where(np.isnan(column[rows]), values, column[rows])
        else:
            continue
        added[name] = (extra[name].dims, column)
    filled = main.assign(added)
    return filled.assign_coords(band=extra["band"].values) if BANDS in added else filled


def _gathered(extra: History, name: str, first: NDArray[np.intp], last: NDArray[np.intp]) -> Any:
    """Return one quantity over each run of rows [first, last), or None if it cannot be had."""
    values = extra[name].values
    if (last - first == 1).all():
        return values[first]
    cuts = np.column_stack([first, last]).ravel()
    cuts = cuts[:-1] if cuts[-1] == len(values) else cuts
    if name in _FLAGS:
        return np.logical_or.reduceat(values, cuts)[::2]
    if name.endswith(("max", "peak", "min")):
        return (np.minimum if name.endswith("min") else np.maximum).reduceat(values, cuts)[::2]
    if not name.endswith("eq") and name != BANDS:
        return None
    edges = np.column_stack([starts(extra)[first], ends(extra)[last - 1]]).ravel()
    return mean_level(*exposure(extra, np.maximum.accumulate(edges), name))[::2]


def _summary_of(main: History, extra: History, *, is_disputed: bool) -> dict[str, float]:
    """Return the meter's summary in `extra`, if it is of the same time as `main`."""
    one, other = extent(main), extent(extra)
    apart = max(abs(seconds(one.start - other.start)), abs(seconds(one.end - other.end)))
    if is_disputed or apart > min(step(main), 0.1 * seconds(one.end - one.start)):
        return {}
    own = level_names(extra) if extra.sizes["time"] == 1 else []
    levels = {name: round(float(extra[name].values[0]), 4) for name in own}
    return {n: level for n, level in levels.items() if level > 0} | dict(extra.attrs["stated"])


def _same_bands(parts: list[History]) -> list[History]:
    """Put every spectrum on one set of bands: octaves, if any has only those."""
    sets = {tuple(part["band"].values) for part in parts if BANDS in part}
    if len(sets) < 2:
        return parts
    if len({is_octaves(bands) for bands in sets}) > 1:
        parts = [_as_octaves(part) if BANDS in part else part for part in parts]
    every = sorted({band for part in parts if BANDS in part for band in part["band"].values})
    return [part.reindex(band=every) if BANDS in part else part for part in parts]


def _as_octaves(part: History) -> History:
    centres, levels = to_octaves(part["band"].values, part[BANDS].values)
    spectra = {BANDS: (("time", "band"), levels.astype(np.float32))}
    return part.drop_dims("band").assign(spectra).assign_coords(band=centres)


def _concatenated(
    parts: Sequence[History], told: Sequence[History], warnings: list[str], consume: bool = False
) -> History:
    """Put histories that do not overlap in order, under the attributes of all that were `told`."""
    attributes = _attributes(told, warnings)
    parts = [part for part in parts if part.sizes["time"]]
    if len(parts) == 1:
        return parts[0].assign_attrs(attributes)
    time = np.concatenate([starts(part) for part in parts])
    order = slice(None) if (time[1:] > time[:-1]).all() else np.argsort(time, kind="stable")
    bands = next((part["band"].values for part in parts if BANDS in part), None)
    columns = _end_to_end(parts, consume)
    columns = {name: columns.pop(name)[order] for name in [*columns]}
    return make_history(
        time[order],
        columns.pop("duration"),
        {name: values for name, values in columns.items() if is_level(name)},
        bands=bands,
        band_levels=columns.get(BANDS),
        samples=columns.get(SAMPLES),
        overload=columns["overload"],
        excluded=columns["excluded"],
        **attributes,
    )


def _end_to_end(parts: Sequence[History], consume: bool) -> dict[str, NDArray[Any]]:
    """Return each quantity of several histories in one array, NaN where a history lacks it."""
    size, at = sum(part.sizes["time"] for part in parts), 0
    columns = {}
    for name in dict.fromkeys(str(name) for part in parts for name in part.data_vars):
        having = [part.variables[name] for part in parts if name in part]
        columns[name] = np.empty((size, *max(each.shape[1:] for each in having)), having[0].dtype)
    having.clear()
    for part in parts:
        rows = slice(at, at := at + part.sizes["time"])
        for name, column in columns.items():
            values = part.variables[name].values if name in part else None
            if values is None or values.shape != column[rows].shape:
                column[rows] = np.nan
            if values is not None:
                column[rows][tuple(map(slice, values.shape))] = values
                if consume:
                    del part[name]
        pa.default_memory_pool().release_unused()
    return columns


def _attributes(parts: Sequence[History], warnings: list[str]) -> dict[str, Any]:
    def distinct(values: Iterable[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, values)))

    attributes: dict[str, Any] = {"timezone": zone_of(parts[0]), "stated": {}}
    for key in ("format", "instrument", "serial"):
        texts = (text for part in parts for text in part.attrs[key].split("; "))
        attributes[key] = "; ".join(distinct(texts))
    # Kept whole, since a recording's scale is a message that splitting would leave in English.
    scales = distinct(part.attrs["calibration"] for part in parts)
    unrepeated = [each for each in scales if sum(each in other for other in scales) == 1]
    attributes["calibration"] = join(unrepeated, "; ")
    for key in ("sources", "notes", "warnings"):
        attributes[key] = distinct(text for part in parts for text in part.attrs[key])
    attributes["warnings"] = distinct([*attributes["warnings"], *warnings])
    return attributes
