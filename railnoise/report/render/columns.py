"""A table's columns fitted to the page."""

from collections.abc import Sequence

PAGE = 6.5 * 72 / 0.6  # characters across the page, times the size of the type
_SHORT = 12  # characters; a column that lacks no more than this is not left to wrap


def fit_columns(
    headings: Sequence[str], rows: Sequence[Sequence[str]]
) -> tuple[list[float], float]:
    """Share the page among columns so that no word breaks; shrink the type where it must."""
    least, for_cells, for_heading = [], [], []
    for heading, *cells in zip(headings, *rows, strict=True):
        word = max(len(word) for cell in cells for word in cell.split(" "))
        title = max(1.12 * len(word) for word in heading.split(" "))  # in bold
        least.append(max(min(word, 34), title) + 2)
        for_cells.append(min(70, max(map(len, cells))) + 2.0)
        for_heading.append(1.12 * min(len(heading), 16) + 2)
    pairs = zip(least, for_cells, strict=True)
    unwrapped = sum(max(low, want) if want - low <= _SHORT else low for low, want in pairs)
    size = max(5.5, min(8.0, PAGE / sum(least), max(7.0, PAGE / unwrapped)))
    # A cell that wraps costs a line in every row; a heading, only once. Before either, each
    # column gets some slack, in case Word has to take a wider font.
    widths = least
    for wanted in ([each + 2 for each in least], for_cells, for_heading):
        widths = _widen(widths, wanted, PAGE / size)
    return [width / sum(widths) for width in widths], int(size * 2) / 2


def _widen(widths: Sequence[float], wanted: Sequence[float], room: float) -> list[float]:
    """Give short cells such as stamps their whole line first, and share the rest by need."""
    needs = [max(0.0, want - width) for want, width in zip(wanted, widths, strict=True)]
    wider, spare, total = list(widths), max(0.0, room - sum(widths)), sum(needs)
    for index in sorted(range(len(needs)), key=needs.__getitem__):
        need = needs[index]
        given = min(need, spare if need <= _SHORT else spare * need / total)
        wider[index] += given
        spare, total = spare - given, total - need
    return wider
