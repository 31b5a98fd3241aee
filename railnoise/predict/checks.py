"""How every method refuses impossible input and warns outside its range."""

import pickle
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from railnoise.core.decibel import Floats
from railnoise.core.errors import InputError

_Value = TypeVar("_Value")
_collected: ContextVar[list[str] | None] = ContextVar("range warnings", default=None)


class RangeWarning(UserWarning):
    """A method was used outside the range for which it was published."""


def warn_if(outside: ArrayLike, message: str) -> None:
    """Warn once if any value lies outside a method's range."""
    if not np.any(outside):
        return
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, RangeWarning, stacklevel=3)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather range warnings in a list instead of issuing them. Safe in threads."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def recalled(method: Callable[..., _Value], *arguments: Any, **keywords: Any) -> _Value:
    """Call a method, or repeat its result and warnings. All trains take the same few paths."""
    result, warned = _called(method, pickle.dumps((arguments, keywords)))
    for message in warned:
        warn_if(True, message)
    return result  # type: ignore[no-any-return]


@lru_cache(1024)
def _called(method: Callable[..., Any], call: bytes) -> tuple[Any, list[str]]:
    arguments, keywords = pickle.loads(call)
    with collect_warnings() as warned:
        return method(*arguments, **keywords), warned


def within(name: str, value: ArrayLike, low: float = -np.inf, high: float = np.inf) -> Floats:
    """Return finite numbers from `low` to `high` as an array, or refuse them by name."""
    try:
        values = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a number, not {value!r}") from None
    _require(name, values, np.isfinite(values), "a finite number")
    rule = f"{low:g} or more" if high == np.inf else f"from {low:g} to {high:g}"
    _require(name, values, (values >= low) & (values <= high), rule)
    return values


def positive(name: str, value: ArrayLike) -> Floats:
    """Return finite numbers above zero as an array, or refuse them by name."""
    values = within(name, value)
    _require(name, values, values > 0, "above 0")
    return values


def one_of(name: str, value: str, choices: Mapping[str, _Value]) -> _Value:
    """Return a table's entry, or refuse the key by name."""
    if value not in choices:
        raise InputError(f"{name} cannot be {value!r}", f"Choose from {', '.join(choices)}")
    return choices[value]


def _require(name: str, values: Floats, good: ArrayLike, rule: str) -> None:
    if not np.all(good):
        raise InputError(f"{name} must be {rule}, not {values[~np.asarray(good)].flat[0]:g}")
