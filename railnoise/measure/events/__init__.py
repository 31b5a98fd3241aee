"""Whose sound is it? `find` runs the steps, and `thresholds` holds their numbers.

1. `sounds` cuts a `trace` into passing sounds (`segmentation`) and steady `spells`, knowing nothing
   of trains, and describes each by its `features`.
2. `evidence` weighs the `markers`, the `train_log` (on its `log_clock`), `likeness` and `shape`.
   `overlap` says how much of a logged train's sound may be something else's.
3. `build` gives each sound its `levels`, its `passage` and its `whistle`, whose `blasts` show in
   the levels and whose `harmonics` show in a recording.
"""
