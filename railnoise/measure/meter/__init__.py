"""A software sound level meter: IEC 61672-1 weightings and IEC 61260-1 bands."""

from railnoise.measure.meter.levels import sound_levels

__all__ = ["sound_levels"]
