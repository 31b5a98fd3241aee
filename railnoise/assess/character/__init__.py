"""The character of a position's sound.

`summary` runs the steps: `from_audio`, then `impulses`, `spectrum`, `idling` and `yard`, and last
the `adjustments` and the estimates `indoors`.
"""
