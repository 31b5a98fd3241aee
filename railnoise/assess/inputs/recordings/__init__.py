"""From audio files to calibrated recordings in time, and from those to level histories."""

from railnoise.assess.inputs.recordings.metering import (
    cached_result,
    fine_history,
    meter_recordings,
)
from railnoise.assess.inputs.recordings.opening import open_recordings
from railnoise.assess.inputs.recordings.recording import Recording, read_pressure, require_dated

__all__ = [
    "Recording",
    "cached_result",
    "fine_history",
    "meter_recordings",
    "open_recordings",
    "read_pressure",
    "require_dated",
]
