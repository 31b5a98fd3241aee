"""Results as plain JSON values."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date, time
from functools import cache
from pathlib import PurePath
from typing import Any

import numpy as np

from railnoise.core.time import iso

# Field metadata for result dataclasses: `field(metadata=HIDDEN)`.
HIDDEN = {"hidden": True}  # for figures and later stages, not for JSON
INLINE = {"inline": True}  # its keys join those of its owner
PRECISE = {"digits": 4}  # ratios, slopes and short times
_AS_THEY_ARE = {str, int, bool, type(None)}


def plain(value: Any, zone: str = "", digits: int = 2) -> Any:
    """Return a result as lists, dicts and scalars: two decimals, ISO times, None for missing."""
    if (kind := type(value)) is float:  # first, since most values are
        return round(value, digits) + 0.0 if math.isfinite(value) else None
    if kind in _AS_THEY_ARE:
        return value
    if is_dataclass(value) and not isinstance(value, type):
        return _plain_fields(value, zone, digits)
    if isinstance(value, Mapping):
        return {_key(key): plain(item, zone, digits) for key, item in value.items()}
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return [plain(item, zone, digits) for item in value]
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else iso(value, zone)
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, float):
        return plain(float(value), zone, digits)
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, PurePath):
        return value.as_posix()
    return str.__str__(value) if isinstance(value, str) else value


def to_json(value: Any) -> str:
    """Return the JSON text of a value that `plain` has made."""
    return json.dumps(value, indent=1, allow_nan=False) + "\n"


def _plain_fields(result: Any, zone: str, digits: int) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for name, own_digits, is_inline in _shown(type(result)):  # type: ignore[arg-type]
        item = plain(getattr(result, name), zone, own_digits or digits)
        if is_inline:
            keys |= item or {}
        else:
            keys[name] = item
    return keys


@cache
def _shown(kind: type) -> list[tuple[str, int | None, bool]]:
    visible = (each for each in fields(kind) if not each.metadata.get("hidden"))
    return [(each.name, each.metadata.get("digits"), "inline" in each.metadata) for each in visible]


def _key(key: Any) -> str:
    return f"{key:g}" if isinstance(key, float) else str.__str__(str(key))
