"""Audio files: what they hold, when they began, their scale, and their samples."""

from railnoise.io.audio.file import AudioFile, describe, is_audio
from railnoise.io.audio.samples import byte_range, open_channel

__all__ = ["AudioFile", "byte_range", "describe", "is_audio", "open_channel"]
