"""Step 3: the review page's data as the files now stand, and each change to the markers."""

import base64
import uuid
import zlib
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, Field, model_validator
from starlette.responses import Response

from railnoise.assess.results import Measurement, Measurements
from railnoise.core.errors import InputError
from railnoise.core.records import Label
from railnoise.core.text import say
from railnoise.core.time import Instant, Stretch
from railnoise.report.review.clips import original_clip
from railnoise.report.review.content import media_data, shown, survey_data
from railnoise.report.review.items import Item, review_items
from railnoise.report.review.levels import pack_levels
from railnoise.report.review.marker_file import page_markers
from railnoise.report.review.spectrogram import spectrogram
from railnoise.server.call import Call, Routes
from railnoise.server.editing import markers

_LAST = 7 * 10**12  # ms since 1970: the year 2191, short of where instants overflow


class _Stretch(BaseModel):
    start: int = Field(gt=-_LAST, lt=_LAST)
    end: int = Field(gt=-_LAST, lt=_LAST)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end <= self.start:
            raise ValueError("end must be after start")
        return self


class _Mark(_Stretch):
    label: Label
    position: str
    note: str


class _Change(BaseModel):
    removed: list[_Mark]
    added: list[_Mark]
    in_place: bool = False


class _Sound(_Stretch):
    position: str
    moment: int = Field(gt=-_LAST, lt=_LAST)


def _survey(call: Call) -> dict[str, Any]:
    with call.space.lock:
        measured = _with_levels(call.space.measure())
        marks, _ = page_markers(measured, markers.marker_files(measured))
    measurements = list(shown(measured).values())
    levels = [pack_levels(each.inputs.history) for each in measurements]
    data = survey_data(measured, levels, list(map(review_items, measurements)), call.words)
    for position, packed in zip(data["positions"], levels, strict=True):
        position["levels"]["checksum"] = zlib.crc32(packed.content)
    return data | {"markers": marks}


def _with_levels(measured: Measurements) -> Measurements:
    if not measured.positions:
        raise InputError(say("No meter's log or recording is in use, so there is nothing to hear"))
    return measured


def _measurement(call: Call, name: str) -> Measurement:
    if measurement := shown(call.space.latest()).get(name):
        return measurement
    raise InputError(say("The survey file has been changed elsewhere"), say("Reload the page"))


def _levels(call: Call) -> Response:
    history = _measurement(call, call.given.get("position", "")).inputs.history
    return Response(pack_levels(history).content, media_type="application/octet-stream")


def _media(call: Call) -> dict[str, Any]:
    """Return the clip and the spectrogram of any stretch, from the original recording."""
    sound = _Sound.model_validate(dict(call.given))
    inputs = _measurement(call, sound.position).inputs
    start, end, moment = map(_instant, (sound.start, sound.end, sound.moment))
    item = Item("other", Stretch(start, end), moment, "", "")
    picture = spectrogram(item, inputs.history, inputs.recordings)
    media = media_data(original_clip(item, inputs.recordings), picture, call.words)
    for part in media.values():
        part["content"] = base64.b64encode(part["content"]).decode()
    return media


def _instant(milliseconds: int) -> Instant:
    return np.datetime64(milliseconds * 1_000_000, "ns")


def _mark(call: Call) -> dict[str, Any]:
    """Save a change, and return the name by which it can be undone."""
    change = markers.Change(**_Change.model_validate(call.given).model_dump())
    with call.space.lock:
        name = uuid.uuid4().hex
        call.space.undoing[name] = markers.apply(_with_levels(call.space.latest()), change)
    return {"done": name}


def _undo(call: Call) -> dict[str, Any]:
    with call.space.lock:
        if done := call.space.undoing.get(str(call.given.get("done"))):
            markers.undo(_with_levels(call.space.latest()), done)
    return {}


ROUTES: Routes = {
    "GET survey": _survey,
    "GET levels": _levels,
    "GET media": _media,
    "POST mark": _mark,
    "POST undo": _undo,
}
