import pytest

from railnoise.assess.survey.load import load_survey
from railnoise.core.errors import InputError

GOOD = '[[position]]\nname = "Cour arrière"\ndistance = 30\n'


def fault(tmp_path, text):
    (tmp_path / "survey.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        load_survey(tmp_path / "survey.toml")
    assert "survey.toml" in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_what_notepad_saves_is_read(tmp_path, encoding):
    (tmp_path / "survey.toml").write_text(GOOD, encoding=encoding, newline="\r\n")
    assert load_survey(tmp_path / "survey.toml").position[0].name == "Cour arrière"


def test_every_fault_is_named_in_one_run(tmp_path):
    message = fault(
        tmp_path,
        'timezone = "America/Torronto"\n'
        '[[position]]\nname = "Yard"\ndistanse = 30\nground = "grass"\nheight = -1\n'
        "[weather]\nmax_wind = 30\n",
    )
    assert "5 things to correct" in message
    assert "America/Toronto" in message
    assert 'position 1 ("Yard"), distanse: Unknown key. Did you mean distance?' in message
    assert "'soft'" in message
    assert "'hard'" in message
    assert "height" in message
    assert "rationale" in message


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", "position: This key is missing"),
        ('[position]\nname = "A"', "double brackets"),
        (GOOD + GOOD, "Two positions are called 'Cour arrière'"),
        (GOOD + 'timezone = "UTC"', "belongs at the top"),
        (GOOD + "height = 1,5", "line 4"),
        (GOOD + "height = nan", "finite"),
        ("version = 2\n" + GOOD, "version"),
    ],
)
def test_common_slips_are_explained(tmp_path, text, expected):
    assert expected in fault(tmp_path, text)


@pytest.mark.parametrize("line", ["{} = 1", "[{}]", "x = {{ {} = 1 }}"])
@pytest.mark.parametrize("part", ["a", '"a b" ', "'a'"])
def test_a_deeply_dotted_key_is_refused_before_it_is_parsed(tmp_path, line, part):
    path = tmp_path / "survey.toml"
    path.write_text('title = "x"\n' + line.format(".".join([part] * 2000)), encoding="utf-8")
    with pytest.raises(InputError, match="line 2: This key has far more dotted parts"):
        load_survey(path)
