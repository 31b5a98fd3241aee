"""From audio files to calibrated recordings in time, and from those to level histories."""

from railnoise.assess.recordings.metering import cached_result, fine_history, meter_recordings
from railnoise.assess.recordings.opening import open_recordings
from railnoise.assess.recordings.recording import (
    Recording,
    is_undated,
    read_pressure,
    require_dated,
)

__all__ = [
    "Recording",
    "cached_result",
    "fine_history",
    "is_undated",
    "meter_recordings",
    "open_recordings",
    "read_pressure",
    "require_dated",
]
