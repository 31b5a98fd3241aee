from pytest import approx

from railnoise.assess.pipeline import assess_survey
from tests.measure.events.scenes import HOUR, Scene, lg


def test_logged_idling_is_held_against_the_stated_locomotives(tmp_path):
    scene = Scene(8 * HOUR).block(HOUR, 2 * HOUR, 55).block(2 * HOUR, 60, 80)
    scene.block(5 * HOUR, 2 * HOUR, 55).write(tmp_path / "log.csv", 60)
    marks = "start,end,label\n2026-05-04 08:00,2026-05-04 10:00,idling\n"
    marks += "2026-05-04 12:00,2026-05-04 14:00,idling\n"
    (tmp_path / "markers.csv").write_text(marks, encoding="utf-8")

    def fit(count):
        survey = tmp_path / "survey.toml"
        survey.write_text(
            "markers = 'markers.csv'\n[[position]]\nname = 'House'\nfiles = 'log.csv'\n"
            f"distance = 150\nsource = [{{ kind = 'idling', distance = 150, count = {count}, "
            "minutes = 60 }]\n",
            encoding="utf-8",
        )
        return assess_survey(survey).as_dict()["positions"][0]["reconciliation"]["iso9613"]

    one, two = fit(1), fit(2)
    assert one["n"] == 2  # the first spell is one, though a sound interrupts it
    assert one["bias"] - two["bias"] == approx(lg(2), abs=0.02)
