"""A source against its control point.

`comparison` runs the steps. `pairing` matches the trains at the two meters, `window` and
`pair_levels` measure each pair over the same time, and `clock_offset` compares the clocks.
"""
