"""One clock behind several files: a later file goes on with the offset that the last one had."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np

from railnoise.core.history import History, extent, starts, step, zone_of
from railnoise.core.text import advise, say
from railnoise.core.time import Instant, is_known, set_back_zone, span
from railnoise.io.table.clock import Setting, autumn_changes, offset_at, offset_name

_HOUR = np.timedelta64(3600, "s")
_BREAK = np.timedelta64(20, "m")  # files closer than this run on from one another
_SURVEY = np.timedelta64(7, "D")  # over a longer break, someone may well have set the clock


@dataclass
class _File:
    history: History
    setting: Setting
    shift: np.timedelta64

    @property
    def opens(self) -> Instant:
        """The first row's start, on the instrument's clock."""
        return extent(self.history).start + self.setting.first

    @property
    def closes(self) -> Instant:
        return extent(self.history).end + self.setting.last

    @property
    def offset(self) -> np.timedelta64:
        """East of UTC at the last row."""
        return self.setting.last + self.shift


def shared_set_back(histories: Sequence[History]) -> str:
    """Return the zone that keeps both autumn hours, if files of no known zone repeat one."""
    zones = {zone_of(history) for history in histories}
    if len(histories) < 2 or any(map(is_known, zones)):
        return ""
    if any(zones):
        return max(zones)
    wholes = [extent(history) for history in histories]
    for change in autumn_changes(min(w.start for w in wholes), max(w.end for w in wholes)):
        closing = [at for at, each in enumerate(wholes) if abs(each.end - change) < _BREAK]
        opening = [
            at for at, each in enumerate(wholes) if abs(each.start + _HOUR - change) < _BREAK
        ]
        for one, other in product(closing, opening):
            first, second = histories[one], histories[other]
            if first.data_vars.keys() == second.data_vars.keys() and not first.equals(second):
                return set_back_zone(change)
    return ""


def continue_clocks(histories: Sequence[History]) -> list[History]:
    """Carry each instrument's offset from file to file across a change of the clocks."""
    series: dict[tuple[object, ...], list[_File]] = {}
    placed = []
    for history in histories:
        if setting := history.encoding.get("clock"):
            key = (
                setting.zone,
                history.attrs["format"],
                history.attrs["serial"],
                *history.data_vars,
            )
            series.setdefault(key, []).append(_File(history, setting, 0 * _HOUR))
        else:
            placed.append(history)
    for files in series.values():
        files[:] = _in_order(files)
        placed.append(files[0].history)
        for before, file in pairwise(files):
            offset, warning = _opening_offset(before, file)
            file.shift = offset - file.setting.first
            history = file.history
            if file.shift:
                history = history.assign_coords(time=starts(history) - file.shift)
                own = [text for text in history.attrs["warnings"] if text not in file.setting.said]
                history = history.assign_attrs(warnings=tuple(own))
            if warning:
                history = history.assign_attrs(warnings=(*history.attrs["warnings"], warning))
            placed.append(history)
    return placed


def _in_order(files: list[_File]) -> list[_File]:
    """Sort by the stamps, but put the second pass through a repeated hour after the first."""
    files = sorted(files, key=lambda file: file.opens)

    def turn(index: int) -> tuple[Instant, bool]:
        file, before = files[index], files[index - 1]
        is_repeat = file.opens == before.opens or before.closes - file.opens > _BREAK / 4
        if index and is_repeat and _second_offset(file) < file.setting.first:
            return file.opens.astype("datetime64[h]") + _HOUR, False
        return file.opens, True

    return [files[index] for index in sorted(range(len(files)), key=turn)]


def _second_offset(file: _File) -> np.timedelta64:
    """Return the site's offset an hour after a file opens."""
    return offset_at(file.opens - file.setting.first + _HOUR, file.setting.zone)


def _opening_offset(before: _File, file: _File) -> tuple[np.timedelta64, str]:
    """Return the offset at which a file opens, and what to say of it."""
    own, zone = file.setting.first, file.setting.zone
    pause = file.opens - before.closes
    slack = max(_BREAK, span(step(file.history) / 2))
    if file.setting.followed:
        return own, ""
    if own == before.offset:
        later = _second_offset(file)
        is_second_pass = later < own and abs(pause + own - later) < _BREAK
        if is_second_pass and not before.history.equals(file.history):
            return later, _followed()
        return own, ""
    if abs(pause - (own - before.offset)) < _BREAK:
        return own, _followed()
    name = offset_name(int(before.offset / np.timedelta64(1, "s")))
    last_row = starts(before.history)[-1] - before.shift
    was_kept = before.offset != offset_at(last_row, zone)
    if abs(pause) <= slack or (was_kept and pause < _SURVEY):
        if before.offset == offset_at(file.opens - before.offset + _HOUR, zone):
            return before.offset, ""
        return before.offset, say(
            "The stamps run straight through a clock change from file to file, so the clock was "
            "taken to keep its offset, {offset}. If it was reset, read the later files apart.",
            offset=name,
        )
    return own, advise(
        say(
            "The clocks changed before {file} began, and the meter's was taken to have been reset. "
            "If it was not, give --clock {offset}.",
            file=file.history.attrs["sources"][0],
            offset=name,
        ),
        "--clock",
    )


def _followed() -> str:
    return say("The clock followed a clock change between two files; no time was lost or doubled.")
