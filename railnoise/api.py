"""`railnoise.read` and `railnoise.assess`."""

import logging
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from railnoise.core.options import DateOrder, ReadOptions

if TYPE_CHECKING:
    import xarray

    from railnoise.assess.results import Assessment

PathLike = str | os.PathLike[str]


def read(
    files: PathLike | Iterable[PathLike],
    *,
    tz: str = "",
    clock: str = "",
    date_order: DateOrder | None = None,
    columns: Mapping[str, str] | None = None,
    stamps: Literal["start", "middle", "end"] | None = None,
    full_scale: float | None = None,
    calibrator: PathLike | Iterable[PathLike] = (),
    calibrator_level: float = 94.0,
    start: str | None = None,
    channel: int | None = None,
    step: float = 1.0,
    station: str | Iterable[str] = (),
    hold: bool = False,
) -> "xarray.Dataset":
    """Read logs and recordings (files, folders or globs) into one level history.

    The keywords are the command line's options of the same names. `time` is the start of each
    row: in UTC when the attribute `timezone` names a zone, and as stamped when it is empty.
    Doubts about the files are issued as warnings and kept in the attribute `warnings`.
    """
    from railnoise.assess.inputs.levels import load

    options = ReadOptions(
        tz=tz,
        clock=clock,
        date_order=date_order,
        columns=columns or {},
        stamps=stamps,
        full_scale=full_scale,
        calibrator=_paths(calibrator),
        calibrator_level=calibrator_level,
        start=start,
        channel=channel,
        step=step,
        station=(station,) if isinstance(station, str) else tuple(station),
        hold=hold,
    )
    history = load(_paths(files), options).history
    for doubt in history.attrs["warnings"]:
        warnings.warn(str(doubt), stacklevel=2)
    return history


def assess(survey: PathLike, output: PathLike | None = None) -> "Assessment":
    """Assess a survey file; with `output`, also write the results and reports to that folder."""
    from railnoise.assess.pipeline import assess_survey

    if output is None:
        return assess_survey(Path(survey))
    from railnoise.io.atomic import require_writable
    from railnoise.report.outputs import write_outputs

    require_writable(Path(output))
    assessment = assess_survey(Path(survey))
    for path in write_outputs(assessment, Path(output)).kept:
        logging.getLogger("railnoise").warning("A file of your own is kept as %s", path)
    return assessment


def _paths(given: PathLike | Iterable[PathLike]) -> tuple[Path, ...]:
    return (Path(given),) if isinstance(given, str | os.PathLike) else tuple(map(Path, given))
