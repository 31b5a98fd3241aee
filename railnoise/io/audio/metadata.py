"""What a recording's header and name say of its start, its scale and its recorder."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from pathlib import Path

from railnoise.core.text import advise, say

_YEARS = range(1990, 2200)  # an earlier date comes from a clock that was never set
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_NAMED_TIMES = (
    # 20260601_143000, 2026-06-01T14-30-00Z, 2026-06-01 at 14.30.00, 20260601T143000-0400
    r"(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)(?:[-_T $]| at |_-_|__)?"
    r"(\d\d)[-_.:h]?(\d\d)[-_.:m]?(\d\d)(\.\d{1,6})?(?!\d)",
    # 2026-06-01 14h30 and 20260601_1430, but 20260601_0001 is a counter
    r"(?<!\d)(\d{4})[-_.]?(\d\d)[-_.]?(\d\d)[-_T ](?!00\d\d)(\d\d)[-.:h]?(\d\d)()()(?!\d)",
    # 260601_143000
    r"(?<!\d)([1-4]\d)(\d\d)(\d\d)[-_](\d\d)(\d\d)(\d\d)()(?!\d)",
)
_CLOCK = r"([01]\d|2[0-3])([0-5]\d)([0-5]\d)"
_LONGEST_CLIP = 3600  # s; our assumption. Two times further apart must match the file's length
_FILTERED = re.compile(r"(?:Low|Band|High)-pass filter")
_NAMED_HALF = r"(?i)[-_\s]?([ap])\.?m\.?(?![^\W_])"
# After a hyphen, four digits are an offset only where they cannot be a counter such as -0001.
_NAMED_ZONE = r"(?:[-_ ]?(?:UTC|GMT)|Z|(?=\+|-(?!00)[01]\d[03]0))([+-]\d\d?(?::?\d\d)?)?(?![^\W_])"


@dataclass(frozen=True)
class Metadata:
    """`start` carries an offset where the file states one."""

    start: datetime | None = None
    start_from: str = ""
    full_scale: float | None = None  # peak level at 0 dBFS
    instrument: str = ""
    serial: str = ""
    refusal: tuple[str, str] | None = None  # why no level can be had from it, and the remedy
    warnings: tuple[str, ...] = ()
    low_cut: float = 0.0  # Hz: the corner of the recorder's high-pass; NaN if it is not known


def read_metadata(
    path: Path, chunks: Mapping[bytes, bytes], comment: str, rate: int, frames: int
) -> Metadata:
    """Gather BWF, GUANO and AudioMoth metadata, and what the name adds to them."""
    bext = chunks.get(b"bext", b"")
    description, originator = _text(bext[:256]), _text(bext[256:288])
    lines = (line.partition(":") for line in _text(chunks.get(b"guan", b"")).splitlines())
    guano = {key.strip(): value.strip() for key, _, value in lines}
    comment = comment or chunks.get(b"LIST", b"").decode("latin-1")
    named = None if _is_two_times(path.stem, frames / rate) else _named_start(path.stem)
    stated = (
        (_guano_start(guano), say("GUANO metadata")),
        (_audiomoth_start(comment), say("the AudioMoth comment")),
        (_bwf_start(bext, description, rate), say("the BWF header")),
        (named, say("the file name")),
    )
    dated = (pair for pair in stated if pair[0] and pair[0].year in _YEARS)
    start, start_from = next(dated, (None, ""))
    warnings = []
    if start and named and not _agree(start, named):
        warnings.append(
            say(
                "{file}: its name says {named} and its header {stated}; the header is used.",
                file=path.name,
                named=str(named),
                stated=str(start),
            )
        )
    if _FILTERED.search(comment):
        warnings.append(
            say("{file} was filtered by the recorder, so levels may be too low.", file=path.name)
        )
    scale = re.search(rf"0dBFS *= *{_NUMBER} *dB", description) or re.search(
        rf"FS{_NUMBER}dB[(_]PK", path.name
    )
    instrument, serial = _recorder(originator, guano, comment)
    return Metadata(
        start,
        start_from,
        float(scale[1].replace(",", ".")) if scale else None,
        instrument,
        serial,
        _refusal(path, description, guano, comment),
        tuple(warnings),
        _low_cut(guano, comment),
    )


def _low_cut(guano: Mapping[str, str], comment: str) -> float:
    """Return the corner of the filter with which an AudioMoth blocks DC. It is always on.

    Only firmware that writes its settings tells whether that is 48 Hz or, with D48, 8 Hz.
    """
    settings = guano.get("OAD|Recording Settings", "").split()
    if not settings and "AudioMoth" not in f"{comment} {guano.get('Model')}":
        return 0.0
    if not settings or _FILTERED.search(comment) or {"LPF", "BPF", "HPF"} & {*settings}:
        return math.nan
    return 8.0 if "D48" in settings else 48.0


def _is_two_times(name: str, length: float) -> bool:
    """Tell a name such as 220521_220529, which 01dB makes of a clip's start and end."""
    found = re.search(rf"(?<!\d){_CLOCK}[-_]{_CLOCK}(?!\d)", name)
    if not found or re.search(
        r"(?<!\d)(19|20)\d\d[-_.]?\d\d[-_.]?\d\d[-_ T]$", name[: found.start()]
    ):
        return False
    hours, minutes, seconds = (int(found[at + 3]) - int(found[at]) for at in (1, 2, 3))
    apart = (3600 * hours + 60 * minutes + seconds) % 86400
    return apart <= _LONGEST_CLIP or abs(apart - length) <= 2


def _text(field: bytes) -> str:
    return field.partition(b"\0")[0].decode("utf-8", "replace").strip()


def _refusal(
    path: Path, description: str, guano: Mapping[str, str], comment: str
) -> tuple[str, str] | None:
    if re.search(r"0dBFS *= *AGC", description) or "_Audio_AGC" in path.name:
        return (
            say("This was recorded with automatic gain (AGC), so no scale can give its levels"),
            advise(
                say(
                    "Use the meter's log, or record again with a fixed gain: the scale then comes "
                    "from the XL2's header, from --full-scale DB or from --calibrator FILE"
                ),
                "--full-scale",
                "--calibrator",
            ),
        )
    if re.search(rf"0dBFS *= *{_NUMBER} *m", description):
        return say("This is a recording of vibration, not of sound"), say("Leave it out")
    if not re.fullmatch(r"1(\.0*)?|", guano.get("TE", "")):
        return say("This recording is time-expanded"), say("Record at normal speed")
    if "AudioMoth" in comment and re.search(r"\dT$", path.stem):
        return (
            say("This is a triggered AudioMoth recording, whose quiet stretches are cut out"),
            say("Expand it with the AudioMoth app, or record without a trigger"),
        )
    return None


def _recorder(originator: str, guano: Mapping[str, str], comment: str) -> tuple[str, str]:
    if match := re.fullmatch(r"(NTi Audio XL\d) (\S+)", originator):
        return match[1], match[2]
    if match := re.search(r"AudioMoth ([0-9A-F]{16})", comment):
        return "AudioMoth", match[1]
    made = f"{guano.get('Make', '')} {guano.get('Model', '')}".strip()
    return made or originator, guano.get("Serial", "")


def _offset(text: str | None) -> timezone:
    """Return the zone of "+01:00", "-4", "-0330" or "-3:30"; nothing is UTC."""
    match = re.fullmatch(r"([+-])(\d\d?):?(\d\d)?", text or "")
    if not match:
        return UTC
    size = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    return timezone(size if match[1] == "+" else -size)


def _guano_start(guano: Mapping[str, str]) -> datetime | None:
    # Some recorders write an offset of one digit, -4:00.
    text = re.sub(r"([+-])(\d:\d\d)$", r"\g<1>0\2", guano.get("Timestamp", ""))
    with suppress(ValueError):
        return datetime.fromisoformat(text) if len(text) > 10 else None
    return None


def _audiomoth_start(comment: str) -> datetime | None:
    pattern = r"Recorded at (\d\d:\d\d:\d\d)(\.\d+)? (\d\d/\d\d/\d{4}) \(UTC([^)]*)\)"
    if match := re.search(pattern, comment):
        with suppress(ValueError):
            stamp = datetime.strptime(match[3] + match[1], "%d/%m/%Y%H:%M:%S")
            return stamp.replace(tzinfo=_offset(match[4])) + timedelta(seconds=float(match[2] or 0))
    return None


def _bwf_start(bext: bytes, description: str, rate: int) -> datetime | None:
    match = re.fullmatch(rb"(\d{4})\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)", bext[320:338])
    if not match:
        return None
    with suppress(ValueError):
        stamp = datetime.strptime(b"".join(match.groups()).decode(), "%Y%m%d%H%M%S")
        midnight = stamp.replace(hour=0, minute=0, second=0)
        # The count of samples since midnight is finer, but it may be a time code instead.
        count = int.from_bytes(bext[338:346], "little") / rate
        if abs(count - (stamp - midnight).seconds) < 1:
            stamp = midnight + timedelta(seconds=count)
        zone = re.search(r"Time Zone: *UTC([+-][\d:]+)?", description)
        return stamp.replace(tzinfo=_offset(zone[1])) if zone else stamp
    return None


def _named_start(name: str) -> datetime | None:
    for match in (each for pattern in _NAMED_TIMES for each in re.finditer(pattern, name)):
        year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
        rest = name[match.end() :]
        if 0 < hour <= 12 and (half := re.match(_NAMED_HALF, rest)):
            hour, rest = hour % 12 + 12 * (half[1] in "pP"), rest[half.end() :]
        zone = re.match(_NAMED_ZONE, rest)
        with suppress(ValueError):
            stamp = datetime(year + 2000 * (year < 100), month, day, hour, minute, second)
            if stamp.year in _YEARS:
                stamp += timedelta(seconds=float(match[7] or 0))
                return stamp.replace(tzinfo=_offset(zone[1])) if zone else stamp
    return None


def _agree(stated: datetime, named: datetime) -> bool:
    """A name may give the same moment in the header's zone or in UTC, and leave out the seconds."""
    clocks = (stated, stated.astimezone(named.tzinfo or UTC)) if stated.tzinfo else (stated,)
    apart = (each.replace(tzinfo=None) - named.replace(tzinfo=None) for each in clocks)
    return any(abs(each) <= timedelta(minutes=1) for each in apart)
