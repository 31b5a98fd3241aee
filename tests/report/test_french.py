"""The French catalogue against the code, and a whole report in French."""

import csv
import html
import re
from collections import Counter
from string import Formatter

import docx
import openpyxl
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.figure import Figure

from railnoise.core.models import MODELS
from railnoise.core.text import join, say
from railnoise.report.charts import style
from railnoise.report.language import Words, catalogue
from scripts import translations
from tests.assess.conftest import make_survey  # noqa: F401

FRENCH = Words("fr")
# The user's words are English here, and one is a template: they must stay as typed.
OWN = ("Night", "Freight", "Mower at 2.5 m")
# The survey file's keys, in quotation marks, commands, and the titles of publications.
UNTRANSLATED = (
    "railnoise assess",
    r"«\s[a-z_., ]+\s»",
    *(re.escape(each.citation) for each in MODELS.values() if each.citation),
)
TABLES = f"""
[weather]
files = 'meteo.csv'
[[exclude]]
start = 2026-06-01 10:00:00
end = '10:05'
reason = '{OWN[2]}'
[[traffic]]
name = 'Freight'
day = 9
night = 2
locomotives = 2
cars = 60
speed = 70
[[scenario]]
name = 'Mur'
barrier = {{ distance = 8, height = 5 }}
[[criterion]]
name = 'Seuil'
descriptor = 'Lnight'
limit = 55.5
"""


@pytest.fixture(scope="module")
def calls():
    return list(translations.say_calls())


def fields(template):
    return {field[1:] for field in Formatter().parse(template) if field[1] is not None}


def words_in(text):
    return set(re.findall(r"(?<![\w.’-])[^\W\d_]{3,}(?![\w’-]|\.\w)", text.lower()))


def vocabulary(templates):
    return words_in(re.sub(r"\{.*?\}", " ", " ".join(templates)))


def test_every_message_has_a_literal_template(calls):
    assert [place for place, template in calls if template is None] == []


def test_no_entry_is_missing_stale_or_doubled(calls):
    used = Counter({template for _, template in calls if template})
    entered = Counter(english for english, _ in translations.entries())
    assert not used - entered, "Missing; see python -m scripts.translations"
    assert not entered - used, "Stale or doubled; see python -m scripts.translations --prune"


def test_translations_keep_their_placeholders_and_formats():
    entries = catalogue("fr").items()
    assert [fr for en, fr in entries if not fr or fields(fr) != fields(en)] == []


def test_the_script_finds_templates_and_prunes_only_what_is_stale(tmp_path):
    (tmp_path / "a.py").write_text('say("One " "{x}", x=1)\nsay(f"{2}")\n')
    assert list(translations.say_calls(tmp_path)) == [("a.py:1", "One {x}"), ("a.py:2", None)]
    (tmp_path / "a.toml").write_text('# a\n"Old" = "Vieux"\n"Day" = "Jour"\n')
    translations.prune({"Old"}, tmp_path)
    assert (tmp_path / "a.toml").read_text() == '# a\n"Day" = "Jour"\n'


@pytest.mark.parametrize(
    ("text", "french"),
    [
        (say("Valid time: {time}.", time=say("{value:.1f} h", value=2.5)), "Temps valide~: 2,5~h."),
        (say("{what} {share:.0%}", what=say("humidity"), share=0.5), "humidité 50~%"),
        (join(["Night", say("Night")], ": "), "Night~: Nuit"),
        (join([say("{band:g}", band=band) for band in (16, 63)]), "16, 63"),
        (join([say("{band:g}", band=band) for band in (16, 31.5, 63)]), "16; 31,5; 63"),
        ("Gate: 2.5 m", "Gate: 2.5 m"),
    ],
)
def test_french_numbers_and_punctuation(text, french):
    assert FRENCH(text) == french.replace("~", "\N{NO-BREAK SPACE}")


def test_a_legend_of_long_labels_stays_on_the_page():
    figure = Figure(figsize=(style.WIDTH, 3), layout="constrained")
    axes = figure.subplots()
    style.legend(axes, [(axes.plot([])[0], "Train possible non consigné")] * 4)
    (legend,) = figure.legends
    assert legend.get_window_extent().width <= figure.bbox.width


def test_a_french_report_has_no_english_but_the_users(run, make_survey, tmp_path, monkeypatch):  # noqa: F811
    place = "distance = 30\nbarrier = { distance = 10, height = 3 }\ncrossing = -40"
    survey = make_survey(place, top="language = 'fr'", tables=TABLES, name=OWN[0])
    header = "Time,Wind speed (km/h),Temperature (°C),Humidity (%),Rain (mm)"
    rows = [
        f"2026-06-01 {hour}:00,{25 if hour == 12 else 5},15.{hour},50,0" for hour in (10, 11, 12)
    ]
    (survey.parent / "meteo.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")
    drawn, draw_text = [], RendererAgg.draw_text

    def spy(renderer, context, x, y, text, *rest, **options):
        drawn.append(text)
        draw_text(renderer, context, x, y, text, *rest, **options)

    monkeypatch.setattr(RendererAgg, "draw_text", spy)
    out = tmp_path / "out"
    run("assess", survey, "-o", out)

    def page(name):
        source = (out / name).read_text(encoding="utf-8")
        return html.unescape(re.sub(r"(?s)<(style|script).*?</\1>|<[^>]*>", " ", source))

    def headings(path):
        return next(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))

    book = openpyxl.load_workbook(out / "results.xlsx")
    # Sheets and tables have the same names in every language, for the scripts that read them.
    names = {*book.sheetnames, *(f"tables/{path.name}" for path in out.glob("tables/*"))}
    cells = [cell for sheet in book for row in sheet.values for cell in row if cell not in names]
    texts = {
        "html": page("report.html"),
        "review": page("review.html"),
        "word": " ".join(docx.Document(out / "report.docx").element.xpath("//w:t/text()")),
        "workbook": " ".join(cell for cell in cells if isinstance(cell, str)),
        "csv": " ".join(each for path in out.glob("tables/*") for each in headings(path)),
        "figures": " ".join(drawn),
    }
    english = vocabulary(catalogue("fr")) - vocabulary(catalogue("fr").values())
    assert {"the", "level", "wind"} <= english
    for name, text in texts.items():
        rest = re.sub("|".join([*map(re.escape, OWN), *UNTRANSLATED]), " ", text)
        assert sorted(words_in(rest) & english) == [], name
        assert re.findall(r"\d+\.\d+(?=\s(?:dB|Hz|k?m|s|h|%)\b)", rest) == [], name
    for name in ("html", "word", "workbook"):
        assert all(each in texts[name] for each in OWN), name

    assert "Constatations" in texts["html"]
    assert "Vérifier les événements" in texts["review"]
    assert "Emplacement" in texts["csv"]
    assert "55,5\N{NO-BREAK SPACE}dBA" in texts["html"]
    assert " 80,0 " in texts["word"]  # the trains' Lmax, in a cell of its own
    assert 80 in cells
    assert any(re.fullmatch(r"−?\d+,\d+", text) for text in drawn)
    assert not any(re.fullmatch(r"−?\d+\.\d+", text) for text in drawn)
