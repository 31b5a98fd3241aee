"""A source against its control point.

`comparison` runs the steps. `pairing` matches the trains at the two meters, `window` and
`pair_levels` measure each pair over the same time, `evidence` tells which pairs are trains, and
`clock_offset` compares the clocks. `second_meter` lends the control point to the verdicts.
"""
