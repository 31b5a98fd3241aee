"""Two results compared: what was done differently, and what that did to the headline."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from railnoise.assess.verification.stored import ABSENT, load_results, pairs, results_file

_LEVELS = ("Lday", "Lnight", "Leq24", "Ldn")
_STAMPS = {"railnoise": "version of railnoise", "tzdata": "version of the zone rules"}
# A figure's name, and the way to it within a position.
_FIGURES = {
    **{f"Railway {name} (dBA)": ("rail", "average", name) for name in _LEVELS},
    "Trains by day": ("rail", "average", "trains_day"),
    "Trains by night": ("rail", "average", "trains_night"),
    **{f"Ambient {n} (dBA)": ("rail", "average", "ambient", n) for n in ("Lday", "Lnight", "Ldn")},
    **{f"All sources {name} (dBA)": ("average", name) for name in ("Lday", "Lnight", "Ldn")},
    "Excluded time (s)": ("excluded_seconds",),
    "Rail impulses, LLM (dBAi)": ("impulses", "rail", "LLM"),
    "Above the control point (dB)": ("control", "mean_difference", "LAeq"),
    "STEAM, day (dBA)": ("prediction", "steam", "day", "total"),
    "STEAM, night (dBA)": ("prediction", "steam", "night", "total"),
}


@dataclass(frozen=True)
class Setting:
    """A key of the survey that has two values."""

    key: str
    a: Any
    b: Any


@dataclass(frozen=True)
class InputChange:
    """A file that is not the same in both."""

    path: str
    change: Literal["changed", "only in A", "only in B"]


@dataclass(frozen=True)
class Movement:
    """A headline figure that is not the same in both. `change` is B less A."""

    position: str
    figure: str
    a: float | None
    b: float | None
    change: float | None


@dataclass(frozen=True)
class Diff:
    """What `diff` gives."""

    same: bool
    settings: tuple[Setting, ...]
    inputs: tuple[InputChange, ...]
    headline: tuple[Movement, ...]
    values: int  # that differ anywhere in the results; a list of another length counts once


def diff(first: Path, second: Path) -> Diff:
    """Compare two folders of results, or two results.json. Nothing is recomputed."""
    a, b = (load_results(results_file(each)) for each in (first, second))
    settings = [
        Setting(name, a[key], b[key])
        for key, name in _STAMPS.items()
        if key in a and key in b and a[key] != b[key]
    ]
    sides = [dict(_settings(each.get("settings"), "")) for each in (a, b)]
    for key in sides[0] | sides[1]:
        one, other = (side.get(key) for side in sides)
        # A key that one version lacks altogether says nothing of what the user did.
        is_known = a.get("railnoise") == b.get("railnoise") or _in_both(key, sides)
        if one != other and is_known:
            settings.append(Setting(key, one, other))
    inputs = tuple(_input_changes(a, b))
    apart = {*_STAMPS, "settings", "inputs", "survey"}
    values = sum(pair.steps[0] not in apart and not pair.agrees(0) for pair in pairs(a, b))
    is_same = not (settings or inputs or values)
    return Diff(is_same, tuple(settings), inputs, headline_changes(a, b), values)


def headline_changes(a: Mapping[str, Any], b: Mapping[str, Any]) -> tuple[Movement, ...]:
    """Return the headline figures that differ. Positions are matched by name."""
    before, after = dict(_headline(a)), dict(_headline(b))
    moved = []
    for key in before | after:
        one, other = before.get(key), after.get(key)
        if one != other:
            change = None if one is None or other is None else round(other - one, 2)
            moved.append(Movement(*key, one, other, change))
    order = list(dict.fromkeys(each.position for each in moved))
    return tuple(sorted(moved, key=lambda each: order.index(each.position)))


def _headline(results: Mapping[str, Any]) -> Iterator[tuple[tuple[str, str], float]]:
    found: list[tuple[Any, str, Any]] = []
    for each in _rows(results, "positions"):
        name = each.get("name")
        found += [(name, figure, _at(each, *steps)) for figure, steps in _FIGURES.items()]
        if _at(each, "rail", "average", "settled") is False:
            for side, word in enumerate(("least", "most")):
                bound = _at(each, "rail", "average", "range", "Ldn", side)
                found.append((name, f"Unsettled railway Ldn, at {word} (dBA)", bound))
        maxima = [_at(event, "Lmax") for event in _rows(each, "events") if _counts(event)]
        loudest = max(filter(_is_number, maxima), default=None)
        found.append((name, "Loudest train, Lmax (dBA)", loudest))
        models = each.get("reconciliation")
        for model in models if isinstance(models, dict) else ():
            found.append((name, f"Measured less {model} (dB)", _at(models, model, "bias")))
    for row in _rows(results, "extrapolations"):
        if row.get("basis") != "measured":
            figure = f"Railway {{}}, {row.get('basis')} (dBA)"
            found += [(row.get("position"), figure.format(n), row.get(n)) for n in _LEVELS]
    for row in _rows(results, "scenarios"):
        figure = f"{row.get('scenario')}: change in Ldn, {row.get('basis')} (dB)"
        found.append((row.get("position"), figure, _at(row, "change", "Ldn")))
    for row in _rows(results, "criteria"):
        which = ", ".join(
            str(row[key]) for key in ("criterion", "scenario", "basis") if row.get(key)
        )
        found.append(
            (row.get("position"), f"{which}: over the limit (dB)", row.get("level_less_limit"))
        )
    yield from (((str(name), figure), value) for name, figure, value in found if _is_number(value))


def _counts(event: Mapping[str, Any]) -> bool:
    return bool(event.get("rail")) and event.get("kind") == "pass-by" and not event.get("excluded")


def _settings(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    """Yield each stated value. A table in a list goes by its name or its start, not its number."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _settings(item, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        labels = [
            str(item.get("name") or item.get("start") or n) for n, item in enumerate(value, 1)
        ]
        for index, (label, item) in enumerate(zip(labels, value, strict=True)):
            repeats = labels[:index].count(label)
            yield from _settings(item, f"{key}[{label}{f' ({repeats + 1})' * bool(repeats)}]")
    else:
        yield key, None if value in ("", []) else value


def _in_both(key: str, sides: list[dict[str, Any]]) -> bool:
    """Tell whether both have a key, or one lacks the whole item that holds it."""
    item = key[: key.rfind("]") + 1]
    return all(
        key in side or (item and not any(k.startswith(item) for k in side)) for side in sides
    )


def _input_changes(a: Mapping[str, Any], b: Mapping[str, Any]) -> Iterator[InputChange]:
    def checksums(results: Mapping[str, Any]) -> dict[str, str]:
        # The survey files are one input, whatever each is called.
        names = {results["survey"]: b["survey"]}
        return {names.get(f["path"], f["path"]): f["sha256"] for f in results["inputs"]}

    one, other = checksums(a), checksums(b)
    for path in sorted(one | other):
        if path not in other or path not in one:
            yield InputChange(path, "only in A" if path in one else "only in B")
        elif one[path] != other[path]:
            yield InputChange(path, "changed")


def _rows(table: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    rows = table.get(key)
    return [row for row in rows if isinstance(row, dict)] if isinstance(rows, list) else []


def _at(value: Any, *steps: str | int) -> Any:
    try:
        for step in steps:
            value = value[step]
    except (LookupError, TypeError):
        return ABSENT
    return value


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
