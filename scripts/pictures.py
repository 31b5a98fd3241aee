"""Make the manual's pictures from simulated data: python -m scripts.pictures [NAME...]

The names are those in `MAKERS`. The pictures of the page need Chromium.
"""

import io
import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from scripts.reference.markdown import DOCS

_RAILNOISE = [sys.executable, "-c", "from railnoise.cli.app import main; main()"]
_WIDEST = 1100  # pixels
_OF_THE_SAMPLE = {
    "findings": "findings",
    "day-by-day": "back-yard-day-by-day",
    "events": "back-yard-events",
    "time-history": "back-yard-time-history",
    "control-point": "back-yard-control-histories",
    "low-frequency": "back-yard-low-frequency",
    "measured-against-predicted": "back-yard-measured-against-predicted",
    "distance": "level-against-distance",
}


def sample(folder: Path) -> None:
    """Keep some of the sample survey's figures."""
    _run("assess", DOCS.parent / "sample_data" / "survey.toml", "-o", folder, "--only", "figures")
    for name, figure in _OF_THE_SAMPLE.items():
        _keep(folder / "figures" / f"{figure}.png", name)


def attended(folder: Path) -> None:
    """Assess the field sheet and the survey that the guide prints."""
    guide = (DOCS / "guides" / "attended.md").read_text("utf-8")
    for language, name in (("csv", "sheet.csv"), ("toml", "survey.toml")):
        (folder / name).write_text(re.search(f"```{language}\n(.*?)```", guide, re.S)[1], "utf-8")
    _run("assess", folder / "survey.toml", "--only", "figures")
    _keep(folder / "results/figures/fence-line-measured-against-predicted.png", "attended")


def corridor(folder: Path) -> None:
    """Map an invented line with a bridge."""
    points = [(500_000 + x, 5_000_000 + x**2 / 8000) for x in range(0, 2550, 50)]
    pieces = [(points[:25], None), (points[24:27], "steel-girder"), (points[26:], None)]
    features = [
        {
            "type": "Feature",
            "properties": {"trains": "locomotive,wagons", "bridge": bridge},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for line, bridge in pieces
    ]
    crs = {"type": "name", "properties": {"name": "EPSG:32617"}}
    tracks = folder / "tracks.geojson"
    collection = {"type": "FeatureCollection", "crs": crs, "features": features}
    tracks.write_text(json.dumps(collection), "utf-8")
    _run("map", tracks, "-o", folder / "map")
    _keep(folder / "map" / "map.png", "map")


def page(folder: Path) -> None:
    """Photograph `railnoise open` on the sample."""
    command = [*_RAILNOISE, "open", str(folder / "Sample (simulated)"), "--no-browser"]
    with (
        subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8") as server,
        sync_playwright() as playwright,
    ):
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            tab = browser.new_page(viewport={"width": 1366, "height": 800}, locale="en-CA")
            tab.set_default_timeout(180_000)
            tab.goto(server.stdout.readline().strip())
            _go_through(tab)
        finally:
            server.terminate()


def _go_through(tab: Page) -> None:
    tab.click("text=Try the sample")
    tab.wait_for_selector(".history")
    tab.click("nav [href=site]")
    tab.locator(".sketch img:visible").nth(1).wait_for()
    _photograph(tab, "open-site")
    tab.click("nav [href=listen]")
    tab.wait_for_selector("#level-figure:not(:empty)")
    tab.click("text=All sounds")
    tab.select_option("#filter", "recorded")
    tab.select_option("#list", index=0)
    tab.select_option("#filter", "events")
    tab.wait_for_selector("#spectrogram")
    _photograph(tab, "open-listen")
    tab.click("nav [href=report]")
    tab.wait_for_selector("#make")
    _photograph(tab, "open-report")


def _photograph(tab: Page, name: str) -> None:
    tab.mouse.move(0, 0)
    tab.evaluate("document.activeElement.blur()")
    tab.wait_for_timeout(800)  # for the charts to be drawn
    _keep(io.BytesIO(tab.screenshot()), name, widest=1366)


def _run(*arguments: str | Path) -> None:
    subprocess.run([*_RAILNOISE, *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)


def _keep(source: Path | io.BytesIO, name: str, widest: int = _WIDEST) -> None:
    picture = Image.open(source).convert("RGB")
    picture.thumbnail((widest, widest), Image.Resampling.LANCZOS)
    small = picture.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    small.save(DOCS / "pictures" / f"{name}.png", optimize=True)


MAKERS = {each.__name__: each for each in (sample, attended, corridor, page)}

if __name__ == "__main__":
    for maker in sys.argv[1:] or MAKERS:
        with tempfile.TemporaryDirectory() as scratch:
            MAKERS[maker](Path(scratch))
