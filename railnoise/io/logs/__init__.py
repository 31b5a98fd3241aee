"""The logs of one position as one history.

`read` opens each file, with its `date_order` taken from its siblings if need be. `continuity`
carries the clock from file to file, and `merge` joins them.
"""
