"""Several histories of one position as one, with no time counted twice."""

import math
from collections.abc import Sequence
from typing import Any

from railnoise.core.history import (
    BANDS,
    SAMPLES,
    History,
    extent,
    starts,
    step,
)
from railnoise.core.text import say
from railnoise.core.time import Stretch
from railnoise.io.logs.merge.columns import summary_of, with_columns
from railnoise.io.logs.merge.common import check_span, in_one_zone, name_of, same_bands
from railnoise.io.logs.merge.overlap import (
    ROUNDING,
    disagreements,
    less_parts,
    lost_maxima,
    uncovered,
    with_extremes,
)
from railnoise.io.logs.merge.rows import concatenated
from railnoise.io.meters.screening import is_whole_spectrum


def merge(histories: Sequence[History], *, consume: bool = False) -> History:
    """Join split, overlapping and out-of-order histories. Shorter rows prevail, then earlier files.

    Histories of other quantities over the same time, such as spectra, join as further columns.
    With `consume` the histories are emptied as they are copied, which halves the memory needed.
    """
    parts = in_one_zone([each for each in histories if each.sizes["time"]] or histories[:1])
    if len(parts) == 1:
        return parts[0]
    check_span(parts)
    kinds: dict[tuple[Any, ...], list[History]] = {}
    for part in parts:
        length = round(2 * math.log2(step(part))) if part.sizes["time"] > 1 else math.inf
        names = tuple(sorted(map(str, part.data_vars)))
        # Rows that cannot give LAeq must not take the place of longer ones that do.
        yields = length == math.inf or not _gives_leq(part)
        kinds.setdefault((yields, length, "LAeq" not in part, -len(names), names), []).append(part)
    joined = [_join(kinds[kind], consume) for kind in sorted(kinds)]
    merged = joined[0]
    for other in joined[1:]:
        merged = supplement(merged, other)
    return merged


def supplement(main: History, extra: History) -> History:
    """Return `main` with the time and the levels that only `extra` has."""
    if not main.sizes["time"] or not extra.sizes["time"]:
        return main if main.sizes["time"] else extra
    main, extra = in_one_zone([main, extra])
    check_span([main, extra])
    main, extra = same_bands([main, extra])
    remains, is_split, misfit = less_parts(extra, main)
    warnings = [*disagreements(main, extra.isel(time=~is_split) if is_split.any() else extra)]
    is_disputed = bool(warnings)
    rest, filled = uncovered(remains, main), with_columns(main, extra)
    rest = with_extremes(rest, extra, main)
    if is_split.any():
        warnings.append(
            say(
                "{main} covers only part of some rows of {extra} ({count}). The rest of each was "
                "given the sound energy that is left of it.",
                main=name_of(main),
                extra=name_of(extra),
                count=int(is_split.sum()),
            )
        )
    if misfit > ROUNDING and not is_disputed:
        warnings.append(
            say(
                "{main} covers only part of a row of {extra}, and the two differ by up to "
                "{difference:.1f} dB over that row. The rest of it was left at the row's level.",
                main=name_of(main),
                extra=name_of(extra),
                difference=misfit,
            )
        )
    warnings += lost_maxima(filled, extra)
    if _gives_leq(main) and not _gives_leq(extra) and 2 * step(extra) <= step(main):
        warnings.append(
            say(
                "{extra} holds no LAeq, so its short rows were gathered into those of {main}. Read "
                "that file alone for its detail.",
                extra=name_of(extra),
                main=name_of(main),
            )
        )
    is_audio = SAMPLES in extra  # whose bands the spectrum takes from the recordings themselves
    if BANDS in extra and BANDS not in filled and not rest.sizes["time"] and not is_audio:
        warnings.append(
            say(
                "The bands in {extra} were not used, as their rows do not fit those of "
                "{main}. Read that file alone for its spectrum.",
                extra=name_of(extra),
                main=name_of(main),
            )
        )
    merged = concatenated([filled, rest], [main, extra], warnings)
    if not rest.sizes["time"]:
        merged.attrs["stated"] = summary_of(main, extra, is_disputed=is_disputed) | dict(
            main.attrs["stated"]
        )
    return merged


def _gives_leq(history: History) -> bool:
    has_spectrum = BANDS in history and is_whole_spectrum(history["band"].values)
    return has_spectrum or any(name in history for name in ("LAeq", "LAF", "LAS"))


def _join(parts: list[History], consume: bool) -> History:
    """Join histories of the same quantities."""
    if len(parts) == 1:
        return parts[0]
    parts = same_bands(sorted(parts, key=lambda part: starts(part)[0]))
    kept: list[tuple[Stretch, History]] = []
    warnings: list[str] = []
    for part in parts:
        begins = starts(part)[0]
        for earlier in [each for whole, each in kept if whole.end > begins]:
            warnings += disagreements(earlier, part)
            part = with_extremes(uncovered(part, earlier), part, earlier)
        if part.sizes["time"]:
            kept.append((extent(part), part))
    merged = concatenated([part for _, part in kept], parts, warnings, consume)
    merged.attrs["stated"] = kept[0][1].attrs["stated"] if len(kept) == 1 else {}
    return merged
