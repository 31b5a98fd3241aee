"""`railnoise map`: a noise map of the land beside any length of track."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from railnoise.cli.options import AsJson, Scheduler
from railnoise.core.errors import InputError


def _file(text: str) -> Any:
    return Option(metavar="FILE", help=text)


def command(
    tracks: Annotated[Path, Argument(help="Lines of track: GeoPackage, GeoJSON, shapefile, ...")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="Write here; a second run resumes.")
    ] = Path("map"),
    terrain: Annotated[Path | None, _file("A GeoTIFF of ground heights in metres.")] = None,
    barriers: Annotated[Path | None, _file("Lines with a `height` in metres.")] = None,
    buildings: Annotated[Path | None, _file("Polygons with a `height` in metres.")] = None,
    yards: Annotated[Path | None, _file("Where cars are shunted: any shapes.")] = None,
    survey: Annotated[Path | None, _file("Map this survey's calibrated STEAM levels.")] = None,
    train_type: Annotated[
        list[str] | None,
        Option(
            metavar="NAME=DB,LENGTH,HEIGHT", help="Your own type: dB on Kilde's L1, and metres."
        ),
    ] = None,
    crs: Annotated[
        str | None, Option(metavar="EPSG:CODE", help="The coordinates of files that state none.")
    ] = None,
    scheduler: Scheduler = None,
    as_json: AsJson = False,
) -> None:
    """Map Kilde's Lmax and its noise categories, or a survey's day and night levels."""
    from railnoise.assess.mapping import missing_library

    if missing := missing_library():
        raise InputError(
            f"Maps need the extra `map`, and its library {missing} is not installed",
            'Install it with pip install "railnoise[map]"',
        )
    from railnoise.assess.mapping.corridor import making_map
    from railnoise.assess.mapping.network import Request
    from railnoise.cli.output import progress, show, tell
    from railnoise.core.plain import plain, to_json
    from railnoise.report.drawing import draw_png
    from railnoise.report.language import Words
    from railnoise.report.sections.map import corridor_blocks, corridor_chart

    types = tuple(train_type or ())
    request = Request(tracks, terrain, barriers, buildings, yards, survey, types, crs, scheduler)

    def reconcile(path: Path) -> dict[str, Any]:
        from railnoise.assess.pipeline import assess_survey

        assessment = assess_survey(path, scheduler=scheduler)
        return {each.name: each.reconciliation for each in assessment.positions}

    with (
        progress("Mapping") as report,
        making_map(request, output, report, reconcile) as (result, draft),
    ):
        (draft / "map.png").write_bytes(draw_png(corridor_chart(result), Words()))
        (draft / "map.json").write_text(to_json(plain(result)), encoding="utf-8")
    show(result, lambda: corridor_blocks(result), as_json=as_json, warnings=result.warnings)
    tell(f"The rasters, the polygons and map.png are in {output}")
