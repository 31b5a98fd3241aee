"""From events to the railway's own level.

`summary` runs the steps. `exposure` shares each hour's energy between the railway and the rest,
`ambient` and `train_count` add what else is known, and `profile` gives hours, days and nights.
"""
