"""What another package needs to add a format of level log. See docs/contributing.md."""

from railnoise.core.options import ReadOptions
from railnoise.io.meters.base import Format
from railnoise.io.meters.build import Log, build
from railnoise.io.table import Source, make_rows, read_rows

__all__ = ["Format", "Log", "ReadOptions", "Source", "build", "make_rows", "read_rows"]
