"""Small surveys, and their review pages open in headless Chromium."""

import os
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

import railnoise
from railnoise.report.review import write_review
from tests.report.review.site import AWKWARD, START, TRAINS

BROWSERS = (
    *("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome", "msedge"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "C:/Program Files/Google/Chrome/Application/chrome.exe",
    "C:/Program Files (x86)/Microsoft/Edge/Application/msedge.exe",
)


@pytest.fixture
def make_survey(tmp_path):
    """Write an hour at 40 dB with three trains at 80 dB, two of them logged; return the survey."""

    def make(top="", more="", *, folder="site", zone="America/Toronto", start=START, **log):
        site = tmp_path / folder
        site.mkdir(exist_ok=True)
        _write_log(site / "log.csv", start, **log)
        seen = [
            f"{start + timedelta(seconds=first):%Y-%m-%d %H:%M},Freight,50,<b>slow</b>"
            for first in TRAINS[:2]
        ]
        (site / "trains.csv").write_text("\n".join(["time,type,cars,note", *seen, ""]))
        (site / "survey.toml").write_text(
            f"title = '{AWKWARD}'\ntimezone = '{zone}'\n{top}\n[trains]\nlog = 'trains.csv'\n"
            f"[[position]]\nname = '{AWKWARD}'\nfiles = ['log.*']\n{more}\n",
            encoding="utf-8",
        )
        return site / "survey.toml"

    return make


def _write_log(path: Path, start: datetime, step=1, column="LAeq", hours=1, flat=60, slope=4):
    levels = 40 + np.random.default_rng(1).normal(0, 0.3, 3600 * hours)
    for first in TRAINS:
        levels[first - 10 : first + 70] = 80 - slope * (abs(np.arange(80) - 39.5) - flat / 2).clip(
            0
        )
    means = 10 * np.log10(np.mean(10 ** (levels.reshape(-1, step) / 10), axis=1))
    rows = [f"{start + timedelta(seconds=n * step)},{level:.1f}" for n, level in enumerate(means)]
    path.write_text("\n".join([f"Time,{column}", *rows, ""]))


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    if not (program := next(filter(None, map(shutil.which, BROWSERS)), None)):
        pytest.skip("the review page is tested in Chromium, Chrome or Edge; none is installed")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with api.sync_playwright() as playwright:
        # Playwright would turn the sandbox off for everybody; only root needs that.
        opened = playwright.chromium.launch(executable_path=program, chromium_sandbox=not is_root)
        yield opened
        opened.close()


@pytest.fixture
def review(browser):
    """Assess a survey and open its page, in a far zone. No fault or request may occur."""
    context = browser.new_context(timezone_id="Asia/Tokyo", viewport={"width": 1366, "height": 900})
    faults = []
    context.on("weberror", lambda error: faults.append(error.error))
    context.on(
        "console", lambda line: line.type in {"error", "warning"} and faults.append(line.text)
    )
    context.on(
        "request",
        lambda request: (
            request.url.startswith("blob:")
            or (request.url.startswith("file:") and request.url.endswith("/review.html"))
            or faults.append(request.url)
        ),
    )

    def review(survey, assessment=None, is_asking=False):
        path = survey.with_name("review.html")
        write_review(assessment or railnoise.assess(survey), path)
        page = context.new_page()
        page.goto(path.as_uri())
        page.wait_for_selector("#waiting", state="hidden")
        if not is_asking and page.is_visible("#question"):
            page.click("#show-all")
        return page

    yield review
    context.close()
    assert faults == []
