"""Limits on what is read, all well above real use, so that a wrong file fails quickly."""

from railnoise.core.errors import InputError

TEXT_BYTES = 16 * 10**9  # a text file, as saved or unpacked
WORKBOOK_BYTES = 2 * 10**9  # a workbook, unpacked: it is held in memory whole
PACKING_RATIO = 500  # real logs shrink about tenfold
ARCHIVE_MEMBERS = 20_000
LINE_BYTES = 10**6
COLUMNS = 5_000
CELLS = 200 * 10**6  # of one worksheet
ROWS = 200 * 10**6
SPAN_DAYS = 3_660


class LimitError(InputError):
    """Input that is past one of the limits."""


def check(amount: float, limit: float, what: str, file: str | None) -> None:
    """Refuse an amount that is over its limit."""
    if amount > limit:
        raise LimitError(
            f"This is over the limit of {limit:,.0f} {what}",
            "Check that it is the right file, or split it",
            file,
        )
