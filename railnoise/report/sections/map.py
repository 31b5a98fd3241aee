"""A corridor map's summary, and the map in a survey's report."""

from functools import partial

from railnoise.assess.mapping.results import CorridorMap, ReceptorMap
from railnoise.core.text import join, say
from railnoise.report.document import Block, Bullets, Chart, Column, Paragraph, Section, Table


def corridor_chart(result: CorridorMap) -> Chart:
    """Return the picture of a corridor map."""
    from railnoise.report.charts import map as charts

    draw = partial(charts.draw_corridor, picture=result.picture, crs=result.crs)
    return Chart("map", say("Noise map"), draw, charts.figure_height(result.picture))


def corridor_blocks(result: CorridorMap) -> list[Block]:
    """Return what was mapped, the area in each category, and the method."""
    from railnoise.report.charts import map as charts

    extent = say(
        "{length:.1f} km of track on a {spacing:g} m grid in {crs}. Of {total} tiles, {computed} "
        "were computed and {reused} reused.",
        length=result.track_km,
        spacing=result.spacing,
        crs=result.crs,
        **vars(result.tiles),
    )
    columns = [Column(say("Category"), 0), Column(say("Level"))]
    columns += [Column(charts.sheet_title(each.quantity, each.height), 3) for each in result.layers]
    rows = [
        [
            bands[0].category,
            charts.band_label(bands[0].from_db, bands[0].to_db),
            *(each.square_km for each in bands),
        ]
        for bands in zip(*(layer.categories for layer in result.layers), strict=True)
    ]
    areas = Table("areas", say("Area in each category (km²)"), columns, rows)
    return [Paragraph(extent), areas, Bullets(result.notes)]


def receptor_map_blocks(result: ReceptorMap | None) -> list[Block]:
    """Return the section with the map around the receptors, if there is one."""
    if result is None:
        return []
    from railnoise.report.charts import map as charts  # Matplotlib, which the findings do not need

    chart = Chart(
        "map",
        say("Predicted railway noise around the receptors, by day and by night"),
        partial(charts.draw_receptors, result=result),
        charts.figure_height(result.picture),
    )
    return [Section(say("Noise map"), [chart, Paragraph(join(result.notes, " "))])]
