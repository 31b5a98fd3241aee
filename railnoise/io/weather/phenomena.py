"""Whether a report of the weather tells of precipitation or fog: in words, METAR or WMO code."""

import math
import re
from typing import NamedTuple

from railnoise.core.text import say
from railnoise.io.table import fold, number


class Phenomena(NamedTuple):
    """One report. `falling` and `fog` are 1 or 0, or NaN if nobody looked."""

    falling: float
    fog: float
    words: str = ""


UNOBSERVED = Phenomena(math.nan, math.nan)
NOTHING = Phenomena(0.0, 0.0)

_FALLING = re.compile(
    r"\b(rain(s|y|ing|ed|fall)?|drizzl\w+|snow(s|y|ing|ed|fall)?|showers?|flurr\w+|sleet|hail\w*"
    r"|(thunder|rain|snow|t-)storms?|downpour|sprinkl\w+|precip\w*|ice (pellets?|crystals?)"
    r"|pluies?|pluvieux|pleut|bruine|neige\w*|averses?|grele|gresil|orages?|verglas"
    r"|(granules?|cristaux) de glace)\b"
)
_FOG = re.compile(r"\b(fog(gy)?|brouillard)\b")
# Snow that the wind has raised or that lies on the ground, and what is denied or far away.
_NOT_HERE = re.compile(
    r"\b(blowing|drifting) snow|chasse[- ]neige|snow (cover|on (the )?ground)|neige au sol"
    r"|\b(no|not|without|pas de|sans|aucune?|ni) \w+( (or|nor|ou) \w+)?"
    r"|\w+ (in (the )?vicinity|a proximite)"
)
_GROUP = re.compile(
    r"([-+]|VC|RE)?(?:MI|BC|PR|DR|BL|SH|TS|FZ|DZ|RA|SN|SG|IC|PL|GR|GS|UP|BR|FG|FU|VA|DU|SA|HZ|PY"
    r"|PO|SQ|FC|SS|DS){1,5}"
)


def in_words(text: str) -> Phenomena:
    """Read English or French. `NA` is what a station writes when it has nothing to report."""
    folded = fold(text[:500]).replace("_", " ")
    if folded in {"na", "nd"}:
        return NOTHING
    if folded in {"m", "n/a", "nan", "null"} or not re.search("[a-z]", folded):
        return UNOBSERVED
    if len(metar_groups(text)) == len(text.split()):
        return in_metar(text)
    folded = _NOT_HERE.sub("", folded)
    return Phenomena(float(bool(_FALLING.search(folded))), float(bool(_FOG.search(folded))), text)


def tells_of_wet_ground(text: str) -> bool:
    """Tell an observer's note that the ground is wet."""
    return bool(re.search(r"\b(wet|(mouill|detremp)ee?s?)\b", _NOT_HERE.sub("", fold(text[:500]))))


def metar_groups(text: str) -> list[str]:
    """Return the groups of present weather in part of a METAR."""
    return [group for group in re.split(r"[\s/,]+", text) if _GROUP.fullmatch(group)]


def in_metar(text: str) -> Phenomena:
    """Read groups such as `-SHRA BR`. A report without one has nothing to tell."""
    groups = metar_groups(text.upper())
    here = [re.findall("[A-Z]{2}", each) for each in groups if not each.startswith(("VC", "RE"))]
    kinds = {"DZ", "RA", "SN", "SG", "IC", "PL", "GR", "GS", "UP", "TS"}
    falling = any(kinds.intersection(codes) and codes[0] not in {"BL", "DR"} for codes in here)
    return Phenomena(float(falling), float(any("FG" in codes for codes in here)), " ".join(groups))


def in_wmo_code(text: str) -> Phenomena:
    """Read WMO code table 4677, in which 40 to 49 are fog and 50 to 99 precipitation."""
    code = number(text)
    if not 0 <= code <= 99:
        return UNOBSERVED
    if code >= 50:
        return Phenomena(1.0, 0.0, say("Precipitation (WMO {code:.0f})", code=code))
    return Phenomena(0.0, 1.0, say("Fog (WMO {code:.0f})", code=code)) if code > 40 else NOTHING
