"""An assessment as the data that the page's script reads."""

import base64
import hashlib
import json
import os
import zlib
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from railnoise.assess.inputs.recordings import Recording
from railnoise.assess.results import Measurement, Measurements
from railnoise.core.history import extent
from railnoise.core.plain import plain
from railnoise.core.time import Stretch, span
from railnoise.io.field_notes.markers import GUARDED
from railnoise.report.language import Words
from railnoise.report.review.clips import Clip, make_clips
from railnoise.report.review.clock import inner_milliseconds, milliseconds, offset_table
from railnoise.report.review.items import Item, review_items
from railnoise.report.review.levels import PackedLevels, pack_levels
from railnoise.report.review.marker_file import MarkerPlan
from railnoise.report.review.spectrogram import Spectrogram, spectrogram
from railnoise.report.review.standing import standing
from railnoise.report.review.texts import FILTERS, LABELS, TEXTS


def offline_blocks(measured: Measurements, plan: MarkerPlan, words: Words) -> dict[str, str]:
    """Return review.html's data by name, in Base64, where no text can be taken for HTML."""
    measurements = list(shown(measured).values())
    levels = [pack_levels(each.inputs.history) for each in measurements]
    items = [review_items(each) for each in measurements]
    survey = survey_data(measured, levels, items, words)
    survey["file"] = {"name": plan.name, "markers": plan.markers, "guarded": GUARDED}
    # On levels, the usual effort takes three times as long and saves 7 %.
    blocks = {
        f"levels-{place}": zlib.compress(each.content, 4) for place, each in enumerate(levels)
    }
    listed = [
        (item, data, measurement.inputs)
        for measurement, own, position in zip(measurements, items, survey["positions"], strict=True)
        for item, data in zip(own, position["items"], strict=True)
    ]
    clips = make_clips([(item, inputs.recordings) for item, _, inputs in listed])
    for index, (item, data, inputs) in enumerate(listed):
        picture = spectrogram(item, inputs.history, inputs.recordings) if item.question else None
        if picture or index in clips:
            data["media"] = media_data(clips.get(index), picture, words)
            for kind, part in data["media"].items():
                blocks[f"{kind}-{index}"] = part.pop("content")
                part["block"] = f"{kind}-{index}"
    blocks["survey"] = zlib.compress(json.dumps(survey, allow_nan=False).encode())
    return {name: base64.b64encode(content).decode() for name, content in blocks.items()}


def shown(measured: Measurements) -> dict[str, Measurement]:
    """Return the positions by name, in the page's order: control points come last."""
    names = [each.name for each in sorted(measured.survey.position, key=measured.survey.is_control)]
    return {name.strip(): measured.positions[name] for name in names if name in measured.positions}


def survey_data(
    measured: Measurements,
    levels: Sequence[PackedLevels],
    items: Sequence[Sequence[Item]],
    words: Words,
) -> dict[str, Any]:
    """Return the words and the positions. `levels` and `items` are in the order of `shown`."""
    positions = [
        _position(name, measurement)
        | {
            "levels": {"names": list(map(words, packed.names)), "rows": packed.rows},
            "notes": [words(packed.note), words(measurement.rail.reason or "")],
            "standing": {
                key: words(value) if isinstance(value, str) else plain(value)
                for key, value in vars(standing(measurement.rail)).items()
            },
            "items": [_item(item, words) for item in own],
        }
        for (name, measurement), packed, own in zip(
            shown(measured).items(), levels, items, strict=True
        )
    ]
    return {
        # Unsaved marks belong to the survey file, whatever is later changed in it.
        "id": hashlib.sha256(os.fsencode(measured.path.resolve())).hexdigest()[:20],
        "decimal": words.number(0.5)[1],
        "texts": _translated(TEXTS, words),
        "labels": _translated(LABELS, words),
        "filters": _translated(FILTERS, words),
        "positions": positions,
    }


def media_data(
    clip: Clip | None, picture: Spectrogram | None, words: Words
) -> dict[str, dict[str, Any]]:
    """Return what there is to hear and to see of a sound, each with its bytes as "content"."""
    media: dict[str, dict[str, Any]] = {}
    if clip:
        times = _stretch(clip.stretch) if clip.stretch else {}
        media["clip"] = {"content": clip.content, "note": words(clip.note), **times}
    if picture:
        media["spectrogram"] = {
            "content": picture.content,
            "low": picture.low,
            "high": picture.high,
            **_stretch(picture.stretch),
        }
    return media


def _translated(texts: Mapping[str, str], words: Words) -> dict[str, str]:
    return {key: words(text) for key, text in texts.items()}


def _position(name: str, measurement: Measurement) -> dict[str, Any]:
    whole, zone = extent(measurement.inputs.history), measurement.levels.timezone
    return {
        "name": name,
        "zone": zone,
        "offsets": offset_table(whole, zone),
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
        "excluded": list(map(words, item.excluded)),
        "question": item.question,
    }


def _stretch(stretch: Stretch) -> dict[str, int]:
    start, end = inner_milliseconds(stretch)
    return {"start": start, "end": end}


def _spectrum(bands: Mapping[float, float]) -> list[tuple[float, float]]:
    levels = ((float(band), plain(level, digits=1)) for band, level in sorted(bands.items()))
    return [(band, level) for band, level in levels if level is not None]
