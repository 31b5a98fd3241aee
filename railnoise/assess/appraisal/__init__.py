"""What the levels mean.

`calibrated_levels` carries them to other positions and scenarios, and `criteria` holds them
against the user's limits.
"""
