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
    fell: float = math.nan  # as `falling`, but at some time in the hour before
    is_silent: bool = False  # there is no report, which tells something only if someone looked


UNOBSERVED = Phenomena(math.nan, math.nan)
SILENT = Phenomena(0.0, 0.0, is_silent=True)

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
_UNKNOWN = re.compile(
    r"m|n/[ad]|nan|null|unk(nown)?|missing|no (data|report|obs\w*)|inconnue?|manquante?"
    r"|(un|not |non |in)(observed?|reported|recorded|available|disponible)"
)
_KINDS = "DZ|RA|SN|SG|IC|PL|GR|GS|UP|TS"
# Remarks that precipitation began or ended, or was measured, in the hour: RAB05E30, P0002.
_FELL = re.compile(rf"(?:{_KINDS})[BE]\d\d|\bP\d{{4}}\b|\bPCPN \S*[1-9]\S*MM PAST HR")
# The sensor is out, or (AO1) the station has none.
_BLIND = re.compile(r"\b(WX MISG|PCPN MISG|PWINO|A[O0]1)\b")
# What follows these is a remark or a forecast.
_LATER = re.compile(r" (RMK|TEMPO|BECMG|NOSIG|PROB\d\d|FM\d+)\b")
_VISIBILITY = re.compile(r" (CAVOK|\d{4}(NDV|[NSEW]{1,2})?|\S*\d(SM|KM)) ")
_GROUP = re.compile(
    r"([-+]|VC|RE[-+]?)?(?:MI|BC|PR|DR|BL|SH|TS|FZ|DZ|RA|SN|SG|IC|PL|GR|GS|UP|BR|FG|FU|VA|DU|SA|HZ|PY"
    r"|PO|SQ|FC|SS|DS){1,5}"
)


def in_words(text: str) -> Phenomena:
    """Read English or French. `NA` is what a station writes when it has nothing to report."""
    folded = fold(text[:500]).replace("_", " ")
    if folded in {"na", "nd"}:
        return SILENT
    if _UNKNOWN.fullmatch(folded) or not re.search("[a-z]", folded):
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
    """Read groups such as `-SHRA BR`, and `RERA`, which is rain since the last report."""
    groups = metar_groups(text.upper())
    now = [each for each in groups if not each.startswith(("VC", "RE"))]
    recent = [each[2:] for each in groups if each.startswith("RE")]
    fog = any("FG" in re.findall("[A-Z]{2}", each) for each in now)
    fell = 1.0 if any(map(_falls, recent)) else math.nan
    return Phenomena(float(any(map(_falls, now))), float(fog), " ".join(groups), fell, not groups)


def _falls(group: str) -> bool:
    codes = re.findall("[A-Z]{2}", group)
    return codes[0] not in {"BL", "DR"} and any(code in _KINDS.split("|") for code in codes)


def metar_body(report: str) -> str:
    """Return what a report observed, without remarks or forecast, and with a space each side."""
    return f" {_LATER.split(report)[0].rstrip('= ')} "


def in_report(report: str) -> Phenomena:
    """Read a METAR from its wind on. Without a weather group it is dry, if it could have one."""
    body, remarks = metar_body(report), report.partition(" RMK ")[2]
    if not body.strip() or body.startswith(" NIL"):
        return UNOBSERVED
    seen = in_metar(body)._replace(is_silent=False)
    if _FELL.search(remarks):
        seen = seen._replace(fell=1.0)
    is_unmanned = " AUTO " in body and not _VISIBILITY.search(body)
    if is_unmanned or " // " in body or _BLIND.search(remarks):
        return seen._replace(falling=seen.falling or math.nan, fog=seen.fog or math.nan)
    return seen


def in_wmo_code(text: str) -> Phenomena:
    """Read Open-Meteo's WMO code, in which 41 to 49 are fog and 50 to 99 precipitation.

    The service works precipitation out from the amount in the hour before the stamp.
    """
    code = number(text)
    if not 0 <= code <= 99:
        return UNOBSERVED
    if code >= 50:
        return Phenomena(math.nan, 0.0, say("Precipitation (WMO {code:.0f})", code=code), 1.0)
    words = say("Fog (WMO {code:.0f})", code=code) if code > 40 else ""
    return Phenomena(math.nan, float(code > 40), words, 0.0)
