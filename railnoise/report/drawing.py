"""Charts as pictures."""

import io
import warnings
from typing import Any

import matplotlib.style
import PIL.Image
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter

from railnoise.report.charts.style import SETTINGS, WIDTH
from railnoise.report.document import Chart
from railnoise.report.language import Words

DPI = 200


class _CommaFormatter(ScalarFormatter):
    def __call__(self, x: float, pos: Any = None) -> str:
        return super().__call__(x, pos).replace(".", ",")


def draw_png(chart: Chart, words: Words) -> bytes:
    """Draw a chart at the page's width. The user's own matplotlib settings play no part."""
    with matplotlib.style.context(["default", SETTINGS]), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes; the caption still has it.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=(WIDTH, chart.height), dpi=DPI, layout="constrained")
        canvas = FigureCanvasAgg(figure)
        chart.draw(figure, words)
        if words.language == "fr":
            for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
                if type(axis.get_major_formatter()) is ScalarFormatter:
                    axis.set_major_formatter(_CommaFormatter())
        pixels, size = canvas.print_to_buffer()
    picture = io.BytesIO()
    PIL.Image.frombytes("RGBA", size, pixels).convert("RGB").save(picture, "PNG", dpi=(DPI, DPI))
    return picture.getvalue()
