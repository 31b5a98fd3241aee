"""The user's markers laid over the sounds. A marker always wins, and of two the later line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from railnoise.core.decibel import energy, energy_sum
from railnoise.core.records import Marker
from railnoise.core.time import seconds
from railnoise.measure.events import thresholds as t
from railnoise.measure.events.features import Sound, describe, describe_steady
from railnoise.measure.events.outline import outline
from railnoise.measure.events.quiet import quiet_in
from railnoise.measure.events.sounds import Sounds
from railnoise.measure.events.trace import Mask, Span, Trace, runs

Mark = tuple[Marker, Span]


@dataclass(frozen=True, slots=True)
class Marked:
    """A sound with its marker, if it has one, and the cells that other markers have left it."""

    sound: Sound
    marker: Marker | None
    pieces: tuple[Span, ...]
    is_spell: bool = False  # other sounds may pass over it
    is_clipped: bool = False


def apply_markers(
    sounds: Sounds, markers: Sequence[Marker], is_train: Sequence[bool]
) -> list[Marked]:
    """Return the passing sounds in time order, then the spells. `is_train` is by shape alone."""
    trace, passing, steady, whistles = sounds.trace, [], [], []
    for marker in markers:
        span = trace.span_of(marker.start, marker.end)
        if marker.label == "exclude" or not trace.seconds[slice(*span)].any():
            continue
        length = seconds(marker.end - marker.start)
        is_long = length > max(t.LONGEST_TRAIN, 2 * trace.cell) and not _answers(
            trace, marker, sounds.passing
        )
        if marker.label == "whistle":
            whistles.append((marker, span))
        elif marker.label == "idling" or _answers(trace, marker, sounds.spells):
            steady.append((marker, span))  # it says nothing of what passes meanwhile
        else:
            passing.append((marker, span, is_long))
            if is_long:
                steady.append((marker, span))
    spells = _spells(sounds, steady)
    kept = _outside_spells(sounds, spells, is_train)
    marks = [*((marker, span, False) for marker, span in whistles), *passing]
    return [*_passing(sounds, kept, marks), *spells]


def _answers(trace: Trace, marker: Marker, sounds: Sequence[Sound]) -> bool:
    """Tell whether a long marker has the very start and end of one sound, as an answer does."""
    if seconds(marker.end - marker.start) < t.SHORTEST_SPELL:
        return False
    edges = trace.edges[np.array([each.span for each in sounds], dtype=int).reshape(-1, 2)]
    apart = np.abs(seconds(edges - np.array([marker.start, marker.end])))
    return bool((apart.max(axis=1) <= t.MISMARKED).any())


def _spells(sounds: Sounds, marks: Sequence[Mark]) -> list[Marked]:
    """Return the marked spells and rail activity, and what is left of those that were found."""
    trace = sounds.trace
    found = {each.span: each for each in sounds.spells}
    if not marks:
        return [Marked(each, None, (each.span,), True) for each in sounds.spells]
    is_found, taken = trace.mask(found), trace.mask(())
    claims: list[tuple[Marker | None, Span]] = []
    for marker, span in reversed(marks):
        is_free = ~taken[slice(*span)] & (is_found[slice(*span)] | (marker.label != "not rail"))
        claims += [(marker, each) for each in _runs_in(span, is_free)]
        taken[slice(*span)] = True
    least = max(t.SHORTEST_SPELL / trace.cell, 2)
    claims += [(None, (a, b)) for a, b in runs(is_found & ~taken) if b - a >= least]
    is_quiet = np.zeros_like(taken)
    is_quiet[sounds.quiet.cells] = True
    outside = quiet_in(trace, is_quiet & ~is_found & ~trace.mask(span for _, span in claims))
    return [
        Marked(
            found.get(span) or describe_steady(trace, sounds.rows, span, outside.beside(span)),
            marker,
            (span,),
            is_spell=True,
        )
        for marker, span in sorted(claims, key=lambda claim: claim[1])
        if trace.seconds[slice(*span)].any()
    ]


def _outside_spells(
    sounds: Sounds, spells: Sequence[Marked], is_train: Sequence[bool]
) -> list[tuple[Sound, bool]]:
    """Leave out the sounds that are the marked idling itself, or part of the marked activity."""
    trace = sounds.trace
    ceiling = np.full(trace.levels.size, -np.inf)
    for each in spells:
        if each.marker and each.marker.label != "not rail":
            cells = slice(*each.sound.span)
            is_activity = each.marker.label == "rail" and each.sound not in sounds.spells
            ceiling[cells] = np.inf if is_activity else np.median(trace.levels[cells]) + t.AUDIBLE
    kept = []
    for sound, leaning in zip(sounds.passing, is_train, strict=True):
        limit = ceiling[sum(sound.core) // 2]
        if sound.level > limit or (leaning and limit == np.inf):
            kept.append((sound, leaning))
    return kept


def _passing(
    sounds: Sounds, found: Sequence[tuple[Sound, bool]], marks: Sequence[tuple[Marker, Span, bool]]
) -> list[Marked]:
    """Give whole sounds their marker, and make sounds of their own of what else is marked."""
    trace = sounds.trace
    opens, closes = np.array([each.core for each, _ in found], dtype=int).reshape(-1, 2).T
    owners: dict[int, Marker] = {}
    claims: list[Marked] = []
    decided, claimed = trace.mask(()), trace.mask(())

    def claim(marker: Marker, span: Span) -> None:
        for cells in _runs_in(span, ~decided[slice(*span)]):
            if trace.seconds[slice(*cells)].any():
                claims.append(Marked(_described(sounds, cells), marker, (cells,)))
                claimed[slice(*cells)] = True

    for marker, span, is_long in reversed(marks):
        is_rail, is_whistle = marker.label != "not rail", marker.label == "whistle"
        hit = list(range(closes.searchsorted(span[0], "right"), opens.searchsorted(span[1])))
        if is_whistle and not (hit and closes[hit[-1]] > span[1] + 2):  # it announces the next
            ahead = int(opens.searchsorted(span[1]))
            hit += [ahead] * bool(ahead < opens.size and opens[ahead] <= span[1] + t.WARNING)
        hit = [index for index in hit if index not in owners]
        whole = [
            index
            for index in hit
            if is_whistle
            or (is_rail and found[index][1])
            or _is_within(sounds, found[index][0], span)
        ]
        spans = [found[index][0].span for index in whole]
        hull = min(each[0] for each in (span, *spans)), max(each[1] for each in (span, *spans))
        if not is_rail:
            for index in set(hit) - set(whole):
                first, last = found[index][0].span
                claim(marker, (max(first, span[0]), min(last, span[1])))
        elif not is_long and spans != [hull]:
            claim(marker, hull)
        owners |= dict.fromkeys(whole, marker)
        for cells in (span, *spans):
            decided[slice(*cells)] = True
    cuts = np.r_[0, claimed.cumsum()]
    for index, (sound, _) in enumerate(found):
        if cuts[sound.span[0]] == cuts[sound.span[1]]:
            claims.append(Marked(sound, owners.get(index), (sound.span,)))
        else:
            claims += _remainders(sounds, sound, owners.get(index), claimed)
    return sorted(claims, key=lambda each: each.sound.span)


def _is_within(sounds: Sounds, sound: Sound, span: Span) -> bool:
    """Tell whether all that lies outside a marker is the sound's fringe."""
    first, last = sound.core
    outside = [(first, min(span[0], last)), (max(span[1], first), last)]
    return not any(_is_more(sounds, sound, each) for each in outside if each[1] > each[0])


def _is_more(sounds: Sounds, sound: Sound, part: Span) -> bool:
    """Tell a part that counts, or that stays level as a train does, from a fringe that fades."""
    trace, cells = sounds.trace, slice(*part)
    own = (
        trace.energies[cells].sum()
        - np.nan_to_num(energy(sound.background)) * trace.seconds[cells].sum()
    )
    if own > t.FRINGE * energy(sound.SEL):
        return True
    drawn = outline(trace.levels, part, sound.background)
    is_level = drawn.flatness > t.PLATEAU and drawn.time_within(3) >= t.LONG_PART
    return is_level and drawn.level > sound.background + t.LOUD


def _remainders(
    sounds: Sounds, sound: Sound, marker: Marker | None, claimed: Mask
) -> Iterator[Marked]:
    """Yield what markers leave of a sound. A short one within it, as for a bark, leaves it one."""
    groups: list[list[Span]] = []
    for piece in _runs_in(sound.span, ~claimed[slice(*sound.span)]):
        if _is_more(sounds, sound, piece) and sounds.trace.seconds[slice(*piece)].any():
            is_near = (
                bool(groups) and (piece[0] - groups[-1][-1][1]) * sounds.trace.cell <= t.QUIET_CARS
            )
            groups += [] if is_near else [[]]
            groups[-1].append(piece)
    is_clipped = bool(claimed[slice(*sound.core)].any())
    for pieces in groups:
        parts = [_described(sounds, piece) for piece in pieces]
        span, passage = (pieces[0][0], pieces[-1][1]), (parts[0].passage[0], parts[-1].passage[1])
        whole = replace(
            max(parts, key=lambda each: each.SEL),
            span=span,
            core=(parts[0].core[0], parts[-1].core[1]),
            passage=passage,
            SEL=float(energy_sum([each.SEL for each in parts])),
        )
        yield Marked(whole, marker, tuple(pieces), is_clipped=is_clipped)


def _described(sounds: Sounds, span: Span) -> Sound:
    background = sounds.quiet.under(span)
    is_fine = sounds.trace.cell == 1
    passage = outline(sounds.trace.levels, span, background).passage if is_fine else span
    return describe(sounds.trace, sounds.rows, span, span, passage, background)


def _runs_in(span: Span, mask: Mask) -> list[Span]:
    return [(span[0] + first, span[0] + last) for first, last in runs(mask)]
