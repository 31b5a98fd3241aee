"""The sketch shows the site that the models were given."""

from matplotlib.figure import Figure

import railnoise
from railnoise.report.charts import style
from railnoise.report.language import Words
from railnoise.report.sections.author import sketches


def test_every_track_is_drawn_and_their_one_wall_once(tmp_path):
    (tmp_path / "survey.toml").write_text(
        "[[position]]\nname = 'A'\ndistance = 30\nbarrier = { distance = 8, height = 4 }\n"
        "segment = [{ track = 'far', distance = 42, elevation = -2 }, { track = 'near' }]"
    )
    (chart,) = sketches(railnoise.assess(tmp_path / "survey.toml").positions)
    chart.draw(figure := Figure(), Words())
    plan, section = figure.axes

    def drawn(axes, colour):
        lines = (each for each in axes.lines if each.get_color() == colour)
        return [each.get_xydata() for each in lines if each.get_linewidth() > 2]

    assert {each[0, 1] for each in drawn(plan, style.ORANGE)} == {-22}
    tracks = [tuple(each.mean(axis=0).round(6)) for each in drawn(section, style.INK)]
    assert tracks == [(-12, 2), (0, 0)]
    assert {each[0, 0] for each in drawn(section, style.ORANGE)} == {8}
