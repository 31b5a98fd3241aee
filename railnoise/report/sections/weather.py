"""The weather record, the limits applied to it, and the time that was excluded."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from railnoise.core.history import zone_of
from railnoise.core.text import join, say
from railnoise.core.time import Instant, Stretch, seconds
from railnoise.core.weather import METHODOLOGY_LIMITS, Limits
from railnoise.measure.weather.gating import Gating
from railnoise.report.document import Block, Bullets, Chart, Column, Paragraph, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from railnoise.report.language import Words

_MOST_IN_BODY = 30  # a longer list of stretches goes to the appendix
_CHARTED = ("wind_speed", "humidity", "temperature", "precipitation")


def gating_blocks(gating: Gating, most_in_body: float = math.inf) -> list[Block]:
    """Return how the weather was read and what it cost; nothing if nothing was gated."""
    # Where a report repeats this for another position, it has given the notes already.
    return [*(_notes(gating) if most_in_body else ()), *_losses(gating, most_in_body)]


def _notes(gating: Gating) -> list[Block]:
    notes = dict.fromkeys(note for station in gating.stations for note in station.notes)
    return [Bullets(list(notes))] if notes else []


def _losses(gating: Gating, most_in_body: float) -> list[Block]:
    if not gating.stations and not gating.excluded:
        return []
    blocks: list[Block] = [_summary(gating)]
    if gating.costs or gating.flags:
        blocks.append(_costs(gating))
    zone = zone_of(gating.valid)
    if gating.excluded:
        rows = [_stretch(each) for each in gating.excluded]
        table = Table("excluded", say("Excluded stretches"), _stretch_columns(), rows, zone)
        blocks.append(table if len(rows) <= most_in_body else replace(table, place="appendix"))
    if gating.stations and gating.flagged:
        rows = [_stretch(each) for each in gating.flagged]
        caption = say("Flagged stretches")
        blocks.append(Table("flagged", caption, _stretch_columns(), rows, zone, place="files"))
    return blocks


def weather_blocks(gating: Gating) -> list[Block]:
    """Return the report's account of the weather: sources, record, limits and exclusions."""
    if not gating.stations:
        missing = say(
            "No weather record was given, so no time is excluded for weather. The Methodology "
            "(2.3.1) requires temperature, humidity, wind speed and wind direction."
        )
        return [Paragraph(missing, "caution"), *_losses(gating, _MOST_IN_BODY)]
    blocks: list[Block] = [_stations(gating), *_notes(gating)]
    if any(gating.recorded[name] for name in _CHARTED):
        blocks.append(_chart(gating))
    blocks += _limits(gating.limits)
    blocks += _losses(gating, _MOST_IN_BODY)
    if any(gating.recorded.values()):
        blocks.append(_hours(gating))
    return blocks


def _summary(gating: Gating) -> Paragraph:
    if not gating.excluded:
        return Paragraph(say("None of the measured time is excluded."))
    return Paragraph(
        say(
            "Excluded: {lost:.2f} h of the {total:.2f} h measured ({percent:.0f} %).",
            lost=gating.excluded_seconds / 3600,
            total=gating.measured_seconds / 3600,
            percent=100 * gating.excluded_seconds / gating.measured_seconds,
        )
    )


def _costs(gating: Gating) -> Table:
    total = gating.measured_seconds
    rows: list[tuple[str, str, float, float, float | None]] = [
        (
            c.reason,
            say("excluded"),
            c.seconds / 3600,
            100 * c.seconds / total,
            c.seconds_alone / 3600,
        )
        for c in gating.costs
    ]
    if gating.stations:
        rows += [
            (flag.reason, say("flagged"), flag.seconds / 3600, 100 * flag.seconds / total, None)
            for flag in gating.flags
        ]
    columns = [
        Column(say("Reason")),
        Column(say("Effect")),
        Column(say("Time (h)"), 2),
        Column(say("Share (%)")),
        Column(say("Sole reason (h)"), 2),
    ]
    note = say(
        "Reasons overlap, so their times can add up to more than the total. Flagged time is used "
        "unless another reason excludes it."
    )
    return Table("time-by-reason", say("Measured time by reason"), columns, rows, notes=[note])


def _stretch_columns() -> list[Column]:
    return [Column(each) for each in (say("Start"), say("End"), say("Minutes"), say("Reasons"))]


def _stretch(stretch: Stretch) -> tuple[Instant, Instant, float, str]:
    minutes = float(seconds(stretch.end - stretch.start)) / 60
    return stretch.start, stretch.end, minutes, join(stretch.reasons)


def _stations(gating: Gating) -> Table:
    wind = {
        "site": say("on the site"),
        "station": say("at the station, taken at 10 m"),
        "model": say("modelled, at 10 m"),
    }
    rows = [
        (
            each.file,
            each.format,
            each.label,
            wind[each.place] if "wind_speed" in each.values else None,
            each.interval / 60,
        )
        for each in gating.stations
    ]
    headings = (say("File"), say("Format"), say("Station"), say("Wind"), say("Interval (min)"))
    notes = []
    if any(each.place != "site" and "wind_speed" in each.values for each in gating.stations):
        notes.append(say("Wind at 10 m in the open is usually stronger than at the microphone."))
    if len({each.place for each in gating.stations}) > 1:
        notes.append(
            say("For what each measures, the site outranks a station, and a station a model.")
        )
    columns = [Column(heading) for heading in headings]
    return Table(
        "weather-sources", say("Sources of the weather record"), columns, rows, notes=notes
    )


def _limits(limits: Limits) -> list[Block]:
    instrument = say("flagged (environmental kit)") if limits.protected else say("excluded")
    numeric = [
        (say("Wind above (km/h)"), "max_wind", say("excluded")),
        (say("Precipitation above (mm/h)"), "max_precipitation", say("excluded")),
        (say("Relative humidity above (%)"), "max_humidity", instrument),
        (say("Temperature below (°C)"), "min_temperature", instrument),
        (say("Temperature above (°C)"), "max_temperature", instrument),
    ]
    rows: list[tuple[str, float | None, float | None, str]] = [
        (what, getattr(limits, name), getattr(METHODOLOGY_LIMITS, name), effect)
        for what, name, effect in numeric
    ]
    rows += [
        (say("Wet ground after precipitation (min)"), limits.drying_minutes, None, say("excluded")),
        (say("Fog"), None, None, say("flagged") if limits.keep_fog else say("excluded")),
    ]
    headings = (say("Condition"), say("Limit used"), say("Methodology"), say("Effect"))
    note = say(
        "The Methodology (2.3.1) rules out wet ground and fog but names no drying time: that is "
        "an assumption. The limits hold at every distance from the track, since wind and rain at "
        "the microphone do not depend on it."
    )
    columns = [Column(heading) for heading in headings]
    blocks: list[Block] = [
        Table("weather-limits", say("Weather limits"), columns, rows, notes=[note])
    ]
    if limits.rationale:
        blocks.append(Paragraph(say("Rationale for the limits: {text}", text=limits.rationale)))
    elif limits.changed():
        blocks.append(Paragraph(say("State why the Methodology's limits were changed."), "todo"))
    return blocks


def _chart(gating: Gating) -> Chart:
    names = [name for name in _CHARTED if gating.recorded[name]]

    def draw(figure: "Figure", words: "Words") -> None:
        from railnoise.report.charts.weather import draw_weather

        draw_weather(figure, words, gating, names)

    caption = say("The weather during the measurement, its limits and the excluded time")
    return Chart("weather", caption, draw, height=1.1 * len(names) + 1.0 + 0.17 * len(gating.costs))


def _hours(gating: Gating) -> Table:
    columns = [
        Column(say("Time")),
        Column(say("Temp. (°C)")),
        Column(say("Humidity (%)"), 0),
        Column(say("Wind (km/h)"), 0),
        Column(say("From (°)"), 0),
        Column(say("Precip. (mm)")),
        Column(say("Visibility (km)")),
        Column(say("Phenomena")),
    ]
    rows = [
        (
            hour,
            each.temperature,
            each.humidity,
            each.wind_speed,
            each.wind_direction,
            each.precipitation,
            each.visibility,
            each.phenomena,
        )
        for hour, each in gating.hours()
    ]
    note = say(
        "Values are means over the hour around each time; precipitation is that of the hour before."
    )
    caption = say("Hourly weather record")
    return Table("weather-hours", caption, columns, rows, zone_of(gating.valid), [note], "appendix")
