"""Open audio files: give each its scale and its start, and join those that follow on."""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from railnoise.assess.inputs.recordings.recording import Recording, Scale
from railnoise.assess.inputs.recordings.scale import (
    AudioCalibration,
    calibrate,
    channel_of,
    check_scale_options,
    scale_of,
)
from railnoise.assess.inputs.recordings.timing import Timeline, are_one_series, place_files
from railnoise.core.errors import InputError
from railnoise.core.options import ReadOptions
from railnoise.core.text import advise, join, say
from railnoise.core.time import seconds
from railnoise.io.audio import AudioFile, describe
from railnoise.measure.meter.levels import check_rate
from railnoise.measure.meter.low_cut import UNTOUCHED

_ROUNDING = 0.95  # s by which a whole-second stamp can be late; a second is a recorder's pause
_FINE_ROUNDING = 0.02  # s by which a stamp with a fraction can miss the end of the file before
_CALIBRATION_ONLY = 300.0  # s; a longer recording of the calibrator holds a measurement too
_FULL_RANGE = 40_000  # Hz: the rate that holds all that the A weighting is specified for


def open_recordings(
    paths: Iterable[Path], options: ReadOptions, optional: Collection[Path] = ()
) -> tuple[Recording, ...]:
    """Return the unbroken recordings that audio files make, in order of time. Nothing is metered.

    A file that cannot be read is left out with a warning. So is one without a scale or a start if
    it is among the `optional` ones, which only lay in a folder. With none left, the first error is
    raised. What applies to all is in the first recording's notes and warnings.
    """
    check_scale_options(options)
    calibration = calibrate(options)
    warnings = list(calibration.warnings if calibration else ())
    spare = {Path(path).absolute() for path in optional}
    files, errors = [], []
    for path in dict.fromkeys(Path(path).absolute() for path in (*paths, *optional)):
        try:
            files.append(describe(path))
        except InputError as error:
            errors.append(error)
    files = _without_calibrators(files, options, warnings)
    scales = _scales(files, options, calibration, spare, errors, warnings)
    if not scales:
        raise errors[-1 if files else 0] if errors else InputError("No recording was given")
    if options.start is None and any(file.metadata.start for file in scales):
        for file in [each for each in scales if each.path in spare and not each.metadata.start]:
            errors.append(InputError(say("Its start time is unknown"), "", file.path))
            del scales[file]
    timeline = place_files(list(scales), options)
    first, *rest = _join(timeline, scales, options)
    warnings += [left_out(error) for error in errors]
    warnings += [*_cautions(list(scales), options), *timeline.warnings]
    notes = tuple(timeline.notes)
    return (replace(first, notes=notes, warnings=tuple(dict.fromkeys(warnings))), *rest)


def left_out(error: InputError) -> str:
    """Return the warning for a file that an error has ruled out."""
    return say("{file} is left out. {why}.", file=Path(error.file or "").name, why=error.cause)


def _without_calibrators(
    files: list[AudioFile], options: ReadOptions, warnings: list[str]
) -> list[AudioFile]:
    """Keep the calibrator's tone out of the levels when its files lie among the others."""
    named = {Path(path).resolve() for path in options.calibrator}
    tones = [file for file in files if named and file.path.resolve() in named]
    kept = [
        each for each in files if each not in tones or each.seconds > _CALIBRATION_ONLY
    ] or files
    warnings += [
        say("The levels include the calibrator's tone in {file}.", file=file.path.name)
        for file in tones
        if file in kept
    ]
    return kept


def _scales(
    files: Sequence[AudioFile],
    options: ReadOptions,
    calibration: AudioCalibration | None,
    spare: Collection[Path],
    errors: list[InputError],
    warnings: list[str],
) -> dict[AudioFile, Scale]:
    scales = {}
    for file in files:
        try:
            check_rate(file.rate, file.path)
            channel_of(file, options)
            scales[file], doubts = scale_of(file, options, calibration)
            warnings += [*file.metadata.warnings, *doubts]
        except InputError as error:
            if file.path not in spare:
                raise
            errors.append(error)
    return scales


def _join(
    timeline: Timeline, scales: dict[AudioFile, Scale], options: ReadOptions
) -> list[Recording]:
    """Join files into recordings that never overlap, so that no sound is counted twice."""
    recordings: list[Recording] = []
    # Of two that begin together, the longer and then the better one is kept.
    order = sorted(scales, key=lambda file: (timeline.starts[file], -file.seconds, file.is_lossy))
    for file in order:
        start, channel = timeline.starts[file], channel_of(file, options)
        new = Recording((file,), file.frames, channel, scales[file], start, timeline.zone)
        if recordings and _follows(recordings[-1], new):
            last = recordings[-1]
            recordings[-1] = replace(
                last, files=(*last.files, file), frames=last.frames + new.frames
            )
            continue
        if recordings and (overlap := float(seconds(recordings[-1].end - start))) > 1e-6:
            last = recordings[-1]
            if overlap > 2 * _ROUNDING or new.end <= last.end:
                timeline.warnings.append(_overlap_warning(last, new, min(overlap, new.seconds)))
            if new.end <= last.end:
                continue
            frames = int(float(seconds(start - last.start)) * last.rate)
            recordings[-1:] = [replace(last, frames=frames)] if frames else []
        recordings.append(new)
    return recordings


def _follows(last: Recording, new: Recording) -> bool:
    before, after = last.files[-1], new.files[0]
    forms = [(f.rate, f.channels, f.encoding, str(f.metadata.low_cut)) for f in (before, after)]
    if forms[0] != forms[1] or last.scale.full_scale != new.scale.full_scale:
        return False
    gap = float(seconds(new.start - last.end))
    if not (before.metadata.start and after.metadata.start):
        return abs(gap) < _FINE_ROUNDING and are_one_series(before, after)
    if after.metadata.start.microsecond:
        return abs(gap) < min(_FINE_ROUNDING, last.seconds)
    # A stamp that is cut to the second can be early by all but a whole one.
    return -min(1.0, last.seconds) < gap < min(_ROUNDING, last.seconds)


def _overlap_warning(last: Recording, new: Recording, overlap: float) -> str:
    return say(
        "{earlier} and {later} overlap for {seconds:.1f} s, for which only {used} is used. "
        "Recordings of different microphones must be given separately.",
        earlier=last.files[-1].path.name,
        later=new.name,
        seconds=overlap,
        used=last.files[-1].path.name if new.end <= last.end else new.name,
    )


def _cautions(files: Sequence[AudioFile], options: ReadOptions) -> list[str]:
    """Return one warning for each kind of shortcoming, however many files have it."""
    warnings: list[str] = []
    if lossy := [file for file in files if file.is_lossy]:
        warnings.append(
            say(
                "{files}: lossy compression ({encoding}) alters peaks and high frequencies, "
                "so the levels are indicative.",
                files=_some(lossy),
                encoding=join(sorted({_encoding_name(file) for file in lossy})),
            )
        )
    if slow := [file for file in files if file.rate < _FULL_RANGE]:
        rate = min(file.rate for file in slow)
        warnings.append(
            say(
                "{files}: a sampling rate of {rate:g} kHz holds nothing above {top:g} kHz, "
                "so A-weighted levels may be too low and the highest bands are missing.",
                files=_some(slow),
                rate=rate / 1000,
                top=rate / 2000,
            )
        )
    if options.channel is None and (several := [file for file in files if file.channels > 1]):
        warnings.append(
            advise(
                say(
                    "{files}: channel 1 of {count} is used. Choose another with --channel.",
                    files=_some(several),
                    count=several[0].channels,
                ),
                "--channel",
            )
        )
    return [*warnings, *_low_cuts(files)]


def _low_cuts(files: Sequence[AudioFile]) -> Iterator[str]:
    for corner in sorted({file.metadata.low_cut for file in files if file.metadata.low_cut > 0}):
        yield say(
            "{files}: the recorder's {corner:g} Hz high-pass filter takes {loss:.1f} dB at 31.5 "
            "Hz. Bands and broadband levels are corrected for it, but not peaks, impulses or the "
            "microphone's own response.",
            files=_some([file for file in files if file.metadata.low_cut == corner]),
            corner=corner,
            loss=10 * math.log10(1 + (corner / 31.5) ** 2),
        )
    if unknown := [file for file in files if math.isnan(file.metadata.low_cut)]:
        yield say(
            "{files}: an AudioMoth filters out low frequencies, usually 5 dB at 31.5 Hz, and this "
            "filter cannot be corrected for. So LCeq, LZeq and the bands below {band:g} Hz are not "
            "given, low-frequency noise is untested, and C- and Z-weighted maxima may be too low. "
            "Record with firmware that writes GUANO metadata, and with no filter chosen.",
            files=_some(unknown),
            band=UNTOUCHED,
        )


def _encoding_name(file: AudioFile) -> str:
    return "MP3" if file.container == "MP3" else file.encoding.replace("_", " ")


def _some(files: Sequence[AudioFile]) -> str:
    if len(files) == 1:
        return files[0].path.name
    return say("{file} and {count} more", file=files[0].path.name, count=len(files) - 1)
