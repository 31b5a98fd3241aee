"""Rows of several stations are never pooled."""

import pytest

from railnoise.core.errors import InputError
from tests.io.meters.layouts.survey import workbook
from tests.io.meters.reading import read as read_path
from tests.io.table.logs import at, offsets, read, said, save, table


def log(header, names, levels=None, seconds=None):
    levels = levels or [45 if name == names[0] else 70 for name in names]
    cells = [f"{name},{level}" for name, level in zip(names, levels, strict=True)]
    seconds = seconds or range(0, 300 * len(names), 300)
    return table(header=f"Time,{header},LAeq", levels=cells, seconds=seconds)


def levels(history):
    return history["LAeq"].values.tolist()


HEADERS = ["Station", "SiteID", "sensor_name", "Nom du capteur", "Estación", "Sampling point"]


@pytest.mark.parametrize("header", HEADERS)
@pytest.mark.parametrize("names", ["PQPQPQ", "PPPQQQ"])
def test_stations_that_change_are_named_and_can_be_chosen(tmp_path, header, names):
    with pytest.raises(InputError, match=r"2 stations.*'P', 'Q'.*--station"):
        read(tmp_path, log(header, names))
    assert levels(read(tmp_path, log(header, names), station=("q",))) == [70, 70, 70]


def test_a_station_that_first_appears_far_down_is_found(tmp_path):
    with pytest.raises(InputError, match="'7', '12'"):
        read(tmp_path, log("Site", [7] * 400 + [12] * 2))


def test_five_sites_of_one_row_each_are_five_stations(tmp_path):
    with pytest.raises(InputError, match="5 stations"):
        read(tmp_path, log("Site", [1, 2, 3, 4, 5]))


def test_a_name_on_the_first_row_of_its_block_holds_for_the_block(tmp_path):
    content = log("Location", ["Porch", "", "", "Gate", "", ""], [45, 46, 47, 70, 71, 72])
    assert levels(read(tmp_path, content, station=("Gate",))) == [70, 71, 72]


@pytest.mark.parametrize(
    ("names", "seconds"),
    [("PPPQQQ", [0, 60, 120] * 2), ("PQ" * 6, range(0, 360, 30))],
    ids=["the same stamps", "in turn"],
)
def test_parallel_series_are_stations_under_any_header(tmp_path, names, seconds):
    content = log("Asema", names, seconds=seconds)
    with pytest.raises(InputError, match=r"'Asema'.*2 stations"):
        read(tmp_path, content)
    assert set(levels(read(tmp_path, content, station=("Q",)))) == {70}


@pytest.mark.parametrize(
    ("header", "names", "step"),
    [
        ("Position", [1, 2, 3, 4, 5, 6], 1),
        ("Position", range(1, 31), 300),
        ("Place", [1, 2, 3, 4, 5, 6], 300),
        ("Sensor", [20.5, 20.6, 20.5, 20.6, 20.7, 20.5], 300),
        ("Dew point", [3, 3, 3, 4, 4, 4], 300),
        ("Location", ["45.50011 -73.5", "45.50012 -73.5"] * 3, 300),
        ("Site", ["Porch", "porch", "PORCH", "Porch", "-", ""], 300),
        ("Source", ["train", "train", "car", "car", "train", "dog"], 300),
        ("Period", ["day", "night"] * 6, 43_200),
    ],
)
def test_a_count_a_reading_or_a_remark_is_no_station(tmp_path, header, names, step):
    history = read(tmp_path, log(header, names, seconds=range(0, step * len(names), step)))
    assert (history.sizes["time"], said(history)) == (len(names), "")


def test_a_name_that_may_be_a_run_or_a_station_gives_a_warning(tmp_path):
    content = log("Name", "PPPQQQ")
    assert '--columns "station=Name"' in said(read(tmp_path, content))
    assert levels(read(tmp_path, content, columns={"station": "Name"}, station=("P",))) == [45] * 3


def test_files_of_different_stations_are_not_pooled(tmp_path):
    files = log("Site", "PP"), log("Site", "QQ", [70, 70], [600, 900])
    with pytest.raises(InputError, match="'P', 'Q'"):
        read(tmp_path, *files)
    assert offsets(read(tmp_path, *files, station=("Q",))) == [600, 900]
    assert levels(read(tmp_path, *files, station=("P", "Q"))) == [45, 45, 70, 70]


def test_sheets_of_different_stations_are_not_pooled(tmp_path):
    sheets = {
        name: [["Time", "Site", "LAeq"], *([at(second), name, level] for second in range(3))]
        for name, level in (("P", 45), ("Q", 70))
    }
    path = workbook(tmp_path / "sites.xlsx", sheets)
    with pytest.raises(InputError, match="'P', 'Q'"):
        read_path(path)
    assert levels(read_path(path, station=("Q",))) == [70] * 3


def test_two_columns_name_a_station_between_them(tmp_path):
    content = log("Site,Channel", ["P,1", "P,2", "Q,1"] * 2, [40, 50, 60] * 2)
    assert levels(read(tmp_path, content, station=("Q",))) == [60, 60]
    assert levels(read(tmp_path, content, station=("P / 2",))) == [50, 50]
    with pytest.raises(InputError, match="'P / 1', 'P / 2'"):
        read(tmp_path, content, station=("P",))


@pytest.mark.parametrize(
    ("content", "asked", "cause"),
    [
        (log("Site", "PPQQ"), ("R",), "No row is of the station 'R'.*'P', 'Q'"),
        (log("Site", "PPQQ"), ("P", "R"), "No row is of the station 'R'"),
        (table(), ("R",), "No column names a station"),
    ],
)
def test_a_station_that_is_not_there_is_refused(tmp_path, content, asked, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, content, station=asked)


def test_the_commands_stop_and_take_the_choice(tmp_path, run):
    path = save(tmp_path, log("Station", "PQPQPQ"))
    stopped = run("levels", path)
    assert (stopped.status, "'P', 'Q'" in stopped.err) == (2, True)
    assert run("levels", path, "--station", "Q", "--json").json["overall"]["LAeq"] == 70
    assert '--control-station "P"' in run("compare", path, path, "--station", "Q").err
