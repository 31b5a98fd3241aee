"""The documents that `assess` writes, read back with other programs."""

import csv
import shutil
import subprocess
from html.parser import HTMLParser

import docx
import openpyxl
import PIL.Image
import pytest

NAMES = "=1+1 a/b $x_$ <script>alert(1)</script> #strong[x] {0} & \\"
SECTIONS = [
    "1  Introduction",
    "2  Rail activity",
    "3  Noise-sensitive receptors",
    "4  Measured and modelled sound levels",
    "5  Assessment of impacts",
    "6  Conclusions and recommendations",
    "References",
    "7  Appendices",
]


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in {"src", "href"}]

    def handle_data(self, data):
        self.text += data


def test_users_text_stays_text_in_every_document(run, make_survey, tmp_path):
    survey = make_survey(
        "distance = 30\nbarrier = { distance = 10, height = 3 }\ncrossing = -40",
        top=f"title = '{NAMES}'",
        tables=f"[[traffic]]\nname = '{NAMES}'\nday = 9\nlocomotives = 2\ncars = 60\nspeed = 70\n"
        f"[[exclude]]\nstart = 2026-06-01 10:00:00\nend = '10:05'\nreason = '{NAMES}'\n"
        f"[report]\nconclusions = '{NAMES}'\nphoto = [{{ file = 'a.jpg', caption = '{NAMES}' }}]",
        name=NAMES,
    )
    PIL.Image.new("RGB", (400, 300), "green").save(survey.parent / "a.jpg")
    before = {path: path.read_bytes() for path in survey.parent.iterdir()}
    out = tmp_path / "out"
    assert run("assess", survey, "-o", out, "--json").json["positions"][0]["name"] == NAMES
    assert {path: path.read_bytes() for path in survey.parent.iterdir()} == before
    assert {path.parent.name for path in out.rglob("*")} == {"out", "tables", "figures"}

    page = Page(out / "report.html")
    assert NAMES in page.text
    assert "script" not in page.tags
    assert all(address.startswith(("data:", "#")) for address in page.addresses)

    word = docx.Document(out / "report.docx")
    headings = [each.text for each in word.paragraphs if each.style.name == "Heading 1"]
    assert headings == ["Findings", *SECTIONS]
    captions = [each.text for each in word.paragraphs if each.style.name == "Caption"]
    assert len(captions) == len(word.tables) + len(word.inline_shapes)
    assert any(text.endswith(f". {NAMES}") for text in captions)
    marks = [each.text for each in word.paragraphs if each.text.startswith("To be written")]
    assert any("Give an overview" in text for text in marks)
    assert not any("State the conclusions" in text for text in marks)
    tasks = Page(out / "to-do.html")
    assert "report.introduction" in tasks.text
    assert NAMES in tasks.text
    assert "script" not in tasks.tags

    book = openpyxl.load_workbook(out / "results.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)
    assert any(cell.value == NAMES for cell in cells)
    (positions,) = (sheet for sheet in book if sheet.title.endswith(" positions"))
    assert [cell.value for cell in positions[4]][2:4] == [30, 1.5]

    agreement = next(sheet for sheet in book if sheet["C3"].value == "Bias (dB)")
    bias, low, high = (cell.value for cell in agreement[4][2:5])
    assert (low + high) / 2 == pytest.approx(bias, abs=0.011)  # numbers, not "-1.2 to +0.3"

    with (out / "tables/positions.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file))[1][0] == f"'{NAMES}"

    if not shutil.which("pdftotext"):
        pytest.skip("Poppler's pdftotext is not installed, so the PDF is not read back")
    text = subprocess.run(
        ["pdftotext", out / "report.pdf", "-"], capture_output=True
    ).stdout.decode()
    assert NAMES in " ".join(text.split())
    assert text.split("\f")[2].count("Contents") == 1  # after the cover and one page of findings


def test_a_survey_that_is_only_predicted_has_no_empty_sections(run, tmp_path):
    (tmp_path / "survey.toml").write_text(
        "[[position]]\nname = 'Lot'\ndistance = 50\n"
        "[[traffic]]\nname = 'Freight'\nday = 9\nnight = 3\nlocomotives = 2\ncars = 60\nspeed = 70"
    )
    done = run("assess", tmp_path / "survey.toml", "--json", "--only", "html")
    (position,) = done.json["positions"]
    assert (position["days"], position["events"], position["reconciliation"]) == ([], [], {})
    text = Page(tmp_path / "results/report.html").text
    assert "Predicted by STEAM" in text
    assert "Equipment" not in text
    assert "Measured against predicted" not in text


def test_an_unreadable_photograph_leaves_no_results(run, make_survey):
    survey = make_survey(tables="[report]\nphoto = [{ file = 'trains.csv' }]")
    done = run("assess", survey)
    assert (done.status, "JPEG or PNG" in done.err) == (2, True)
    assert not (survey.parent / "results").exists()
