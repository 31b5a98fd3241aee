"""A past for a recording's first sample, so that starting the meter makes no sound of its own."""

import numpy as np
from numpy.typing import NDArray

from railnoise.core.decibel import Floats

Samples = NDArray[np.float32]

OPENING = 1.0  # s of a recording from which its past is inferred
BLOCK = 0.05  # s: a whole period of the square of a 10 Hz tone
_MATCHED = 0.02  # s on which a loop has to agree with the opening
_EVENT = 10.0  # a block with this many times the first one's power is a new sound
_DEPTH = 1e-12  # the least share of its peak that a spectrum is taken to have
_OUTLIER = 8.0  # times the median size: over five standard deviations of noise
_ALIKE = 5.0  # blocks within this factor of each other are the same sound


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
    powers = blocks.var(axis=1)
    events = np.flatnonzero(powers > _EVENT * powers[0])
    if events.size:
        x = x[: events[0] * block]
    lags = np.arange(x.size // 2, min(x.size - width, x.size * 3 // 4))
    size = 1 << x.size.bit_length()
    products = np.fft.irfft(np.fft.rfft(x, size) * np.fft.rfft(x[:width], size).conj())[lags]
    squares = np.r_[0.0, np.cumsum(x**2)]
    length = int(lags[np.argmin(squares[lags + width] - squares[lags] - 2 * products)])
    # The loop's end leads into x[length:]. Adding the past of the difference makes it lead into x.
    past = _predicted_past(x[: x.size - length] - x[length:], length)
    return np.asarray(opening[:length] + past, dtype=np.float32)


def _predicted_past(signal: Floats, count: int) -> Floats:
    """Return the `count` samples most likely to precede a signal, given its spectrum.

    This is linear prediction, backwards: whiten with the spectrum's minimum-phase factor, stop the
    excitation at the first sample, and let the filter ring on. So the joint adds nothing to any
    band, even one that lies 60 dB under an engine's tones.
    """
    size = 1 << (signal.size + count).bit_length()
    power = np.abs(np.fft.rfft(signal * np.hanning(signal.size) ** 2, size)) ** 2
    lines = np.arange(power.size)
    reach = 4 + lines // 16
    low, high = (lines - reach).clip(0), (lines + reach + 1).clip(max=power.size)
    above = np.r_[np.cumsum(power[::-1])[::-1], 0.0]
    smooth = (above[low] - above[high]) / (high - low)
    cepstrum = np.fft.irfft(np.log(smooth + _DEPTH * smooth.max() + 1e-300))
    cepstrum[0] /= 2
    # Damping, undone at the end, keeps the ringing from wrapping round the transform.
    damping = np.geomspace(1, 1e-8, size)
    factor = np.exp(np.fft.rfft((cepstrum * damping)[: size // 2], size))
    backwards = signal[::-1] * _rise(signal.size) * damping[: signal.size]
    excitation = np.fft.irfft(np.fft.rfft(backwards, size) / factor)[: signal.size]
    # A faulty first sample must not be read as the onset of something loud.
    usual = np.median(np.abs(excitation / damping[: signal.size])[signal.size // 2 :])
    most = _OUTLIER * usual * damping[: signal.size]
    excitation = excitation.clip(-most, most)
    ringing = np.fft.irfft(np.fft.rfft(excitation, size) * factor) / damping
    return np.asarray(ringing[signal.size :][:count][::-1] * _rise(count))


def _rise(count: int) -> Floats:
    """Return a smooth step from 0 to 1."""
    return np.asarray(np.sin(np.linspace(0, np.pi / 2, count)) ** 2)


def resting_level(squares: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """Return the mean square at which to start each detector, and whether the opening is steady.

    `squares` holds the opening's blocks (block, filter). An event among them is left out.
    """
    usual = np.minimum(squares[0], np.sort(squares[:5], axis=0)[(len(squares[:5]) - 1) // 2])
    alike = (squares <= usual * _ALIKE) & (squares >= usual / _ALIKE)
    return (squares * alike).sum(axis=0) / alike.sum(axis=0), alike.all(axis=0)
