"""What the page writes: only the lines concerned, and never over somebody else's change."""

import json
import tomllib
from pathlib import Path

import numpy as np
import pytest

from railnoise.assess.inventory import start_survey
from railnoise.io.field_notes.markers import read_markers
from tests.report.review.site import AWKWARD

TEN = int(np.datetime64("2026-06-01T14:00", "ms").astype(int))  # 10:00 at the site
KEPT_BY_HAND = (
    "Markers kept by me\r\nstart;end;label;position;note;weather\r\n"
    '2026-06-01 10:01;10:02;autre;;"caf\xe9\r\ntruck";dry\r\n'
    "soon;later;rail;;;\r\n2026-06-01 10:03;10:04;idling;;;wet\r\n"
).encode("cp1252")


def mark(minute, label, note="", position=""):
    start = TEN + minute * 60_000
    return {
        "start": start,
        "end": start + 60_000,
        "label": label,
        "position": position,
        "note": note,
    }


def change(client, removed=(), added=(), **more):
    return client.post("mark", json={"removed": removed, "added": added, **more}).json()


def save(client, *fields):
    """Save (address, text, the value that the page showed); return each field's fault."""
    typed = [{"address": at, "text": text, "was": json.dumps(was)} for at, text, was in fields]
    return [
        each["fault"] for each in client.post("fields", json={"fields": typed}).json()["fields"]
    ]


@pytest.fixture
def started(make_survey):
    """A survey file as `init` writes it."""
    survey = make_survey()
    survey.unlink()
    start_survey(survey.parent, "America/Toronto")
    return survey


def test_a_marker_file_kept_by_hand_keeps_every_other_byte(connect, make_survey):
    survey = make_survey("markers = 'mine.csv'")
    path = survey.with_name("mine.csv")
    path.write_bytes(KEPT_BY_HAND)
    client = connect(survey.parent)
    truck, idling = client.get("survey").json()["markers"]
    first = change(client, [idling], [idling | {"note": "=A1;é"}], in_place=True)
    changed = b'2026-06-01 10:03:00;2026-06-01 10:04:00;idling;;"\'=A1;\xc3\xa9";wet\r\n'
    assert path.read_bytes() == KEPT_BY_HAND[: KEPT_BY_HAND.index(b"2026-06-01 10:03")] + changed
    second = change(client, [truck])
    assert b"truck" not in path.read_bytes()
    for done in (second, first):
        client.post("undo", json=done)
    assert path.read_bytes() == KEPT_BY_HAND


def test_marks_from_two_tabs_and_an_editor_all_stay(connect, make_survey):
    survey = make_survey()
    client, path = connect(survey.parent), survey.with_name("markers.csv")
    mine = change(client, added=[mark(1, "exclude", position=AWKWARD)])
    with path.open("a") as file:
        file.write("2026-06-01 10:02,10:03,idling,,by hand")
    change(client, [mark(9, "rail")], [mark(3, "rail")])  # a tab that is behind the times
    assert [each["label"] for each in client.get("survey").json()["markers"]] == [
        "exclude",
        "idling",
        "rail",
    ]
    client.post("undo", json=mine)
    assert [each.label for each in read_markers(path, "").markers] == ["idling", "rail"]


def test_a_file_without_room_for_a_mark_is_left_and_another_begun(connect, make_survey):
    survey = make_survey("markers = 'markers.csv'")
    survey.with_name("markers.csv").write_text(text := "start,end,label\n")
    client = connect(survey.parent)
    change(client, added=[mark(1, "rail", "seen")])
    assert client.get("survey").json()["markers"] == [mark(1, "rail", "seen")]
    assert tomllib.loads(survey.read_text())["markers"] == ["markers.csv", "markers-2.csv"]
    assert survey.with_name("markers.csv").read_text() == text


def test_a_save_that_is_cut_short_leaves_the_file_whole(connect, started, monkeypatch):
    client, before = connect(started.parent), started.read_bytes()

    def half_written(path, text, **_):
        path.write_bytes(text.encode()[:100])
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_text", half_written)
    typed = {"address": ["report", "author"], "text": "A", "was": "null"}
    assert "No space" in client.post("fields", json={"fields": [typed]}).json()["error"]
    assert started.read_bytes() == before


def test_fields_are_saved_among_the_comments(connect, started):
    started.write_bytes(before := started.read_bytes().replace(b"\n", b"\r\n"))
    client, place = connect(started.parent), ["position", "Position 1"]
    train = {"name": "Freight", "locomotives": "2", "cars": "50", "speed": "80.5"}
    wall = [
        ([*place, "barrier", "distance"], "10", None),
        ([*place, "barrier", "height"], "3", None),
    ]
    watch = {"start": "2026-06-01 10:00", "end": "2026-06-01 10:30"}
    prose = 'One "#1".\n\nTwo \\ three"""'
    for fields in (
        [([*place, "distance"], "30", None)],
        wall,
        *(
            [(["trains", "covers", n, key], text, None) for key, text in watch.items()]
            for n in (0, 1)
        ),
        [([*place, "equipment", "meter_calibrated"], "2026-01-15", None)],
        [([*place, "equipment", "meter_class"], "1", None)],
        [(["traffic", 0, key], text, None) for key, text in train.items()],
        [(["report", "conclusions"], prose, None), (["complaint"], "idling, squeal", None)],
    ):
        assert not any(save(client, *fields))
    tables = tomllib.loads(started.read_text("utf-8"))
    assert tables["position"][0]["barrier"] == {"distance": 10, "height": 3}
    assert tables["position"][0]["equipment"]["meter_class"] == 1
    assert tables["traffic"] == [{"name": "Freight", "locomotives": 2, "cars": 50, "speed": 80.5}]
    assert (tables["report"]["conclusions"], tables["complaint"]) == (prose, ["idling", "squeal"])
    assert [str(each["end"]) for each in tables["trains"]["covers"]] == ["2026-06-01 10:30:00"] * 2
    assert b"# distance =\r\ndistance = 30\r\n" in started.read_bytes()
    emptied = [(["traffic", 0, key], "", was) for key, was in tables["traffic"][0].items()]
    assert not any(save(client, *emptied, *[(at, "", int(was)) for at, was, _ in wall]))
    tables = tomllib.loads(started.read_text("utf-8"))
    assert ("traffic" in tables, "barrier" in tables["position"][0]) == (False, False)
    assert set(before.splitlines()) <= set(started.read_bytes().splitlines())


def test_a_fault_stands_at_its_field_and_saves_nothing(connect, started):
    client, place = connect(started.parent), ["position", "Position 1"]
    save(client, ([*place, "distance"], "30", None))
    change(client, added=[mark(1, "rail", position="Position 1")])
    before = started.read_bytes()
    for key, text, was, fault in [
        ("distance", "0.5", 30, "It must be at least 1."),
        ("distance", "1,500", 30, "Write a number alone, such as 1.5."),
        ("distance", "40", None, "This was changed elsewhere to “30”."),
        ("name", "Yard", "Position 1", "Markers use this name"),
        ("name", "", "Position 1", "Markers use this name"),
    ]:
        assert save(client, ([*place, key], text, was))[0].startswith(fault)
    wall = [[*place, "barrier", key] for key in ("distance", "height")]
    assert save(client, (wall[0], "10", None), (wall[1], "", None)) == ["", "Fill this in too."]
    assert "between the track" in save(client, (wall[0], "35", None), (wall[1], "2", None))[0]
    assert started.read_bytes() == before


def test_later_files_join_the_survey_and_can_be_left_out(connect, started):
    client, log = connect(started.parent), started.with_name("log.csv").read_bytes()
    files = {
        "log2.csv": log.replace(b"06-01", b"06-02"),
        "porch/log.csv": b"Time,LAeq\n01/02/2026 10:00:00,50\n01/02/2026 10:00:01,51\n",
        "notes.pdf": b"%PDF",
    }
    for name, content in files.items():
        client.put("upload", params={"name": name}, content=content)
    client.post("arrived", json={"names": list(files)})

    def named():
        positions = tomllib.loads(started.read_text("utf-8"))["position"]
        return {each["name"]: each.get("files") for each in positions}

    assert named() == {"Position 1": ["log.csv", "log2.csv"], "porch": ["porch/log.csv"]}
    page = client.get("files-content").text
    for text in ("porch: Which day is 01/02/2026?", "must be put right", "a document, not data"):
        assert text in page
    assert save(client, (["position", "porch", "date_order"], "dmy", None)) == [""]
    assert "must be put right" not in client.get("files-content").text
    client.post("leave-out", json={"names": ["log.csv"]})
    assert named()["Position 1"] == ["log2.csv"]
    assert started.with_name("log.csv").read_bytes() == log
