"""Published prediction methods, one module each, as plain functions that broadcast over arrays.

The examples take `np`, `measure` and the method's module as imported.
"""

from railnoise.predict import ael, crossing, fta, iso9613, kilde, method_a, steam
from railnoise.predict.checks import RangeWarning
from railnoise.predict.geometry import Barrier

__all__ = [
    "Barrier",
    "RangeWarning",
    "ael",
    "crossing",
    "fta",
    "iso9613",
    "kilde",
    "method_a",
    "steam",
]
