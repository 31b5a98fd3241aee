"""A change repeats what follows from it and nothing else, and never changes a byte of the rest."""

import os
import sys
from functools import wraps

import numpy as np
import pytest

from railnoise import InputError
from railnoise.assess import measuring
from railnoise.assess.jobs.crew import Crew
from railnoise.assess.jobs.stages import Stages
from railnoise.assess.pipeline import Assessor, assess_survey
from railnoise.assess.provenance import fingerprint
from railnoise.core import paging
from railnoise.core.plain import to_json

MARKERS = "start,end,label\n2026-06-01 10:09:50,2026-06-01 10:11:10,{}\n"
STAGES = ("load", "gate", "measure_levels", "position_events")


@pytest.fixture(autouse=True)
def _empty_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("RAILNOISE_CACHE", str(tmp_path / "cache"))


@pytest.fixture
def survey(make_survey):
    control = "[[position]]\nname = 'Far'\nfiles = 'log.csv'"
    path = make_survey("control = 'Far'", "title = 'First'\nmarkers = 'markers.csv'", control)
    (path.parent / "markers.csv").write_text(MARKERS.format("rail"))
    return path


@pytest.fixture
def repeated():
    """Return the stages that a call runs. They are watched from outside, as their keys are code."""

    def repeated(call):
        called = set()
        sys.setprofile(lambda frame, *_: called.add(frame.f_code))
        try:
            result = call()
        finally:
            sys.setprofile(None)
        return [name for name in STAGES if getattr(measuring, name).__code__ in called], result

    return repeated


def text(assessment):
    return to_json(assessment.as_dict())


def test_each_change_repeats_only_what_follows_from_it(survey, repeated):
    assessor, markers = Assessor(survey, cache=False), survey.parent / "markers.csv"
    assessor.assess()
    survey.write_text(survey.read_text().replace("First", "Second"))
    assert repeated(assessor.assess)[0] == []
    markers.write_text(MARKERS.format("not rail"))
    stages, kept = repeated(assessor.assess)
    assert (stages, text(kept)) == (["position_events"], text(assess_survey(survey, cache=False)))
    markers.write_text(MARKERS.format("exclude"))
    stages, kept = repeated(assessor.assess)
    assert stages == list(STAGES[1:])
    assert text(kept) == text(assess_survey(survey, cache=False))


@pytest.mark.parametrize("most_in_memory", [paging.MOST_IN_MEMORY, 1000])
def test_the_cache_changes_no_byte(survey, repeated, monkeypatch, most_in_memory):
    plain = text(assess_survey(survey, cache=False))
    monkeypatch.setattr(paging, "MOST_IN_MEMORY", most_in_memory)
    monkeypatch.setattr("railnoise.assess.jobs.packing._SMALL", 1000)
    assert text(assess_survey(survey)) == plain
    stages, again = repeated(lambda: assess_survey(survey))
    assert (stages, text(again)) == (["gate"], plain)


def test_a_log_edited_under_its_old_time_and_size_is_read_again(survey):
    log, before = survey.parent / "log.csv", assess_survey(survey).as_dict()
    stamp = log.stat().st_mtime_ns
    log.write_text(log.read_text().replace(",80.0", ",90.0"))
    os.utime(log, ns=(stamp, stamp))
    levels = [
        each["positions"][0]["overall"]["LAeq"]
        for each in (before, assess_survey(survey).as_dict())
    ]
    assert levels[1] - levels[0] == pytest.approx(10, abs=0.2)


def saving_after_each_reading(monkeypatch, save):
    load = measuring.load

    @wraps(load)
    def read_and_save(*arguments):
        read = load(*arguments)
        save()
        return read

    monkeypatch.setattr(measuring, "load", read_and_save)


def test_a_log_saved_during_the_run_gets_the_checksum_of_what_was_read(survey, monkeypatch):
    log = survey.parent / "log.csv"
    edits = [log.read_text().replace(",80.0", ",90.0")]
    with monkeypatch.context() as patch:
        saving_after_each_reading(patch, lambda: edits and log.write_text(edits.pop()))
        result = assess_survey(survey)
    assert fingerprint(log, "log.csv") in result.inputs
    assert text(result) == text(assess_survey(survey, cache=False))


def test_a_log_that_is_still_growing_is_refused(survey, monkeypatch):
    log = survey.parent / "log.csv"
    saving_after_each_reading(monkeypatch, lambda: log.write_text(log.read_text() + "\n"))
    with pytest.raises(InputError, match=r"log\.csv: This file keeps changing"):
        assess_survey(survey)


def test_a_function_is_known_by_what_it_has_captured():
    def drawing(levels):
        return lambda: levels

    keys = [Stages(on_disk=False).digest(drawing(np.full(9, level))) for level in (50, 50, 51)]
    assert keys[0] == keys[1] != keys[2]


def test_a_helper_works_in_its_own_process_and_its_faults_show_here(monkeypatch):
    monkeypatch.setenv("RAILNOISE_HELPERS", "1")
    here = os.getpid()
    with Crew() as crew:
        crew.start()
        assert crew.submit(os.getpid).result(timeout=60) != here
        with pytest.raises(ZeroDivisionError):
            crew.finish(crew.submit(lambda: 1 / 0))
        dying = crew.submit(lambda: "done" if os.getpid() == here else os._exit(1))
        assert crew.finish(dying) == "done"
