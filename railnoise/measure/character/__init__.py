"""What a sound is like: impulses, low frequency and tones.

Each test stands alone. `adjustments` holds the decibels that the Methodology adds for them.
"""
