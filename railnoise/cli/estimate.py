"""`railnoise estimate`: Method A's step tables, for someone with no meter."""

from typing import Annotated, Any, Literal

from typer import Option, Typer

from railnoise.cli.options import AsJson

command = Typer(
    help="Estimate a level with no meter, by the Agency's Method A.", no_args_is_help=True
)

Distance = Annotated[float, Option(metavar="M", help="Metres from the house to the source.")]
Trains = Annotated[int, Option(metavar="N", help="Trains in the busiest hour.")]
Electric = Annotated[bool, Option("--electric", help="The locomotives are electric.")]
Obstacle = Annotated[
    Literal["none", "barrier", "high-barrier", "two-storey", "building"],
    Option(
        metavar="KIND",
        help="What hides the source: none; barrier (just hides it, -5 dB); high-barrier (2 to 4 "
        "storeys, -7); two-storey (a building that reaches past it, -10); building (tall and "
        "massive, -15).",
    ),
]


@command.command()
def passby(
    distance: Annotated[float, Option(metavar="M", help="Metres to the centre of the track.")],
    locomotives: Annotated[int, Option(metavar="N", help="Locomotives per train.")],
    cars: Annotated[int, Option(metavar="N", help="Cars per train.")],
    speed: Annotated[float, Option(metavar="KM/H", help="The trains' speed.")],
    trains: Annotated[int, Option(metavar="N", help="Trains in the day, or in the night.")] = 1,
    period: Annotated[
        Literal["day", "night"], Option(help="Day is 07:00 to 23:00, night 23:00 to 07:00.")
    ] = "day",
    electric: Electric = False,
    as_json: AsJson = False,
) -> None:
    """Passing trains, without whistles: Leq of the day or the night."""
    night = period == "night"
    inputs = (trains, locomotives, cars, speed, distance)
    _show("passby", as_json, *inputs, hours=8 if night else 16, night=night, electric=electric)


@command.command()
def idling(
    distance: Distance,
    locomotives: Annotated[int, Option(metavar="N", help="Locomotives that idle.")] = 1,
    minutes: Annotated[float, Option(metavar="MIN", help="Minutes of idling in the hour.")] = 60,
    obstacle: Obstacle = "none",
    electric: Electric = False,
    as_json: AsJson = False,
) -> None:
    """Idling locomotives: Leq of one hour, and Lmax."""
    _show("idling", as_json, distance, locomotives, minutes, obstacle=obstacle, electric=electric)


@command.command()
def crossover(
    distance: Distance, trains: Trains = 1, obstacle: Obstacle = "none", as_json: AsJson = False
) -> None:
    """Wheels over a crossover: Leq of one hour, and Lmax."""
    _show("crossover", as_json, distance, trains, obstacle=obstacle)


@command.command()
def squeal(
    distance: Distance,
    minutes: Annotated[
        float, Option(metavar="MIN", help="Minutes that the hour's trains take to pass, in all.")
    ],
    trains: Trains = 1,
    obstacle: Obstacle = "none",
    as_json: AsJson = False,
) -> None:
    """Wheel squeal on a curve: Leq of one hour, and Lmax."""
    _show("squeal", as_json, distance, trains, minutes, obstacle=obstacle)


@command.command()
def whistle(
    distance: Distance, trains: Trains = 1, obstacle: Obstacle = "none", as_json: AsJson = False
) -> None:
    """Whistles at a crossing: Leq of one hour, and Lmax."""
    _show("whistle", as_json, distance, trains, obstacle=obstacle)


@command.command()
def shunting(
    distance: Distance,
    speed: Annotated[
        float, Option(metavar="KM/H", help="The coupling speed; 1.6 km/h is 1 mph.")
    ] = 1.6,
    obstacle: Obstacle = "none",
    as_json: AsJson = False,
) -> None:
    """Cars being coupled: the level of one bang, in dBAi and dBZf."""
    _show("shunting", as_json, distance, speed, obstacle=obstacle)


def _show(activity: str, as_json: bool, *inputs: float, hours: float = 1, **choices: Any) -> None:
    from railnoise.assess.prediction.estimates import estimate
    from railnoise.cli.output import show
    from railnoise.predict import method_a
    from railnoise.report.sections.estimate import estimate_table

    result = estimate(activity, lambda: getattr(method_a, activity)(*inputs, **choices), hours)
    show(result, lambda: [estimate_table(result)], as_json=as_json, warnings=result.warnings)
