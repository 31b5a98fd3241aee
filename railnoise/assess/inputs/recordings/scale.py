"""A recording's scale: from the user, from a calibrator's tone or from the meter's header."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from railnoise.assess.inputs.recordings.recording import Scale
from railnoise.core.errors import InputError
from railnoise.core.options import ReadOptions
from railnoise.core.text import advise, join, say
from railnoise.io.audio import AudioFile, describe, open_channel
from railnoise.measure.meter.calibrator import FRAME, CalibratorTone, steady_tones
from railnoise.measure.meter.priming import Samples

MOST_DRIFT = 0.5  # dB
_SEARCHED = 600.0  # s at the start of a file, and then at its end, in which the tone is sought


@dataclass(frozen=True)
class AudioCalibration:
    """What the calibrator's recordings show. The first sets the scale and the others check it."""

    file: AudioFile
    scale: Scale
    warnings: tuple[str, ...]


def check_scale_options(options: ReadOptions) -> None:
    """Refuse a full scale or a calibrator level that cannot be one."""
    if options.full_scale is not None and not 0 <= options.full_scale <= 200:
        raise InputError(
            f"{options.full_scale:g} dB cannot be the level at full scale",
            "Give the peak sound pressure level at 0 dBFS, such as 128.1",
            place="--full-scale",
        )
    if not 60 <= options.calibrator_level <= 140:
        raise InputError(
            f"{options.calibrator_level:g} dB cannot be a calibrator's level",
            "Give the level marked on it, usually 94 or 114",
            place="--calibrator-level",
        )


def channel_of(file: AudioFile, options: ReadOptions) -> int:
    """Return the chosen channel, counted from 0."""
    channel = 1 if options.channel is None else options.channel
    if not 1 <= channel <= file.channels:
        raise InputError(
            say("It has no channel {channel}", channel=channel),
            advise(say("Give --channel from 1 to {count}", count=file.channels), "--channel"),
            file.path,
        )
    return channel - 1


def calibrate(options: ReadOptions) -> AudioCalibration | None:
    """Measure the calibrator's recordings, in the order of their clocks or else as given."""
    files = [describe(Path(path).absolute()) for path in options.calibrator]
    if not files:
        return None
    stamps = {file: file.metadata.start for file in files}
    if all(stamps.values()):
        files.sort(key=lambda file: str(stamps[file])[:19])
    warnings = [warning for file in files for warning in file.metadata.warnings]
    tones = [_tone(file, options, warnings) for file in files]
    # A meter that states its range may have been on another one for the second check.
    stated = [file.metadata.full_scale for file in files]
    ranges = np.array(stated if None not in stated else 0.0)
    readings = np.array([tone.level for tone in tones]) + ranges
    changes = readings[1:] - readings[0]
    drift = float(max(changes, key=abs, default=math.nan))
    source = say(
        "{level:g} dB calibrator at {frequency:.0f} Hz, steady for {seconds:.1f} s in {file}",
        level=options.calibrator_level,
        frequency=tones[0].frequency,
        seconds=tones[0].seconds,
        file=files[0].path.name,
    )
    if changes.size:
        source = join([source, say("drift {drift:+.2f} dB", drift=drift)], "; ")
    if round(abs(drift), 2) > MOST_DRIFT:
        warnings.append(
            say(
                "The calibration drifted by {drift:+.2f} dB, more than {most:g} dB. "
                "Levels rest on the first calibration and are uncertain by that much.",
                drift=drift,
                most=MOST_DRIFT,
            )
        )
    scale = Scale(options.calibrator_level - tones[0].level, source, drift)
    return AudioCalibration(files[0], scale, tuple(warnings))


def scale_of(
    file: AudioFile, options: ReadOptions, calibration: AudioCalibration | None
) -> tuple[Scale, list[str]]:
    """Return a file's scale, with a warning for each other source that disagrees with it."""
    _refuse_unusable(file)
    stated = file.metadata.full_scale
    scales = []
    if options.full_scale is not None:
        drift = calibration.scale.drift if calibration else math.nan
        scales.append(Scale(options.full_scale, say("given by the user"), drift))
    if calibration:
        found, its_range = calibration.scale, calibration.file.metadata.full_scale
        change = stated - its_range if stated and its_range else 0.0
        scales.append(Scale(found.full_scale + change, found.source, found.drift))
    if stated is not None:
        scales.append(Scale(stated, say("stated by the meter")))
    if not scales:
        raise InputError(
            say("This recording has no scale, so its sound levels are unknown"),
            say(
                "Give the peak level at 0 dBFS with --full-scale DB, or a recording of the "
                "calibrator at the same gain with --calibrator FILE "
                "(`full_scale` or `calibrator` in a survey)"
            ),
            file.path,
        )
    return scales[0], [
        say(
            "A full scale of {used:.1f} dB ({source}) is used in place of {other:.1f} dB ({its}).",
            used=scales[0].full_scale,
            source=scales[0].source,
            other=other.full_scale,
            its=other.source,
        )
        for other in scales[1:]
        if abs(other.full_scale - scales[0].full_scale) > MOST_DRIFT
    ]


def _refuse_unusable(file: AudioFile) -> None:
    if file.metadata.refusal:
        raise InputError(*file.metadata.refusal, file.path)


def _tone(file: AudioFile, options: ReadOptions, warnings: list[str]) -> CalibratorTone:
    _refuse_unusable(file)
    channel = channel_of(file, options) if file.channels > 1 else 0
    searched = round(_SEARCHED * file.rate)
    limit = math.inf if file.is_float else file.ceiling
    for first in sorted({0, max(0, file.frames - searched)}):
        frames = _frames(file, channel, first, min(searched, file.frames))
        if tones := steady_tones(frames, file.rate, limit):
            break
    else:
        raise InputError(
            "No steady calibrator tone was found in this recording",
            advise(
                "Record the calibrator for at least a few seconds, or give --full-scale DB",
                "--full-scale",
            ),
            file.path,
        )
    tone = tones[0]
    if tone.clipped:
        raise InputError(
            "The calibrator's tone is clipped, so it gives no scale",
            "Calibrate and record at a lower gain",
            file.path,
        )
    if rival := next((each for each in tones if abs(each.level - tone.level) > MOST_DRIFT), None):
        warnings.append(
            say(
                "{file} holds another steady tone, {difference:+.1f} dB from the longest one, "
                "which is taken for the calibrator. Check that this is right.",
                file=file.path.name,
                difference=rival.level - tone.level,
            )
        )
    return tone


def _frames(file: AudioFile, channel: int, first: int, count: int) -> Iterator[Samples]:
    frame = np.empty(max(1, round(FRAME * file.rate)), np.float32)
    with open_channel(file, channel, first) as fill:
        for _ in range(count // frame.size):
            fill(frame)
            yield frame
