"""The meter's inner loop: eight filters and their detectors, in one pass over the samples.

numba keeps the compiled code on disk and renews it when this file changes. After a change to
`lanes.py` alone, touch this file.
"""

from typing import Any

import numba
import numpy as np

from railnoise.measure.meter.lanes import (
    add,
    first_lane,
    larger,
    load,
    multiply,
    multiply_add,
    smaller,
    spread,
    store,
)

# Rows of `state`: two for each section, then the detectors' mean squares.
FAST, SLOW, IMPULSE, HOLD = 8, 9, 10, 11
STATES = 12
# Rows that the kernel writes for each tick: squares, or their sum. Without detectors, the first.
OUTPUTS = ("eq", "peak", "Fmax", "Fmin", "Smax", "Smin", "I35max", "Imax", "F")
# Decaying states are cut off here: near 1e-308, arithmetic becomes a hundred times slower.
_NOTHING = 1e-100


@numba.njit(forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)  # type: ignore[untyped-decorator]
def _section(x: Any, terms: Any, row: int, near: Any, far: Any) -> Any:
    """Advance a second-order section (transposed direct form II) by one sample."""
    y = add(x, near)
    near = multiply_add(load(terms, row + 2), y, multiply_add(load(terms, row), x, far))
    return y, near, multiply_add(load(terms, row + 3), y, multiply(load(terms, row + 1), x))


def _run_bank(
    samples: Any,
    offset: float,
    edges: Any,
    terms: Any,
    state: Any,
    decays: Any,
    decimation: int,
    wait: int,
    passed: Any,
    out: Any,
) -> None:
    """Filter `samples` less `offset`, and write the outputs of each tick to `out`.

    Tick i is [edges[i], edges[i + 1]). `terms` has rows b1, b2, -a1, -a2 for each section, whose b0
    is 1, and then a row of gains. `decays` has what is left of Fast, Slow, Impulse and its hold
    after one sample, or is empty for no detectors. Lane 0 goes to `passed`: the sample at `wait`,
    and one in `decimation` from there.
    """
    detect = len(decays) > 0
    keep_f = keep_s = keep_i = keep_hold = gain_f = gain_s = gain_i = spread(0.0)
    if detect:
        keep_f, gain_f = spread(decays[0]), spread(1 - decays[0])
        keep_s, gain_s = spread(decays[1]), spread(1 - decays[1])
        keep_i, gain_i = spread(decays[2]), spread(1 - decays[2])
        keep_hold = spread(decays[3])
    kept = np.uint64(0)
    for tick in range(len(edges) - 1):
        a1, a2, b1, b2 = load(state, 0), load(state, 1), load(state, 2), load(state, 3)
        c1, c2, d1, d2 = load(state, 4), load(state, 5), load(state, 6), load(state, 7)
        fast, slow = load(state, FAST), load(state, SLOW)
        impulse, hold = load(state, IMPULSE), load(state, HOLD)
        total = peak = fast_max = slow_max = impulse_max = hold_max = spread(0.0)
        fast_min = slow_min = spread(np.inf)
        for index in range(edges[tick], edges[tick + 1]):
            y = multiply(load(terms, 16), spread(samples[np.uint64(index)] - offset))
            y, a1, a2 = _section(y, terms, 0, a1, a2)
            y, b1, b2 = _section(y, terms, 4, b1, b2)
            y, c1, c2 = _section(y, terms, 8, c1, c2)
            y, d1, d2 = _section(y, terms, 12, d1, d2)
            if wait == 0:
                passed[kept] = first_lane(y)
                kept += np.uint64(1)
                wait = decimation
            wait -= 1
            square = multiply(y, y)
            total = add(total, square)
            if detect:
                fast = multiply_add(keep_f, fast, multiply(gain_f, square))
                slow = multiply_add(keep_s, slow, multiply(gain_s, square))
                impulse = multiply_add(keep_i, impulse, multiply(gain_i, square))
                hold = larger(impulse, multiply(keep_hold, hold))
                peak = larger(peak, square)
                fast_max, fast_min = larger(fast_max, fast), smaller(fast_min, fast)
                slow_max, slow_min = larger(slow_max, slow), smaller(slow_min, slow)
                impulse_max, hold_max = larger(impulse_max, impulse), larger(hold_max, hold)
        states = (a1, a2, b1, b2, c1, c2, d1, d2, fast, slow, impulse, hold)
        for row in range(STATES):
            store(state, row, states[row])
            for lane in range(state.shape[1]):
                if abs(state[row, lane]) < _NOTHING:
                    state[row, lane] = 0.0
        outputs = (total, peak, fast_max, fast_min, slow_max, slow_min, impulse_max, hold_max, fast)
        for row in range(out.shape[1]):
            store(out, tick * out.shape[1] + row, outputs[row])


def _compiled(function: Any, signature: str) -> Any:
    try:
        return numba.njit(signature, nogil=True, cache=True)(function)
    except Exception:  # a cache folder that is unwritable or damaged; other faults come again
        return numba.njit(signature, nogil=True)(function)


run_bank = _compiled(
    _run_bank,
    "void(f4[::1], f8, i8[::1], f8[:, ::1], f8[:, ::1], f8[::1], i8, i8, f4[::1], f8[:, :, ::1])",
)
