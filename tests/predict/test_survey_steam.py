"""STEAM through the survey file, against a ray-by-ray sum written from the equations."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad

lg = math.log10


def added(*levels):
    return 10 * lg(sum(10 ** (each / 10) for each in levels))


def ray(x):
    root = math.sqrt(2 * math.pi * x)
    return 0.01 if x > 5.03 else (math.tanh(root) / root) ** 2 / math.sqrt(10)


def adjustment(site, source, low, high):
    """Return the energy factor from 15 m for the track between two angles."""
    far, receiver, wall = site["distance"], site["height"], site["barrier"]
    near, top, (left, right) = wall["distance"], wall["height"], wall["angles"]
    detour = math.dist((0, source), (near, top)) + math.dist((near, top), (far, receiver))
    detour -= math.dist((0, source), (far, receiver))
    hidden = top > source + (receiver - source) * near / far + 1e-9
    total = 0
    for start, end, screened in ((-90, left, False), (left, right, hidden), (right, 90, False)):
        a, b = math.radians(max(start, low)), math.radians(min(end, high))
        if a >= b:
            continue
        height = source + receiver + 2 * top * screened
        alpha = 0.66 if height <= 3 else max(0, 0.75 * (1 - height / 25))
        alpha *= site["ground"] == "soft"
        part = quad(lambda t, k: math.cos(t) ** k, a, b, args=alpha)[0] / math.pi
        if screened:
            part *= quad(lambda t: ray(2.915 * detour * math.cos(t)), a, b, limit=200)[0] / (b - a)
        total += part * (15 / far) ** (1 + alpha)
    return total


def angle_pairs():
    return st.lists(st.integers(-90, 90), min_size=2, max_size=2, unique=True).map(sorted)


@settings(max_examples=60)
@given(
    site=st.fixed_dictionaries(
        {
            "distance": st.integers(15, 500),
            "height": st.sampled_from([1.5, 4.5, 7.5, 30]),
            "ground": st.sampled_from(["soft", "hard"]),
            "angles": angle_pairs(),
            "crossing": st.integers(-900, 900),
            "barrier": st.fixed_dictionaries(
                {
                    "distance": st.integers(2, 14),
                    "height": st.integers(1, 9),
                    "angles": angle_pairs(),
                }
            ),
        }
    ),
    trains=st.integers(1, 40),
    engines=st.integers(1, 4),
    cars=st.integers(0, 99),
    speed=st.integers(5, 160),
)
def test_any_geometry(predicted, site, trains, engines, cars, speed):
    traffic = {"night": trains, "locomotives": engines, "cars": cars, "speed": speed}
    night = predicted(traffic=[traffic], **site)["steam"]["night"]
    loading, daily, view = cars / engines, 3 * trains, site["angles"]
    base = 58.9 - 10 * lg(speed) if speed < 30 else 24.2 + 13.5 * lg(speed)
    zone = [math.degrees(math.atan((site["crossing"] + x) / site["distance"])) for x in (-400, 400)]
    expected = {
        "locomotive": (10 * lg(daily * engines) + 0.15 * loading + base, 4, *view),
        "wheel_rail": (
            6.1 + 10 * lg(daily * engines * (loading + 1)) + 15.7 * lg(speed),
            0.5,
            *view,
        ),
        "whistle": (76.9 + 10 * lg(daily / speed), 4, max(view[0], zone[0]), min(view[1], zone[1])),
    }
    for source, (reference, *path) in expected.items():
        factor = adjustment(site, *path)
        assert night[source] == (approx(reference + 10 * lg(factor), abs=0.01) if factor else None)


def test_appendix_c(predicted):
    others = [
        {"name": "Passenger", "day": 6, "night": 0, "locomotives": 1, "cars": 10, "speed": 90},
        {"name": "Transfer", "day": 7, "night": 0, "locomotives": 1, "cars": 30},
    ]
    found = predicted(traffic=[{"night": 0}, *others], crossing=20)["steam"]
    keys = ("locomotive", "wheel_rail", "whistle", "total", "without_whistle")
    assert [found["full_day"][key] for key in keys] == approx(
        [66.18, 62.26, 66.40, 70.09, 67.66], abs=0.005
    )
    assert (
        found["outdoor_living_area"] == found["day"]["without_whistle"] == approx(69.42, abs=0.01)
    )
    assert found["window_day"] == found["day"]["total"] == approx(70.09 + 1.76, abs=0.01)
    assert added(*(each["day"] for each in found["types"])) == approx(
        found["day"]["total"], abs=0.01
    )
    assert [found["night"][key] for key in (*keys, "trains")] == [None] * 5 + [0]
    assert (found["unconfirmed"], found["warnings"]) == ({}, [])


@pytest.fixture
def day(predicted):
    return lambda **keys: predicted(**keys)["steam"]["day"]


def test_growth(day):
    assert day(prediction={"years": 10})["total"] - day()["total"] == approx(1.072, abs=0.001)


def test_segments_add_up_to_the_whole(day):
    halves = [{"angles": [-90, -20]}, {"angles": [-20, 90]}]
    assert day(segment=halves, crossing=50)["total"] == approx(day(crossing=50)["total"], abs=1e-3)


def test_two_tracks_share_one_wall(day):
    tracks = [{"track": "Near"}, {"track": "Far", "distance": 36}]
    near = day(barrier={"distance": 10, "height": 5})["total"]
    far = day(distance=36, barrier={"distance": 16, "height": 5})["total"]
    site = {"segment": tracks, "barrier": {"distance": 10, "height": 5}}
    assert day(traffic=[{"track": "far"}], **site)["total"] == approx(far, abs=1e-3)
    assert day(**site)["total"] == approx(added(near, far) - 3.01, abs=0.01)


def test_segments_that_count_trains_twice_are_questioned(predicted):
    for segments, words in (([{}, {"distance": 35}], "name each track"), ([{}, {}], "overlap")):
        assert words in " ".join(predicted(segment=segments)["steam"]["warnings"])


@pytest.mark.parametrize(
    ("houses", "height", "loss", "words"),
    [
        ({"gaps": 20, "rows": 2}, 1.5, 6.5, "FTA's Table 6-10"),
        ({"first_row": 4, "rows": 3}, 1.5, 7, "own figure"),
        ({"first_row": 4, "gaps": 85}, 1.5, 0, "20 %"),
        ({"gaps": 20, "bungalows": True}, 4.5, 0, "Bungalows"),
    ],
)
def test_houses(predicted, day, houses, height, loss, words):
    found = predicted(houses=houses, height=height)["steam"]
    assert day(height=height)["total"] - found["day"]["total"] == approx(loss, abs=1e-3)
    assert words in " ".join(found["notes"])


def test_unconfirmed_coefficients_are_named_and_can_be_changed(predicted, day):
    found = predicted(features=["jointed"], prediction={"steam": {"jointed": 5}})["steam"]
    assert found["day"]["wheel_rail"] - day()["wheel_rail"] == approx(5, abs=1e-3)
    assert found["day"]["locomotive"] == day()["locomotive"]
    assert found["unconfirmed"] == {"jointed": 5}
    assert "unconfirmed" in found["notes"][-1]
    electric = predicted(traffic=[{"electric": True}])["steam"]
    assert (electric["day"]["locomotive"], electric["unconfirmed"]) == (None, {"electric_share": 0})


def test_the_criteria_stay_free_field_at_a_facade(predicted, day):
    found = predicted(facade=True)["steam"]
    assert found["day"]["total"] - 2.5 == approx(day()["total"], abs=1e-3)
    assert found["window_day"] == approx(day()["total"], abs=1e-3)


def test_a_barrier_that_raises_the_level_is_pointed_out(predicted):
    found = predicted(distance=500, barrier={"distance": 250, "height": 7})["steam"]
    assert "undoes more ground effect" in " ".join(found["warnings"])


def test_the_edge_of_a_cutting_shields_like_a_wall_as_high(day):
    edge = {"distance": 10, "height": 0, "base": 6}
    cutting = day(ground="hard", elevation=6, barrier=edge)["segments"][1]
    wall = day(ground="hard", height=7.5, barrier={"distance": 10, "height": 6})["segments"][1]
    detour = math.hypot(10, 5.5) + math.hypot(20, 1.5) - math.hypot(30, 7)
    assert cutting["path_difference"] == approx(detour, abs=1e-3)
    assert cutting["level"] == wall["level"]


def test_the_lowest_barrier(predicted, day):
    found = predicted(barrier={"distance": 10, "target": 60})["steam"]["lowest_barrier"]
    at, below = (
        day(barrier={"distance": 10, "height": found["height"] - less})["total"]
        for less in (0, 0.1)
    )
    assert found["level"] == at <= 60 < below


def test_a_target_that_needs_no_barrier_or_that_none_meets(predicted):
    easy = predicted(barrier={"distance": 10, "target": 90})["steam"]["lowest_barrier"]
    assert easy["height"] == 0
    short = {"distance": 10, "target": 55, "angles": [-20, 20], "target_for": "window_night"}
    hard = predicted(barrier=short)["steam"]["lowest_barrier"]
    assert hard["height"] is None
    assert hard["level"] > 55
    assert "No barrier" in hard["reason"]
