"""Reading level logs, whatever their format."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from railnoise.core.errors import InputError
from railnoise.core.history import BANDS, History, gaps, starts, step, zone_of
from railnoise.core.options import ReadOptions
from railnoise.core.text import Text, advise, say
from railnoise.core.time import clock_text, seconds
from railnoise.io.logs.continuity import continue_clocks, shared_set_back
from railnoise.io.logs.date_order import Orders
from railnoise.io.logs.merge import merge
from railnoise.io.meters import screening
from railnoise.io.meters.base import Format, NoLevels
from railnoise.io.meters.build import Log, build
from railnoise.io.meters.generic import read as generic
from railnoise.io.meters.generic.layout import find_layout
from railnoise.io.meters.generic.refusal import explain
from railnoise.io.meters.intervals import OneStampError
from railnoise.io.meters.meaning import SIDE_ROLES, role_of, stations
from railnoise.io.meters.registry import formats
from railnoise.io.table import Source, fold, open_sources
from railnoise.io.table.limits import LimitError
from railnoise.io.table.sheet import NotATableError
from railnoise.io.table.stamps import DateOrderError


@dataclass(frozen=True)
class Identity:
    """A log's format, and its instrument where the file names one."""

    format: str
    title: str
    instrument: str = ""
    serial: str = ""


def read_logs(
    paths: Iterable[Path], options: ReadOptions | None = None, optional: Iterable[Path] = ()
) -> History:
    """Read the logs of one position as one level history.

    `optional` files, such as those found in a folder, are skipped with a warning if they hold no
    levels. If no file holds any, `NoLevels` is raised.
    """
    options, paths, optional = options or ReadOptions(), [*paths], [*optional]
    haul = _Haul()
    for path in paths:
        haul.add(Path(path), options, is_named=True)
    for path in optional:
        try:
            haul.add(Path(path), options, is_named=False)
        except LimitError as error:  # such as a video, or a page with no line ends
            haul.skipped.append((Path(path).name, error))
    haul.settle_dates(options)
    names = haul.settle_stations(options.station)
    if not haul.histories:
        errors = [error for _, error in haul.skipped] + haul.companions
        raise haul.lone[0] if haul.lone else _nothing(errors)
    haul.histories += [_like_nearest(error.log, haul.histories, options) for error in haul.lone]
    if not options.tz and (zone := shared_set_back(haul.histories)):
        haul.histories.clear()
        return read_logs(paths, replace(options, tz=zone), optional)
    haul.histories = continue_clocks(haul.histories)
    history = _completed(merge(haul.histories, consume=True))
    passed = [say("{file} was skipped: {why}.", file=name, why=e.cause) for name, e in haul.skipped]
    warnings = [*history.attrs["warnings"], *haul.warnings, *_gap_warnings(history), *passed]
    history = history.assign_attrs(warnings=_grouped(warnings))
    history.encoding["stations"] = names
    return history


def identify(path: Path) -> Identity | None:
    """Tell from its first rows what log a file is, or None if it is no log."""
    try:
        for source in open_sources(path):
            if not (found := _format_of(source)):
                continue
            instrument = found.identify(source) if found.identify else ("", "")
            return Identity(found.name, found.title, *instrument)
    except InputError:
        pass
    return None


class _Companion(NoLevels):
    """A file that an export writes beside its logs."""


@dataclass
class _Haul:
    """What the files have given so far."""

    histories: list[History] = field(default_factory=list)
    lone: list[OneStampError] = field(default_factory=list)
    companions: list[InputError] = field(default_factory=list)
    skipped: list[tuple[str, InputError]] = field(default_factory=list)
    unsettled: list[tuple[Source, DateOrderError]] = field(default_factory=list)
    elsewhere: list[stations.StationError] = field(default_factory=list)
    orders: Orders = field(default_factory=Orders)
    warnings: list[str] = field(default_factory=list)

    def add(self, path: Path, options: ReadOptions, *, is_named: bool) -> None:
        """Read a file, or each member of an archive. A file that was named must give something."""
        skipped = len(self.skipped)
        are_logs = [self._take(source, options) for source in open_sources(path)]
        if is_named and not any(are_logs) and self.skipped[skipped:]:
            raise self.skipped[skipped][1]

    def settle_dates(self, options: ReadOptions) -> None:
        """Read the files whose dates are unclear, now that their siblings have been read."""
        while self.unsettled:
            source, error = self.unsettled.pop(0)
            if (found := self.orders.of(source)) is None:
                raise error
            self._take(source, replace(options, date_order=found[0]))
            warning = say(
                "{file} does not show whether its day or its month comes first; it was read as "
                "{order}, like {other}.",
                file=source.name,
                order=found[0],
                other=found[1],
            )
            self.warnings.append(warning)

    def settle_stations(self, asked: Sequence[str]) -> tuple[str, ...]:
        """Return the stations that the files name, which must be one position."""
        if not (self.histories or self.lone or self.elsewhere):
            return ()
        named = [(each.attrs["sources"], each.encoding.get("stations")) for each in self.histories]
        named += [((each.log.rows.sheet.file,), each.log.rows.stations) for each in self.lone]
        read = stations.require_one(
            (n for _, own in named for n in own or ()), self.elsewhere, asked
        )
        stations.require_found(asked, read, [n for each in self.elsewhere for n in each.names])
        self.warnings += [
            say("{file} names no station, so all its rows were read.", file=", ".join(files))
            for files, own in named
            if asked and not own
        ]
        return read

    def _take(self, source: Source, options: ReadOptions) -> bool:
        """Read one source, and tell whether it is a log."""
        try:
            histories = _read(source, options)
        except OneStampError as error:
            self.lone.append(error)
        except stations.StationError as error:
            self.elsewhere.append(error.with_traceback(None))
        except DateOrderError as error:
            if options.date_order:
                raise
            # Copies, so that neither holds on to the rows while the other files are read.
            self.unsettled.append((replace(source), DateOrderError(*error.args)))
        except _Companion as error:
            self.companions.append(error)
            return False
        except (NoLevels, NotATableError) as error:
            self.skipped.append((source.name, error))
            return False
        else:
            self.histories += histories
            self.orders.note(source, histories[0].encoding.get("order"))
        return True


def _is_table(source: Source) -> bool:
    try:
        return bool(source.sheets)
    except NotATableError:
        return False


def _format_of(source: Source) -> Format | None:
    for each in formats():
        # A binary file is no table, but a later format may know it.
        with suppress(NotATableError):
            if each is generic.FORMAT and _companion_of(source):
                return None
            if each.detect(source):
                return each
    return None


def _companion_of(source: Source) -> Format | None:
    return next((each for each in formats() if each.companion and each.companion(source)), None)


def _read(source: Source, options: ReadOptions) -> list[History]:
    sheets = source.sheets if options.columns and _is_table(source) else ()
    found = known = _format_of(source)
    if known and all(role_of(name) in SIDE_ROLES for name in options.columns):
        cells = {fold(text) for sheet in sheets for row in sheet.head for text in row}
        if all(fold(header) in cells or header.isdecimal() for header in options.columns.values()):
            sheets = ()  # the make's own reader takes these
    if any(find_layout(sheet, options.columns) for sheet in sheets):
        found = generic.FORMAT
    if found is None and (owner := _companion_of(source)):
        cause = f"This is part of an export ({owner.title}) but holds no levels"
        raise _Companion(cause, "Name the folder, or the log beside it", source.label)
    histories = found.read(source, options) if found else []
    if found is None or not histories:
        raise explain(source.sheets, options.columns)
    if sheets and known and known is not generic.FORMAT:
        histories[0].attrs["warnings"] += (_columns_warning(source, known, found),)
    return [each.assign_attrs(format=each.attrs["format"] or found.name) for each in histories]


def _columns_warning(source: Source, known: Format, used: Format) -> str:
    if used is known:
        return say(
            "{file} lacks the columns that were named, and was read as {title}.",
            file=source.name,
            title=known.title,
        )
    return advise(
        say(
            "{file} was read by the columns that were named, not as {title}, so that make's "
            "stamping and markers were not applied. Check --stamps.",
            file=source.name,
            title=known.title,
        ),
        "--stamps",
    )


def _like_nearest(log: Log, others: Sequence[History], options: ReadOptions) -> History:
    """Give a file of one row, as a daily split may leave, the step of its neighbour."""
    nearest = min(others, key=lambda each: np.abs(starts(each)[[0, -1]] - log.rows.time[0]).min())
    history = build(replace(log, step=step(nearest)), options)
    return history.assign_attrs(format=nearest.attrs["format"])


def _nothing(errors: Sequence[InputError]) -> InputError:
    if len(errors) == 1:
        return NoLevels(*errors[0].args)
    reasons = "".join(f"\n  {error}" for error in errors[:8])
    return NoLevels(f"None of the {len(errors)} files holds sound levels.{reasons}\n")


def _completed(history: History) -> History:
    """Check the bands against LAeq, and give an LAeq to a log that has only the makings of one."""
    file = ", ".join(history.attrs["sources"][:2])
    warnings = [*screening.band_warnings(history, file)]
    own = history["LAeq"].values if "LAeq" in history else None
    sampled = next((name for name in ("LAF", "LAS") if name in history), None)
    if own is not None and not np.isnan(own).any():
        return history.assign_attrs(warnings=(*history.attrs["warnings"], *warnings))
    if BANDS in history and screening.is_whole_spectrum(history["band"].values):
        made = screening.band_total(history["band"].values, history[BANDS].values, "A")
        how = say("Where LAeq was not logged, it is the A-weighted sum of the bands.")
    elif sampled:
        made = history[sampled].values
        how = say(
            "Where LAeq was not logged, one {name} reading stands for its whole row. Short sounds "
            "between readings are missed.",
            name=sampled,
        )
    else:
        made, how = np.full(history.sizes["time"], np.nan), say("")
    lacking = ~np.isnan(made) & (True if own is None else np.isnan(own))
    if lacking.any():
        levels = np.where(lacking, made, np.nan if own is None else own).astype(np.float32)
        history = history.assign(LAeq=("time", levels))
        warnings.append(how)
    return history.assign_attrs(warnings=(*history.attrs["warnings"], *warnings))


def _gap_warnings(history: History) -> Iterator[str]:
    zone = zone_of(history)
    if pauses := gaps(history):
        longest = max(pauses, key=lambda pause: pause.end - pause.start)
        yield say(
            "Gaps in the log: {count}, {total:.1f} s in all; the longest is from {start} to {end}.",
            count=len(pauses),
            total=sum(float(seconds(pause.end - pause.start)) for pause in pauses),
            start=clock_text(longest.start, zone),
            end=clock_text(longest.end, zone),
        )


def _grouped(warnings: Iterable[str]) -> tuple[str, ...]:
    """Say once what holds alike for many files."""
    groups: dict[object, list[str]] = {}
    for text in dict.fromkeys(warnings):
        key: object = text
        if isinstance(text, Text):
            key = (text.template, str({**text.values, "file": ""}))
        groups.setdefault(key, []).append(text)
    lines: list[str] = []
    for first, *more in groups.values():
        alike = say("{warning} So too for {count} other files.", warning=first, count=len(more))
        lines += [alike] if len(more) > 3 else [first, *more]
    return tuple(lines)
