"""Charts as pictures."""

import struct
import warnings
import zlib
from typing import Any

import matplotlib.style
import numpy as np
import PIL.Image
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import ScalarFormatter
from numpy.typing import NDArray

from railnoise.report.charts.style import SETTINGS, WIDTH
from railnoise.report.document import Chart
from railnoise.report.language import Words

DPI = 200
# Another version places the pixels differently, so `verify` needs to know.
DRAWN_WITH = f"Matplotlib {matplotlib.__version__}"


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
        canvas.draw()
    return _png(np.asarray(canvas.buffer_rgba()))


def _png(pixels: NDArray[np.uint8]) -> bytes:
    """Encode without PNG's row filters. They suit photographs, and take three times as long."""
    height, width, _ = pixels.shape
    colours = PIL.Image.frombuffer("RGBA", (width, height), pixels).tobytes("raw", "RGB")
    rows = np.pad(np.frombuffer(colours, np.uint8).reshape(height, -1), ((0, 0), (1, 0)))
    per_metre = round(DPI / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0),
        b"pHYs" + struct.pack(">IIB", per_metre, per_metre, 1),
        b"tEXtSoftware\0" + DRAWN_WITH.encode(),
        b"IDAT" + zlib.compress(rows.data, 5),
        b"IEND",
    )
    framed = (struct.pack(f">I{len(c)}sI", len(c) - 4, c, zlib.crc32(c)) for c in chunks)
    return b"".join([b"\x89PNG\r\n\x1a\n", *framed])
