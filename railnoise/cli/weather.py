"""`railnoise weather`: Environment Canada's stations near a site, and one's hourly record."""

from collections.abc import Iterator, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from railnoise.cli.options import AsJson
from railnoise.cli.output import show
from railnoise.core.errors import InputError
from railnoise.report.document import Block, Column, Paragraph, Table

if TYPE_CHECKING:
    from railnoise.io.weather.nearby import NearbyStation


def command(
    first: Annotated[str, Option("--from", metavar="DATE", help="The first day: 2026-06-09.")],
    last: Annotated[str, Option("--to", metavar="DATE", help="The last day.")],
    near: Annotated[str, Option(metavar="LAT,LON", help="The site: 49.19,-123.18.")] = "",
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="Save the weather here.")
    ] = None,
    station: Annotated[
        str, Option(metavar="ID", help="Save this station, not the suggested one.")
    ] = "",
    service: Annotated[str, Option(metavar="URL", help="Another address for the service.")] = "",
    as_json: AsJson = False,
) -> None:
    """List Environment Canada's nearest stations, and download one's hourly weather."""
    from railnoise.io.weather.download import CREDIT, save_station
    from railnoise.io.weather.nearby import nearest_stations, parse_point, suggested_station

    days = _day(first, "--from"), _day(last, "--to")
    if not near and not (station and output):
        raise InputError("No place is given", "Give --near 49.19,-123.18, or --station and -o")
    stations = nearest_stations(*parse_point(near), *days, service=service) if near else []
    chosen = station.strip().upper() or suggested_station(stations).identifier
    files = save_station(chosen, *days, output, service) if output else []
    hours = 24 * ((days[1] - days[0]).days + 1)
    outcome = (
        f"Station {chosen} is saved as {', '.join(map(str, files))}. {CREDIT}."
        if files
        else f"Add -o DIR to save station {chosen}, and --station ID to choose another."
    )
    blocks: list[Block] = [_table(stations, hours)] if stations else []
    show(
        {"stations": stations, "station": chosen, "files": [str(each) for each in files]},
        lambda: [*blocks, Paragraph(outcome)],
        as_json=as_json,
        warnings=_doubts(stations, chosen, hours),
    )


def _day(text: str, option: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError:
        raise InputError(
            f"{text!r} is not a date", "Write it as 2026-06-09", place=option
        ) from None


def _table(stations: Sequence["NearbyStation"], hours: int) -> Table:
    columns = [Column("Station"), Column("Name"), Column("Distance (km)")]
    columns += [
        Column(each, 0) for each in ("Hours", "Wind", "Precipitation (mm)", "Weather in words")
    ]
    rows = [
        (s.identifier, s.name, s.distance, s.hours, s.wind_hours, s.amount_hours, s.words_hours)
        for s in stations
    ]
    notes = [f"The last four columns count hours with an observation, out of {hours}."]
    if not all(each.hours for each in stations):
        notes.append(
            "A station with no hours here may have an hourly CSV at climate.weather.gc.ca."
        )
    return Table("stations", "The nearest stations with hourly data", columns, rows, notes=notes)


def _doubts(stations: Sequence["NearbyStation"], chosen: str, hours: int) -> Iterator[str]:
    """Say what the chosen station lacks, and which other station has more of it."""
    from railnoise.io.weather.nearby import FAR, NEARLY_ALL

    own = next((each for each in stations if each.identifier == chosen), None)
    if own is None:
        return
    if own.distance > FAR:
        yield f"Station {chosen} is {own.distance:.0f} km away. The site's weather may differ."
    for what, name in (
        ("the wind", "wind_hours"),
        ("the amount of precipitation", "amount_hours"),
        ("the weather in words", "words_hours"),
    ):
        if (has := getattr(own, name)) < NEARLY_ALL * hours:
            fuller = [
                each.identifier for each in stations if NEARLY_ALL * getattr(each, name) > has
            ]
            more = f" Station {fuller[0]} has more: save it too, with --station." if fuller else ""
            yield f"Station {chosen} gives {what} for {has} of the {hours} hours.{more}"
