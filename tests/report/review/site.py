"""The invented site of these tests, and what a user does on its page."""

from datetime import datetime

AWKWARD = "=1+1 a/b $x_$ </script>"
START = datetime(2026, 6, 1, 10)
TRAINS = (600, 1500, 2700)  # seconds from the start

# What Bokeh was given to draw in the level chart.
CHART = "Bokeh.documents.map((each) => each.roots()[0]).find((plot) => plot.extra_y_ranges.share)"


def unsettled(make_survey):
    """Return a survey of three like sounds that swell to 80 dB and fade, with no train log."""
    survey = make_survey("min_coverage = 0.01", flat=0, slope=1)
    survey.write_text(survey.read_text().replace("log = 'trains.csv'", ""))
    return survey


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def mark(page, start, end, label, note=""):
    page.fill("#from", start)
    page.fill("#to", end)
    page.fill("#note", note)
    page.click(f"[data-label='{label}']")


def markers(page):
    """Return the cells of the table of markers."""
    rows = page.locator("#markers tbody tr").all()
    return [row.locator("td").all_text_contents()[:-1] for row in rows]


def save(page, folder):
    """Save the marker file in a folder; return it, and what the page says to do."""
    with page.expect_download() as saving:
        page.click("#save")
    path = folder / saving.value.suggested_filename
    saving.value.save_as(path)
    advice = page.inner_text("#saved")
    page.click("#saved button")
    return path, advice


def curve(page, index=0):
    """Return the points of the main curve, or of the maximum."""
    lines = f"{CHART}.renderers.filter((each) => each.glyph.type == 'Line').reverse()"
    data = page.evaluate(f"{lines}[{index}].data_source.data")
    return data["x"], data["y"]


def ticks(page):
    axis = f"{CHART}.xaxes[0]"
    return page.evaluate(f"{axis}.formatter.doFormat({axis}.ticker.ticks)")


def point(page, share, height=0.5):
    """Return a place on the screen, as shares of the chart's width and (from the top) height."""
    frame = page.evaluate(f"Bokeh.index.get_one({CHART}).frame.bbox.box")
    box = page.locator("#chart").bounding_box()
    return (
        box["x"] + frame["x"] + share * frame["width"],
        box["y"] + frame["y"] + height * frame["height"],
    )
