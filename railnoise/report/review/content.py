"""An assessment as the data that the page's script reads."""

import base64
import hashlib
import json
import os
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from railnoise.assess.inputs.recordings import Recording
from railnoise.assess.results import Assessment, Measurement, PositionResult
from railnoise.core.history import extent
from railnoise.core.plain import plain
from railnoise.core.time import Stretch, span
from railnoise.io.field_notes.markers import GUARDED
from railnoise.report.language import Words
from railnoise.report.review.clips import Clip, make_clips
from railnoise.report.review.clock import inner_milliseconds, milliseconds, offset_table
from railnoise.report.review.items import Item, review_items
from railnoise.report.review.levels import pack_levels
from railnoise.report.review.marker_file import MarkerPlan
from railnoise.report.review.texts import FILTERS, LABELS, TEXTS


def page_data(assessment: Assessment, plan: MarkerPlan, words: Words) -> dict[str, str]:
    """Return the page's blocks of data by name, in Base64, where no text can be taken for HTML."""
    measured = [(each, each.measurement) for each in assessment.positions if each.measurement]
    listed = [
        (place, item, measurement.inputs.recordings)
        for place, (_, measurement) in enumerate(measured)
        for item in review_items(measurement)
    ]
    clips = make_clips([(item, recordings) for _, item, recordings in listed])
    blocks = {f"clip-{index}": clip.content for index, clip in clips.items() if clip.content}
    positions = []
    for place, (result, measurement) in enumerate(measured):
        levels = pack_levels(measurement.inputs.history)
        blocks[f"levels-{place}"] = zlib.compress(levels.content)
        own = {
            "levels": {"names": list(map(words, levels.names)), "rows": levels.rows},
            "notes": [words(levels.note), words(measurement.rail.reason or "")],
            "items": [
                _item(item, words) | _clip(index, clips.get(index), words)
                for index, (owner, item, _) in enumerate(listed)
                if owner == place
            ],
        }
        positions.append(_position(result, measurement) | own)
    survey = {
        # Unsaved marks belong to the survey file, whatever is later changed in it.
        "id": hashlib.sha256(os.fsencode(assessment.path.resolve())).hexdigest()[:20],
        "decimal": words.number(0.5)[1],
        "texts": _translated(TEXTS, words),
        "labels": _translated(LABELS, words),
        "filters": _translated(FILTERS, words),
        "file": {"name": plan.name, "markers": plan.markers, "guarded": GUARDED},
        "positions": positions,
    }
    blocks["survey"] = zlib.compress(json.dumps(survey, allow_nan=False).encode())
    return {name: base64.b64encode(content).decode() for name, content in blocks.items()}


def _translated(texts: Mapping[str, str], words: Words) -> dict[str, str]:
    return {key: words(text) for key, text in texts.items()}


def _position(result: PositionResult, measurement: Measurement) -> dict[str, Any]:
    whole = extent(measurement.inputs.history)
    return {
        "name": result.name.strip(),
        "zone": result.zone,
        "offsets": offset_table(whole, result.zone),
        **_stretch(whole),
        "spectrum": _spectrum(measurement.levels.valid.bands),
        "recordings": list(_files(measurement.inputs.recordings)),
    }


def _files(recordings: Sequence[Recording]) -> Iterator[dict[str, Any]]:
    for recording in recordings:
        start = recording.start
        for file in recording.files:
            end = start + span(file.frames / file.rate)
            yield {"name": file.path.name, **_stretch(Stretch(start, end))}
            start = end


def _item(item: Item, words: Words) -> dict[str, Any]:
    return {
        "kind": item.kind,
        **_stretch(item.stretch),
        "moment": int(milliseconds(item.moment)),
        "title": words(item.title),
        "reason": words(item.reason),
        "level": plain(item.level),
        "facts": [[words(name), words(value)] for name, value in item.facts],
        "spectrum": _spectrum(item.spectrum),
        "spectrumSeconds": round(item.spectrum_seconds, 1),
    }


def _clip(index: int, clip: Clip | None, words: Words) -> dict[str, Any]:
    if clip is None:
        return {}
    playable = {"block": f"clip-{index}", **_stretch(clip.stretch)} if clip.stretch else {}
    return {"clip": {"note": words(clip.note), **playable}}


def _stretch(stretch: Stretch) -> dict[str, int]:
    start, end = inner_milliseconds(stretch)
    return {"start": start, "end": end}


def _spectrum(bands: Mapping[float, float]) -> list[tuple[float, float]]:
    levels = ((float(band), plain(level, digits=1)) for band, level in sorted(bands.items()))
    return [(band, level) for band, level in levels if level is not None]
