"""A past for a recording's first sample, so that starting the meter makes no sound of its own."""

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats

Samples = NDArray[np.float32]

OPENING = 1.0  # s of a recording from which its past is inferred
BLOCK = 0.05  # s: a whole period of the square of a 10 Hz tone
_MATCHED = 0.02  # s on which a loop has to agree with the opening
_EVENT = 10.0  # a block with this many times the first one's power is a new sound
_ALIKE = 3.0  # blocks within this factor of each other are the same sound


def opening_loop(opening: Samples, rate: int) -> Samples:
    """Return a stretch from the start that can be played before it, again and again, unheard.

    It ends where the signal best resembles its own beginning, which for a tone is after a whole
    number of cycles. Silence or a mirror image would put a click before the first sample.
    """
    block, width = round(BLOCK * rate), round(_MATCHED * rate)
    x = opening.astype(np.float64)
    if x.size < 2 * block or np.ptp(x[:width]) == 0:
        return np.full(block, x[0] if np.ptp(x[:width]) == 0 else x.mean(), np.float32)
    x -= x.mean()
    blocks = x[: x.size // block * block].reshape(-1, block)
    powers = ((blocks - blocks[0].mean()) ** 2).mean(axis=1)
    events = np.flatnonzero(powers > _EVENT * powers[0])
    if events.size:
        x = x[: events[0] * block]
    lags = np.arange(x.size // 2, x.size - width)
    size = 1 << x.size.bit_length()
    products = np.fft.irfft(np.fft.rfft(x, size) * np.fft.rfft(x[:width], size).conj())[lags]
    squares = np.r_[0.0, np.cumsum(x**2)]
    mismatch = (squares[lags + width] - squares[lags] + squares[width] - 2 * products) / width
    length = lags[np.argmin(mismatch + 30 * (x[lags] - x[0]) ** 2)]
    # What is left of the step at the joint is spread over the whole loop.
    slope = np.linspace(0, x[0] - x[length], length, endpoint=False)
    return np.asarray(opening[:length] + slope, dtype=np.float32)


def resting_level(squares: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the mean square at which to start each detector, and whether the opening is steady.

    `squares` holds the opening's blocks (block, filter). An event among them is left out.
    """
    usual = np.minimum(squares[0], np.sort(squares[:5], axis=0)[(len(squares[:5]) - 1) // 2])
    alike = (squares <= usual * _ALIKE) & (squares >= usual / _ALIKE)
    return (squares * alike).sum(axis=0) / alike.sum(axis=0), alike.all(axis=0)
