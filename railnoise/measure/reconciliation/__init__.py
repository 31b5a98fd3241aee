"""Measured against predicted levels.

`fit` takes both for each train. It asks `agreement` for the bias and the calibration, and `trends`
for what the differences depend on.
"""
