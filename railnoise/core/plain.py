"""Results as plain JSON values."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from datetime import date, time
from pathlib import PurePath
from typing import Any

import numpy as np

from railnoise.core.time import iso

# Field metadata for result dataclasses: `field(metadata=HIDDEN)`.
HIDDEN = {"hidden": True}  # for figures and later stages, not for JSON
INLINE = {"inline": True}  # its keys join those of its owner
PRECISE = {"digits": 4}  # ratios, slopes and short times


def plain(value: Any, zone: str = "", digits: int = 2) -> Any:
    """Return a result as lists, dicts and scalars: two decimals, ISO times, None for missing."""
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
        return round(value, digits) + 0.0 if math.isfinite(value) else None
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
    for field in fields(result):
        if field.metadata.get("hidden"):
            continue
        item = plain(getattr(result, field.name), zone, field.metadata.get("digits", digits))
        keys |= (item or {}) if field.metadata.get("inline") else {field.name: item}
    return keys


def _key(key: Any) -> str:
    return f"{key:g}" if isinstance(key, float) else str.__str__(str(key))
