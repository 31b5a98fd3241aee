"""What the levels mean.

Any of the `descriptors` can be asked of `measured_levels`, or of `model_levels`, which applies the
one `calibration` to other positions and `scenarios`, and adds any `standing` source that was
measured. `calibrated_levels` sets the answers out in rows, `differences` explains where the two
disagree, and `barriers` tries heights. `criteria` runs them all, and holds the levels against the
user's limits.
"""
