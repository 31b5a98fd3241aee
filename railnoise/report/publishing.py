"""The report's tables, figures and documents, in the order that keeps every core busy."""

import shutil
from collections.abc import Callable, Collection, Mapping
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from railnoise.assess.jobs import cache, tracking
from railnoise.assess.jobs.crew import Crew
from railnoise.assess.jobs.packing import Packed
from railnoise.assess.jobs.stages import Stages
from railnoise.assess.jobs.tracking import Tracker
from railnoise.assess.results import Assessment
from railnoise.report.contents import build_report
from railnoise.report.document import Chart, Table
from railnoise.report.drawing import draw_png
from railnoise.report.exports import export_path, named_blocks, write_csv
from railnoise.report.language import Words
from railnoise.report.render.documents import WRITERS
from railnoise.report.render.layout import lay_out
from railnoise.report.render.workbook import write_workbook

_FIGURES_A_HELPER = 4  # fewer are drawn sooner than a helper starts


def publish(
    assessment: Assessment,
    draft: Path,
    places: Collection[str],
    tracker: Tracker,
    crew: Crew,
    meanwhile: Callable[[], None],
) -> None:
    """Write the files and folders named in `places`. `meanwhile` runs while the helpers draw."""
    documents = [name for name in WRITERS if name in places]
    with tracker.during(tracking.TABLES):
        report = build_report(assessment)
        blocks = report.blocks
        words, named = Words(report.language), named_blocks(blocks)
        files = {id(each.block): draft / export_path(each) for each in named}
        is_drawn = bool(documents) or "figures" in places
        charts = {files[id(c)]: c for _, c, _ in named if is_drawn and isinstance(c, Chart)}
        drawings = _begin_figures(charts, words, assessment.stages, crew)
        meanwhile()
        assessment.stages.release()
        for table in (each.block for each in named if "tables" in places):
            if isinstance(table, Table):
                write_csv(files[id(table)], table, words)
        if "results.xlsx" in places:
            write_workbook(blocks, words, draft / "results.xlsx")
    if is_drawn:
        with tracker.during(tracking.FIGURES) as progress:
            for key, (future, paths) in drawings.items():
                picture = crew.finish(future)
                for path in paths:
                    path.write_bytes(picture)
                if assessment.stages.on_disk:
                    cache.store(key, Packed(picture, {}))
                assessment.stages.release()
                progress(sum(each.done() for each, _ in drawings.values()), len(drawings))
    if documents:
        with tracker.during(tracking.DOCUMENTS) as progress:
            pages = lay_out(report, files)
            tasks = [crew.submit(partial(WRITERS[name], pages, draft / name)) for name in documents]
            for done, task in enumerate(tasks, 1):
                crew.finish(task)
                progress(done, len(tasks))
    if charts and "figures" not in places:
        shutil.rmtree(draft / "figures")


def _begin_figures(
    charts: Mapping[Path, Chart], words: Words, stages: Stages, crew: Crew
) -> dict[str, tuple[Future[bytes], list[Path]]]:
    """Write the figures that the cache has, and queue each of the others once, under its key."""
    drawings: dict[str, tuple[Future[bytes], list[Path]]] = {}
    for path, chart in charts.items():
        path.parent.mkdir(exist_ok=True)
        key = stages.digest((chart.draw, chart.height, words))
        if stages.on_disk and (picture := cache.load(key, {})) is not cache.ABSENT:
            path.write_bytes(picture)
        elif key in drawings:
            drawings[key][1].append(path)
        else:
            drawings[key] = crew.submit(partial(draw_png, chart, words)), [path]
    crew.start(len(drawings) // _FIGURES_A_HELPER)
    return drawings
