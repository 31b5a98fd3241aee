"""Columns that flag rows. What is raised is either acted on or warned of."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from railnoise.core.text import advise, say
from railnoise.io.meters.names import header_words, read_level
from railnoise.io.table import Rows, Sheet, duration, fold
from railnoise.io.table.cells import is_no_value

Mask = NDArray[np.bool_]

# In English, French, Spanish, Portuguese, Italian, German, Dutch, the Nordic languages and Polish.
_OVERLOAD = (
    r"over ?(load\w*|range)|ovl?d|ovr?ld?|surcharge|saturation|sobrecarga|sovraccaric\w+|"
    r"ue?bersteuer\w+|ue?berlast\w*|overstu\w+|overbelast\w+|overstyr\w+|przester\w+"
)
_EXCLUDED = r"e[xs][ck]lu\w*|aus(ge)?schl\w+|uit(sluit|gesloten)\w*|u[dt]e(luk|slut)\w*|wyklucz\w*"
_BESIDE = r"flag|marker|momentan\w*|momentary|instantan\w*|istantane\w+|is|%"
_UNDERSTOOD = {
    role: re.compile(rf"(?:(?:{_BESIDE}) )?(?:{words})(?: (?:{_BESIDE}))*")
    for role, words in (("overload", _OVERLOAD), ("excluded", _EXCLUDED))
}
# What these do to a row's level differs from make to make, so they are only warned of.
_DOUBTFUL = re.compile(
    rf"\b({_OVERLOAD}|{_EXCLUDED}|pau[sz]\w*|invalid\w*|ungultig|ongeldig|ignor\w+|discard\w*|"
    r"reject\w*|omit\w*|clip(ped|ping)|under ?(load|range))\b|^(over|under)( main)?$|^low eq"
)
_MARKER = re.compile(r"(mar(k|ker|kering|kierung|queur|cador|cator[ei]|ca)(e?s)?)( ?\d+)?")
# These hold a code in every row, of which the usual one is taken to mean that all is well.
_STATUS = re.compile(r"(\w+ )?(flags?|status|statut|quality|qualite|qc|qa|valid\w*|gultig)( \w+)?")
_MOST_CODES = 10  # a column with more values is a reading, such as the quality of the air
_CLEAR = {"no", "non", "nein", "nee", "nao", "nej", "nie", "n", "off", "ok", "normal"}
_CLEAR |= {"false", "faux", "falso", "falsch", "onwaar"}


@dataclass(frozen=True)
class Flags:
    """The rows that are overloaded or excluded, and warnings of the flags that were passed over."""

    overload: Mask
    excluded: Mask
    warnings: tuple[str, ...]


def is_flag(header: str) -> bool:
    """Tell whether a header looks like a flag's."""
    words = header_words(header)
    is_like = _DOUBTFUL.search(words) or _MARKER.fullmatch(words) or _STATUS.fullmatch(words)
    return bool(is_like) and not read_level(header)


def read_flags(
    rows: Rows, headers: Sequence[str], overload: Sequence[int], excluded: Sequence[int]
) -> Flags:
    """Read the columns that are known as flags, and look through the rest of the rows' labels."""
    known = {"overload": overload, "excluded": excluded}
    masks = {role: np.zeros(len(rows), bool) for role in known}
    doubts = {}
    for column, labels in sorted(rows.labels.items()):
        words = header_words(headers[column])
        roles = [role for role in known if column in known[role]]
        roles = roles or [role for role in known if _UNDERSTOOD[role].fullmatch(words)]
        if roles:
            masks[roles[0]] |= _where(labels, is_set)
            continue
        if _MARKER.fullmatch(words):
            masks["excluded"] |= _where(labels, lambda text: re.search(_EXCLUDED, fold(text)))
        doubts[column] = _doubtful(labels, words)
    handled = masks["overload"] | masks["excluded"]
    warnings = []
    for column, raised in doubts.items():
        if (left := raised & ~handled).any():
            header, labels = headers[column] or str(column + 1), rows.labels[column]
            warning = passed_over(rows.sheet, header, rows.lines[left], labels[left][0])
            if np.array_equal(raised, _where(labels, is_set)):
                how = say(
                    '{warning} --columns "excluded={header}" leaves them all out.',
                    warning=warning,
                    header=header,
                )
                warning = advise(how, "--columns")
            warnings.append(warning)
    return Flags(masks["overload"], masks["excluded"], tuple(warnings))


def _doubtful(labels: pd.Categorical, header: str) -> Mask:
    """Tell in which rows a column that is not understood seems to raise a flag."""
    if _DOUBTFUL.search(header) or _MARKER.fullmatch(header):
        return _where(labels, is_set)
    said = _where(labels, lambda text: len(text) < 30 and _DOUBTFUL.search(header_words(text)))
    if said.any() or not _STATUS.fullmatch(header) or len(labels.categories) > _MOST_CODES:
        return said
    return np.asarray(labels.codes != np.bincount(labels.codes).argmax())


def passed_over(sheet: Sheet, header: str, lines: ArrayLike, example: str) -> str:
    """Return the warning for a flag that is raised in some lines, and was not acted on."""
    numbers = np.asarray(lines)
    return say(
        "{file}: {header} looks like a flag, but its meaning is not known. Rows in which it is "
        "set: {count} (first in line {line}, as {example}). They were kept; if they are not valid, "
        "exclude their time.",
        file=sheet.title,
        header=header[:60],
        count=numbers.size,
        line=int(numbers[0]),
        example=repr(example[:30]),
    )


def is_set(text: str) -> bool:
    """Tell whether the cell of a flag is raised: any but blanks, dashes, zeros and no."""
    amount = duration(text.rstrip("%"))
    if math.isnan(amount):
        return not is_no_value(text) and fold(text) not in _CLEAR
    return amount != 0


def holding(cells: NDArray[Any], pattern: str) -> Mask:
    """Tell which cells have a pattern somewhere in their folded text."""
    return _where(pd.Categorical(cells), lambda text: re.search(pattern, fold(text)))


def _where(labels: pd.Categorical, test: Callable[[str], object]) -> Mask:
    passed: Mask = np.array([bool(test(text)) for text in labels.categories], bool)[labels.codes]
    return passed
