"""What a column's header names, in English or French: a level, a band, or neither."""

import math
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from railnoise.core.bands import is_octaves, nominal
from railnoise.io.table.cells import SECONDS_IN, find_column, fold, number

_UNIT = re.compile(r"(?<![a-z])d ?b(?: ?[-(\[]? ?([acz]|lin)(?![a-z])[)\]]?)?(?![a-z])|decibels?")
# "Weighting" or "weighted" in English, the Romance and Germanic languages, and Polish.
WEIGHTING = (
    r"(?:freq\w*\.?[ _-]?|frek\w*)?(?:weight(?:ing|ed)?|ponder\S*?|pesat\w+|bewert\w+|gewicht\w+|"
    r"weging|gewogen|v(?:a|æ|e)[gk][nt]\w*|korekcja|wazenie)"
)
_WEIGHTED = re.compile(
    rf"\b([acz])[- ]{WEIGHTING}\b|\b{WEIGHTING} (?:en |in )?([acz])\b|[(\[]([acz])[)\]]"
)
_LENGTH = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?) ?(ms|sec|s|min|mn|m|hr|h|\"|')(?![a-z])")
_QUANTITY = re.compile(
    r"(?P<l>l)?p?(?P<curve>[acz]|lin)?(?P<speed>[fsi])?(?P<kind>eq|max|min|(?:peak|pk|crete)(?:max)?|spl|inst)?"
    r"(?P<late_curve>[acz])?(?P<late_speed>[fsi])?t?"
)
_NAME = re.compile(r"l.*(eq|max|min|peak|\d\d)")
# Ln1 to Ln9 are a meter's slots for percentiles, which may hold any.
_PERCENTILE = re.compile(
    r"l(?P<curve>[acz])?[fs]?(?:n(?!\d$))?(?P<percent>\d\d?(?:\.\d+)?)%?(?P<late>a)?"
)
_FREQUENCY = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?) ?(k?hz|k)?(?![a-z\d\"'%])")
_BAND_SIZE = re.compile(r"(?<!\d)1/[13](?!\d)|\b(?:tiers d'|third )?oct(?:aves?)?\b|\bbande?s?\b")
_EXPONENT = re.compile(r"\d(?:[.,]\d+)?e[-+]\d\d?(?!\d)")
_UNDERSCORED = re.compile(r"(?<![\d.,])(6_3|12_5|31_5)(?!\d)")
_THOUSANDS = re.compile(r"(?<![\d.,/])([1-9]\d?)[ ,.'](000|150|250|300|500|600)(?!\d| ?k)")
# Words that make a column a sound level, and words that add nothing to one.
_SOUND = re.compile(r"(sound|noise)(level)?|spl|son(ore)?|bruit|acousti(c|que)")
_FILLER = re.compile(
    rf"{_SOUND.pattern}|levels?|niveaux?|pressure|pression|de|du|d|en|in|value|valeur|recorded|"
    r"reading|measured|mesure|continu(ous)?|th|sr|dt|interval(le)?|main"
)
_MAIN = ("LAeq", "LCeq", "LZeq", "LAFmax", "LASmax", "LAImax", "LZFmax", "LAFmin", "LCpeak")
_SAME = {
    word: meaning
    for meaning, words in {
        "eq": "equivalent avg average mean moyen moyenne",
        "max": "maximum maximal maxi",
        "min": "minimum minimal mini",
        "f": "fast rapide",
        "s": "slow lent",
        "i": "impulse impulsion",
    }.items()
    for word in words.split()
}
# A level that is not that of its own row, or no level at all.
_OTHER = re.compile(
    r"\b(running|cumul\w*|prev\w*|overall|total|rolling|moving|sliding|glissant|limit\w*|seuil|"
    r"threshold|criterion|time|heure|date|duration|duree|count|histogram|diff\w*|delta|predi\w*|"
    r"ovl\w*|overload|flag|dose|gain|offset|cal\w*|background|residu\w*|std\w*)\b|hz|\(t\)"
)


@dataclass(frozen=True)
class LevelHeader:
    """A header that names a broadband level."""

    name: str
    rank: int  # of several columns with one name, the lowest is the interval's own level
    length: float = math.nan  # seconds, where the header gives them, as in LAeq,1s
    is_assumed: bool = False  # the header gives no frequency weighting


def read_level(header: str, weighting: str = "A") -> LevelHeader | None:
    """Return the level that a header names. `weighting` serves where it names none."""
    text = _plain(header)
    if _OTHER.search(text) or re.match(r"l[acz](eq)? ?[-−] ?l?[acz](eq)?\b", text):
        return None
    curve, has_unit, text = _without_unit(text)
    is_interval = bool(re.search(r"\bdt\b", text))
    length = math.nan
    # "L10 min" is no length, but "LAeq1s" is.
    if (timed := _LENGTH.search(text)) and not re.search(r"\bl[acz]?f?$", text[: timed.start()]):
        length = float(timed[1]) * SECONDS_IN.get(timed[2], 60.0 if timed[2] == "'" else 1.0)
        text = _LENGTH.sub(" ", text, count=1)
    words = re.findall(r"[a-z\d%]+(?:\.\d+%?)?", text)
    is_sound = has_unit or any(map(_SOUND.fullmatch, words))
    core = [_SAME.get(word, word) for word in words if not _FILLER.fullmatch(word)]
    level = _quantity("".join(core), curve, weighting, is_sound)
    if {*words} - {*_SAME, "max", "min"} in ({"level"}, {"niveau"}):
        level = _quantity("".join(core), curve, weighting, True)
    # A name among other words, such as "Back yard LAeq".
    if level is None and not _is_of_band(header) and not _THOUSANDS.search(text):
        named = [_quantity(word, curve, weighting, False) for word in core if _NAME.match(word)]
        # "Max LAeq" is the highest of several levels, not the row's own.
        is_extreme = bool({"max", "min"} & {*core})
        found = [each for each in named if each and not (is_extreme and each.name.endswith("eq"))]
        level = replace(found[0], rank=found[0].rank + 10) if len(found) == 1 else None
    return level and replace(level, length=length, rank=level.rank - 5 * is_interval)


def level_name(header: str, weighting: str = "A") -> str | None:
    """Return the standard name of the level that a header names."""
    level = read_level(header, weighting)
    return level.name if level else None


def level_choices(headers: Sequence[str], weighting: str = "A") -> dict[str, list[int]]:
    """Return for each level the columns that have the best claim to it."""
    claims: dict[str, dict[tuple[float, int], list[int]]] = {}
    spectra = _spectra(headers)
    for column, header in enumerate(headers):
        if column not in spectra and (level := read_level(header, weighting)):
            # Beside a plain LAeq, one of a second or less is the row's and a longer one slides.
            length = 1.5 if math.isnan(level.length) else level.length
            order = (0.0 if level.rank < 0 else length, level.rank)
            claims.setdefault(level.name, {}).setdefault(order, []).append(column)
    return {name: ranked[min(ranked)] for name, ranked in claims.items()}


def named_column(headers: Sequence[str], header: str) -> int | None:
    """Return the column that the user names by its header or its number."""
    found = find_column(headers, re.escape(fold(header)), re.escape(fold(header)) + r" [(\[]?db.*")
    if found is None and header.isdecimal() and 0 < int(header[:9]) <= len(headers):
        return int(header) - 1
    return found


def header_words(header: str) -> str:
    """Return a header's folded words, however they were joined: SiteID and site_id are alike."""
    return " ".join(
        re.findall(r"[^\W_]+|%", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:80])))
    )


def misspelt(headers: Sequence[str], found: Collection[str]) -> Iterator[tuple[str, str]]:
    """Yield each header that is one letter away from a level that was not found, and that level."""
    for header in headers:
        name = re.sub(r"[ _]?([(\[]?db\W*|dt)$", "", fold(header[:60]))
        for level in _MAIN:
            is_near = len(name) == len(level) and sum(map(str.__ne__, name, level.lower())) == 1
            if is_near and level not in found and not read_level(header):
                yield header, level
                break


def read_band(header: str) -> tuple[float, str] | None:
    """Return the nominal centre and the weighting, if stated, of an equivalent band level."""
    curve, _, text = _without_unit(_BAND_SIZE.sub(" ", _plain(header)))
    text = re.sub(r"(?<=\d)k(\d+)\b", r".\1k", re.sub(r"(?<=\d)p(?=\d)", ".", text))
    found = list(_FREQUENCY.finditer(text))
    if len(found) != 1:
        return None
    hertz = float(found[0][1]) * (1000 if (found[0][2] or "").startswith("k") else 1)
    words = re.findall(r"[a-z]+", _FREQUENCY.sub(" ", text))
    rest = "".join(
        word for word in words if word not in {"o", "hz"} and not _FILLER.fullmatch(word)
    )
    named = re.fullmatch(r"(?:l(?P<curve>[acz]|lin)?[fs]?eq|l(?P<bare>[acz])?|[fh])?", rest)
    lowest = 0.7 if found[0][2] or "1/" in header else 6.0  # "LAeq 2" is a second position
    if not named or not lowest < hertz < 22_000 or abs(hertz / nominal(hertz) - 1) > 0.035:
        return None
    if rest.startswith("l") and "eq" not in rest and not found[0][2]:  # L10 is a percentile
        return None
    curve = named["curve"] or named["bare"] or curve
    return nominal(hertz), curve.upper().replace("LIN", "Z")


def band_columns(headers: Sequence[str]) -> tuple[dict[float, int], str]:
    """Return the column of each band and their weighting, if stated. Thirds beat octaves."""
    sets: dict[tuple[str, bool], dict[float, int]] = {}
    headers = _in_hertz(headers)
    for column, header in enumerate(headers):
        if band := read_band(header):
            is_octave = bool(re.search(r"(?<!\d)1/1(?!\d)|eq[_ ]o\b", fold(header)))
            sets.setdefault((band[1], is_octave), {}).setdefault(band[0], column)
    # A number or two alone may be the names of places.
    enough = {
        key: bands
        for key, bands in sets.items()
        if len(bands) > 3 or all(re.search(r"hz|eq", fold(headers[at])) for at in bands.values())
    }
    if not enough:
        return {}, ""
    key = max(enough, key=lambda k: (not is_octaves([*enough[k]]), len(enough[k]), k[0] == "Z"))
    return dict(sorted(enough[key].items())), key[0]


def _is_of_band(header: str) -> bool:
    """Tell whether a header names any level of one band, as `L90 63` and `Lmax 1k` do."""
    as_leq = re.sub(
        r"\bl[a-z]*(max|min|peak|\d\d(\.\d+)?%?)(?= |$)", "leq", _plain(header), count=1
    )
    return bool(read_band(header) or read_band(as_leq))


def _spectra(headers: Sequence[str]) -> set[int]:
    """Return the columns whose headers differ only in the centre of a band."""
    runs: dict[tuple[str, str], dict[int, float]] = {}
    for column, text in enumerate(map(_plain, headers)):
        for found in _FREQUENCY.finditer(text):
            hertz = float(found[1]) * (1000 if (found[2] or "").startswith("k") else 1)
            if 6 < hertz < 22_000 and abs(hertz / nominal(hertz) - 1) <= 0.035:
                around = text[: found.start()], text[found.end() :].strip()
                runs.setdefault(around, {})[column] = hertz
    # L10 and L50 are percentiles, so a spectrum must reach higher than they can.
    return {at for run in runs.values() if len(run) > 2 and max(run.values()) > 100 for at in run}


def _in_hertz(headers: Sequence[str]) -> list[str]:
    """Respell the frequencies that only their neighbours explain: 1,000 is 1 Hz beside 500,000."""
    names = [_EXPONENT.sub(lambda m: f"{number(m[0]):g}", fold(name[:200])) for name in headers]
    names = [_UNDERSCORED.sub(lambda m: m[0].replace("_", "."), name) for name in names]
    if not any(re.search(r"\d{3}[.,]\d{3}", name) for name in names):
        names = [_THOUSANDS.sub(r"\1\2", name) for name in names]
    # LA50 is a percentile, unless there is an LA500 beside it.
    bare = [re.fullmatch(r"l?([acz])[ _]?([\d.]+k?)", name) for name in names]
    spectra = {each[1] for each in bare if each and each[2] == "500"}
    return [
        f"l{each[1]}eq {each[2]}" if each and each[1] in spectra else name
        for each, name in zip(bare, names, strict=True)
    ]


def _plain(header: str) -> str:
    text = fold(header[:200]).replace("_", " ").replace("peakdb", "peak db")
    text = re.sub(r"(?<=eq|ax|in)db", " db", re.sub(r"(?<=l[acz][fsi])m([xn])\b", _spelt, text))
    text = re.sub(r"\b(unweighted|non pondere|linear|lineaire|lin)\b", "(z)", text)
    text = re.sub(r"\b(l[a-z]*\d+),(?=\d+ ?(s|min|h))", r"\1 ", text)  # LA90,15min
    return re.sub(r"(?<=\d),(?=\d)", ".", text)


def _spelt(short: re.Match[str]) -> str:
    return "max" if short[1] == "x" else "min"


def _without_unit(text: str) -> tuple[str, bool, str]:
    """Return the weighting that a header's unit or words give, whether it has a unit, the rest."""
    units = list(_UNIT.finditer(text))
    text = _UNIT.sub(" ", text)
    curves = [each[1] for each in units] + ["".join(each) for each in _WEIGHTED.findall(text)]
    return next(filter(None, curves), ""), bool(units), _WEIGHTED.sub(" ", text)


def _quantity(text: str, curve: str, default: str, is_sound: bool) -> LevelHeader | None:
    if match := _PERCENTILE.fullmatch(text):
        is_a = (match["curve"] or curve or default).lower() == "a"
        percent = float(match["percent"])
        return LevelHeader(f"L{percent:g}", 0) if is_a and percent else None
    match = _QUANTITY.fullmatch(text)
    if not match or not (is_sound or (match["l"] and len(text) > 1)):
        return None
    own = match["curve"] or match["late_curve"] or curve
    letter = (own or default).upper().replace("LIN", "Z")
    speed = (match["speed"] or match["late_speed"] or "").upper()
    kind = match["kind"] or ""
    rank = 0 if match["l"] and kind else 2
    if kind.startswith(("peak", "pk", "crete")):
        name = f"L{letter}peak"
    elif kind in {"max", "min"}:
        name = f"L{letter}{speed}{kind}"
    elif kind == "eq":
        # An average of F or S levels is the equivalent level; one of I levels is not.
        name, rank = f"L{letter}{'I' * (speed == 'I')}eq", rank + bool(speed)
    elif (text.endswith("t") and not kind) or not (is_sound or own or text == "lp"):
        return None
    elif speed:
        name = f"L{letter}{speed}"
    else:
        name, rank = f"L{letter}eq", 4
    return LevelHeader(name, rank + (not own), is_assumed=not own)
