"""The character of a position's sound.

`summary` runs the steps: `from_audio`, then `impulses`, `spectrum`, `idling` and `yard`. From those
come the `nights`, the levels by `propagation` weather, the `adjustments` and the estimates
`indoors`. `carried` takes idling and impulses to the positions that were not measured.
"""
