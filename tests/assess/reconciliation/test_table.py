"""`railnoise reconcile` on tables as people keep them. The values are invented."""

import math

import pytest
import xlsxwriter
from pytest import approx

CONSISTS = "type,locomotives,cars,speed,SEL,Lmax\n" + "Freight,2,60,70,101,88\n" * 3


@pytest.fixture
def reconcile(run, tmp_path):
    def reconcile(text, *options, encoding="utf-8"):
        path = tmp_path / "trains.csv"
        path.write_text(text, encoding=encoding)
        return run("reconcile", path, *options)

    return reconcile


@pytest.mark.parametrize(
    ("header", "model", "metric"),
    [
        ("measured,predicted", "predicted", "level"),
        ("Measured SEL (dBA),Predicted SEL (dBA)", "predicted", "SEL"),
        ("SEL (measured),SEL (calculated)", "predicted", "SEL"),
        ("sel_measured,sel_steam", "steam", "SEL"),
        ("measured_db,predicted_db", "predicted", "level"),
        ("LAE,STAMSON", "steam", "SEL"),
        ("LAFmax,Kilde", "kilde", "Lmax"),
        ("Lmax mesuré,Lmax prédit", "predicted", "Lmax"),
        ("SELmeas,SELcalc", "predicted", "SEL"),
        ("Measured LAmax,CadnaA LAmax", "predicted", "Lmax"),
        ("L_Amax,model", "predicted", "Lmax"),
    ],
)
def test_headers(reconcile, header, model, metric):
    found = reconcile(f"{header}\n91,90\n94,92\n98,95\n", "--json").json["reconciliation"][model]
    assert (found["n"], found["bias"], found["metric"]) == (3, 2, metric)
    assert found["rmse"] == approx(math.sqrt(14 / 3), abs=0.01)


def test_numbered_trains_are_not_types(reconcile):
    text = "Train,measured,predicted\n" + "".join(f"CN {i},{91 + i},{90 + i}\n" for i in range(6))
    found = reconcile(text, "--json").json["reconciliation"]["predicted"]
    assert (found["n"], found["by_type"]) == (6, {})


def test_trains_at_a_surveys_crossing_whistle_unless_the_table_says_no(reconcile, tmp_path):
    survey = tmp_path / "survey.toml"
    survey.write_text('[[position]]\nname = "A"\ndistance = 15\nground = "hard"\ncrossing = 0\n')
    text = "locomotives,cars,speed,whistle,SEL\n2,60,80,,105\n2,60,80,no,105\n"
    found = reconcile(text, "--survey", survey, "--model", "steam", "--json").json
    blank, quiet = (10 ** (e["predicted"] / 10) for e in found["reconciliation"]["steam"]["trains"])
    # STEAM's equation 5.6, for the angle that 400 m on either side takes up.
    whistle = 76.9 + 10 * math.log10(86400 / 80 * 2 * math.atan(400 / 15) / math.pi)
    assert 10 * math.log10(blank - quiet) == approx(whistle, abs=0.05)
    assert any("taken to whistle" in each for each in found["warnings"])


def test_both_metrics_and_several_models(reconcile):
    text = "SEL,Lmax,STEAM,Kilde,FTA SEL,FTA Lmax,Residual SEL\n100,88,99,90,97,84,1\n"
    found = reconcile(text, "--json").json["reconciliation"]
    assert {name: each["bias"] for name, each in found.items()} == {
        "steam": 1,
        "kilde": -2,
        "fta": 3,
    }
    assert found["fta"]["other_metric"]["bias"] == 4


def test_a_french_spreadsheet_with_bounds_gaps_and_a_summary(reconcile):
    text = (
        "Relevés du chemin du Moulin\n\n"
        "Date;Heure;Type;SEL mesuré;SEL prédit;Exclu\n"
        "2026-06-09;14:30;Fret;91,5;90,5;\n"
        ";15:10;fret;93,5 dB;90,5;non\n"
        ";16:10;Fret;< 80;90,5;\n"
        ";16:40;Fret;99;90,5;avion\n"
        ";17:10;Fret;illisible;90,5;\n"
        "Moyenne;;;92,5;90,5;\n"
    )
    found = reconcile(text, "--json", encoding="cp1252").json
    fit = found["reconciliation"]["predicted"]
    assert (fit["n"], fit["bias"], list(fit["by_type"])) == (2, 2, ["Fret"])
    assert [bool(each["left_out"]) for each in fit["trains"]] == [False, False, True, True, True]
    assert fit["trains"][1]["time"] == "2026-06-09T15:10:00"
    assert any("line 8" in text for text in found["warnings"])
    assert any("summaries" in text for text in found["warnings"])


def test_a_workbook(run, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "levels.xlsx") as book:
        book.add_worksheet("Notes").write(0, 0, "Measured by the town")
        sheet = book.add_worksheet("Trains")
        for index, row in enumerate([("ID", "SEL", "STEAM"), ("A", 97, 98), ("B", 95, 98)]):
            sheet.write_row(index, 0, row)
    fit = run("reconcile", tmp_path / "levels.xlsx", "--json").json["reconciliation"]["steam"]
    assert (fit["bias"], [each["name"] for each in fit["trains"]]) == (-2, ["A", "B"])


def test_consists_are_predicted_at_each_rows_distance(reconcile, tmp_path):
    rows = "".join(f"2,60,70,{feet},100\n" for feet in (100, 200, 400))
    options = ("--ground", "hard", "--json", "-o", tmp_path / "out")
    found = reconcile(f"locomotives,cars,speed,Distance (ft),SEL\n{rows}", *options).json
    near, middle, far = found["reconciliation"]["steam"]["trains"]
    assert near["distance"] == 30.48
    assert [near["predicted"] - e["predicted"] for e in (middle, far)] == approx(
        [3.01, 6.02], abs=0.02
    )
    assert (tmp_path / "out/figures/level-against-distance.png").exists()


def test_a_survey_file_gives_the_same_site_as_the_options(reconcile, tmp_path):
    survey = tmp_path / "survey.toml"
    survey.write_text('[[position]]\nname = "A"\ndistance = 45\nheight = 4.5\n', encoding="utf-8")
    typed = reconcile(CONSISTS, "--distance", 45, "--height", 4.5, "--json").json
    assert reconcile(CONSISTS, "--survey", survey, "--json").json == typed
    assert [each["metric"] for each in typed["reconciliation"].values()] == ["SEL", "Lmax"]
    assert "measured less predicted" in reconcile(CONSISTS, "--distance", 45).out


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", (), "trains.csv"),
        ("time,type\n14:30,Freight\n", (), "No column of measured levels"),
        ("SEL,predicted SEL\n", (), "no rows"),
        ("SEL,LAE,predicted\n90,90,91\n", (), "name the same level"),
        ("SEL,Lmax,predicted\n90,80,91\n", (), "No one measured level"),
        ("SEL,predicted Lmax\n90,81\n", (), "No one measured level"),
        ("SEL,predicted\nloud,91\n", (), "no measured level"),
        ("measured,speed\n90,80\n", ("--distance", 30), "which level"),
        ("SEL\n90\n", ("--distance", 30), "speed"),
        (CONSISTS, (), "needs the distance"),
        (CONSISTS, ("--distance", "nan"), "--distance"),
        (CONSISTS, ("--distance", 30, "--model", "cnossos"), "--model"),
        (CONSISTS, ("--position", "A"), "Add --survey"),
    ],
)
def test_bad_input_is_explained(reconcile, text, options, message):
    done = reconcile(text, *options)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_a_model_in_the_table_is_told_from_the_same_one_run_here(reconcile):
    rows = "Freight,2,60,70,101,100\n" * 3 + "Freight,2,60,,101,100\n"
    done = reconcile(f"type,locomotives,cars,speed,SEL,STEAM\n{rows}", "--distance", 30)
    text = " ".join(done.out.split())
    assert "STEAM as in the table, SEL: measured less predicted averages +1.0 dB over 4" in text
    assert "Trains left out for STEAM, Kilde 67/130: 1. Neither the log" in text
    assert "Train lengths are assumed" in text
