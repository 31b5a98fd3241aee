"""The review page's size and speed on simulated logs: python benchmarks/review_page.py"""

import os
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, sync_playwright

import railnoise
from railnoise.report.review import write_review

CASES = ((7, 1.0), (3, 0.1), (7, 0.1))  # days, and seconds to a row
ZOOM = "+" * 15 + "-" * 15


def simulate(folder: Path, days: int, step: float) -> Path:
    """Write a noisy log of LAeq and LAFmax with a train every hour, and return its survey."""
    random = np.random.default_rng(0)
    seconds = np.arange(round(days * 86400 / step)) * step
    level = np.clip(140 - np.abs(seconds % 3600 - 1800) * 1.5, 42, 85)
    level += random.normal(0, 1, level.size)
    stamps = pd.Timestamp("2026-06-01") + pd.to_timedelta(np.rint(seconds * 1000), "ms")
    columns = {"Time": stamps, "LAeq": level, "LAFmax": level + random.uniform(0, 3, level.size)}
    pd.DataFrame(columns).to_csv(folder / "log.csv", index=False, float_format="%.1f")
    (folder / "survey.toml").write_text("[[position]]\nname = 'Yard'\nfiles = 'log.csv'\n", "utf-8")
    return folder / "survey.toml"


def browse(browser: Browser, path: Path) -> tuple[float, float]:
    """Return the page's CPU seconds to open, and for one step of zoom."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    session = page.context.new_cdp_session(page)
    session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent() -> float:
        page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done, 30)))")
        metrics = session.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    page.goto(path.as_uri())
    page.wait_for_selector("#waiting", state="hidden")
    opening = total = spent()
    for key in ZOOM:
        page.keyboard.press(key)
        total = spent()
    page.close()
    return opening, (total - opening) / len(ZOOM)


def main() -> None:
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), chromium_sandbox=not is_root
        )
        for days, step in CASES:
            assessment = railnoise.assess(simulate(Path(folder), days, step))
            path, began = Path(folder, "review.html"), time.process_time()
            write_review(assessment, path)
            writing = time.process_time() - began
            opening, zooming = browse(browser, path)
            print(
                f"{days} days of {step:g} s: {path.stat().st_size / 1e6:.1f} MB, written in "
                f"{writing:.1f} s, opened in {opening:.1f} s, {1000 * zooming:.0f} ms a zoom step"
            )


if __name__ == "__main__":
    main()
